/* Commands that hand a design with scan over to layout. */
#include "scan_commands.h"

#include "lcpsh/io/scandef.h"
#include "lcpsh/io/sdc_writer.h"
#include "lcpsh/session/hardware.h"

static void need_chains(const State *state) {
  state_need_design(state);
  const ScanPaths *scan = state_netlist(state)->scan;
  if (!scan || scan->chains->count == 0)
    fail(ERROR_STATE, "E517", "the design has no scan chains: run insert_scan first");
}

static void run_write_scandef(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  if (state->chains->one_at_a_time)
    fail(ERROR_STATE, "E518",
         "the patterns of group_chains hold only for its order of the cells, so layout must not "
         "reorder them: give it no chains");
  need_chains(state);
  const char *path = arg_output(call, "FILE", KIND_NO_INPUT);
  ScandefSummary summary = scandef_write(call->scratch, state->runtime, path, state->design->plan);
  call_print(call, "write_scandef: %d chain%s in %s, in which %d of the %d scan cells may move",
             summary.segments, plural(summary.segments), path, summary.free,
             state_netlist(state)->cell_count);
  dict_put_int(call->result, "segments", summary.segments);
  dict_put_int(call->result, "free", summary.free);
}

const Command write_scandef_command = {
    "write_scandef",
    COMMAND_WORK,
    run_write_scandef,
    .summary = "Write the chains as DEF, for a placer to reorder",
    .details =
        "A chain is split where its clock or edge changes. After layout, read the new netlist, "
        "whose chains are traced again, and generate the patterns for that.",
    .returns =
        "A dict of `segments` (the file's chains) and `free` (the scan cells that may move).",
    .options = (const Option[]){OUTPUT_FILE_OPTION, REPLACE_OPTION, {0}},
    .example = "insert_scan -n 2; write_scandef chains.def",
};

static void run_write_sdc(Call *call) {
  const State *state = &call->state;
  const SelectingDesign *selection = hardware_selection(state);
  if (!selection)
    need_chains(state);
  const Netlist *netlist = state_netlist(state);
  const Circuit *circuit = selection ? selection->circuit : state->design->circuit;
  SdcOutput output = {circuit,
                      netlist,
                      selection ? selection->ports : netlist,
                      selection ? selection->first_select : netlist->input_count,
                      state_procedure(state),
                      state->timing,
                      circuit_time_unit(circuit, state->library),
                      arg_int(call, "-mode")};
  const char *path = arg_output(call, "FILE", KIND_NO_INPUT);
  int clocks = sdc_write(call->scratch, path, &output);
  call_print(call, "write_sdc: %s with %d clock%s is in %s", output.shifts ? "shift" : "capture",
             clocks, plural(clocks), path);
  dict_put_int(call->result, "clocks", clocks);
}

static const Choice modes[] = {{"shift", true, NULL}, {"capture", false, NULL}, {0}};

const Command write_sdc_command = {
    "write_sdc",
    COMMAND_WORK,
    run_write_sdc,
    .summary = "Write the timing constraints of the test",
    .details =
        "They follow the tester's timing and the protocol. A capture is that of the session's "
        "fault model, and has the exceptions that the patterns mask.",
    .returns = "A dict of `clocks`.",
    .options = (const Option[]){OUTPUT_FILE_OPTION,
                                {"-mode", OPTION_CHOICE, .choices = modes, .required = true,
                                 .help = "The cycles to constrain."},
                                REPLACE_OPTION,
                                {0}},
    .example =
        "insert_scan -n 2; write_sdc shift.sdc -mode shift; write_sdc capture.sdc -mode capture",
};
