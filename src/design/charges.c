#include "lcpsh/design/charges.h"

#include <math.h>

static const double attojoules_per_joule = 1e18;

typedef struct {
  double farads;
  double volts;
  int driver; /* plus 1 */
} NetLoad;

static double volts_of(Loading loading, const CellType *type) {
  return loading.voltage > 0 ? loading.voltage : type->voltage;
}

static NetLoad *find_loads(void *owner, const Runtime *runtime, Loading loading) {
  const Circuit *circuit = loading.circuit;
  NetLoad *loads = MEM_ARRAY(owner, NetLoad, circuit->ties.count);
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    runtime_poll(runtime);
    for (int pin = 0; pin < instance->type->pin_count; pin++) {
      if (instance->nets[pin] == NO_NET)
        continue;
      NetLoad *load = &loads[instance->nets[pin]];
      load->volts = fmax(load->volts, volts_of(loading, instance->type));
      if (instance->type->pins[pin].direction != PIN_OUTPUT)
        load->farads += instance->type->pins[pin].capacitance;
      else if (load->driver == 0)
        load->driver = 1 + index;
    }
  }
  for (int net = 0; loading.wires && net < circuit->ties.count; net++)
    loads[net].farads += loading.wires[net];
  return loads;
}

/* Like the energy of a capacitance, it grows as the square of the voltage. */
static double internal_energy(const CellType *type, const CellPin *pin, double load, double volts) {
  double scale = type->voltage > 0 ? volts / type->voltage : 1;
  return fmax(energy_curve_at(pin->internal, load), 0) * scale * scale;
}

void charges_visit(void *scratch, const Runtime *runtime, Loading loading,
                   void (*visit)(void *argument, Charge charge), void *argument) {
  const Circuit *circuit = loading.circuit;
  NetLoad *loads = find_loads(scratch, runtime, loading);
  for (int index = 0; index < circuit->instances.count; index++) {
    const Instance *instance = &circuit->instances.items[index];
    double volts = volts_of(loading, instance->type);
    runtime_poll(runtime);
    for (int at = 0; at < instance->type->pin_count; at++) {
      const CellPin *pin = &instance->type->pins[at];
      int net = instance->nets[at];
      bool drives = pin->direction == PIN_OUTPUT;
      if (net != NO_NET && !drives)
        visit(argument, (Charge){net, loads[net].driver - 1, index,
                                 pin->capacitance * volts * volts / 2, volts});
      if (net != NO_NET && pin->internal.count > 0)
        visit(argument,
              (Charge){net, index, NO_ENTRY,
                       internal_energy(instance->type, pin, drives ? loads[net].farads : 0, volts),
                       volts});
    }
  }
  for (int net = 0; loading.wires && net < circuit->ties.count; net++)
    visit(argument,
          (Charge){net, loads[net].driver - 1, NO_ENTRY,
                   loading.wires[net] * loads[net].volts * loads[net].volts / 2, loads[net].volts});
  mem_free(loads);
}

static void add_joules(void *argument, Charge charge) {
  ((double *)argument)[charge.net] += charge.joules;
}

int64_t *charges_sum(void *owner, const Runtime *runtime, Loading loading) {
  int count = loading.circuit->ties.count;
  int64_t *attojoules = MEM_ARRAY(owner, int64_t, count);
  double *joules = MEM_ARRAY(attojoules, double, count);
  charges_visit(joules, runtime, loading, add_joules, joules);
  for (int net = 0; net < count; net++)
    attojoules[net] = llround(fmax(fmin(joules[net] * attojoules_per_joule, INT32_MAX), 0));
  mem_free(joules);
  return attojoules;
}
