/* What drives each net of a circuit, and how its port bits become inputs and outputs. */
#ifndef LCPSH_WIRING_H
#define LCPSH_WIRING_H

#include "lcpsh/base/order.h"
#include "lcpsh/design/cell_function.h"
#include "lcpsh/dft/scan_plan.h"

enum { NO_INDEX = -1 };

typedef enum {
  NET_PLAIN,      /* it has one ordinary driver at most */
  NET_PARALLEL,   /* its drivers always agree, so the first stands for all */
  NET_SHORTED,    /* it has two that are always on, and may disagree */
  NET_BUS,        /* it has a three-state driver or a pull, or is a pad */
  NET_UNKNOWN,    /* it is shared with a driver that is not modelled */
  NET_CONTROLLED, /* a clock controller stands for its driver */
} NetKind;

typedef struct {
  int instance;
  int pin;
} PinOf;

/* A pad is an input, the input that says whether the tester drives it, and an output. */
typedef struct {
  int input;  /* or NO_INDEX */
  int output; /* likewise */
} BitPorts;

typedef struct {
  const Circuit *circuit;
  bool basic_rules; /* as in DftSignals */
  uint8_t *kind;    /* a NetKind for each net */
  uint8_t *pull;    /* a Pull for each net; a keeper if they disagree */
  LIST(PinOf) outputs;
  Groups drivers;  /* for each net: places in `outputs`, without the pins that only pull */
  BitPorts *ports; /* for each port bit */
  int input_count; /* the controllers' outputs are the last */
  int output_count;
  const DftSignals *signals;
} Wiring;

/* Both must outlive it. */
Wiring *wiring_create(void *owner, const Circuit *circuit, const DftSignals *signals);

static inline int wiring_driver_count(const Wiring *wiring, int net) {
  return wiring->drivers.start[net + 1] - wiring->drivers.start[net];
}

static inline PinOf wiring_driver(const Wiring *wiring, int net, int index) {
  return wiring->outputs.items[wiring->drivers.items[wiring->drivers.start[net] + index]];
}

static inline int wiring_controller_input(const Wiring *wiring, int controller) {
  return wiring->input_count - wiring->signals->controllers.count + controller;
}

/* Is it an output that the model knows nothing of? */
bool wiring_pin_is_unknown(const Wiring *wiring, const CellType *type, const CellPin *pin);

#endif
