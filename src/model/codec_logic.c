/* The nodes of a codec's load and unload. */
#include "unroller.h"

static Literal literal_at(const Literal *literals, GraphWire wire) {
  return literals[wire / 2] ^ (wire & 1);
}

/* `literals` is for each node of the graph, and has those before its gates. */
static void add_gates(Unroller *unroller, const LogicGraph *graph, Literal *literals) {
  for (int i = 0; i < graph->gates.count; i++) {
    GraphGate gate = graph->gates.items[i];
    literals[logic_graph_first_gate(graph) + i] =
        unroll_pair(unroller, gate.is_xor ? NODE_XOR : NODE_AND, literal_at(literals, gate.a),
                    literal_at(literals, gate.b));
  }
}

static bool gates_read_x(const LogicGraph *graph) {
  for (int i = 0; i < graph->gates.count; i++)
    if (wire_is_x(graph->gates.items[i].a) || wire_is_x(graph->gates.items[i].b))
      return true;
  return false;
}

static Literal *start_graph(Unroller *unroller, const LogicGraph *graph) {
  Literal *literals = MEM_ARRAY(unroller->scratch, Literal, logic_graph_size(graph));
  literals[WIRE_0 / 2] = unroll_node(unroller, NODE_AND) ^ 1;
  if (gates_read_x(graph))
    literals[WIRE_X / 2] = unroll_node(unroller, NODE_X);
  return literals;
}

void unroll_decompressor(Unroller *unroller) {
  const Procedure *procedure = unroller->procedure;
  const Codec *codec = procedure->codec;
  Literal *literals = start_graph(unroller, codec->load);
  for (int bit = 0; bit < codec->load->input_count; bit++)
    literals[FIRST_INPUT_NODE + bit] =
        unroll_source(unroller, procedure_column(procedure, COLUMN_LOAD_BIT, bit));
  add_gates(unroller, codec->load, literals);
  const GraphWire *outputs = codec->load->outputs.items;
  for (int cell = 0; cell < procedure->cell_count; cell++)
    unroller->carried[unroll_cell_slot(unroller->model, cell)] = unroller->model->loaded[cell] =
        literal_at(literals, outputs[cell]);
  unroller->codec_loaded = MEM_ARRAY(unroller->scratch, Literal, unroller->netlist->non_scan.count);
  for (int i = 0; i < codec->registers.count; i++) {
    GraphWire wire = outputs[procedure->cell_count + i];
    if (codec->registers.items[i].non_scan != NO_REGISTER && !wire_is_x(wire))
      unroller->codec_loaded[codec->registers.items[i].non_scan] = 1 + literal_at(literals, wire);
  }
  mem_free(literals);
}

/* What the frame leaves in one of the codec's registers; NOT_COMPARED if that cannot be relied on.
 */
static Literal held_by_register(const Unroller *unroller, int index) {
  int cell = unroller->procedure->codec->registers.items[index].non_scan;
  return cell == NO_REGISTER || unroller->doubts.non_scan[cell] ? NOT_COMPARED
                                                                : unroller->held[cell];
}

/* What cannot be relied on enters the compactor as X. */
static Literal add_entry(Unroller *unroller, const Literal *captured, int index) {
  const Procedure *procedure = unroller->procedure;
  if (index >= procedure->cell_count) {
    Literal held = held_by_register(unroller, index - procedure->cell_count);
    return held == NOT_COMPARED ? unroll_node(unroller, NODE_X) : unroll_copy(unroller, held);
  }
  int column = response_of_cell(unroller->netlist, index);
  int unsure = unroller->timed ? unroller->timed->unsure[column] : NEVER;
  if (!procedure_observes(procedure, column))
    return unroll_node(unroller, NODE_X);
  if (unsure == NEVER)
    return captured[index];
  Literal doubt = unroll_and(unroller, unroller->literal[unsure], unroll_node(unroller, NODE_X));
  return unroll_pair(unroller, NODE_XOR, captured[index], doubt);
}

static bool *find_read_inputs(void *owner, const LogicGraph *graph) {
  bool *is_read = MEM_ARRAY(owner, bool, logic_graph_size(graph));
  for (int i = 0; i < graph->gates.count; i++)
    is_read[graph->gates.items[i].a / 2] = is_read[graph->gates.items[i].b / 2] = true;
  for (int i = 0; i < graph->outputs.count; i++)
    is_read[graph->outputs.items[i] / 2] = true;
  return is_read + FIRST_INPUT_NODE;
}

/* Makes the nodes from `first` on constants, which cost a simulator nothing. */
static void disconnect(Unroller *unroller, int first) {
  unroller->fanin.count = unroller->fanin_start.items[first];
  for (int node = first; node < unroller->kind.count; node++) {
    unroller->kind.items[node] = NODE_AND;
    unroller->fanin_start.items[node + 1] = unroller->fanin.count;
  }
}

/* `is_read` and `entries` are for each input of the unload. */
static void note_registers(const Unroller *unroller, const bool *is_read, const Literal *entries) {
  Model *model = unroller->model;
  const Codec *codec = model->procedure->codec;
  model->register_held = MEM_ARRAY(model, Literal, codec->registers.count);
  for (int i = 0; i < codec->registers.count; i++)
    model->register_held[i] = held_by_register(unroller, i);
  model->register_entry = MEM_ARRAY(model, int, model->netlist->non_scan.count);
  for (int cell = 0; cell < model->netlist->non_scan.count; cell++)
    model->register_entry[cell] = NO_NODE;
  for (int i = 0, index = codec_cell_count(codec); i < codec->registers.count; i++, index++)
    if (is_read[index] && codec->registers.items[i].non_scan != NO_REGISTER)
      model->register_entry[codec->registers.items[i].non_scan] = literal_node(entries[index]);
}

void unroll_compactor(Unroller *unroller, const Literal *captured) {
  Model *model = unroller->model;
  const LogicGraph *graph = unroller->procedure->codec->unload;
  bool acts = unroller->frame == model->faults.cycle;
  int first = unroller->kind.count;
  Literal *literals = start_graph(unroller, graph);
  const bool *is_read = find_read_inputs(literals, graph);
  for (int index = 0; index < graph->input_count; index++) {
    if (is_read[index])
      literals[FIRST_INPUT_NODE + index] = add_entry(unroller, captured, index);
    int column = response_of_cell(unroller->netlist, index);
    if (acts && index < model->procedure->cell_count && model->observer[column] != NO_NODE)
      model->observer[column] = literal_node(captured[index]);
  }
  if (acts)
    note_registers(unroller, is_read, literals + FIRST_INPUT_NODE);
  add_gates(unroller, graph, literals);
  for (int bit = 0; bit < graph->outputs.count; bit++) {
    GraphWire wire = graph->outputs.items[bit];
    Literal shown =
        wire_is_x(wire) ? NOT_COMPARED : unroll_copy(unroller, literal_at(literals, wire));
    if (acts)
      model->unloaded[bit] = shown;
    if (acts && shown != NOT_COMPARED)
      LIST_PUSH(unroller->scratch, unroller->observed, literal_node(shown));
  }
  for (int node = first; acts && node < unroller->kind.count; node++)
    LIST_PUSH(unroller->scratch, unroller->compactor, node);
  if (!acts)
    disconnect(unroller, first);
  mem_free(literals);
}
