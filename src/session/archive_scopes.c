/* A circuit's scopes in an archive. Each function describes both the writing and the reading. */
#include "design_archive.h"

typedef struct {
  Archive *archive;
  Scopes *scopes;
  const Circuit *circuit;
} Carrier;

static void carry_word(const Carrier *carrier, int *word, bool may_lack) {
  archive_carry_int(carrier->archive, word, may_lack ? NO_NAME : 0,
                    names_count(carrier->scopes->words) - 1);
}

static void carry_scope(const Carrier *carrier, int *scope) {
  archive_carry_int(carrier->archive, scope, TOP_SCOPE, carrier->scopes->scopes.count - 1);
}

static void carry_bit(const Carrier *carrier, int *bit, int least) {
  archive_carry_int(carrier->archive, bit, least, carrier->scopes->nets.count - 1);
}

static void carry_span(const Carrier *carrier, int *first, int *count, int end) {
  archive_carry_int(carrier->archive, first, 0, end);
  archive_carry_int(carrier->archive, count, 0, end - *first);
}

static void carry_tree(const Carrier *carrier) {
  Scopes *scopes = carrier->scopes;
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->scopes);
  archive_need(carrier->archive, scopes->scopes.count > 0, "there is no top module");
  for (int index = 0; index < scopes->scopes.count; index++) {
    Scope *scope = &scopes->scopes.items[index];
    carry_word(carrier, &scope->module, false);
    carry_word(carrier, &scope->path, false);
    archive_need(carrier->archive, index == TOP_SCOPE || *scope_path(scopes, index),
                 "a module's instance has no name");
    archive_carry_int(carrier->archive, &scope->parent, index == TOP_SCOPE ? NO_ENTRY : TOP_SCOPE,
                      index - 1);
    archive_carry_int(carrier->archive, &scope->is_model, false, true);
  }
}

static void carry_wires(const Carrier *carrier) {
  Archive *archive = carrier->archive;
  Scopes *scopes = carrier->scopes;
  int64_t bits = SCOPE_BIT_FIRST;
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->wires);
  for (int index = 0; index < scopes->wires.count; index++) {
    ScopeWire *wire = &scopes->wires.items[index];
    carry_scope(carrier, &wire->scope);
    carry_word(carrier, &wire->name, true);
    archive_carry_int(archive, &wire->direction, NO_ENTRY, PORT_INOUT);
    archive_carry_int(archive, &wire->is_bus, false, true);
    archive_carry_int(archive, &wire->left, INT32_MIN, INT32_MAX);
    archive_carry_int(archive, &wire->right, INT32_MIN, INT32_MAX);
    int64_t span = (int64_t)wire->left - wire->right;
    bits += 1 + (span < 0 ? -span : span);
  }
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->nets);
  archive_need(archive, bits == scopes->nets.count, "the wires have not a net for each bit");
  for (int bit = 0; bit < scopes->nets.count; bit++)
    archive_carry_int(archive, &scopes->nets.items[bit], NO_NET, carrier->circuit->ties.count - 1);
}

/* The top's ports come first, and are the circuit's. */
static void check_top_port(const Carrier *carrier, int index) {
  const Scopes *scopes = carrier->scopes;
  const ScopePort *port = &scopes->ports.items[index];
  bool fits = index < carrier->circuit->ports.count &&
              (index == 0 || port[-1].scope == TOP_SCOPE) &&
              port->width == port_width(&carrier->circuit->ports.items[index]);
  for (int offset = 0; fits && offset < port->width; offset++) {
    int bit = scopes->links.items[port->first + offset];
    fits = bit >= SCOPE_BIT_FIRST && scopes->nets.items[bit] != NO_NET;
  }
  archive_need(carrier->archive, fits, "the top module's ports are not the design's");
}

static void carry_connections(const Carrier *carrier) {
  Archive *archive = carrier->archive;
  Scopes *scopes = carrier->scopes;
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->links);
  for (int index = 0; index < scopes->links.count; index++)
    carry_bit(carrier, &scopes->links.items[index], SCOPE_BIT_OPEN);
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->ports);
  for (int index = 0; index < scopes->ports.count; index++) {
    ScopePort *port = &scopes->ports.items[index];
    carry_scope(carrier, &port->scope);
    carry_word(carrier, &port->name, false);
    archive_carry_int(archive, &port->first, 0, scopes->links.count);
    archive_carry_int(archive, &port->width, 1, (scopes->links.count - port->first) / 2);
    if (port->scope == TOP_SCOPE)
      check_top_port(carrier, index);
  }
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->joins);
  for (int index = 0; index < scopes->joins.count; index++) {
    ScopeJoin *join = &scopes->joins.items[index];
    carry_scope(carrier, &join->scope);
    carry_bit(carrier, &join->to, SCOPE_BIT_0);
    carry_bit(carrier, &join->from, SCOPE_BIT_0);
    archive_carry_int(archive, &join->is_switch, false, true);
  }
}

static void carry_cells(const Carrier *carrier) {
  Scopes *scopes = carrier->scopes;
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->power);
  for (int index = 0; index < scopes->power.count; index++) {
    carry_word(carrier, &scopes->power.items[index].name, false);
    carry_bit(carrier, &scopes->power.items[index].bit, SCOPE_BIT_OPEN);
  }
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->cells);
  archive_need(carrier->archive, scopes->cells.count <= carrier->circuit->instances.count,
               "the modules have more cells than the design");
  for (int index = 0; index < scopes->cells.count; index++) {
    ScopeCell *cell = &scopes->cells.items[index];
    carry_span(carrier, &cell->first, &cell->count, scopes->links.count);
    carry_span(carrier, &cell->first_power, &cell->power_count, scopes->power.count);
    archive_carry_int(carrier->archive, &cell->outputs, 0, INT32_MAX);
    carry_word(carrier, &cell->parameters, true);
  }
  ARCHIVE_CARRY_LENGTH(carrier->archive, scopes, scopes->bare);
  for (int index = 0; index < scopes->bare.count; index++) {
    BareCell *cell = &scopes->bare.items[index];
    carry_scope(carrier, &cell->scope);
    carry_word(carrier, &cell->type, false);
    carry_word(carrier, &cell->name, false);
    carry_span(carrier, &cell->first_power, &cell->power_count, scopes->power.count);
  }
}

static void carry_scopes(const Carrier *carrier) {
  carry_tree(carrier);
  carry_wires(carrier);
  carry_connections(carrier);
  carry_cells(carrier);
  for (int index = 0; index < carrier->circuit->instances.count; index++) {
    Instance *instance = &carrier->circuit->instances.items[index];
    carry_scope(carrier, &instance->scope);
    archive_carry_int(carrier->archive, &instance->origin, NO_ENTRY,
                      carrier->scopes->cells.count - 1);
  }
}

void archive_put_scopes(Archive *archive, const Circuit *circuit) {
  if (!archive_put_flag(archive, circuit->scopes))
    return;
  Scopes scopes = *circuit->scopes;
  archive_put(archive, names_count(scopes.words));
  for (int word = 0; word < names_count(scopes.words); word++)
    archive_put_text(archive, names_text(scopes.words, word));
  carry_scopes(&(Carrier){archive, &scopes, circuit});
  archive_put(archive, circuit->labels.count);
  for (int label = 0; label < circuit->labels.count; label++) {
    archive_put(archive, circuit->labels.items[label].net);
    archive_put_text(archive, circuit->labels.items[label].name);
  }
}

void archive_get_scopes(Archive *archive, Circuit *circuit) {
  if (!archive_get_flag(archive))
    return;
  Scopes *scopes = MEM_NEW(circuit, Scopes);
  scopes->words = names_create(scopes);
  for (int word = 0, count = archive_get_count(archive); word < count; word++)
    archive_need(archive, names_add(scopes->words, archive_get_text(archive)) == word,
                 "a word of the netlist comes twice");
  carry_scopes(&(Carrier){archive, scopes, circuit});
  circuit->scopes = scopes;
  for (int count = archive_get_count(archive); count > 0; count--) {
    NetLabel label = {.net = archive_get_int(archive, 0, circuit->ties.count - 1)};
    label.name = mem_string(circuit, archive_get_name(archive));
    LIST_PUSH(circuit, circuit->labels, label);
  }
}
