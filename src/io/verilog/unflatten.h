/* Puts a circuit back into the scopes that it was read from. A pin keeps the bit that it had. A net
 * that it has gained comes to it through new wires and ports. */
#ifndef LCPSH_VERILOG_UNFLATTEN_H
#define LCPSH_VERILOG_UNFLATTEN_H

#include "lcpsh/base/order.h"
#include "lcpsh/design/circuit.h"

/* A bit of the scopes, or from `first_extra` on, an Extra. */
typedef int Reference;

typedef enum {
  EXTRA_WIRE,
  EXTRA_INPUT,   /* a port of a module; `other` is outside it */
  EXTRA_OUTPUT,  /* `other` is inside it, and `outside` outside */
  EXTRA_PORT_BIT /* one of the top's; `other` is the circuit's port */
} ExtraKind;

typedef struct {
  ExtraKind kind;
  int scope;
  int net;
  const char *name; /* unique in its scope; NULL for a port bit */
  int bit;          /* of that: its place in the port, from the left */
  Reference other;
  Reference outside;
} Extra;

typedef struct {
  const Circuit *circuit;
  const Scopes *scopes; /* a flat circuit has one that is empty */
  Reference first_extra;
  LIST(Extra) extras;
  LIST(ScopeJoin) joins; /* the top's new assignments */
  Reference *stand_in;   /* for each bit: the wire in place of a port that its net has left; or 0 */
  int *wire_of;          /* for each bit */
  int *first_bit;        /* for each wire */
  bool *edited;          /* for each scope: it, or one inside it, is not as it was read */

  /* The names in their scopes. */
  const char **wire_names;
  const char **instance_names;
  const char **scope_names;
  const char **bare_names;

  IntList pins;     /* a Reference for each pin of each instance in turn */
  int *first_pin;   /* for each instance */
  ScopeCell *cells; /* for each instance: where its power pins are in `power`, and its parameters */
  LIST(PowerPin) power;
} Unflattened;

Unflattened *unflatten(void *owner, Runtime *runtime, const Circuit *circuit, bool flat);

/* Must an open pin be connected to something? */
bool verilog_pin_needs_net(const CellType *type, int pin);

/* The length of NAME in a pin's name "NAME[INDEX]", or 0 if it is no bit of a bus. */
size_t verilog_bus_length(const char *pin);

/* unflatten_power.c. Fills in `cells` and `power`. An added cell is supplied like its neighbours.
 */
void unflatten_power(Unflattened *design, bool flat);

#endif
