/* Keeps what is added within the library's limits on load and fan-out. */
#include "editor.h"

#include "lcpsh/base/text.h"

#include <math.h>

enum { USUAL_FANOUT = 24 }; /* of a buffer, unless the library allows less */

/* The pins may take this share of a driver's greatest load. The rest is for the wires. */
static const double share_for_pins = 0.4;

/* Pins that stay on one driver: just one, or all that a module has behind its port. */
typedef struct {
  int first; /* in the tree's `pins`, which links them */
  int last;
  int count;
  double load;
} Bundle;

typedef LIST(Bundle) Bundles;

typedef struct {
  int count;
  double load;
} Capacity;

typedef struct {
  Editor *editor;
  int root;
  const char *label;
  CellMatch buffer;
  Capacity capacity; /* of that */
  PinList pins;
  IntList next;
  int *made; /* for each scope: its buffers so far */
} Tree;

static const CellPin *pin_of(const Editor *editor, PinOf pin) {
  return &editor_instance(editor, pin.instance)->type->pins[pin.pin];
}

static Capacity capacity_of(const CellPin *output) {
  return (Capacity){
      (int)fmax(output->max_fanout > 0 ? fmin(output->max_fanout, USUAL_FANOUT) : USUAL_FANOUT, 2),
      output->max_load > 0 ? share_for_pins * output->max_load : INFINITY};
}

static Bundle bundle_of(Tree *tree, PinOf pin) {
  LIST_PUSH(tree, tree->pins, pin);
  LIST_PUSH(tree, tree->next, NO_INDEX);
  return (Bundle){tree->pins.count - 1, tree->pins.count - 1, 1,
                  pin_of(tree->editor, pin)->capacitance};
}

static Bundle joined(const Tree *tree, Bundle a, Bundle b) {
  tree->next.items[a.last] = b.first;
  return (Bundle){a.first, b.last, a.count + b.count, a.load + b.load};
}

static bool fits(int count, double load, Capacity capacity) {
  return count <= capacity.count && load <= capacity.load;
}

/* Returns the input of the new buffer, which is on the root for now. Inverters come in pairs. */
static Bundle add_buffer(Tree *tree, int scope, Bundle loads) {
  Editor *editor = tree->editor;
  Text stem = {.owner = tree};
  text_printf(&stem, "%s_%d", tree->label, tree->made[scope]++);
  gate_kit_work_in(editor->kit, scope, stem.bytes);
  mem_free(stem.bytes);
  PinOf input = {editor->circuit->instances.count, tree->buffer.pins[0]};
  int net = gate_kit_repeat(editor->kit, &tree->buffer, tree->root);
  if (cell_as_repeater(tree->buffer.type).inverts)
    net = gate_kit_repeat(editor->kit, &tree->buffer, net);
  gate_kit_label(editor->kit, net, tree->label);
  for (int at = loads.first; at != NO_INDEX; at = tree->next.items[at])
    *editor_net(editor, tree->pins.items[at]) = net;
  editor->result.added[FOR_BUFFERING].count++;
  return bundle_of(tree, input);
}

/* Adds levels of buffers until what is left fits, and returns that. */
static Bundle reduce(Tree *tree, int scope, Bundles *bundles, Capacity capacity) {
  for (;;) {
    Bundle total = {0};
    for (int i = 0; i < bundles->count; i++)
      total = (Bundle){.count = total.count + bundles->items[i].count,
                       .load = total.load + bundles->items[i].load};
    if (total.count == 1 || fits(total.count, total.load, capacity))
      break;
    int kept = 0;
    for (int at = 0; at < bundles->count;) {
      Bundle group = bundles->items[at++];
      while (at < bundles->count && (group.count + bundles->items[at].count == 2 ||
                                     fits(group.count + bundles->items[at].count,
                                          group.load + bundles->items[at].load, tree->capacity)))
        group = joined(tree, group, bundles->items[at++]);
      runtime_poll(tree->editor->runtime);
      bundles->items[kept++] = add_buffer(tree, scope, group);
    }
    bundles->count = kept;
  }
  Bundle all = bundles->items[0];
  for (int i = 1; i < bundles->count; i++)
    all = joined(tree, all, bundles->items[i]);
  return all;
}

static bool was_read_so(const Editor *editor, PinOf pin) {
  const Circuit *original = editor->original;
  return pin.instance < original->instances.count &&
         original->instances.items[pin.instance].type ==
             editor_instance(editor, pin.instance)->type &&
         original->instances.items[pin.instance].nets[pin.pin] == *editor_net(editor, pin);
}

/* From the deepest modules up, so that each has one port for the net. */
static void grow_tree(Editor *editor, const Loads *loads, int root, const char *label) {
  const Scopes *scopes = editor->circuit->scopes;
  Tree *tree = MEM_NEW(editor, Tree);
  *tree = (Tree){editor, root, label, .made = MEM_ARRAY(tree, int, scope_count(scopes))};
  Bundles *bundles = MEM_ARRAY(tree, Bundles, scope_count(scopes));
  double heaviest = 0;
  for (int i = 0; i < loads_count(loads, root); i++) {
    PinOf pin = loads_reader(loads, root, i);
    heaviest = fmax(heaviest, pin_of(editor, pin)->capacitance);
    if (!was_read_so(editor, pin))
      LIST_PUSH(tree, bundles[editor_instance(editor, pin.instance)->scope], bundle_of(tree, pin));
  }
  tree->buffer = gate_kit_repeater(editor->kit, USUAL_FANOUT * heaviest / share_for_pins);
  PinOf driver = loads->driver[root];
  for (int scope = scope_count(scopes) - 1; tree->buffer.type && scope >= TOP_SCOPE; scope--) {
    Capacity own = tree->capacity = capacity_of(&tree->buffer.type->pins[tree->buffer.pins[1]]);
    if (bundles[scope].count == 0)
      continue;
    if (scope == TOP_SCOPE)
      reduce(tree, scope, &bundles[scope],
             driver.instance >= 0 ? capacity_of(pin_of(editor, driver)) : own);
    else
      LIST_PUSH(tree, bundles[scopes->scopes.items[scope].parent],
                reduce(tree, scope, &bundles[scope], (Capacity){own.count / 2, own.load / 2}));
  }
  mem_free(tree);
}

void buffer_trees_add(Editor *editor) {
  if (!gate_kit_repeater(editor->kit, 0).type)
    return;
  Loads *loads = loads_create(editor, editor->circuit);
  gate_kit_serve(editor->kit, FOR_BUFFERING);
  for (int i = 0; i < editor->controls.count; i++) {
    const Control *control = editor->controls.items[i];
    grow_tree(editor, loads, control->net, control->label);
    if (control->inverse != NO_NET)
      grow_tree(editor, loads, control->inverse, mem_join(editor->circuit, control->label, "_n"));
  }
  mem_free(loads);
}

void new_gates_resize(const Editor *editor) {
  const Circuit *circuit = editor->circuit;
  double *load = MEM_ARRAY(editor->kit, double, circuit->ties.count);
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    for (int pin = 0; pin < instance->type->pin_count; pin++)
      if (instance->nets[pin] != NO_NET && instance->type->pins[pin].direction == PIN_INPUT)
        load[instance->nets[pin]] += instance->type->pins[pin].capacitance;
  }
  for (int index = editor->original->instances.count; index < circuit->instances.count; index++) {
    Instance *instance = &circuit->instances.items[index];
    const CellType *type = instance->type;
    double needed = 0;
    for (int pin = 0; type->kind == CELL_LOGIC && pin < type->pin_count; pin++)
      if (type->pins[pin].direction == PIN_OUTPUT && instance->nets[pin] != NO_NET)
        needed = load[instance->nets[pin]] / share_for_pins;
    CellMatch stronger = cell_max_load(type) > 0 && needed > 1.001 * cell_max_load(type)
                             ? gate_kit_match(editor->kit, type, (CellWish){type, .load = needed})
                             : (CellMatch){0};
    if (stronger.type)
      editor_change_type(editor, instance, &stronger);
  }
  mem_free(load);
}
