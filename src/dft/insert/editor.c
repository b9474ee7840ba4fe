#include "editor.h"

#include <string.h>

noreturn void editor_refuse(const Instance *instance, const char *cause) {
  fail(ERROR_STATE, "E84",
       "cannot insert scan at \"%s\", of type %s: %s; use another cell there, or give -exclude",
       instance->name, instance->type->name, cause);
}

static void find_levels(Editor *editor) {
  const Circuit *circuit = editor->original;
  uint8_t *levels = editor->levels = MEM_ARRAY(editor, uint8_t, circuit->ties.count);
  for (int net = 0; net < circuit->ties.count; net++)
    levels[net] = circuit->ties.items[net] == LOGIC_X ? UNDRIVEN : circuit->ties.items[net];
  for (int bit = 0; bit < circuit->bits.count; bit++)
    if (!circuit->bits.items[bit].is_output && circuit->bits.items[bit].net != NO_NET)
      levels[circuit->bits.items[bit].net] = LOGIC_X;
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int at = 0; at < instance->type->pin_count; at++) {
      const CellPin *pin = &instance->type->pins[at];
      if (pin->direction != PIN_OUTPUT || instance->nets[at] == NO_NET)
        continue;
      TermKind sole = pin->function.count == 1 ? pin->function.terms[0].kind : TERM_X;
      levels[instance->nets[at]] =
          sole == TERM_ZERO || sole == TERM_ONE ? sole == TERM_ONE : LOGIC_X;
    }
  }
}

Editor *editor_create(void *owner, Runtime *runtime, const Circuit *circuit,
                      const DftSignals *signals, const Library *library,
                      const InsertionOptions *options) {
  Circuit *copy = circuit_copy(owner, runtime, circuit);
  copy->edited = true;
  Editor *editor = MEM_NEW(copy, Editor);
  *editor = (Editor){runtime,
                     circuit,
                     copy,
                     gate_kit_create(editor, runtime, copy, library),
                     names_create(editor),
                     options,
                     .result = {copy, .signals = dft_signals_copy(owner, signals)}};
  for (int port = 0; port < circuit->ports.count; port++)
    names_add(editor->port_names, circuit->ports.items[port].name);
  find_levels(editor);
  return editor;
}

void editor_plan(Editor *editor) {
  mem_free(editor->plan_owner);
  editor->plan_owner = mem_scope(editor);
  DftSignals signals = editor->result.signals;
  signals.before_insertion = true;
  signals.spares_inputs = editor->options->fixes;
  if (editor->options->excluded) {
    bool *excluded = MEM_ARRAY(editor->plan_owner, bool, editor->circuit->instances.count);
    signals.excluded =
        memcpy(excluded, editor->options->excluded, (size_t)editor->original->instances.count);
  }
  editor->plan = scan_plan_create(editor->plan_owner, editor->runtime, editor->circuit, &signals);
}

void editor_change_type(const Editor *editor, Instance *instance, const CellMatch *match) {
  int *nets = MEM_ARRAY(editor->circuit, int, match->type->pin_count);
  for (int pin = 0; pin < match->type->pin_count; pin++)
    nets[pin] = NO_NET;
  for (int pin = 0; pin < instance->type->pin_count; pin++)
    if (instance->type->pins[pin].direction != PIN_POWER)
      nets[match->pins[pin]] = instance->nets[pin];
  instance->type = match->type;
  instance->nets = nets;
}

int editor_bank_pin(const Editor *editor, int index, int pin) {
  const ScanPlan *plan = editor->plan;
  if (index < plan->first_piece)
    return pin;
  const Piece *piece = &plan->pieces[index - plan->first_piece];
  const CellType *bank = editor_instance(editor, piece->whole)->type;
  int join = bank->parts.items[piece->part].joins[pin];
  bool is_own =
      join >= 0 && join < bank->pin_count &&
      bank->pins[join].direction == bank->parts.items[piece->part].type->pins[pin].direction;
  return is_own ? join : -1;
}

PinOf editor_outer_pin(const Editor *editor, int index, int pin) {
  PinOf outer = {scan_plan_whole(editor->plan, index), editor_bank_pin(editor, index, pin)};
  const Instance *piece = &editor->plan->circuit->instances.items[index];
  if (outer.pin < 0)
    fail(ERROR_STATE, "E463",
         "cannot insert scan at \"%s\": its pin %s is inside the cell; use single-bit cells there",
         piece->name, piece->type->pins[pin].name);
  return outer;
}

/* A net that a port has left gives its name up, and a new one that only the port has takes it. */
static void rename_moved_nets(const Editor *editor) {
  Circuit *circuit = editor->circuit;
  const char **names = MEM_ARRAY(editor->kit, const char *, circuit->ties.count);
  for (int at = 0; at < editor->moved.count; at += 2) {
    const PortBit *bit = &circuit->bits.items[editor->moved.items[at]];
    int old = editor->moved.items[at + 1];
    if (names_find(circuit->net_names, bit->name) == old)
      names[old] = mem_join(names, bit->name, "_logic");
    if (bit->net >= editor->original->ties.count && !names[bit->net])
      names[bit->net] = bit->name;
  }
  Names *renamed = names_create(circuit);
  for (int net = 0; net < circuit->ties.count; net++)
    names_add_unique(renamed, names[net] ? names[net] : names_text(circuit->net_names, net), '_');
  circuit->net_names = renamed;
}

static void count_additions(Editor *editor) {
  const Circuit *original = editor->original;
  for (int index = 0; index < editor->circuit->instances.count; index++) {
    const CellType *type = editor_instance(editor, index)->type;
    Addition *added = &editor->result.added[gate_kit_purpose(editor->kit, index)];
    bool is_new = index >= original->instances.count;
    added->cells += is_new;
    added->area += type->area - (is_new ? 0 : original->instances.items[index].type->area);
    editor->result.has_built_in |= is_new && type->built_in;
  }
}

ScanInsertion editor_finish(Editor *editor) {
  if (editor->options->buffers)
    buffer_trees_add(editor);
  new_gates_resize(editor);
  if (editor->moved.count > 0)
    rename_moved_nets(editor);
  count_additions(editor);
  ScanInsertion result = editor->result;
  mem_free(editor);
  return result;
}
