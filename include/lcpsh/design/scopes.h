/* What flattening takes from a circuit, and a written netlist needs again: the instances of its
 * modules, with their wires, ports and assignments, the power pins, and the cells that have no
 * other pins. It describes the circuit as it was read, and never changes. Each name is a number in
 * `words`. */
#ifndef LCPSH_SCOPES_H
#define LCPSH_SCOPES_H

#include "lcpsh/base/memory.h"
#include "lcpsh/base/names.h"

/* A bit of a wire is numbered from SCOPE_BIT_FIRST, across all scopes. */
enum { SCOPE_BIT_OPEN = -1, SCOPE_BIT_0, SCOPE_BIT_1, SCOPE_BIT_X, SCOPE_BIT_Z, SCOPE_BIT_FIRST };

enum { TOP_SCOPE = 0, NO_ENTRY = -1 };

/* Scopes come level by level, from the top. */
typedef struct {
  int module;
  int path;     /* with a closing "/", or empty for the top */
  int parent;   /* NO_ENTRY for the top */
  int is_model; /* of a library's cell, which a simulator gets elsewhere */
} Scope;

/* Wires are in the order of their bits, which go from left to right. */
typedef struct {
  int scope;
  int name;      /* NO_NAME for the output of an operator */
  int direction; /* a PortDirection, or NO_ENTRY */
  int is_bus;
  int left;
  int right;
} ScopeWire;

typedef struct {
  int scope;
  int name;
  int first; /* in `links`: its bits inside, and then those outside */
  int width;
} ScopePort;

typedef struct {
  int scope;
  int to;
  int from;
  int is_switch; /* it passes both ways */
} ScopeJoin;

/* Adjacent entries of one name are a bus. */
typedef struct {
  int name;
  int bit;
} PowerPin;

typedef struct {
  int first; /* in `links`: the bit on each pin */
  int count;
  int first_power; /* cells may share these */
  int power_count;
  int outputs;    /* of a flip-flop, which may get another type: bit p is set if pin p was one */
  int parameters; /* their text, or NO_NAME */
} ScopeCell;

/* A cell of which nothing is known but its power pins, such as a tap. */
typedef struct {
  int scope;
  int type;
  int name;
  int first_power;
  int power_count;
} BareCell;

typedef struct {
  Names *words;
  LIST(Scope) scopes;
  LIST(ScopeWire) wires;
  IntList nets; /* for each bit, constants included: its net, or a negative number */
  IntList links;
  LIST(ScopePort) ports; /* the top's are the circuit's first */
  LIST(ScopeJoin) joins;
  LIST(PowerPin) power;
  LIST(ScopeCell) cells; /* for each instance that was read */
  LIST(BareCell) bare;
} Scopes;

static inline int scope_wire_width(const ScopeWire *wire) {
  return 1 + (wire->left > wire->right ? wire->left - wire->right : wire->right - wire->left);
}

static inline const char *scope_path(const Scopes *scopes, int scope) {
  return scopes ? names_text(scopes->words, scopes->scopes.items[scope].path) : "";
}

static inline int scope_count(const Scopes *scopes) {
  return scopes ? scopes->scopes.count : 1;
}

static inline bool scopes_have_top_wire(const Scopes *scopes, const char *name) {
  int word = names_find(scopes->words, name);
  for (int wire = 0; word != NO_NAME && wire < scopes->wires.count; wire++)
    if (scopes->wires.items[wire].name == word && scopes->wires.items[wire].scope == TOP_SCOPE)
      return true;
  return false;
}

#endif
