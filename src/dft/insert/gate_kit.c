#include "gate_kit.h"
#include "lcpsh/base/order.h"

#include "lcpsh/base/text.h"
#include "lcpsh/design/built_in.h"

#include <assert.h>
#include <string.h>

/* Each is next to its inverse. */
typedef enum {
  PART_BUF,
  PART_NOT,
  PART_AND,
  PART_NAND,
  PART_OR,
  PART_NOR,
  PART_XOR,
  PART_XNOR,
  PART_MUX,
  PART_NMUX,
  PART_COUNT
} Part;

enum { MAX_INPUTS = 3, CELLS_SAMPLED = 1000 };

/* The inputs of these cells come first, and then the output. */
static const struct {
  const char *model;
  int inputs;
  GateKind primitive;
  const char *word;
} parts[PART_COUNT] = {
    [PART_BUF] = {"$_BUF_", 1, GATE_BUF, "buf"}, [PART_NOT] = {"$_NOT_", 1, GATE_NOT, "not"},
    [PART_AND] = {"$_AND_", 2, GATE_AND, "and"}, [PART_NAND] = {"$_NAND_", 2, GATE_NAND, "nand"},
    [PART_OR] = {"$_OR_", 2, GATE_OR, "or"},     [PART_NOR] = {"$_NOR_", 2, GATE_NOR, "nor"},
    [PART_XOR] = {"$_XOR_", 2, GATE_XOR, "xor"}, [PART_XNOR] = {"$_XNOR_", 2, GATE_XNOR, "xnor"},
    [PART_MUX] = {"$_MUX_", 3, .word = "mux"},   [PART_NMUX] = {"$_NMUX_", 3, .word = "mux"},
};

static const char *const latch_models[] = {"$_DLATCH_N_", "$_DLATCH_P_"};

/* The last two have an asynchronous pin, which is off at 1. */
static const char *const flip_flop_models[] = {"$_DFF_P_", "$_DFF_PN0_", "$_DFF_PN1_"};

struct GateKit {
  Runtime *runtime;
  Circuit *circuit;
  Stock stock;
  Library *models;
  const CellType *usual; /* the circuit's commonest gate from a library, or NULL */
  bool has_gates;        /* the stock has */
  bool is_unmapped;      /* it has none, or the circuit has built-in flip-flops */
  CellMatch cells[PART_COUNT];
  CellMatch latches[2]; /* by the level at which they are open */

  int first_added;
  LIST(uint8_t) purposes; /* for each instance from that one on */
  Purpose purpose;
  Instance site; /* its name is the stem of the next cell's */
  Text name;
};

static void survey_circuit(GateKit *kit) {
  const Circuit *circuit = kit->circuit;
  Names *types = names_create(kit);
  int uses[CELLS_SAMPLED] = {0};
  int most = 0;
  for (int index = 0, sampled = 0; index < circuit->instances.count; index++) {
    const CellType *type = circuit->instances.items[index].type;
    kit->is_unmapped |= type->built_in && type->kind != CELL_LOGIC;
    if (type->kind != CELL_LOGIC || type->built_in || sampled == CELLS_SAMPLED ||
        type->pin_count == 0 || type->pins[0].direction == PIN_POWER)
      continue;
    sampled++;
    int count = ++uses[names_add(types, type->name)];
    kit->usual = count > most ? type : kit->usual;
    most = max_int(count, most);
  }
  mem_free(types);
}

CellMatch gate_kit_match(const GateKit *kit, const CellType *model, CellWish wish) {
  wish.like = wish.like ? wish.like : kit->usual;
  return match_cell(kit->runtime, &kit->stock, model, wish);
}

static CellMatch match_model(const GateKit *kit, const char *model, double load) {
  return gate_kit_match(kit, built_in_yosys_cell(kit->models, model), (CellWish){.load = load});
}

GateKit *gate_kit_create(void *owner, Runtime *runtime, Circuit *circuit, const Library *library) {
  GateKit *kit = MEM_NEW(owner, GateKit);
  *kit = (GateKit){runtime,
                   circuit,
                   stock_for_circuit(kit, library, circuit),
                   library_create(kit, "", NULL),
                   .first_added = circuit->instances.count,
                   .name = {.owner = kit}};
  survey_circuit(kit);
  for (int index = 0; index < kit->stock.count; index++)
    kit->has_gates |= kit->stock.items[index]->kind == CELL_LOGIC;
  kit->is_unmapped |= !kit->has_gates;
  for (int part = 0; part < PART_COUNT; part++)
    kit->cells[part] = match_model(kit, parts[part].model, 0);
  for (int open = 0; open < 2; open++)
    kit->latches[open] = match_model(kit, latch_models[open], 0);
  return kit;
}

CellMatch gate_kit_repeater(const GateKit *kit, double load) {
  return match_model(kit, parts[kit->cells[PART_BUF].type ? PART_BUF : PART_NOT].model, load);
}

void gate_kit_serve(GateKit *kit, Purpose purpose) {
  kit->purpose = purpose;
}

Purpose gate_kit_purpose(const GateKit *kit, int instance) {
  return instance < kit->first_added ? FOR_SCAN_CELLS
                                     : kit->purposes.items[instance - kit->first_added];
}

void gate_kit_work_near(GateKit *kit, int instance) {
  kit->site = kit->circuit->instances.items[instance];
}

void gate_kit_work_in(GateKit *kit, int scope, const char *stem) {
  kit->site = (Instance){mem_join(kit, scope_path(kit->circuit->scopes, scope), stem),
                         .place = kit->circuit->instances.items[0].place, scope, NO_ENTRY};
}

void gate_kit_name_after(GateKit *kit, const char *stem) {
  kit->site.name = mem_join(kit, scope_path(kit->circuit->scopes, kit->site.scope), stem);
}

void gate_kit_label(const GateKit *kit, int net, const char *label) {
  LIST_PUSH(kit->circuit, kit->circuit->labels, (NetLabel){net, label});
}

Control *gate_kit_control(GateKit *kit, int net, bool level, const char *label) {
  Control *control = MEM_NEW(kit, Control);
  *control = (Control){net, level, label, NO_NET};
  gate_kit_label(kit, net, label);
  return control;
}

/* It lasts until the next call. */
static const char *joined(GateKit *kit, const char *stem, const char *middle, const char *end) {
  kit->name.length = 0;
  text_printf(&kit->name, "%s%s%s", stem, middle, end);
  return kit->name.bytes;
}

int gate_kit_net(GateKit *kit, const char *suffix) {
  return circuit_add_net(kit->circuit, joined(kit, kit->site.name, "", suffix));
}

static noreturn void refuse(const GateKit *kit, const char *what) {
  fail(ERROR_STATE, "E505",
       "the test logic at \"%.200s\" needs %s, and the design's libraries have none that may be "
       "used: read a library that has, or mark fewer cells dont_use",
       kit->site.name, what);
}

/* `inputs` are for the model's first pins, and its output follows them. Returns that. */
static int add_match(GateKit *kit, const CellMatch *cell, const char *word, const int *inputs,
                     int count) {
  Circuit *circuit = kit->circuit;
  assert(count <= MAX_INPUTS);
  const char *stem =
      strrchr(kit->site.name, '/') ? strrchr(kit->site.name, '/') + 1 : kit->site.name;
  const char *middle = strncmp(stem, "test_", strlen("test_")) == 0             ? "_"
                       : kit->purpose <= FOR_BUSES || kit->purpose == FOR_PORTS ? "_scan_"
                                                                                : "_test_";
  int index = circuit_add_instance(circuit, joined(kit, kit->site.name, middle, word), cell->type,
                                   kit->site.place);
  LIST_PUSH(kit, kit->purposes, (uint8_t)kit->purpose);
  Instance *instance = &circuit->instances.items[index];
  instance->scope = kit->site.scope;
  instance->origin = kit->site.origin;
  for (int input = 0; input < count; input++)
    instance->nets[cell->pins[input]] = inputs[input];
  int output = circuit_add_net(circuit, joined(kit, instance->name, "", "_y"));
  return instance->nets[cell->pins[count]] = output;
}

/* One cell, which the library must have if it has any gates. */
static int add_cell(GateKit *kit, Part part, const int *inputs) {
  int count = parts[part].inputs;
  assert(count <= MAX_INPUTS);
  CellMatch cell = kit->cells[part];
  if (!cell.type) {
    cell.type = built_in_gate(kit->circuit->own_types, parts[part].primitive, count);
    for (int pin = 0; pin <= count; pin++)
      cell.pins[pin] = (pin + 1) % (count + 1);
  }
  return add_match(kit, &cell, parts[part].word, inputs, count);
}

static bool has(const GateKit *kit, Part part) {
  return kit->cells[part].type || (!kit->has_gates && part < PART_MUX);
}

int gate_kit_not(GateKit *kit, int net) {
  Part part = has(kit, PART_NOT) ? PART_NOT : has(kit, PART_NAND) ? PART_NAND : PART_NOR;
  if (!has(kit, part))
    refuse(kit, "an inverter");
  return add_cell(kit, part, (int[MAX_INPUTS]){net, net});
}

/* The part or its inverse must be there. */
static int add_either(GateKit *kit, Part part, const int *inputs) {
  return has(kit, part) ? add_cell(kit, part, inputs)
                        : gate_kit_not(kit, add_cell(kit, (Part)(part ^ 1), inputs));
}

static int add_gate(GateKit *kit, Part part, int a, int b) {
  Part dual = (Part)(PART_AND + PART_NOR - part);
  if (has(kit, part) || has(kit, (Part)(part ^ 1)))
    return add_either(kit, part, (int[MAX_INPUTS]){a, b});
  if (!has(kit, dual) && !has(kit, (Part)(dual ^ 1)))
    refuse(kit, "an AND, OR, NAND or NOR gate with two inputs");
  int inverted[MAX_INPUTS] = {gate_kit_not(kit, a)};
  inverted[1] = gate_kit_not(kit, b);
  return add_either(kit, dual, inverted);
}

int gate_kit_and(GateKit *kit, int a, int b) {
  return add_gate(kit, PART_AND, a, b);
}

int gate_kit_or(GateKit *kit, int a, int b) {
  return add_gate(kit, PART_OR, a, b);
}

int gate_kit_parity(GateKit *kit, int a, int b) {
  if (has(kit, PART_XOR) || has(kit, PART_XNOR))
    return add_cell(kit, has(kit, PART_XOR) ? PART_XOR : PART_XNOR, (int[MAX_INPUTS]){a, b});
  int not_both = add_gate(kit, PART_NAND, a, b);
  return add_gate(kit, PART_NAND, not_both, gate_kit_or(kit, a, b));
}

int gate_kit_repeat(GateKit *kit, const CellMatch *repeater, int net) {
  return add_match(kit, repeater, "buf", (int[MAX_INPUTS]){net}, 1);
}

int gate_kit_level(GateKit *kit, Control *control, bool level) {
  if (level != control->level && control->inverse == NO_NET) {
    Instance site = kit->site;
    gate_kit_work_in(kit, TOP_SCOPE, control->label);
    control->inverse = gate_kit_not(kit, control->net);
    gate_kit_label(kit, control->inverse, mem_join(kit->circuit, control->label, "_n"));
    kit->site = site;
  }
  return level == control->level ? control->net : control->inverse;
}

int gate_kit_force(GateKit *kit, Control *control, int net, bool level) {
  return add_gate(kit, level ? PART_OR : PART_AND, net, gate_kit_level(kit, control, level));
}

int gate_kit_select(GateKit *kit, Control *control, int net, int other) {
  if (has(kit, PART_MUX) || has(kit, PART_NMUX))
    return add_either(kit, PART_MUX,
                      control->level ? (int[MAX_INPUTS]){net, other, control->net}
                                     : (int[MAX_INPUTS]){other, net, control->net});
  Part first = kit->cells[PART_NAND].type ? PART_NAND : PART_AND;
  int own = add_gate(kit, first, net, gate_kit_level(kit, control, false));
  int taken = add_gate(kit, first, other, gate_kit_level(kit, control, true));
  return add_gate(kit, first == PART_NAND ? PART_NAND : PART_OR, own, taken);
}

bool gate_kit_has_latch(const GateKit *kit) {
  return kit->latches[0].type || kit->latches[1].type || kit->is_unmapped;
}

int gate_kit_latch(GateKit *kit, int net, int clock, bool open) {
  if (!gate_kit_has_latch(kit))
    refuse(kit, "a latch");
  if (!kit->latches[open].type && kit->latches[!open].type) {
    clock = gate_kit_not(kit, clock);
    open = !open;
  }
  CellMatch cell = kit->latches[open];
  if (!cell.type)
    cell = (CellMatch){built_in_yosys_cell(kit->circuit->own_types, latch_models[open]), {0, 1, 2}};
  int inputs[MAX_INPUTS] = {net, net};
  inputs[cell_clock_pin(built_in_yosys_cell(kit->models, latch_models[open]), false).pin] = clock;
  return add_match(kit, &cell, kit->purpose == FOR_LOCK_UP ? "lockup" : "latch", inputs, 2);
}

AddedFlipFlop gate_kit_flip_flop(GateKit *kit, int clock, Control *test_mode) {
  const size_t count = sizeof flip_flop_models / sizeof *flip_flop_models;
  size_t form = 0;
  CellMatch cell = {0};
  while (form < count && !(cell = match_model(kit, flip_flop_models[form], 0)).type)
    form++;
  if (!cell.type && !kit->is_unmapped)
    refuse(kit, "a flip-flop for the rising edge");
  const CellType *model = built_in_yosys_cell(cell.type ? kit->models : kit->circuit->own_types,
                                              flip_flop_models[form % count]);
  cell = cell.type ? cell : (CellMatch){model, {0, 1, 2}};
  int inputs[MAX_INPUTS] = {clock, clock, clock};
  if (cell_find_pin(model, "R") >= 0)
    inputs[cell_find_pin(model, "R")] = gate_kit_level(kit, test_mode, true);
  AddedFlipFlop added = {kit->circuit->instances.count,
                         .data = cell.pins[cell_find_pin(model, "D")]};
  added.output = add_match(kit, &cell, "reg", inputs, model->pin_count - 1);
  kit->circuit->instances.items[added.instance].nets[added.data] = added.output;
  return added;
}

void gate_kit_redirect(const GateKit *kit, int net) {
  const Instance *last = &kit->circuit->instances.items[kit->circuit->instances.count - 1];
  for (int pin = 0; pin < last->type->pin_count; pin++)
    if (last->type->pins[pin].direction == PIN_OUTPUT && last->nets[pin] != NO_NET)
      last->nets[pin] = net;
}
