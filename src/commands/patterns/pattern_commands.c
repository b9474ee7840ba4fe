/* Commands that read, write, check and list patterns. */
#include "../design/design_change.h"
#include "../report.h"
#include "../summary/compression.h"
#include "../summary/schedule_report.h"
#include "../summary/tally.h"
#include "lcpsh/session/hardware.h"
#include "lcpsh/session/state_sequence.h"

#include "lcpsh/io/pattern_file.h"
#include "lcpsh/io/testbench.h"

#include <inttypes.h>

enum { MISMATCHES_SHOWN = 10 };

static const char logic_letters[] = "01X";

static const Choice formats[] = {{"lcp", PATTERN_FORMAT_LCP, NULL},
                                 {"bits", PATTERN_FORMAT_BITS, NULL},
                                 {"stil", PATTERN_FORMAT_STIL, NULL},
                                 {0}};

static const Choice formats_read[] = {{"lcp", PATTERN_FORMAT_LCP, NULL},
                                      {"bits", PATTERN_FORMAT_BITS, NULL},
                                      {"stil", PATTERN_FORMAT_STIL, NULL},
                                      {"atalanta", PATTERN_FORMAT_ATALANTA, NULL},
                                      {0}};

static PatternFormat arg_format(const Call *call) {
  return arg(call, "-format")->given ? (PatternFormat)arg_int(call, "-format")
                                     : PATTERN_FORMAT_AUTO;
}

static void show_file(Call *call, const char *path, int count) {
  call_print(call, "%s: %d %s pattern%s in %s", call->command->name, count,
             test_kind_title(state_procedure(&call->state)->kind), plural(count), path);
  dict_put_int(call->result, "patterns", state_pattern_count(&call->state));
}

static void adopt_file_setup(State *state, const TestProgram *file) {
  if (state->chains->one_at_a_time)
    state_clear_patterns(state);
  state->tests = NULL;
  state_set_procedure(state, file->procedure);
  const ScanPaths *scan = state_netlist(state)->scan;
  if (file->chains && (!scan || file->chains->one_at_a_time))
    state->chains = chains_copy(state->scratch, file->chains);
}

static Patterns *grouped_responses(const State *state, const TestProgram *file) {
  State alone = *state;
  state_set_patterns(&alone, state_copy_rows(state, file->patterns), NULL, NULL);
  return hardware_design_responses(&alone, file->responses);
}

typedef struct {
  Call *call;
  const char *path;
  const TesterPorts *tester;
  bool append;
  const Procedure *assumed;
  const TestProgram *file;
} Reading;

static void read_file(void *argument) {
  Reading *reading = argument;
  Call *call = reading->call;
  const State *state = &call->state;
  const Argument *model = arg(call, "model");
  Procedure *assumed = procedure_copy(call->scratch, state_procedure(state));
  assumed->clock_group_count = 0;
  if (model->given || !reading->append)
    procedure_set_kind(assumed, (TestKind)model->integer, state_netlist(state), state->chains);
  reading->assumed = assumed;
  reading->file = pattern_file_read(call->scratch, state->runtime, reading->path, arg_format(call),
                                    state_netlist(state), assumed, reading->tester);
}

static void read_file_of_any_age(Reading *reading) {
  Error error;
  if (error_guard(&error, read_file, reading))
    return;
  if (reading->append || !pattern_file_predates_compression(&error))
    fail_again(&error);
  runtime_say(reading->call->state.runtime, "N45",
              "%s was made before lcpsh knew scan compression, so the design is traced again "
              "without it; read the netlist again to use that",
              reading->path);
  design_forget_compression(reading->call);
  read_file(reading);
}

static void run_read_patterns(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  bool append = arg(call, "-append")->given && state->tests;
  const char *path = arg_path(call, "FILE");
  const StilOutline *outline = stil_outline_read(call->scratch, state->runtime, path);
  if (!append)
    design_follow_scan_outputs(call, outline);
  const TesterPorts *tester = hardware_tester_ports(state, outline);
  const Argument *model = arg(call, "model");
  Reading reading = {call, path, tester, .append = append};
  read_file_of_any_age(&reading);
  const TestProgram *file = reading.file;
  if (model->given && file->procedure->kind != reading.assumed->kind)
    runtime_say(state->runtime, "W4", "%s says that its patterns are %s: -%s is ignored", path,
                test_kind_title(file->procedure->kind), Tcl_GetString(model->word));
  if (!append)
    adopt_file_setup(state, file);
  else if (!procedure_equal(file->procedure, state_procedure(state)))
    fail(ERROR_STATE, "E47",
         "%s has another fault model or protocol than the current patterns: leave out -append",
         path);
  state_append_tests(state, patterns_copy(call->scratch, file->patterns),
                     tester && tester->chains ? grouped_responses(state, file)
                                              : state_copy_rows(state, file->responses),
                     NULL, file->sequence);

  show_file(call, path, file->patterns->count);
  dict_put_int(call->result, "added", file->patterns->count);
  schedule_summarise(call);
  int unsafe = state_unsafe_count(state);
  if (unsafe > 0)
    call_print(call, "  %d above the power limit: synth_safe replaces them", unsafe);
  /* Whatever comes next simulates, so its time should not depend on being first. */
  state_model(state);
}

static const Option read_patterns_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "The pattern file, which may be gzipped."},
    {"-format", OPTION_CHOICE, .choices = formats_read, .help = "Without it, the content decides."},
    {"model", OPTION_SWITCH, .choices = test_kind_choices, .fallback = "loc"},
    {"-append", OPTION_FLAG,
     .help = "Add to the current patterns, whose fault model and protocol the file must share."},
    {0}};

static const Command read_patterns = {
    "read_patterns",
    COMMAND_WORK,
    run_read_patterns,
    .summary = "Read a pattern file",
    .details = "An `lcp` file brings its own fault model, protocol and chains. A `bits` file is "
               "read under the session's protocol, and the fault model given here. A STIL file's "
               "capture cycles decide the fault model, and the session's protocol is relaxed as "
               "far as its patterns need. STIL from `group_chains` brings its chains and schedule. "
               "Atalanta's patterns are stuck-at.",
    .returns = "A dict of `patterns` (all of them) and `added` (the file's).",
    .options = read_patterns_options,
    .example = "write_patterns tests.bits; read_patterns tests.bits -loc -append\n"
               "atpg -los; write_patterns tests.bits; read_patterns tests.bits -los\n"
               "write_patterns tests.txt -format bits; read_patterns tests.txt -format bits -stuck",
};

static void warn_of_unsafe(const State *state, int unsafe) {
  if (unsafe > 0)
    runtime_say(state->runtime, "W5",
                "%d of them %s above the power limit: synth_safe replaces those", unsafe,
                unsafe == 1 ? "is" : "are");
}

static void run_write_patterns(Call *call) {
  const State *state = &call->state;
  state_need_patterns(state);
  const char *path = arg_output(call, "FILE", KIND_PATTERNS);
  PatternFormat format = arg_format(call);
  if (format == PATTERN_FORMAT_AUTO)
    format = pattern_format_of_path(path);
  HardwareTest test = {.netlist = state_netlist(state),
                       .tests = {state_procedure(state), state->tests->patterns,
                                 .chains = state->chains, .sequence = state->tests->sequence}};
  if (format == PATTERN_FORMAT_STIL)
    test = hardware_test(state, 0, arg(call, "-allow_contention")->given);
  else if (format == PATTERN_FORMAT_LCP)
    test.tests.responses = state_responses(state, 0);
  int unsafe = state_unsafe_count(state);
  pattern_file_write(call->scratch, state->runtime, path, format, test.netlist, &test.tests);
  show_file(call, path, state_pattern_count(state));
  warn_of_unsafe(state, unsafe);
  if (format == PATTERN_FORMAT_BITS && state->tests->sequence > 0)
    runtime_say(
        state->runtime, "W81",
        "a bits file cannot say that the last %d patterns are a sequence: write lcp to keep "
        "their coverage",
        state->tests->sequence);
}

#define CONTENTION_OPTION                                                                          \
  {                                                                                                \
    "-allow_contention", OPTION_FLAG,                                                              \
        .help =                                                                                    \
            "Write for a tester even if the drivers of a bus could fight, which may harm a chip."  \
  }

static const Option write_patterns_options[] = {
    OUTPUT_FILE_OPTION,
    {"-format", OPTION_CHOICE, .choices = formats,
     .help = "Without it, `bits` or `stil` for a name with that extension, and otherwise `lcp`."},
    CONTENTION_OPTION,
    REPLACE_OPTION,
    {0}};

static const Command write_patterns = {
    "write_patterns",
    COMMAND_WORK,
    run_write_patterns,
    .summary = "Write the patterns to a file",
    .details = "An `lcp` or STIL file includes the simulated fault-free responses. STIL needs real "
               "scan chains, unless the design has no flip-flops, and starts with a chain test. "
               "Under a power limit it has cubes completed, and is refused if a pattern is above "
               "the limit. After `group_chains` "
               "it applies the schedule to the netlist of `write_verilog`.",
    .returns = "A dict of `patterns`.",
    .options = write_patterns_options,
    .example = "write_patterns tests.lcp.gz\nwrite_patterns tests.txt -format bits\n"
               "insert_scan -n 2; atpg -loc; write_patterns tests.stil -allow_contention",
};

static void take_pattern_range(Call *call, TestbenchOptions *options) {
  const Argument *range = arg(call, "-patterns");
  if (range->count != 2 || options->last < 0)
    fail(ERROR_USAGE, "E475",
         "-patterns takes the first and the last of the %d patterns, as in {0 9}",
         options->last + 1);
  Option number = {"a pattern's number", OPTION_INTEGER, .max = options->last};
  options->first = (int)options_parse_value(call, &number, range->items[0]).integer;
  number.min = options->first;
  options->last = (int)options_parse_value(call, &number, range->items[1]).integer;
}

static void run_write_testbench(Call *call) {
  const State *state = &call->state;
  state_need_patterns(state);
  const char *path = arg_output(call, "FILE", KIND_NO_INPUT);
  TestbenchOptions options = {.last = state_pattern_count(state) - 1,
                              .flat = arg(call, "-flat")->given};
  if (state->chains->one_at_a_time &&
      (arg(call, "-patterns")->given || arg(call, "-parallel")->given))
    fail(ERROR_STATE, "E476",
         "after group_chains a pattern relies on the loads before it, so -patterns and -parallel "
         "do not apply");
  if (arg(call, "-patterns")->given)
    take_pattern_range(call, &options);
  if (arg(call, "-parallel")->given) {
    compression_refuse_option(call, "-parallel",
                              "it would go round the decompressor and the compactor");
    options.plan = state->design->plan;
  }
  HardwareTest test = hardware_test(state, options.first, arg(call, "-allow_contention")->given);
  testbench_write(call->scratch, state->runtime, path, test.circuit, test.netlist, &test.tests,
                  &options);
  show_file(call, path, options.last + 1 - options.first);
}

static const Option write_testbench_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "The Verilog file to write."},
    {"-patterns", OPTION_LIST, .value = "{FIRST LAST}", .help = "Apply only these patterns."},
    {"-parallel", OPTION_FLAG,
     .help = "Load and read the scan cells directly, and leave out the chain test. Not with scan "
             "compression."},
    {"-flat", OPTION_FLAG,
     .help = "With `-parallel`: the netlist to simulate is that of `write_verilog -flat`."},
    CONTENTION_OPTION,
    REPLACE_OPTION,
    {0}};

static const Command write_testbench = {
    "write_testbench",
    COMMAND_WORK,
    run_write_testbench,
    .summary = "Write a self-checking Verilog testbench",
    .details =
        "It tests the design's real scan chains, and then shifts each pattern through them. "
        "It names the pattern, chain and cell of each mismatch, or with compression the "
        "scan output and the shift, and its last line is `PASS` "
        "or `FAIL`, with counts. It keeps to a power limit as STIL does. After "
        "`group_chains` it applies the schedule to the "
        "netlist of `write_verilog`. Simulate it with the netlist and the models of its cells, and "
        "define the macros that those need, such as `USE_POWER_PINS` and `FUNCTIONAL`.",
    .returns = "A dict of `patterns`.",
    .options = write_testbench_options,
    .example = "insert_scan -n 2; atpg -stuck; write_testbench testbench.v\n"
               "insert_scan -n 2; atpg -loc; write_testbench quick.v -parallel -flat -patterns {0 "
               "1} -allow_contention",
};

static void print_mismatch(Call *call, int row, int column, uint8_t expected, uint8_t simulated) {
  const Netlist *netlist = state_netlist(&call->state);
  const Codec *codec = netlist_codec(netlist);
  int cell = cell_of_response(netlist, column);
  int bit = unload_of_expected(netlist, column);
  if (codec && bit >= 0)
    call_print(call, "  pattern %d, scan output %s, shift %d: expected %c, simulated %c", row,
               netlist->outputs[codec->scan_outs.items[bit / codec->shifts]].name,
               bit % codec->shifts, logic_letters[expected], logic_letters[simulated]);
  else
    call_print(call, "  pattern %d, %s %s: expected %c, simulated %c", row,
               cell < 0 ? "output" : "cell", response_name(netlist, column),
               logic_letters[expected], logic_letters[simulated]);
}

static void run_verify_patterns(Call *call) {
  const State *state = &call->state;
  state_need_patterns(state);
  const Patterns *expected = state->tests->responses;
  if (!expected)
    fail(ERROR_STATE, "E48",
         "these patterns have no expected responses: run read_patterns on an lcp or "
         "STIL file first");
  const Patterns *simulated = state_responses(state, 0);
  int64_t compared = 0;
  int64_t mismatches = 0;
  for (int row = 0; row < expected->count; row++) {
    runtime_poll(state->runtime);
    compared += patterns_specified(expected, row);
    for (int column = 0; column < expected->width; column++) {
      uint8_t wanted = patterns_get(expected, row, column);
      uint8_t got = patterns_get(simulated, row, column);
      if (wanted != LOGIC_X && wanted != got && ++mismatches <= MISMATCHES_SHOWN)
        print_mismatch(call, row, column, wanted, got);
    }
  }
  call_print(call, "verify_patterns: %" PRId64 " value%s compared, %" PRId64 " mismatch%s",
             compared, plural(compared), mismatches, mismatches == 1 ? "" : "es");
  dict_put_int(call->result, "compared", compared);
  dict_put_int(call->result, "mismatches", mismatches);
}

static const Command verify_patterns = {
    "verify_patterns",
    COMMAND_WORK,
    run_verify_patterns,
    .summary = "Simulate the patterns against the responses that their file expects",
    .details = "It shows the first ten mismatches. An expected X is not compared; a simulated X "
               "where a value is expected is a mismatch.",
    .returns = "A dict of `compared` and `mismatches`.",
    .options = no_options,
    .example = "write_patterns tests.lcp; read_patterns tests.lcp; verify_patterns",
};

static void run_get_patterns(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  int width = procedure_data_width(state_procedure(state));
  char *text = MEM_ARRAY(call->scratch, char, width);
  for (int row = 0; row < state_pattern_count(state); row++) {
    runtime_poll(state->runtime);
    for (int column = 0; column < width; column++)
      text[column] = logic_letters[patterns_get(state->tests->patterns, row, column)];
    call_need_room(call, width);
    list_add(call->result, Tcl_NewStringObj(text, width));
  }
}

static const Command get_patterns = {
    "get_patterns",
    COMMAND_QUERY,
    run_get_patterns,
    .summary = "List the patterns",
    .returns =
        "A list of strings of `0`, `1` and `X`: the inputs, then the scan cells, then for "
        "launch-on-shift the bit that each chain shifts in, then the "
        "second input vector if inputs may change. With scan compression the bits of each channel "
        "in turn stand in place of the cells and those bits. Each is a line of a `bits` file.",
    .options = no_options,
    .example = "lindex [get_patterns] 0",
};

static void run_get_clocked_chains(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  if (!state->tests)
    return;
  const Groups *clocked =
      &schedule_create(call->scratch, state_netlist(state), state_procedure(state), state->chains,
                       state->tests->patterns)
           ->clocked;
  for (int row = 0; row < state_pattern_count(state); row++) {
    call_need_room(call,
                   (clocked->start[row + 1] - clocked->start[row]) * (int64_t)sizeof(Tcl_Obj));
    Tcl_Obj *chains = Tcl_NewObj();
    for (int i = clocked->start[row]; i < clocked->start[row + 1]; i++)
      list_add(chains, Tcl_NewIntObj(clocked->items[i]));
    list_add(call->result, chains);
  }
}

static const Command get_clocked_chains = {
    "get_clocked_chains",
    COMMAND_QUERY,
    run_get_clocked_chains,
    .summary = "List the chains that each pattern clocks",
    .details = "A pattern clocks every chain, unless `group_chains` or its file says otherwise.",
    .returns = "For each pattern, a list of chain numbers, from 0.",
    .options = no_options,
    .example = "lindex [get_clocked_chains] 0",
};

static void run_report_patterns(Call *call) {
  State *state = &call->state;
  state_need_patterns(state);
  const Patterns *patterns = state->tests->patterns;
  const int64_t *found = tally_new_detections(state);
  const int64_t *wsa = state_power(state, &metric_wsa);
  report_title(call, "%d %s pattern%s for %s", patterns->count,
               test_kind_title(state_procedure(state)->kind), plural(patterns->count),
               state_netlist(state)->name);
  static const Column columns[] = {{"pattern", "Pattern", 9},
                                   {"x_bits", "X bits", 8},
                                   {"new_faults", "New faults", 11},
                                   {"fault_coverage", "Fault coverage", 15},
                                   {"wsa", "WSA", 9},
                                   {"unsafe", "", 0},
                                   {0}};
  report_table(call, "patterns", columns);
  int64_t detected = 0;
  for (int row = 0; row < patterns->count; row++) {
    detected += found[row];
    report_row(call, (Value[]){value_count(row),
                               value_count(patterns->width - patterns_specified(patterns, row)),
                               value_count(found[row]),
                               value_percent(percent_of(detected, state_fault_count(state)), 2),
                               state_is_cube(state, row) ? value_none() : value_count(wsa[row]),
                               value_truth(state_is_unsafe(state, row), " unsafe")});
  }
}

static const Command report_patterns = {
    "report_patterns",     COMMAND_REPORT,
    run_report_patterns,   .summary = "Report each pattern's X bits, new faults and power",
    .options = no_options, .example = "report_patterns > patterns.rpt",
};

const CommandGroup pattern_commands = {
    "Patterns",
    (const Command *const[]){&read_patterns, &write_patterns, &write_testbench, &verify_patterns,
                             &get_patterns, &get_clocked_chains, &report_patterns, NULL}};
