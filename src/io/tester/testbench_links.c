/* A parallel load forces each cell's scan input, and shifts once. */
#include "testbench_parts.h"

#include "lcpsh/dft/scan_links.h"
#include "lcpsh/io/netlist_writer.h"

#include <string.h>

/* The pin that is forced. */
typedef struct {
  int instance;
  int pin;
  bool inverted; /* the cell takes its inverse */
} Link;

typedef struct {
  FileWriter *file;
  const Circuit *circuit;
  bool flat;
  Link *links; /* for each place */
} Linker;

/* Writes "dut." and the modules round a name, and returns the rest of it. */
static const char *write_scope(const Linker *linker, const char *name) {
  char *path = mem_string(linker->file, name);
  size_t done = 0;
  file_puts(linker->file, "dut.");
  for (char *slash = strchr(path, '/'); slash && !linker->flat; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (names_find(linker->circuit->hierarchy->block_names, path) != NO_NAME) {
      verilog_write_name(linker->file, path + done);
      file_puts(linker->file, ".");
      done = (size_t)(slash + 1 - path);
    }
    *slash = '/';
  }
  mem_free(path);
  return name + done;
}

/* A name such as "a[3]" is a bit of a bus if `may_select`, and otherwise one escaped word. */
static void write_bit(const Linker *linker, const char *name, bool may_select) {
  char *bus = mem_string(linker->file, name);
  char *index = strrchr(bus, '[');
  bool selects = may_select && index && index > bus && strspn(index + 1, "-0123456789") > 0 &&
                 strcmp(index + 1 + strspn(index + 1, "-0123456789"), "]") == 0;
  if (selects)
    *index = '\0';
  verilog_write_name(linker->file, bus);
  if (selects)
    file_puts(linker->file, name + (index - bus));
  mem_free(bus);
}

static bool is_port_bit(const Circuit *circuit, const char *name) {
  for (int bit = 0; strchr(name, '[') && bit < circuit->bits.count; bit++)
    if (strcmp(circuit->bits.items[bit].name, name) == 0)
      return true;
  return false;
}

/* The pins of a built-in cell may have no names in the user's file, so its net stands for one. */
static void write_link(const Linker *linker, int place) {
  Link link = linker->links[place];
  const Instance *instance = &linker->circuit->instances.items[link.instance];
  if (instance->type->built_in) {
    const char *net = names_text(linker->circuit->net_names, instance->nets[link.pin]);
    write_bit(linker, write_scope(linker, net), !linker->flat || is_port_bit(linker->circuit, net));
    return;
  }
  verilog_write_name(linker->file, write_scope(linker, instance->name));
  file_puts(linker->file, ".");
  write_bit(linker, instance->type->pins[link.pin].name, true);
}

static Link *links_by_place(void *owner, Runtime *runtime, const Application *application,
                            const ScanPlan *plan) {
  const Netlist *netlist = application->netlist;
  const ScanLink *paths = scan_links_find(owner, runtime, plan).cells;
  Link *of_cell = MEM_ARRAY(owner, Link, netlist->cell_count);
  for (int index = 0, cell = 0; index < plan->circuit->instances.count; index++) {
    if (plan->instances[index].model != STORAGE_SCAN)
      continue;
    if (paths[index].steps.count == 0)
      fail(ERROR_STATE, "E470", "-parallel cannot reach the scan input of \"%s\": leave it out",
           netlist->cells[cell].name);
    ScanStep step = paths[index].steps.items[max_int(paths[index].cut, 0)];
    of_cell[cell++] = (Link){step.instance, step.input, paths[index].inverted};
  }
  Link *links = MEM_ARRAY(owner, Link, netlist->cell_count);
  for (int place = 0; place < netlist->cell_count; place++)
    links[place] = of_cell[application->places[place].cell];
  return links;
}

static void write_inversions(const Linker *linker, const Application *application) {
  int count = application->netlist->cell_count;
  uint8_t *inverted = MEM_ARRAY(linker->file, uint8_t, count);
  for (int reading = 0; reading < 2; reading++) {
    for (int place = 0; place < count; place++) {
      const StreamPlace *own = &application->places[place];
      inverted[place] =
          linker->links[place].inverted != (reading ? own->unload_inverted : own->load_inverted);
    }
    file_printf(linker->file, "  reg [0:CELLS-1] %s_INVERTED = ", reading ? "READ" : "FORCE");
    testbench_constant(linker->file, "01", inverted, count);
    file_puts(linker->file, ";\n");
  }
}

/* `format` has an @ for each mention of the link, and a # for its place. */
static void write_for_links(const Linker *linker, int count, const char *format) {
  for (int place = 0; place < count; place++)
    for (const char *at = format; *at; at++) {
      if (*at == '@')
        write_link(linker, place);
      else if (*at == '#')
        file_printf(linker->file, "%d", place);
      else
        file_write(linker->file, at, 1);
    }
  file_puts(linker->file, "    end\n  endtask\n\n");
}

void testbench_links(FileWriter *file, Runtime *runtime, const Application *application,
                     const TestbenchOptions *options) {
  const Netlist *netlist = application->netlist;
  const Circuit *circuit = options->plan->circuit;
  Linker linker = {file, circuit, options->flat || (circuit->edited && !circuit->scopes),
                   links_by_place(file, runtime, application, options->plan)};
  int shifts = 1;
  for (int cell = 0; cell < netlist->non_scan.count; cell++)
    if (netlist->non_scan.items[cell].loaded != LOGIC_X && !netlist->non_scan.items[cell].in_memory)
      shifts = min_int(application->shift_count, MOST_SIMULATED_SHIFTS);
  file_printf(file, "  localparam FORCED_SHIFTS = %d;\n", shifts);
  write_inversions(&linker, application);
  file_puts(file, "\n  task read_links(output [0:CELLS-1] seen);\n    begin\n");
  write_for_links(&linker, netlist->cell_count, "      seen[#] = @;\n");
  file_puts(file, "  task force_links(input [0:CELLS-1] bits);\n    begin\n");
  write_for_links(&linker, netlist->cell_count,
                  "      if (bits[#]) force @ = 1'b1;\n      else force @ = 1'b0;\n");
  file_puts(file, "  task release_links;\n    begin\n");
  write_for_links(&linker, netlist->cell_count, "      release @;\n");
}
