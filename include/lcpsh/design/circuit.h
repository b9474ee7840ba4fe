/* A design as its user wrote it: cells joined by nets, with the hierarchy flattened. A Netlist is
 * compiled from it (see scan_plan.h).
 *
 * Names are those of the source without Verilog's escapes. A bit of a bus is "name[3]", and the
 * levels of the hierarchy are joined by "/". */
#ifndef LCPSH_CIRCUIT_H
#define LCPSH_CIRCUIT_H

#include "lcpsh/base/patterns.h"
#include "lcpsh/base/runtime.h"
#include "lcpsh/design/library.h"
#include "lcpsh/design/scopes.h"

enum { NO_NET = -1 };

typedef struct {
  const char *path; /* lasts as long as the circuit */
  long line;
} Place;

typedef struct {
  const char *name; /* unique among the instances */
  const CellType *type;
  int *nets; /* for each pin of the type; NO_NET if it is open, and for a power pin */
  Place place;
  int scope;
  int origin; /* the instance that was read, if it is that or was added beside it; or NO_ENTRY */
} Instance;

/* One bit of a port. An input and any number of outputs may share a net. */
typedef struct {
  const char *name;
  bool is_output; /* an inout bit is an output if a cell drives it, and otherwise an input */
  int net;
} PortBit;

typedef enum { PORT_INPUT, PORT_OUTPUT, PORT_INOUT } PortDirection;

/* A port of the top module. Its bits are adjacent, from the left index to the right. */
typedef struct {
  const char *name;
  PortDirection direction;
  bool is_bus;
  int left;
  int right;
  int first_bit; /* in the circuit's `bits`; or, for a supply, in its `supplies` */
  Place place;
  bool is_supply;
} PortDeclaration;

typedef enum { ALIAS_WIRE, ALIAS_INPUT, ALIAS_OUTPUT } AliasKind;

/* Another name of a net: a pin of a module's instance, or a wire that was joined to it. */
typedef struct {
  int net;
  AliasKind kind;
} Alias;

/* What flattening removes, but timing constraints may name. */
typedef struct {
  Names *alias_names; /* alias a has name a */
  LIST(Alias) aliases;
  Names *block_names;         /* the paths of the modules' instances */
  LIST(const char *) modules; /* for each of those */
} Hierarchy;

/* The name for the ports that take an added net, such as a scan enable, through modules. */
typedef struct {
  int net;
  const char *name;
} NetLabel;

typedef struct {
  const char *name;
  Library *own_types; /* the built-in types and black boxes that it uses */
  Names *net_names;   /* net n has name n; nets that `assign` joins are one */
  LIST(uint8_t) ties; /* for each net: LOGIC_0 or LOGIC_1 if it is a constant, else LOGIC_X */
  Names *instance_names;
  LIST(Instance) instances;
  LIST(PortBit) bits;
  LIST(PortBit) supplies;      /* each has a net that is tied to its rail */
  LIST(PortDeclaration) ports; /* in the order of the module's header */
  Hierarchy *hierarchy;        /* a copy shares it */
  const Scopes *scopes;        /* likewise; NULL if it can only be written flat */
  LIST(NetLabel) labels;
  bool edited; /* cells have been added, so only a netlist that we write matches it */
} Circuit;

Circuit *circuit_create(void *owner, const char *name);

/* The copy points at the same cell types and paths, so `circuit` must outlive it. */
Circuit *circuit_copy(void *owner, const Runtime *runtime, const Circuit *circuit);

/* These two add "_2", "_3" and so on to a name that is taken. Each returns the new index. */
int circuit_add_net(Circuit *circuit, const char *name);
int circuit_add_instance(Circuit *circuit, const char *name, const CellType *type, Place place);

/* Adds a port, whose `first_bit` is filled in, and a bit or supply for each of `nets`. An inout's
 * bits start as inputs. */
void circuit_add_port(Circuit *circuit, PortDeclaration port, const int *nets);

/* The index of a port's bit, or a negative number. */
int circuit_find_bit(const Circuit *circuit, const char *name);

/* The unit of its timing constraints, in nanoseconds: that of the first library that it uses. */
double circuit_time_unit(const Circuit *circuit, const Library *last);

/* Is the net driven by one cell's output, and by nothing else? */
bool circuit_has_one_driver(const Circuit *circuit, int net);

static inline int port_width(const PortDeclaration *port) {
  return 1 + (port->left > port->right ? port->left - port->right : port->right - port->left);
}

/* A supply has no bits that a test could drive or compare. */
static inline int port_signal_count(const PortDeclaration *port) {
  return port->is_supply ? 0 : port_width(port);
}

static inline const PortBit *port_bits(const Circuit *circuit, const PortDeclaration *port) {
  return (port->is_supply ? circuit->supplies.items : circuit->bits.items) + port->first_bit;
}

/* Each does nothing if the name is taken. */
void hierarchy_add_alias(Hierarchy *hierarchy, const char *name, Alias alias);
void hierarchy_add_block(Hierarchy *hierarchy, const char *path, const char *module);

#endif
