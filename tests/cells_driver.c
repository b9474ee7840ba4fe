/* Lets tests see the cell types that the readers make.
 *
 *   cells_driver liberty FILE      describes each cell of the library
 *   cells_driver verilog FILE...   describes the type of each instance
 *
 * The output is a Tcl dict by name. Functions are expressions in which the state is "STATE". */
#include "lcpsh/base/text.h"
#include "lcpsh/io/liberty.h"
#include "lcpsh/io/verilog.h"

#include <stdio.h>
#include <string.h>

typedef struct {
  void *owner;
  char **words;
  int count;
} Job;

static void print_function(void *owner, const CellType *type, const char *key, Function function) {
  static const char *const signs[] = {"", "STATE", "0", "1", "X", "!", "&", "|", "^"};
  if (function.count == 0)
    return;
  const char **stack = MEM_ARRAY(owner, const char *, function.count);
  int depth = 0;
  for (const Term *term = function.terms; term < function.terms + function.count; term++) {
    Text text = {.owner = stack};
    if (term->kind > TERM_NOT) {
      depth -= term->operand;
      for (int operand = 0; operand < term->operand; operand++)
        text_printf(&text, "%s%s", operand ? signs[term->kind] : "(", stack[depth + operand]);
      text_add(&text, ")");
    } else if (term->kind == TERM_NOT) {
      text_printf(&text, "!%s", stack[--depth]);
    } else {
      text_add(&text, term->kind == TERM_PIN ? type->pins[term->operand].name : signs[term->kind]);
    }
    stack[depth++] = text.bytes;
  }
  printf(" %s %s", key, stack[0]);
}

static void print_plain(void *owner, const CellType *type) {
  static const char *const kinds[] = {"logic", "flip-flop", "latch", "box", "bank", "memory"};
  static const char *const uses[] = {NULL, "scan_in", "scan_enable", "gate_test"};
  static const char *const pulls[] = {NULL, "down", "up", "keeper"};
  printf("kind %s", kinds[type->kind]);
  if (type->unsupported)
    printf(" unsupported {%s}", type->unsupported);
  print_function(owner, type, "next", type->next);
  print_function(owner, type, "clock", type->clock);
  print_function(owner, type, "clear", type->clear);
  print_function(owner, type, "preset", type->preset);
  for (const CellPin *pin = type->pins; pin < type->pins + type->pin_count; pin++) {
    print_function(owner, type, pin->name, pin->function);
    print_function(owner, type, mem_join(owner, pin->name, ".enable"), pin->enable);
    if (pin->pull != PULL_NONE)
      printf(" %s.pull %s", pin->name, pulls[pin->pull]);
    if (pin->use != USE_ORDINARY)
      printf(" %s %s%s", uses[pin->use], pin->active_low ? "!" : "", pin->name);
  }
}

static void print_port(const CellType *type, const MemoryPort *port) {
  const MemoryControl controls[] = {port->clock, port->select, port->write};
  const IntList lists[] = {port->address, port->data_in, port->data_out, port->mask};
  static const char *const keys[] = {"clock", "select", "write", "address", "in", "out", "mask"};
  for (int index = 0; index < 3; index++)
    if (controls[index].pin != NO_PIN)
      printf(" %s %s%s", keys[index], controls[index].active_low ? "!" : "",
             type->pins[controls[index].pin].name);
  for (int index = 0; index < 4; index++) {
    if (lists[index].count > 0)
      printf(" %s %s", keys[3 + index], index == 3 && port->mask_active_low ? "!" : "");
    for (int bit = 0; bit < lists[index].count; bit++)
      printf("%s%s", bit ? "," : "", type->pins[lists[index].items[bit]].name);
  }
}

/* A part's pins are called after what they are joined to. */
static void print_part(void *owner, const CellType *bank, CellPart part) {
  CellType type = *part.type;
  type.pins = mem_copy(owner, type.pins, type.pin_count, sizeof *type.pins);
  for (int pin = 0; pin < type.pin_count; pin++) {
    Text name = {.owner = owner};
    if (part.joins[pin] < bank->pin_count)
      text_add(&name, bank->pins[part.joins[pin]].name);
    else
      text_printf(&name, "net%d", part.joins[pin] - bank->pin_count);
    type.pins[pin].name = name.bytes;
  }
  print_plain(owner, &type);
}

static void print_type(void *owner, const char *name, const CellType *type) {
  printf("{%s} {", name);
  print_plain(owner, type);
  for (int part = 0; part < type->parts.count; part++) {
    printf(" part%d {", part);
    print_part(owner, type, type->parts.items[part]);
    printf("}");
  }
  if (type->memory)
    printf(" words %lld", (long long)type->memory->words);
  for (int port = 0; type->memory && port < type->memory->port_count; port++) {
    printf(" port%d {", port);
    print_port(type, &type->memory->ports[port]);
    printf(" }");
  }
  printf("}\n");
}

static void ignore(void *host, const char *id, const char *line) {
  (void)host;
  (void)id;
  (void)line;
}

static void describe(void *argument) {
  const Job *job = argument;
  Runtime *runtime = runtime_create(job->owner);
  runtime->show = ignore;
  if (strcmp(job->words[0], "liberty") == 0) {
    const Library *library = liberty_read(job->owner, runtime, job->words[1], NULL);
    for (int index = 0; index < library->types.count; index++)
      print_type(job->owner, library->types.items[index]->name, library->types.items[index]);
    return;
  }
  VerilogOptions options = {.paths = (const char *const *)job->words + 1, job->count - 1};
  const Circuit *circuit = verilog_read(job->owner, runtime, &options);
  for (int index = 0; index < circuit->instances.count; index++)
    print_type(job->owner, circuit->instances.items[index].name,
               circuit->instances.items[index].type);
}

int main(int count, char **words) {
  if (count < 3)
    return 2;
  Job job = {mem_scope(NULL), words + 1, count - 1};
  Error error;
  bool done = error_guard(&error, describe, &job);
  if (!done)
    (void)fprintf(stderr, "%s\n", error.message);
  mem_free(job.owner);
  return !done;
}
