#include "lcpsh/design/memory_ports.h"

static bool has_pin(const CellType *type, int pin, PinDirection direction) {
  return pin >= 0 && pin < type->pin_count && type->pins[pin].direction == direction;
}

static bool has_pins(const CellType *type, const IntList *pins, PinDirection direction) {
  for (int index = 0; index < pins->count; index++)
    if (!has_pin(type, pins->items[index], direction))
      return false;
  return true;
}

static bool has_control(const CellType *type, MemoryControl control) {
  return control.pin == NO_PIN || has_pin(type, control.pin, PIN_INPUT);
}

static int word_width(const MemoryPort *port) {
  return port->data_in.count > 0 ? port->data_in.count : port->data_out.count;
}

static const char *pin_flaw(const CellType *type, const MemoryPort *port) {
  if (!has_control(type, port->clock) || !has_control(type, port->select) ||
      !has_control(type, port->write))
    return "a clock, select or write pin is not an input";
  if (!has_pins(type, &port->address, PIN_INPUT))
    return "an address pin is not an input";
  if (!has_pins(type, &port->data_in, PIN_INPUT) || !has_pins(type, &port->mask, PIN_INPUT))
    return "a pin of the data to write, or of its mask, is not an input";
  if (!has_pins(type, &port->data_out, PIN_OUTPUT))
    return "a pin of the data that is read is not an output";
  return NULL;
}

static const char *shape_flaw(const MemoryPort *port, const MemoryPort *first) {
  if (port->address.count == 0)
    return "a port has no address";
  if (port->address.count > MAX_ADDRESS_BITS)
    return "an address has more than 32 bits";
  if (port->address.count != first->address.count)
    return "its ports have addresses of different widths";
  if (word_width(port) == 0)
    return "a port has no data";
  if (word_width(port) != word_width(first) ||
      (port->data_out.count > 0 && port->data_out.count != word_width(port)))
    return "its ports have words of different widths";
  if (port->data_in.count == 0 && (port->mask.count > 0 || port->write.pin != NO_PIN))
    return "a port has a write pin or a mask, but no data to write";
  if (port->data_in.count > 0 && port->clock.pin == NO_PIN)
    return "a port that writes has no clock";
  if (port->mask.count > 0 && port->data_in.count % port->mask.count != 0)
    return "a mask does not divide the word into equal shares";
  return NULL;
}

/* Is this bit's pin that of an earlier bit or port too? */
static bool is_repeated(const Memory *memory, int port, int bit) {
  IntList before = memory->ports[port].data_out;
  int pin = before.items[bit];
  before.count = bit;
  bool repeated = int_list_has(&before, pin);
  while (!repeated && port-- > 0)
    repeated = int_list_has(&memory->ports[port].data_out, pin);
  return repeated;
}

const char *memory_flaw(const CellType *type, const Memory *memory) {
  if (memory->port_count < 1 || memory->port_count > MAX_MEMORY_PORTS)
    return "it must have from 1 to 8 ports";
  for (int index = 0; index < memory->port_count; index++) {
    const MemoryPort *port = &memory->ports[index];
    const char *flaw = pin_flaw(type, port);
    if (!flaw)
      flaw = shape_flaw(port, memory->ports);
    if (flaw)
      return flaw;
    for (int bit = 0; bit < port->data_out.count; bit++)
      if (is_repeated(memory, index, bit))
        return "a pin is used twice as an output";
  }
  if (memory->words < 1 || memory->words > INT64_C(1) << memory->ports->address.count)
    return "it has no words, or more than its address can reach";
  return NULL;
}
