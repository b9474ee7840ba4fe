/* The `set_clock_controller` command. */
#include "scan_commands.h"

#include <string.h>

static int need_input_bit(Call *call, const Design *design, const char *option) {
  const char *name = text_from_tcl(call, arg(call, option)->word);
  int bit = circuit_find_bit(design->circuit, name);
  if (bit < 0 || netlist_find_input(state_netlist(&call->state), name) < 0)
    fail(ERROR_USAGE, "E481", "%s must be an input, and there is none named \"%.200s\"", option,
         name);
  return bit;
}

/* The net of a name that is one's own, a pin of a module, or a pin of a cell; or NO_NET. */
static int find_net(void *scratch, const Circuit *circuit, const char *name) {
  int net = names_find(circuit->net_names, name);
  int alias = names_find(circuit->hierarchy->alias_names, name);
  if (net != NO_NAME || alias != NO_NAME)
    return net != NO_NAME ? net : circuit->hierarchy->aliases.items[alias].net;
  char *path = mem_string(scratch, name);
  char *slash = strrchr(path, '/');
  if (!slash)
    return NO_NET;
  *slash = '\0';
  int instance = names_find(circuit->instance_names, path);
  int pin =
      instance == NO_NAME ? -1 : cell_find_pin(circuit->instances.items[instance].type, slash + 1);
  return pin < 0 ? NO_NET : circuit->instances.items[instance].nets[pin];
}

static int need_output(Call *call, const Circuit *circuit) {
  const char *name = text_from_tcl(call, arg(call, "-output")->word);
  int net = find_net(call->scratch, circuit, name);
  if (net == NO_NET || !circuit_has_one_driver(circuit, net))
    fail(ERROR_USAGE, "E482",
         "-output must be a net or pin that one cell drives, and \"%.200s\" is none", name);
  return net;
}

static DeclaredController take_controller(Call *call, Design *design) {
  static const char *const needed[] = {"-fast_clock", "-shift_clock", "-output", "-enables",
                                       "-period"};
  for (size_t i = 0; i < sizeof needed / sizeof *needed; i++)
    if (!arg(call, needed[i])->given)
      fail(ERROR_USAGE, "E483", "a clock controller needs %s", needed[i]);
  DeclaredController controller = {.period = arg(call, "-period")->real,
                                   .latency = arg_int(call, "-latency")};
  controller.fast_clock = need_input_bit(call, design, "-fast_clock");
  controller.shift_clock = need_input_bit(call, design, "-shift_clock");
  controller.output = need_output(call, design->circuit);
  const Argument *enables = arg(call, "-enables");
  if (enables->count < 1 || enables->count > MOST_DEPTH)
    fail(ERROR_USAGE, "E484", "-enables takes from 1 to %d scan cells", MOST_DEPTH);
  for (int i = 0; i < enables->count; i++)
    LIST_PUSH(design, controller.enables,
              mem_string(design, text_from_tcl(call, enables->items[i])));
  return controller;
}

static void run_set_clock_controller(Call *call) {
  design_need_cells(&call->state);
  Design *design = design_derive(call);
  if (arg(call, "-none")->given) {
    design->signals.controllers.count = 0;
  } else {
    DeclaredController controller = take_controller(call, design);
    int place = 0;
    while (place < design->signals.controllers.count &&
           design->signals.controllers.items[place].output != controller.output)
      place++;
    if (place == design->signals.controllers.count)
      LIST_PUSH(design, design->signals.controllers, controller);
    design->signals.controllers.items[place] = controller;
    const char *flaw = dft_controllers_flaw(design->circuit, &design->signals);
    if (flaw)
      fail(ERROR_USAGE, "E485", "%s", flaw);
  }
  design_compile(call, design);
}

static const Option options[] = {
    {"-fast_clock", OPTION_TEXT, .value = "PORT",
     .help = "The input that runs freely, or the reference of the PLL that does."},
    {"-period", OPTION_REAL, .value = "NS", .min = PERIOD_MIN, .max = PERIOD_MAX,
     .help = "Its period."},
    {"-shift_clock", OPTION_TEXT, .value = "PORT",
     .help = "The tester's clock, which the controller passes while scan enable is on."},
    {"-output", OPTION_TEXT, .value = "NET",
     .help = "The net or pin on which its pulses come. It rests at 0."},
    {"-enables", OPTION_LIST, .value = "CELLS",
     .help = "The scan cells that choose its pulses, from the first pulse's. A 1 gives a pulse."},
    {"-latency", OPTION_INTEGER, .value = "N", .max = MOST_LATENCY, .fallback = "8",
     .help = "The most periods of the fast clock between the fall of scan enable and the first "
             "pulse's."},
    {"-none", OPTION_FLAG, .help = "Forget all controllers."},
    {0}};

const Command set_clock_controller_command = {
    "set_clock_controller",
    COMMAND_WORK,
    run_set_clock_controller,
    .summary = "Declare an on-chip clock controller, which then makes the capture pulses",
    .details = "Each call adds one, or replaces that of the same output. The design is traced "
               "again, as by `set_dft_signal`.",
    .returns = "The dict of `read_verilog`.",
    .options = options,
    .example = "read_liberty cells.lib; read_verilog buffered.v -black_box RAM; "
               "set_clock_controller -fast_clock pll -period 4 -shift_clock ck -output core_ck "
               "-enables {first second} -latency 3; "
               "set_clock_controller -none",
};
