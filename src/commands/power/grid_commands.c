/* Commands for a design's layout and its supply. */
#include "../design/design_change.h"
#include "power_figures.h"

#include "lcpsh/io/layout_files.h"
#include "lcpsh/io/spice.h"
#include "lcpsh/power/clock_tree.h"
#include "lcpsh/session/state_layout.h"

static void run_read_lef(Call *call) {
  State *state = &call->state;
  Technology *technology = MEM_NEW(call->scratch, Technology);
  technology_copy(technology, technology, state->technology);
  const Argument *files = arg(call, "FILE");
  for (int i = 0; i < files->count; i++)
    lef_read(technology, state->runtime, host_path(&call->host, files->items[i]));
  state->technology = technology;
  call_print(call, "read_lef: %d layers, %d vias and %d macros in all", technology->layers.count,
             technology->vias.count, technology->macros.count);
  dict_put_int(call->result, "layers", technology->layers.count);
  dict_put_int(call->result, "vias", technology->vias.count);
  dict_put_int(call->result, "macros", technology->macros.count);
}

static const Command read_lef = {
    "read_lef",
    COMMAND_WORK,
    run_read_lef,
    .summary = "Read the layers, vias and cells of a layout",
    .details = "Give the technology's file first. The files add to those that were read before, "
               "for the next `read_def`.",
    .returns = "A dict of `layers`, `vias` and `macros`.",
    .options = (const Option[]){{"FILE", OPTION_TEXT, .required = true, .repeats = true,
                                 .help = "Each may be gzipped."},
                                {0}},
    .example = "read_lef cells.lef",
};

static void warn_of_low_energies(const State *state) {
  const DropModel *drop = state_netlist(state)->drop;
  for (int i = 0; i < drop->cells.count; i++) {
    const CellType *type = drop->circuit->instances.items[drop->cells.items[i].instance].type;
    bool drives = false;
    bool has_tables = false;
    for (const CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
      drives |= pin->direction == PIN_OUTPUT && pin > type->pins && pin->function.count != 1;
      has_tables |= pin->internal.count > 0;
    }
    if (drives && !has_tables) {
      runtime_say(state->runtime, "W87",
                  "the library has no power tables for %.200s, and perhaps for others, so the drop "
                  "lacks their internal energy",
                  type->name);
      return;
    }
  }
}

static void show_grid(Call *call) {
  const State *state = &call->state;
  const DropModel *drop = state_netlist(state)->drop;
  const Grid *grid = drop->grid;
  call_print(call, "%s: %d components, on a grid of %d nodes and %d resistors", call->command->name,
             drop->placement->layout->components.count, grid->node_count, grid->resistors.count);
  dict_put_int(call->result, "components", drop->placement->layout->components.count);
  dict_put_int(call->result, "nodes", grid->node_count);
  dict_put_int(call->result, "resistors", grid->resistors.count);
  if (drop->obstacle) {
    runtime_say(state->runtime, "W88", "the drop cannot be found yet: %s", drop->obstacle);
    return;
  }
  int64_t clocks = power_of_clock_tree(call->scratch, state_meter(state, &metric_drop));
  call_print(call, "  at %g V and a period of %g ns, the clock tree alone drops %s", drop->voltage,
             drop->period, power_text(&metric_drop, (double)clocks).text);
  dict_put_real(call->result, "voltage", drop->voltage);
  dict_put_real(call->result, "period", drop->period);
  dict_put_int(call->result, "clock_drop", clocks);
  if (grid->floating)
    runtime_say(state->runtime, "W89", "no source reaches the wire of %s, and there may be more",
                grid->floating);
  warn_of_low_energies(state);
}

/* What set_supply said of another layout's nets and layers goes with that. */
static void run_read_def(Call *call) {
  State *state = &call->state;
  design_need_cells(state);
  if (!state->technology)
    fail(ERROR_STATE, "E541", "a DEF needs its layers and cells: run read_lef first");
  Design *design = design_to_lay_out(state);
  SupplySettings *supply = supply_settings_copy(design, NULL);
  supply->voltage = design->physical.supply ? design->physical.supply->voltage : 0;
  design->physical.layout =
      def_read(design, state->runtime, arg_path(call, "FILE"), state->technology, design->circuit);
  design->physical.supply = supply;
  design->physical.grid = NULL;
  state_lay_out(state, design);
  show_grid(call);
}

#define GRID_RETURNS                                                                               \
  "A dict of `components`, `nodes` and `resistors`; and if the drop can be found, of `voltage`, "  \
  "`period` and `clock_drop`, in microvolts."

static const Command read_def = {
    "read_def",
    COMMAND_WORK,
    run_read_def,
    .summary = "Read the placement and the supply grid of the design",
    .details = "It must place every cell of the netlist. The patterns and the limits stay, and the "
               "energies gain an estimate of the wires.",
    .returns = GRID_RETURNS,
    .options =
        (const Option[]){{"FILE", OPTION_TEXT, .required = true, .help = "It may be gzipped."},
                         {0}},
    .example = LAYOUT_EXAMPLE "atpg -loc; get_power -metric drop",
};

static void run_read_spef(Call *call) {
  State *state = &call->state;
  design_need_cells(state);
  Design *design = design_to_lay_out(state);
  const double *wires = spef_read(design, state->runtime, arg_path(call, "FILE"), design->circuit);
  design->physical.wires = wires;
  design->physical.wire_count = design->circuit->ties.count;
  state_lay_out(state, design);
  int missing = 0;
  int count = netlist_net_total(design->netlist);
  for (int net = 0; net < count; net++)
    missing +=
        wires[names_find(design->circuit->net_names, netlist_net(design->netlist, net)->name)] < 0;
  call_print(call, "read_spef: the wires of %d of the %d nets", count - missing, count);
  dict_put_int(call->result, "nets", count - missing);
  dict_put_int(call->result, "missing", missing);
}

static const Command read_spef = {
    "read_spef",
    COMMAND_WORK,
    run_read_spef,
    .summary = "Read the capacitances of the design's wires",
    .details = "They count in the energy and in the drop. A net that the file lacks keeps its "
               "estimate from the placement.",
    .returns = "A dict of `nets`, and of `missing`: those that the file lacks.",
    .options =
        (const Option[]){{"FILE", OPTION_TEXT, .required = true, .help = "It may be gzipped."},
                         {0}},
    .example = LAYOUT_EXAMPLE "read_spef placed.spef",
};

static int find_in_layout(Call *call, bool is_layer, Tcl_Obj *word) {
  const Layout *layout = call->state.design->physical.layout;
  if (!layout)
    fail(ERROR_STATE, "E542", "nets, pads and layers are those of a layout: run read_def first");
  int index = names_find(is_layer ? layout->technology.layer_names : layout->net_names,
                         text_from_tcl(call, word));
  if (index == NO_NAME)
    fail(ERROR_USAGE, "E543", "the layout has no %s \"%.200s\"", is_layer ? "layer" : "special net",
         text_from_tcl(call, word));
  return index;
}

static SupplyPad parse_pad(Call *call, Tcl_Obj *list) {
  static const Option pad_option = {"each pad", .type = OPTION_LIST};
  static const Option place = {"a pad's place", OPTION_REAL, .min = -1e6, .max = 1e6};
  Argument words = options_parse_value(call, &pad_option, list);
  if (words.count < 2 || words.count > 4)
    fail(ERROR_USAGE, "E544", "a pad is {NET X Y}, {NET X Y LAYER} or {NET LAYER}, not \"%.200s\"",
         text_from_tcl(call, list));
  SupplyPad pad = {find_in_layout(call, false, words.items[0]), NO_LAYER,
                   .is_whole_layer = words.count == 2};
  if (words.count != 3)
    pad.layer = find_in_layout(call, true, words.items[words.count - 1]);
  if (words.count > 2)
    pad.spot = (Spot){
        llround(options_parse_value(call, &place, words.items[1]).real * LENGTHS_PER_MICRON),
        llround(options_parse_value(call, &place, words.items[2]).real * LENGTHS_PER_MICRON)};
  return pad;
}

static void take_supply_options(Call *call, SupplySettings *supply) {
  static const Option ohms = {"each resistance", OPTION_REAL, .min = 1e-6, .max = 1e6};
  if (arg(call, "-voltage")->given)
    supply->voltage = arg(call, "-voltage")->real;
  for (Rail rail = RAIL_GROUND; rail <= RAIL_POWER; rail++) {
    const Argument *nets = arg(call, rail == RAIL_POWER ? "-power" : "-ground");
    for (int i = 0; i < nets->count; i++)
      LIST_PUSH(supply, supply->rails,
                (Override){find_in_layout(call, false, nets->items[i]), rail});
  }
  const Argument *pairs = arg(call, "-resistance");
  if (pairs->count % 2)
    fail(ERROR_USAGE, "E545", "-resistance needs pairs of a layer and ohms, as in {via2 3.4}");
  for (int i = 0; i < pairs->count; i += 2)
    LIST_PUSH(supply, supply->ohms,
              (Override){find_in_layout(call, true, pairs->items[i]),
                         options_parse_value(call, &ohms, pairs->items[i + 1]).real});
  const Argument *pads = arg(call, "-pads");
  supply->pads.count = pads->given ? 0 : supply->pads.count;
  for (int i = 0; i < pads->count; i++)
    LIST_PUSH(supply, supply->pads, parse_pad(call, pads->items[i]));
}

static void run_set_supply(Call *call) {
  State *state = &call->state;
  design_need_cells(state);
  Design *design = design_to_lay_out(state);
  SupplySettings *supply = supply_settings_copy(design, design->physical.supply);
  take_supply_options(call, supply);
  design->physical.supply = supply;
  design->physical.grid = NULL;
  state_lay_out(state, design);
  if (design->physical.layout)
    show_grid(call);
}

static const Option set_supply_options[] = {
    {"-voltage", OPTION_REAL, .value = "VOLTS", .min = 0.01, .max = MOST_VOLTS,
     .help = "In place of the libraries' own."},
    {"-power", OPTION_LIST, .value = "NETS",
     .help = "Special nets that are supplies, although neither their USE nor their names say so."},
    {"-ground", OPTION_LIST, .value = "NETS", .help = "The same for ground."},
    {"-pads", OPTION_LIST, .value = "PADS",
     .help = "The ideal sources, in place of the DEF's pins on their nets. Each is `{NET X Y}` in "
             "microns, on the highest layer there; `{NET X Y LAYER}`; or `{NET LAYER}` for all of "
             "the net on that layer."},
    {"-resistance", OPTION_LIST, .value = "PAIRS",
     .help = "Layers, each with the ohms of a square or of one cut, in place of the LEF's."},
    {0}};

static const Command set_supply = {
    "set_supply",
    COMMAND_WORK,
    run_set_supply,
    .summary = "Say what the library and the layout do not of the supply",
    .details = "What an earlier call said stays, unless this one says otherwise. All but the "
               "voltage goes with the layout.",
    .returns = GRID_RETURNS,
    .options = set_supply_options,
    .example = LAYOUT_EXAMPLE "set_supply -voltage 1.1 -power VDD -ground VSS -pads {{VDD 2 5} "
                              "{VSS metal2}} -resistance {via1 4.5}",
};

static void run_write_spice(Call *call) {
  const State *state = &call->state;
  state_need_filled(state);
  int row = arg_int(call, "-pattern");
  state_need_row(state, row);
  const PowerMeter *meter = state_meter(state, &metric_drop);
  const DropModel *drop = state_netlist(state)->drop;
  const bool *switches = drop_switching(call->scratch, meter, state->tests->patterns, row);
  const char *path = arg_output(call, "FILE", KIND_NO_INPUT);
  spice_write(call->scratch, state->runtime, path, drop,
              drop_currents(call->scratch, drop, switches));
  const double *voltages =
      drop_solve(drop, grid_solver_create(call->scratch, drop->grid), switches);
  int64_t worst =
      drop_microvolts(tap_drop(drop->cells.items[drop_worst_cell(drop, voltages)].tap, voltages));
  call_print(call, "write_spice: the launch of pattern %d, which drops %s, is in %s", row,
             power_text(&metric_drop, (double)worst).text, path);
  dict_put_int(call->result, "drop", worst);
}

static const Command write_spice = {
    "write_spice",
    COMMAND_WORK,
    run_write_spice,
    .summary = "Write the supply grid with a pattern's launch currents",
    .details = "`ngspice -b FILE` solves it, and prints `worst_drop` in volts.",
    .returns = "A dict of `drop`, in microvolts.",
    .options = (const Option[]){OUTPUT_FILE_OPTION,
                                {"-pattern", OPTION_INTEGER, .value = "K", .max = INT32_MAX,
                                 .required = true, .help = "The pattern, from 0."},
                                REPLACE_OPTION,
                                {0}},
    .example = LAYOUT_EXAMPLE "atpg -loc; write_spice grid.sp -pattern 0",
};

const CommandGroup grid_commands = {
    "Layout and voltage drop",
    (const Command *const[]){&read_lef, &read_def, &read_spef, &set_supply, &write_spice, NULL}};
