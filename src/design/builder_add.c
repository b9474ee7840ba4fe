#include "builder_private.h"

#include "lcpsh/base/input_limits.h"

#include <assert.h>

static void check_size(const Builder *builder, int64_t count) {
  if (count > MAX_NETLIST_ITEMS)
    fail_at(builder->path, builder->line, "E272", "the design has more than %d nets, gates or pins",
            MAX_NETLIST_ITEMS);
}

Builder *builder_create(void *owner, Runtime *runtime, const char *path) {
  Builder *builder = MEM_NEW(owner, Builder);
  builder->runtime = runtime;
  builder->path = mem_string(builder, path);
  builder->names = names_create(builder);
  builder->current_cell = NO_INDEX;
  return builder;
}

Signal builder_net(Builder *builder, const char *name, long line) {
  int net = names_add(builder->names, name);
  builder->line = line;
  check_size(builder, net);
  if (net == builder->nets.count)
    LIST_PUSH(builder, builder->nets,
              (DraftNet){.driver = NO_INDEX, .path = builder->path, .line = line});
  return signal_of_net(net);
}

Signal builder_find_net(const Builder *builder, const char *name) {
  int net = names_find(builder->names, name);
  return net == NO_NAME ? NO_SIGNAL : signal_of_net(net);
}

static const char *net_name(const Builder *builder, Signal net) {
  assert(signal_is_net(net));
  return names_text(builder->names, signal_index(net));
}

bool builder_is_driven(const Builder *builder, Signal net) {
  assert(signal_is_net(net));
  return builder->nets.items[signal_index(net)].driver != NO_INDEX;
}

static int add_gate(Builder *builder, GateKind kind, int cell, const Signal *inputs, int count) {
  check_size(builder, builder->gates.count);
  check_size(builder, (int64_t)builder->fanin.count + count);
  DraftGate gate = {.fanin_start = builder->fanin.count,
                    .fanin_count = count,
                    .cell = cell,
                    .net = NO_INDEX,
                    .kind = kind};
  LIST_PUSH(builder, builder->gates, gate);
  for (int pin = 0; pin < count; pin++) {
    LIST_PUSH(builder, builder->fanin, inputs[pin]);
    if (signal_is_net(inputs[pin]))
      builder->nets.items[signal_index(inputs[pin])].sinks++;
  }
  return builder->gates.count - 1;
}

void builder_input(Builder *builder, Signal net, long line) {
  int gate = add_gate(builder, GATE_INPUT, NO_INDEX, NULL, 0);
  builder_drive(builder, net, signal_of_gate(gate), line);
  LIST_PUSH(builder, builder->inputs, (Port){.name = net_name(builder, net), .gate = gate});
}

void builder_output(Builder *builder, Signal net) {
  int gate = add_gate(builder, GATE_SINK, NO_INDEX, &net, 1);
  LIST_PUSH(builder, builder->outputs, (Port){.name = net_name(builder, net), .gate = gate});
}

void builder_flip_flop(Builder *builder, Signal state, Signal data, long line) {
  ScanCell cell = {.name = net_name(builder, state)};
  cell.state = add_gate(builder, GATE_STATE, signal_index(state), NULL, 0);
  cell.data = add_gate(builder, GATE_SINK, signal_index(state), &data, 1);
  builder_drive(builder, state, signal_of_gate(cell.state), line);
  LIST_PUSH(builder, builder->cells, cell);
}

void builder_begin_cell(Builder *builder, Signal name) {
  assert(signal_is_net(name));
  builder->current_cell = signal_index(name);
  builder->logic_cell_count++;
}

Signal builder_gate(Builder *builder, GateKind kind, const Signal *inputs, int count) {
  assert(kind <= GATE_XNOR && (kind >= GATE_ZERO || builder->line_names));
  assert(kind >= GATE_AND ? count >= 1 : count == (kind >= GATE_BUF));
  return signal_of_gate(add_gate(builder, kind, builder->current_cell, inputs, count));
}

Signal builder_pin(Builder *builder, Signal net) {
  assert(signal_is_net(net));
  return builder_gate(builder, GATE_BUF, &net, 1);
}

void builder_drive(Builder *builder, Signal net, Signal primitive, long line) {
  assert(signal_is_net(net) && !signal_is_net(primitive));
  DraftNet *draft = &builder->nets.items[signal_index(net)];
  DraftGate *gate = &builder->gates.items[signal_index(primitive)];
  assert(gate->net == NO_INDEX);
  builder->line = line;
  if (draft->driver != NO_INDEX)
    fail_at(builder->path, line, "E273", "net \"%s\" has two drivers; the other is %son line %ld",
            net_name(builder, net),
            builder->gates.items[draft->driver].kind == GATE_INPUT ? "the input " : "",
            draft->line);
  draft->driver = signal_index(primitive);
  draft->path = builder->path;
  draft->line = line;
  gate->net = signal_index(net);
}

void builder_use_own_lines(Builder *builder, bool quiet) {
  builder->line_names = names_create(builder);
  builder->quiet = quiet;
}

void builder_set_path(Builder *builder, const char *path) {
  builder->path = path;
}

void builder_port(Builder *builder, const char *name, Signal primitive) {
  Port port = {.name = name, .gate = signal_index(primitive)};
  if (builder->gates.items[port.gate].kind == GATE_INPUT) {
    LIST_PUSH(builder, builder->inputs, port);
  } else {
    port.gate = add_gate(builder, GATE_SINK, NO_INDEX, &primitive, 1);
    LIST_PUSH(builder, builder->outputs, port);
  }
}

void builder_scan_cell(Builder *builder, const char *name, Signal state, Signal data) {
  int sink = add_gate(builder, GATE_SINK, NO_INDEX, &data, 1);
  LIST_PUSH(builder, builder->cells, (ScanCell){name, signal_index(state), sink});
}

void builder_line(Builder *builder, Signal primitive, const char *name) {
  if (name)
    name = names_text(builder->line_names, names_add_unique(builder->line_names, name, '#'));
  LIST_PUSH(builder, builder->lines,
            (Line){.name = name, .gate = signal_index(primitive), .pin = LINE_STEM});
}

Signal builder_sink(Builder *builder, Signal signal) {
  return signal_of_gate(add_gate(builder, GATE_SINK, NO_INDEX, &signal, 1));
}

void builder_watch(Builder *builder, Signal primitive, int *gate) {
  Watch watch = {.draft = signal_index(primitive)};
  watch.gate = gate;
  LIST_PUSH(builder, builder->watches, watch);
}

void builder_cut_loops(Builder *builder, const uint8_t *levels, LoopCuts *cuts) {
  builder->input_levels = levels;
  builder->cuts = cuts;
}

void builder_expect_net(const Builder *builder, const char *name) {
  names_expect(builder->names, name);
}

void builder_expect_line(const Builder *builder, const char *name) {
  names_expect(builder->line_names, name);
}
