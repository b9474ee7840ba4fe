#include "always_block.h"

#include <stdio.h>

enum { KEY_ROOM = 64, CELL_COST = 48 };

static const Literal never = {BIT_0, false};
static const Literal ever = {BIT_0, true};

static bool is_literal(Literal literal, Literal other) {
  return literal.bit == other.bit && literal.inverted == other.inverted;
}

/* Inputs that the gate lacks are NO_BIT. */
static int shared_gate(AlwaysBlock *block, int gate, int first, int second, int third) {
  char key[KEY_ROOM];
  (void)snprintf(key, sizeof key, "%d %d %d %d", gate, first, second, third);
  if (!block->gate_keys)
    block->gate_keys = names_create(block);
  int index = names_add(block->gate_keys, key);
  if (index == block->gate_outputs.count)
    LIST_PUSH(block, block->gate_outputs,
              vl_add_gate(block->parser, gate, NO_BIT, (int[]){first, second, third},
                          1 + (second != NO_BIT) + (third != NO_BIT)));
  return block->gate_outputs.items[index];
}

static Literal literal_of(int bit) {
  return bit == BIT_1 ? ever : (Literal){bit, false};
}

static int bit_of(AlwaysBlock *block, Literal literal) {
  if (!literal.inverted)
    return literal.bit;
  return literal.bit == BIT_0 ? BIT_1 : shared_gate(block, GATE_NOT, literal.bit, NO_BIT, NO_BIT);
}

static Literal both(AlwaysBlock *block, Literal first, Literal second) {
  if (is_literal(first, never) || is_literal(second, ever))
    return first;
  if (is_literal(second, never) || is_literal(first, ever))
    return second;
  if (first.inverted && second.inverted)
    return (Literal){shared_gate(block, GATE_OR, first.bit, second.bit, NO_BIT), true};
  int input = bit_of(block, first);
  return (Literal){shared_gate(block, GATE_AND, input, bit_of(block, second), NO_BIT), false};
}

static Literal either(AlwaysBlock *block, Literal first, Literal second) {
  return vl_inverse(both(block, vl_inverse(first), vl_inverse(second)));
}

static int choice(AlwaysBlock *block, Literal select, int chosen, int otherwise) {
  int one = select.inverted ? otherwise : chosen;
  int zero = select.inverted ? chosen : otherwise;
  Literal high = {select.bit, false};
  if (one == zero || select.bit == BIT_0)
    return zero;
  if (one == BIT_0 || one == BIT_1)
    return bit_of(block, one == BIT_1 ? either(block, high, literal_of(zero))
                                      : both(block, vl_inverse(high), literal_of(zero)));
  if (zero == BIT_0 || zero == BIT_1)
    return bit_of(block, zero == BIT_1 ? either(block, vl_inverse(high), literal_of(one))
                                       : both(block, high, literal_of(one)));
  return shared_gate(block, GATE_MULTIPLEXER, zero, one, select.bit);
}

AlwaysBlock *vl_block_create(Parser *parser) {
  const Module *module = parser->module;
  AlwaysBlock *block = MEM_NEW(parser, AlwaysBlock);
  *block = (AlwaysBlock){parser,
                         parser->token->place,
                         {NO_BIT, false},
                         .first_item = module->items.count,
                         .first_join = module->joins.count,
                         .first_bit = module->bit_end};
  LIST_PUSH(block, block->guards, (Guard){NO_GUARD, NO_GUARD, ever, ever, true});
  parser->block_number++;
  return block;
}

BitUse *vl_bit_use(Parser *parser, int bit) {
  while (parser->bit_uses.count <= bit)
    LIST_PUSH(parser, parser->bit_uses, (BitUse){0});
  return &parser->bit_uses.items[bit];
}

int vl_open_branch(AlwaysBlock *block, Literal condition, int sibling) {
  if (condition.bit == BIT_1)
    condition = (Literal){BIT_0, !condition.inverted};
  Literal taken = both(block, block->guards.items[block->guard].taken, condition);
  LIST_PUSH(block, block->guards, (Guard){block->guard, sibling, condition, taken, true});
  return block->guard = block->guards.count - 1;
}

void vl_close_branch(AlwaysBlock *block) {
  block->guards.items[block->guard].is_open = false;
  block->guard = block->guards.items[block->guard].parent;
}

Target *vl_target(AlwaysBlock *block, int bit) {
  Parser *parser = block->parser;
  BitUse *use = vl_bit_use(parser, bit);
  if (use->block != 0 && use->block != parser->block_number)
    vl_behavioural(parser, "two always blocks that assign to ",
                   vl_wire_of(parser->module, bit)->name);
  if (use->block == 0) {
    vl_spend(parser, CELL_COST);
    use->block = parser->block_number;
    use->target = block->targets.count;
    LIST_PUSH(block, block->targets, (Target){bit, bit, NO_LINK, false, {NO_BIT, NO_BIT, NO_BIT}});
  }
  return &block->targets.items[use->target];
}

static int top_guard(const AlwaysBlock *block, int link) {
  return link == NO_LINK ? NO_GUARD : block->links.items[link].guard;
}

static Literal any_taken(const AlwaysBlock *block, int link) {
  return link == NO_LINK ? never : block->links.items[link].any_taken;
}

/* Does a branch around the present statement assign it? Nothing is ever stacked on such a one. */
static bool is_covered(const AlwaysBlock *block, int link) {
  return link != NO_LINK && block->guards.items[top_guard(block, link)].is_open;
}

bool vl_may_be_assigned(const AlwaysBlock *block, const Target *target) {
  for (int link = target->link; link != NO_LINK; link = block->links.items[link].below) {
    /* Is it inside an "if" whose "else" is open? That is then the first open branch after it. */
    int guard = top_guard(block, link);
    int after = NO_GUARD;
    for (int open = block->guard; open > guard; open = block->guards.items[open].parent)
      after = open;
    int sibling = after == NO_GUARD ? NO_GUARD : block->guards.items[after].sibling;
    if (sibling == NO_GUARD || sibling > guard)
      return true;
  }
  return false;
}

int vl_read_bit(AlwaysBlock *block, int bit) {
  const BitUse *use = vl_bit_use(block->parser, bit);
  if (use->block != block->parser->block_number)
    return bit;
  const Target *target = &block->targets.items[use->target];
  if (!target->is_blocking || target->link == NO_LINK)
    return bit;
  return is_covered(block, target->link)
             ? target->value
             : choice(block, any_taken(block, target->link), target->value, bit);
}

/* Pops the branches that are inside this one, which is open. */
static int pop_inner(const AlwaysBlock *block, int link, int guard) {
  while (top_guard(block, link) >= guard)
    link = block->links.items[link].below;
  return link;
}

void vl_assign_bit(AlwaysBlock *block, Target *target, int value) {
  vl_spend(block->parser, 1);
  int guard = block->guard;
  Guard own = block->guards.items[guard];
  int link = pop_inner(block, target->link, guard);
  bool only_sibling = link != NO_LINK && top_guard(block, link) == own.sibling &&
                      block->links.items[link].below == NO_LINK;
  target->value = link == NO_LINK ? value
                                  : choice(block, only_sibling ? own.condition : own.taken, value,
                                           target->value);
  while (link != NO_LINK && top_guard(block, link) == block->guards.items[guard].sibling) {
    guard = block->guards.items[guard].parent;
    link = pop_inner(block, link, guard);
  }
  if (!is_covered(block, link)) {
    Literal taken = either(block, any_taken(block, link), block->guards.items[guard].taken);
    LIST_PUSH(block, block->links, (Link){guard, link, taken});
    link = block->links.count - 1;
  }
  target->link = link;
}

/* The cells. */

static void connect(AlwaysBlock *block, const char *pin, int bit) {
  Module *module = block->parser->module;
  LIST_PUSH(module, module->connections,
            (Connection){names_add(block->parser->source->words, pin), module->bits.count, 1,
                         NO_BIT, .is_drivable = true});
  LIST_PUSH(module, module->bits, bit);
}

/* The controls of a cell, in the order in which Yosys's names give their polarities. */
enum { CONTROL_CLOCK, CONTROL_SET, CONTROL_RESET, CONTROL_ENABLE, CONTROLS };

/* Those that the cell lacks have NO_BIT. A latch has only the enable. */
static void add_cell(AlwaysBlock *block, const Target *target, const Literal *controls) {
  Module *module = block->parser->module;
  bool has[CONTROLS];
  for (int control = 0; control < CONTROLS; control++)
    has[control] = controls[control].bit != NO_BIT;
  bool has_both = has[CONTROL_SET] && has[CONTROL_RESET];
  Item item = {.name = NO_NAME, module->connections.count, .is_inferred = true, block->place};
  connect(block, "Q", target->bit);
  connect(block, "D", target->value);
  char suffix[2 * CONTROLS] = "";
  for (int control = 0, length = 0; control < CONTROLS; control++) {
    if (!has[control])
      continue;
    bool is_lone_reset = !has_both && (control == CONTROL_SET || control == CONTROL_RESET);
    connect(block, is_lone_reset ? "R" : (char[]){"CSRE"[control], '\0'}, controls[control].bit);
    suffix[length++] = controls[control].inverted ? 'N' : 'P';
    if (is_lone_reset)
      suffix[length++] = control == CONTROL_SET ? '1' : '0';
  }
  char name[KEY_ROOM];
  (void)snprintf(name, sizeof name, "$_%s%s%s_%s_", has[CONTROL_CLOCK] ? "DFF" : "DLATCH",
                 has_both ? "SR" : "", has[CONTROL_CLOCK] && has[CONTROL_ENABLE] ? "E" : "",
                 suffix);
  item.master = names_add(block->parser->source->words, name);
  item.count = module->connections.count - item.first;
  LIST_PUSH(module, module->items, item);
}

static void finish_target(AlwaysBlock *block, const Target *target) {
  Literal controls[CONTROLS] = {block->clock, never, never, any_taken(block, target->link)};
  Literal undisturbed = ever; /* no reset is on that leaves this bit alone */
  for (int reset = 0; reset < block->reset_count; reset++) {
    int value = target->reset_values[reset];
    Literal *control = &controls[value == BIT_1 ? CONTROL_SET : CONTROL_RESET];
    if (value == NO_BIT)
      undisturbed = both(block, undisturbed, vl_inverse(block->resets[reset]));
    else
      *control = either(block, *control, both(block, undisturbed, block->resets[reset]));
  }
  controls[CONTROL_ENABLE] = both(block, controls[CONTROL_ENABLE], undisturbed);
  for (int control = CONTROL_SET; control < CONTROLS; control++)
    if (is_literal(controls[control], control == CONTROL_ENABLE ? ever : never))
      controls[control].bit = NO_BIT;
  if (block->clock.bit != NO_BIT || controls[CONTROL_ENABLE].bit != NO_BIT) {
    add_cell(block, target, controls);
    return;
  }
  vl_add_join(block->parser, target->bit, target->value);
  if (target->value >= block->first_bit)
    vl_wire_of(block->parser->module, target->value)->assigned_to = target->bit;
}

static void mark_used(const AlwaysBlock *block, bool *used, int bit) {
  if (bit >= block->first_bit)
    used[bit - block->first_bit] = true;
}

/* A gate that nothing reads would bring faults that are not the user's. Each comes before those
 * that read it. */
static void sweep(AlwaysBlock *block) {
  Module *module = block->parser->module;
  bool *used = MEM_ARRAY(block, bool, module->bit_end - block->first_bit);
  for (int index = block->first_join; index < module->joins.count; index++)
    mark_used(block, used, module->joins.items[index].from);
  for (int index = module->items.count - 1; index >= block->first_item; index--) {
    const Item *item = &module->items.items[index];
    int first = item->is_inferred ? module->connections.items[item->first].first : item->first;
    const int *bits = module->bits.items + first;
    for (int at = 1; at < item->count && (item->is_inferred || used[*bits - block->first_bit]);
         at++)
      mark_used(block, used, bits[at]);
  }
  int kept = block->first_item;
  for (int index = block->first_item; index < module->items.count; index++) {
    Item item = module->items.items[index];
    if (item.is_inferred || used[module->bits.items[item.first] - block->first_bit])
      module->items.items[kept++] = item;
  }
  module->items.count = kept;
}

void vl_block_finish(AlwaysBlock *block) {
  for (int index = 0; index < block->targets.count; index++) {
    runtime_poll(block->parser->lexer->runtime);
    finish_target(block, &block->targets.items[index]);
  }
  sweep(block);
  mem_free(block);
}
