/* Commands for the tester's timing and the set-up sequence. */
#include "../summary/design_names.h"
#include "../summary/tally.h"
#include "design_change.h"

#include "lcpsh/io/spf.h"

#include <math.h>

#define TIMING_RETURNS                                                                             \
  "A dict of `shift_period`, `strobe`, `pulse`, `at_speed_period`, `at_speed_strobe`, "            \
  "`at_speed_pulse`, `clock_periods` and `setup`, as the options of `set_tester_timing` take "     \
  "them. Times are in nanoseconds."

static const char drive_letters[] = "01XP";

static Tcl_Obj *time_of(const CycleShape *shape, double share) {
  return Tcl_NewDoubleObj(round(shape->period * share * 1e6) / 1e6);
}

static void put_shape(Tcl_Obj *dict, const CycleShape *shape, const char *const keys[3]) {
  dict_put_real(dict, keys[0], shape->period);
  dict_put(dict, keys[1], time_of(shape, shape->strobe));
  Tcl_Obj *edges[] = {time_of(shape, shape->pulse), time_of(shape, shape->pulse_end)};
  dict_put(dict, keys[2], Tcl_NewListObj(2, edges));
}

static Tcl_Obj *step_as_list(const Netlist *netlist, const SetupStep *step) {
  Tcl_Obj *list = Tcl_NewObj();
  if (step->repeats > 1)
    list_add(list, Tcl_NewIntObj(step->repeats));
  for (int i = 0; i < step->drives.count; i++) {
    list_add(list, text_to_tcl(netlist->inputs[step->drives.items[i].input].name));
    list_add(list, Tcl_NewStringObj(&drive_letters[step->drives.items[i].drive], 1));
  }
  return list;
}

static const TesterTiming *fitted_timing(const State *state) {
  return tester_timing_fit(state->scratch, state->timing, state_netlist(state),
                           state_procedure(state)->pi_changes);
}

static void run_get_tester_timing(Call *call) {
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  const TesterTiming *timing = fitted_timing(&call->state);
  put_shape(call->result, &timing->slow, (const char *const[]){"shift_period", "strobe", "pulse"});
  put_shape(call->result, &timing->fast,
            (const char *const[]){"at_speed_period", "at_speed_strobe", "at_speed_pulse"});
  Tcl_Obj *periods = Tcl_NewObj();
  for (int input = 0; input < timing->clocks.count; input++)
    if (timing->clocks.items[input].period > 0 && netlist->inputs[input].role == ROLE_CLOCK) {
      list_add(periods, text_to_tcl(netlist->inputs[input].name));
      list_add(periods, Tcl_NewDoubleObj(timing->clocks.items[input].period));
    }
  dict_put(call->result, "clock_periods", periods);
  Tcl_Obj *setup = Tcl_NewObj();
  for (int i = 0; i < timing->setup.count; i++)
    list_add(setup, step_as_list(netlist, &timing->setup.items[i]));
  dict_put(call->result, "setup", setup);
}

static const Command get_tester_timing = {
    "get_tester_timing",
    COMMAND_QUERY,
    run_get_tester_timing,
    .summary = "Get the tester's timing and the set-up sequence",
    .returns = TIMING_RETURNS,
    .options = no_options,
    .example = "dict get [get_tester_timing] shift_period",
};

static void print_shape(Call *call, const char *cycle, const CycleShape *shape) {
  call_print(call, "  %s: %g ns, with the strobe at %g and the pulse from %g to %g", cycle,
             shape->period, shape->strobe * shape->period, shape->pulse * shape->period,
             shape->pulse_end * shape->period);
}

static void adopt_timing(Call *call, TesterTiming *given) {
  const Netlist *netlist = state_netlist(&call->state);
  bool sets_up =
      given->setup.count > 0 || (call->state.timing && call->state.timing->setup.count > 0);
  call->state.timing = given;
  if (sets_up)
    design_follow_setup(call);
  const TesterTiming *timing = fitted_timing(&call->state);
  call_print(call, "%s: %d set-up cycle%s", call->command->name, timing->setup_cycles,
             plural(timing->setup_cycles));
  print_shape(call, "shift", &timing->slow);
  print_shape(call, "at speed", &timing->fast);
  for (int input = 0; input < timing->clocks.count; input++)
    if (timing->clocks.items[input].period > 0)
      call_print(call, "  at speed, %s: %g ns", netlist->inputs[input].name,
                 timing->clocks.items[input].period);
  run_get_tester_timing(call);
}

static double share_of(Call *call, const char *option, Tcl_Obj *word, const CycleShape *shape) {
  Argument time =
      options_parse_value(call, &(Option){option, OPTION_AMOUNT, .max = PERIOD_MAX}, word);
  return time.real / (time.percent ? 100 : shape->period);
}

static void take_shape(Call *call, CycleShape *shape, const char *const options[3]) {
  if (arg(call, options[0])->given)
    shape->period = arg(call, options[0])->real;
  shape->period_is_given |= arg(call, options[0])->given;
  if (arg(call, options[1])->given)
    shape->strobe = share_of(call, options[1], arg(call, options[1])->word, shape);
  const Argument *pulse = arg(call, options[2]);
  if (!pulse->given)
    return;
  if (pulse->count != 2)
    fail(ERROR_USAGE, "E77", "%s takes the times of the pulse's two edges, such as {45 55}",
         options[2]);
  shape->pulse_is_given = true;
  shape->pulse = share_of(call, options[2], pulse->items[0], shape);
  shape->pulse_end = share_of(call, options[2], pulse->items[1], shape);
}

static void take_clock_periods(Call *call, TesterTiming *timing, const NameIndex *inputs) {
  static const Option period = {"a clock's period", OPTION_REAL, .min = PERIOD_MIN,
                                .max = PERIOD_MAX};
  const Argument *list = arg(call, "-clock_periods");
  if (list->given || arg(call, "-at_speed_period")->given)
    tester_timing_forget_periods(timing);
  if (list->count % 2 != 0)
    fail(ERROR_USAGE, "E79",
         "-clock_periods takes pairs of a clock and its period, such as {clk 2.5}");
  for (int i = 0; i < list->count; i += 2) {
    int input = name_index_need(call, inputs, list->items[i]);
    const Port *port = &state_netlist(&call->state)->inputs[input];
    if (port->role != ROLE_CLOCK)
      fail(ERROR_USAGE, "E80", "%.200s is no clock: check_scan lists them", port->name);
    tester_timing_edit_clock(timing, input)->period =
        options_parse_value(call, &period, list->items[i + 1]).real;
  }
}

/* Keeps the drives in the order of their inputs. */
static void insert_drive(const Netlist *netlist, SetupDrive *drives, int count, SetupDrive drive) {
  for (; count > 0 && drives[count - 1].input >= drive.input; count--) {
    if (drives[count - 1].input == drive.input)
      fail(ERROR_USAGE, "E81", "a set-up cycle names %.200s twice",
           netlist->inputs[drive.input].name);
    drives[count] = drives[count - 1];
  }
  drives[count] = drive;
}

static void take_setup_step(Call *call, TesterTiming *timing, const NameIndex *inputs,
                            Tcl_Obj *word) {
  static const Choice levels[] = {
      {"0", LOGIC_0, NULL}, {"1", LOGIC_1, NULL}, {"P", DRIVE_PULSE, NULL}, {0}};
  static const Option cycle = {"a set-up cycle", .type = OPTION_LIST};
  static const Option level = {"an input in a set-up cycle", OPTION_CHOICE, .choices = levels};
  static const Option times = {"the count before a set-up cycle's pairs of input and value",
                               OPTION_INTEGER, .min = 1, .max = SETUP_MAX_CYCLES};
  Argument list = options_parse_value(call, &cycle, word);
  int first = list.count % 2;
  int repeats = first ? (int)options_parse_value(call, &times, list.items[0]).integer : 1;
  SetupDrive *drives = MEM_ARRAY(call->scratch, SetupDrive, list.count / 2);
  for (int i = first; i < list.count; i += 2) {
    SetupDrive drive = {.input = name_index_need(call, inputs, list.items[i])};
    drive.drive = (uint8_t)options_parse_value(call, &level, list.items[i + 1]).integer;
    insert_drive(state_netlist(&call->state), drives, i / 2, drive);
  }
  if (!tester_timing_add_setup(timing, repeats, drives, list.count / 2))
    fail(ERROR_USAGE, "E82", "the set-up sequence may take at most %d cycles", SETUP_MAX_CYCLES);
  mem_free(drives);
}

static void run_set_tester_timing(Call *call) {
  state_need_design(&call->state);
  const Netlist *netlist = state_netlist(&call->state);
  TesterTiming *timing = tester_timing_copy(
      call->scratch, arg(call, "-default")->given ? NULL : call->state.timing, netlist);
  NameIndex inputs = name_index(call, NAMES_INPUTS);
  take_shape(call, &timing->slow, (const char *const[]){"-shift_period", "-strobe", "-pulse"});
  take_shape(call, &timing->fast,
             (const char *const[]){"-at_speed_period", "-at_speed_strobe", "-at_speed_pulse"});
  take_clock_periods(call, timing, &inputs);
  const Argument *setup = arg(call, "-setup");
  if (setup->given)
    timing->setup.count = timing->setup_cycles = 0;
  for (int i = 0; i < setup->count; i++) {
    runtime_poll(call->state.runtime);
    take_setup_step(call, timing, &inputs, setup->items[i]);
  }
  const Error *flaw = tester_timing_flaw(call->scratch, timing, netlist);
  if (flaw)
    fail_again(flaw);
  adopt_timing(call, timing);
}

static const Option set_tester_timing_options[] = {
    {"-shift_period", OPTION_REAL, .value = "NS", .min = PERIOD_MIN, .max = PERIOD_MAX,
     .help = "The period of shift, and of every other slow cycle. It starts at 100."},
    {"-strobe", OPTION_TEXT, .value = "TIME",
     .help = "When outputs are compared in a slow cycle, before its pulse. It starts at 80%."},
    {"-pulse", OPTION_LIST, .value = "EDGES",
     .help = "The times of the two clock edges in a slow cycle. They start at `{85% 95%}`."},
    {"-at_speed_period", OPTION_REAL, .value = "NS", .min = PERIOD_MIN, .max = PERIOD_MAX,
     .help = "The time from launch to capture, for every clock. It starts at 10."},
    {"-at_speed_strobe", OPTION_TEXT, .value = "TIME", .help = "As `-strobe`, at speed."},
    {"-at_speed_pulse", OPTION_LIST, .value = "EDGES", .help = "As `-pulse`, at speed."},
    {"-clock_periods", OPTION_LIST, .value = "PAIRS",
     .help = "Clocks that have their own at-speed period, such as `{clk1 2.5 clk2 8}`. A pattern "
             "runs at the slowest of those that it pulses."},
    {"-setup", OPTION_LIST, .value = "CYCLES",
     .help = "Slow cycles that come before the first load. Each is a list of inputs and their "
             "values, 0, 1 or P for a pulse, which a count of repeats may precede."},
    {"-default", OPTION_FLAG, .help = "Start from the default timing, with no set-up sequence."},
    {0}};

static const Command set_tester_timing = {
    "set_tester_timing",
    COMMAND_WORK,
    run_set_tester_timing,
    .summary = "Set the periods, strobes, pulses and set-up sequence of STIL and the testbench",
    .details = "A time is in nanoseconds, or a percentage of its period, and keeps that share if "
               "the period changes. What is not given stays as it is. Patterns do not change.",
    .returns = TIMING_RETURNS,
    .options = set_tester_timing_options,
    .example = "set_tester_timing -shift_period 50 -strobe 20 -pulse {45% 55%}\n"
               "set_tester_timing -default -at_speed_period 4 -at_speed_strobe 3 "
               "-at_speed_pulse {3.2 3.9}\n"
               "insert_scan -n 1; set_tester_timing -clock_periods {CK 2.5} "
               "-setup {{test_se 0} {8 CK P}}",
};

static void run_read_spf(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  const char *path = arg_path(call, "FILE");
  const StilOutline *outline = stil_outline_read(call->scratch, state->runtime, path);
  design_follow_protocol_file(call, path, outline);
  design_follow_scan_outputs(call, outline);
  Procedure *procedure = procedure_copy(call->scratch, state_procedure(state));
  TesterTiming *timing =
      spf_read(call->scratch, state->runtime, path, state_netlist(state), procedure, state->timing);
  State before = *state;
  state_set_procedure(state, procedure);
  adopt_timing(call, timing);
  if (state->tests && state->tests != before.tests)
    tally_summarise_change(call, &before);
}

static const Command read_spf = {
    "read_spf",
    COMMAND_WORK,
    run_read_spf,
    .summary = "Read the tester's timing and the set-up sequence from a STIL protocol file",
    .details =
        "A STIL pattern file will do as well. Its signals and chains must be the design's, "
        "and it chooses among the outputs that could end a chain, and between compression and "
        "its bypass. Its `CompressorStructures` must agree with the logic. An input that it holds "
        "in capture becomes constrained.",
    .returns = TIMING_RETURNS,
    .options = (const Option[]){{"FILE", OPTION_TEXT, .required = true,
                                 .help = "The protocol file, which may be gzipped."},
                                {0}},
    .example = "insert_scan -n 1; atpg -loc; write_patterns tests.stil; read_spf tests.stil",
};

const CommandGroup tester_commands = {
    "Tester timing",
    (const Command *const[]){&set_tester_timing, &get_tester_timing, &read_spf, NULL}};
