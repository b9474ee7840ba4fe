/* Commands that read, change and write netlists. */
#include "../summary/tally.h"
#include "lcpsh/interp/wildcard.h"
#include "lcpsh/session/hardware.h"
#include "scan_commands.h"

#include "lcpsh/io/bench.h"
#include "lcpsh/io/liberty.h"
#include "lcpsh/io/netlist_writer.h"
#include "lcpsh/io/verilog.h"

static void run_read_bench(Call *call) {
  Design *design = MEM_NEW(call->scratch, Design);
  BenchOptions options = {.mux_order = (MuxOrder)arg_int(call, "-mux_order")};
  design->path = mem_string(design, arg_path(call, "FILE"));
  design->netlist = bench_read(design, call->state.runtime, design->path, options);
  design_adopt(call, design);
}

static const Choice mux_orders[] = {{"sab", MUX_ORDER_SAB, NULL},
                                    {"sba", MUX_ORDER_SBA, NULL},
                                    {"abs", MUX_ORDER_ABS, NULL},
                                    {"bas", MUX_ORDER_BAS, NULL},
                                    {0}};

static const Option read_bench_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "The netlist, which may be gzipped."},
    {"-mux_order", OPTION_CHOICE, .choices = mux_orders, .fallback = "sab",
     .help = "The order of a MUX's pins, where a is taken when s is 0, and b when it is 1."},
    {0}};

static const Command read_bench = {
    "read_bench",
    COMMAND_WORK,
    run_read_bench,
    .summary = "Read a .bench netlist, as full scan",
    .details = "The design replaces the last one, with its protocol, chains, patterns, limit and "
               "snapshots. The seed and the thread count stay.",
    .returns = DESIGN_RETURNS ".",
    .options = read_bench_options,
    .example = "read_bench design.bench -mux_order sab",
};

static void ban_cells(const Call *call, const char *pattern) {
  const Library *library = call->state.library;
  bool matched = false;
  for (int index = 0; index < library->types.count; index++) {
    bool matches = wildcard_matches(pattern, library->types.items[index]->name);
    library->types.items[index]->dont_use |= matches;
    matched |= matches;
  }
  if (!matched)
    runtime_say(call->state.runtime, "W82", "-dont_use: no cell of the library matches \"%.200s\"",
                pattern);
}

static void run_read_liberty(Call *call) {
  State *state = &call->state;
  state->library =
      liberty_read(call->scratch, state->runtime, arg_path(call, "FILE"), state->library);
  int cells = state->library->types.count;
  const Argument *banned = arg(call, "-dont_use");
  for (int i = 0; i < banned->count; i++)
    ban_cells(call, Tcl_GetString(banned->items[i]));
  int unsupported = 0;
  for (int type = 0; type < cells; type++)
    unsupported += state->library->types.items[type]->unsupported != NULL;
  call_print(call, "read_liberty: %s has %d cell%s, of which %d cannot be modelled",
             state->library->name, cells, plural(cells), unsupported);
  dict_put_text(call->result, "library", state->library->name);
  dict_put_int(call->result, "cells", cells);
  dict_put_int(call->result, "unsupported", unsupported);
}

static const Command read_liberty = {
    "read_liberty",
    COMMAND_WORK,
    run_read_liberty,
    .summary = "Read a cell library",
    .details = "Libraries add up, and serve the designs that are read afterwards. Where two have a "
               "cell, the later one counts.",
    .returns = "A dict of `library`, `cells` and `unsupported`.",
    .options = (const Option[]){{"FILE", OPTION_TEXT, .required = true,
                                 .help = "The Liberty file, which may be gzipped."},
                                {"-dont_use", OPTION_LIST, .value = "CELLS",
                                 .help = "Scan insertion must not add these cells, besides those "
                                         "that the library marks. `*` and `?` are wildcards."},
                                {0}},
    .example = "read_liberty cells.lib -dont_use {MUX*}",
};

static void run_read_verilog(Call *call) {
  const Argument *files = arg(call, "FILE");
  const Argument *boxes = arg(call, "-black_box");
  const char **paths = MEM_ARRAY(call->scratch, const char *, files->count);
  const char **names = MEM_ARRAY(call->scratch, const char *, boxes->count);
  for (int i = 0; i < files->count; i++)
    paths[i] = host_path(&call->host, files->items[i]);
  for (int i = 0; i < boxes->count; i++)
    names[i] = text_from_tcl(call, boxes->items[i]);
  VerilogOptions options = {
      .paths = paths,
      .path_count = files->count,
      .top = arg(call, "-top")->given ? text_from_tcl(call, arg(call, "-top")->word) : NULL,
      .library = call->state.library,
      .black_boxes = names,
      .black_box_count = boxes->count};
  Design *design = MEM_NEW(call->scratch, Design);
  design->path = mem_string(design, paths[0]);
  design->circuit = verilog_read(design, call->state.runtime, &options);
  design_compile(call, design);
}

static const Option read_verilog_options[] = {
    {"FILE", OPTION_TEXT, .value = "FILE...", .required = true, .repeats = true,
     .help = "The netlist's files, in any order. Each may be gzipped."},
    {"-top", OPTION_TEXT, .value = "NAME",
     .help = "The top module. Without it, the one that no other instantiates."},
    {"-black_box", OPTION_LIST, .value = "CELLS",
     .help = "Cells or modules that need no definition, and whose outputs are X."},
    {0}};

static const Command read_verilog = {
    "read_verilog",
    COMMAND_WORK,
    run_read_verilog,
    .summary = "Read a gate-level Verilog netlist, and trace its scan structure",
    .details = "Read its libraries first. The design replaces the last one, as with `read_bench`. "
               "One without scan chains is taken as full scan.",
    .returns = DESIGN_RETURNS ".",
    .options = read_verilog_options,
    .example = "read_liberty cells.lib; read_verilog design.v -top counter -black_box {SRAM}",
};

static void show_written(Call *call, const char *path) {
  call_print(call, "%s: %s is in %s", call->command->name, state_netlist(&call->state)->name, path);
  dict_put_text(call->result, "design", state_netlist(&call->state)->name);
}

static void run_write_verilog(Call *call) {
  const char *path = arg_output(call, "FILE", KIND_VERILOG);
  verilog_write(call->scratch, call->state.runtime, path, hardware_circuit(&call->state),
                arg(call, "-flat")->given);
  show_written(call, path);
}

static const Option write_options[] = {OUTPUT_FILE_OPTION, REPLACE_OPTION, {0}};

static const Command write_verilog = {
    "write_verilog",
    COMMAND_WORK,
    run_write_verilog,
    .summary = "Write the design as Verilog",
    .details = "It keeps the modules, names, supplies and physical cells that were read. After "
               "`group_chains` it has those chains, and a port that selects each.",
    .returns = "A dict of `design`.",
    .options = (const Option[]){OUTPUT_FILE_OPTION,
                                {"-flat", OPTION_FLAG,
                                 .help = "Write one module of the logic alone: without power pins, "
                                         "parameters, or unknown cells that have no signal pins."},
                                REPLACE_OPTION,
                                {0}},
    .example = "insert_scan -n 2; write_verilog scanned.v; write_verilog flat.v -flat",
};

static void run_write_bench(Call *call) {
  state_need_design(&call->state);
  const char *path = arg_output(call, "FILE", KIND_BENCH);
  bench_write(call->scratch, call->state.runtime, path, state_netlist(&call->state));
  show_written(call, path);
}

static const Command write_bench = {
    "write_bench",
    COMMAND_WORK,
    run_write_bench,
    .summary = "Write the logic that the tests see as a .bench netlist",
    .returns = "A dict of `design`.",
    .options = write_options,
    .example = "write_bench copy.bench",
};

const CommandGroup netlist_commands = {
    "Netlists", (const Command *const[]){
                    &read_bench, &read_liberty, &read_verilog, &insert_scan_command, &write_verilog,
                    &write_scandef_command, &write_sdc_command, &write_bench, NULL}};
