/* A chain is cut into units, at the pins that matter only in shift. A placer may then join the
 * units in any order, and the logic stays the same. */
#include "lcpsh/io/scandef.h"

#include "lcpsh/base/file.h"
#include "lcpsh/base/text.h"
#include "lcpsh/dft/scan_links.h"

#include <ctype.h>
#include <string.h>

enum { NO_PARTITION = -1, MIXED = -2 };

typedef struct {
  ScanStep step;
  int bits;
  int partition; /* of a scan cell: twice its clock, plus 1 if it acts at the end of the pulse */
  bool starts_unit;
} Element;

typedef struct {
  const ScanPlan *plan;
  Text text;
  int *readers; /* for each net: the pins on it */
  LIST(Element) chain;
  ScandefSummary summary;
} Writer;

/* A character that DEF would give a meaning gets a backslash. */
static void put_escaped(Writer *writer, const char *name, size_t length) {
  for (const char *at = name; at < name + length; at++) {
    if (!isalnum((unsigned char)*at) && (unsigned char)*at < 0x80 && !strchr("_.$", *at))
      text_add(&writer->text, "\\");
    text_add_bytes(&writer->text, at, 1);
  }
}

/* Only a closing index selects a bit of a bus. */
static void put_pin_name(Writer *writer, const char *name, bool may_select) {
  const char *index = may_select && name[strlen(name) - 1] == ']' ? strrchr(name, '[') : NULL;
  put_escaped(writer, name, index ? (size_t)(index - name) : strlen(name));
  text_add(&writer->text, index ? index : "");
}

static void put_port(Writer *writer, const char *name) {
  const Circuit *circuit = writer->plan->circuit;
  bool is_scalar = false;
  for (int port = 0; port < circuit->ports.count; port++)
    is_scalar |=
        !circuit->ports.items[port].is_bus && strcmp(circuit->ports.items[port].name, name) == 0;
  text_add(&writer->text, "PIN ");
  put_pin_name(writer, name, !is_scalar);
}

static void put_instance(Writer *writer, int index) {
  const Circuit *circuit = writer->plan->circuit;
  const Instance *instance = &circuit->instances.items[index];
  IntList ends = {0};
  for (int scope = instance->scope; scope != TOP_SCOPE;
       scope = circuit->scopes->scopes.items[scope].parent)
    LIST_PUSH(writer, ends, (int)strlen(scope_path(circuit->scopes, scope)));
  size_t done = 0;
  while (ends.count > 0) {
    size_t end = (size_t)ends.items[--ends.count];
    if (end <= done || end >= strlen(instance->name))
      break;
    put_escaped(writer, instance->name + done, end - 1 - done);
    text_add(&writer->text, "/");
    done = end;
  }
  put_escaped(writer, instance->name + done, strlen(instance->name + done));
  mem_free(ends.items);
}

static void put_pin(Writer *writer, const char *before, int instance, int pin) {
  text_add(&writer->text, before);
  put_pin_name(writer, writer->plan->circuit->instances.items[instance].type->pins[pin].name, true);
}

static void put_element(Writer *writer, const Element *element) {
  text_add(&writer->text, "\n      ");
  put_instance(writer, element->step.instance);
  put_pin(writer, " ( IN ", element->step.instance, element->step.input);
  put_pin(writer, " ) ( OUT ", element->step.instance, element->step.output);
  text_printf(&writer->text, element->bits == 1 ? " )" : " ) ( BITS %d )", element->bits);
  writer->summary.free += element->bits;
}

static int end_of_unit(const Writer *writer, int first) {
  int end = first + 1;
  while (end < writer->chain.count && !writer->chain.items[end].starts_unit)
    end++;
  return end;
}

static void put_units(Writer *writer, int first, int end, bool singles) {
  bool started = false;
  for (int unit = first, next = 0; unit < end; unit = next) {
    next = end_of_unit(writer, unit);
    if ((next == unit + 1) != singles)
      continue;
    text_add(&writer->text, !singles ? "\n    + ORDERED" : started ? "" : "\n    + FLOATING");
    started = true;
    for (int at = unit; at < next; at++)
      put_element(writer, &writer->chain.items[at]);
  }
}

/* The elements from `first` up to `end` may move. Those on either side, or the ports, may not. */
static void put_segment(Writer *writer, int chain, int number, int first, int end, int partition) {
  const Netlist *netlist = writer->plan->netlist;
  Text *text = &writer->text;
  text_printf(text, "  - chain%d_%d", chain, number);
  if (partition >= 0) {
    text_add(text, "\n    + PARTITION ");
    put_pin_name(writer, netlist->inputs[partition / 2].name, false);
    text_add(text, partition % 2 ? "_trailing" : "_leading");
  }
  text_add(text, "\n    + START ");
  if (first == 0) {
    put_port(writer, netlist->inputs[netlist->scan->ports[chain].scan_in].name);
  } else {
    ScanStep before = writer->chain.items[first - 1].step;
    put_instance(writer, before.instance);
    put_pin(writer, " ", before.instance, before.output);
  }
  put_units(writer, first, end, true);
  put_units(writer, first, end, false);
  text_add(text, "\n    + STOP ");
  if (end == writer->chain.count) {
    put_port(writer, netlist->outputs[netlist->scan->ports[chain].scan_out].name);
  } else {
    ScanStep after = writer->chain.items[end].step;
    put_instance(writer, after.instance);
    put_pin(writer, " ", after.instance, after.input);
  }
  text_add(text, " ;\n");
  writer->summary.segments++;
}

/* The partition of a unit's scan cells. One with a lock-up latch belongs to none. */
static int partition_of(const Writer *writer, int first) {
  int partition = NO_PARTITION;
  for (int at = first;
       at < writer->chain.count && (at == first || !writer->chain.items[at].starts_unit); at++) {
    const Element *element = &writer->chain.items[at];
    if (writer->plan->circuit->instances.items[element->step.instance].type->kind == CELL_LATCH)
      return MIXED;
    if (element->bits > 0)
      partition =
          partition == NO_PARTITION || partition == element->partition ? element->partition : MIXED;
  }
  return partition;
}

/* A unit stays where it is if the next has another partition, or if the chain cannot be cut after
 * it. */
static void put_chain(Writer *writer, int chain, bool ends_at_port) {
  int count = writer->chain.count;
  int first = writer->chain.items[0].starts_unit ? 0 : end_of_unit(writer, 0);
  for (int unit = first, number = 0; unit < count;) {
    int next = end_of_unit(writer, unit);
    int partition = partition_of(writer, unit);
    int after = next < count ? partition_of(writer, next) : ends_at_port ? partition : MIXED;
    bool moves = partition >= 0 && (after == partition || (next < count && after < 0));
    if (!moves || next == count)
      put_segment(writer, chain, number++, first, moves ? next : unit,
                  first < unit || moves ? partition_of(writer, first) : NO_PARTITION);
    first = moves ? first : next;
    unit = next;
  }
}

static void add_link(Writer *writer, const ScanLink *link) {
  if (writer->chain.count > 0 && link->source_pin != NO_PIN)
    writer->chain.items[writer->chain.count - 1].step.output = link->source_pin;
  for (int at = link->steps.count - 1; at >= 0; at--)
    LIST_PUSH(writer, writer->chain,
              (Element){link->steps.items[at], .starts_unit = at == link->cut});
}

/* A port of scan's own can be cut from its buffer, or else from the chain. Returns whether it is
 * the latter. */
static bool add_end(Writer *writer, const ScanLink *link) {
  add_link(writer, link);
  Element *last = &writer->chain.items[writer->chain.count - 1];
  const Instance *instance = &writer->plan->circuit->instances.items[last->step.instance];
  if (link->cut >= 0 || !link->is_named)
    return false;
  last->starts_unit |=
      link->steps.count > 0 && writer->readers[instance->nets[last->step.output]] == 0;
  return link->steps.count == 0;
}

static void count_readers(Writer *writer) {
  const Circuit *circuit = writer->plan->circuit;
  writer->readers = MEM_ARRAY(writer, int, circuit->ties.count);
  for (const Instance *own = circuit->instances.items;
       own < circuit->instances.items + writer->plan->first_piece; own++)
    for (int pin = 0; pin < own->type->pin_count; pin++)
      if (own->nets[pin] != NO_NET && own->type->pins[pin].direction == PIN_INPUT)
        writer->readers[own->nets[pin]]++;
}

ScandefSummary scandef_write(void *scratch, Runtime *runtime, const char *path,
                             const ScanPlan *plan) {
  Writer *writer = MEM_NEW(scratch, Writer);
  *writer = (Writer){plan, .text = {.owner = writer}};
  const Chains *chains = plan->netlist->scan->chains;
  bool coded = netlist_codec(plan->netlist) != NULL; /* so the chains' end cells must stay */
  ScanLinks links = scan_links_find(writer, runtime, plan);
  const int *instances = scan_plan_cells(writer, plan);
  count_readers(writer);
  text_add(
      &writer->text,
      "# Scan chains by lcpsh.\nVERSION 5.8 ;\nDIVIDERCHAR \"/\" ;\nBUSBITCHARS \"[]\" ;\nDESIGN ");
  put_pin_name(writer, plan->circuit->name, false);
  int header = writer->text.length;
  for (int chain = 0; chain < chains->count; chain++) {
    writer->chain.count = 0;
    for (int at = chains->start[chain]; at < chains->start[chain + 1]; at++) {
      const InstancePlan *cell = &plan->instances[instances[chains->cells[at]]];
      runtime_poll(runtime);
      add_link(writer, &links.cells[instances[chains->cells[at]]]);
      writer->chain.items[writer->chain.count - 1].bits++;
      writer->chain.items[writer->chain.count - 1].partition =
          cell->clock < 0 ? MIXED : 2 * cell->clock + cell->trailing;
      for (int i = 0; coded && at == chains->start[chain] && i < writer->chain.count; i++)
        writer->chain.items[i].starts_unit = false;
    }
    put_chain(writer, chain, !coded && add_end(writer, &links.ends[chain]));
  }
  FileWriter *file = file_create(writer, path, FILE_REPLACE);
  file_write(file, writer->text.bytes, (size_t)header);
  file_printf(file, " ;\n\nSCANCHAINS %d ;\n", writer->summary.segments);
  file_puts(file, writer->text.bytes + header);
  file_puts(file, "END SCANCHAINS\n\nEND DESIGN\n");
  file_commit(file);
  ScandefSummary summary = writer->summary;
  mem_free(writer);
  return summary;
}
