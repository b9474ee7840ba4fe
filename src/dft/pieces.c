#include "pieces.h"
#include "lcpsh/design/cell_function.h"

#include <stdio.h>

/* The number keeps the names apart, which is cheaper than having the circuit do so. */
static char *inner_name(Splitter *splitter, const char *mark, int number) {
  char suffix[sizeof "/net-2147483648"];
  (void)snprintf(suffix, sizeof suffix, "/%s%d", mark, number);
  return mem_join(splitter, splitter->circuit->instances.items[splitter->whole].name, suffix);
}

int splitter_net(Splitter *splitter) {
  char *name = inner_name(splitter, "net", splitter->circuit->ties.count);
  int net = circuit_add_net(splitter->circuit, name);
  mem_free(name);
  return net;
}

int *splitter_piece(Splitter *splitter, const CellType *type, Piece piece) {
  Circuit *circuit = splitter->circuit;
  piece.whole = splitter->whole;
  char *name = inner_name(splitter, "", piece.part);
  int index =
      circuit_add_instance(circuit, name, type, circuit->instances.items[piece.whole].place);
  mem_free(name);
  LIST_PUSH(circuit, splitter->pieces, piece);
  return circuit->instances.items[index].nets;
}

static void make_shell(Splitter *splitter) {
  Instance *shell = &splitter->circuit->instances.items[splitter->whole];
  int pins = shell->type->pin_count;
  shell->nets = mem_resize(shell->nets, 2 * (int64_t)pins, sizeof(int));
  for (int pin = 0; pin < pins; pin++)
    shell->nets[pins + pin] =
        shell->type->pins[pin].direction == PIN_POWER ? NO_NET : splitter_net(splitter);
}

static void split_bank(Splitter *splitter) {
  const Instance shell = splitter->circuit->instances.items[splitter->whole];
  const CellType *bank = shell.type;
  int first_inner = splitter->circuit->ties.count;
  for (int net = 0; net < bank->inner_nets; net++)
    splitter_net(splitter);
  for (int index = 0; index < bank->parts.count; index++) {
    const CellPart *part = &bank->parts.items[index];
    int *nets = splitter_piece(splitter, part->type, (Piece){.part = index});
    for (int pin = 0; pin < part->type->pin_count; pin++) {
      int join = part->joins[pin];
      nets[pin] = join < 0                 ? NO_NET
                  : join < bank->pin_count ? shell_inner_net(&shell, join)
                                           : first_inner + join - bank->pin_count;
    }
  }
}

void pieces_add(ScanPlan *plan, const Runtime *runtime, const Circuit *circuit) {
  Splitter *splitter = MEM_NEW(plan, Splitter);
  for (; splitter->whole < circuit->instances.count; splitter->whole++) {
    const CellType *type = circuit->instances.items[splitter->whole].type;
    if (!cell_has_pieces(type))
      continue;
    runtime_poll(runtime);
    if (!splitter->circuit)
      splitter->circuit = circuit_copy(plan, runtime, circuit);
    make_shell(splitter);
    if (type->kind == CELL_BANK)
      split_bank(splitter);
    else
      memory_split(splitter);
  }
  plan->circuit = splitter->circuit ? splitter->circuit : circuit;
  plan->first_piece = circuit->instances.count;
  plan->pieces = splitter->pieces.items;
  mem_free(splitter);
}

bool scan_plan_chains_inside(const ScanPlan *plan, int instance) {
  if (instance < plan->first_piece)
    return false;
  const Piece *piece = &plan->pieces[instance - plan->first_piece];
  const CellType *bank = plan->circuit->instances.items[piece->whole].type;
  const CellPart *part = &bank->parts.items[piece->part];
  int pin = cell_pin_with_use(part->type, USE_SCAN_IN);
  return pin >= 0 && (part->joins[pin] >= bank->pin_count ||
                      bank->pins[part->joins[pin]].direction == PIN_OUTPUT);
}
