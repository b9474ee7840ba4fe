#include "lcpsh/io/spice.h"

#include "lcpsh/base/file.h"

#include <ctype.h>
#include <string.h>

static void put_node(FileWriter *file, int node, bool is_power) {
  if (node == GRID_SOURCE)
    file_puts(file, is_power ? " supply" : " 0");
  else
    file_printf(file, " %c%d", is_power ? 'p' : 'g', node);
}

/* Some simulators join a line that ends in a backslash to the next, or expand what is quoted. */
static void put_comment(FileWriter *file, const char *name) {
  file_puts(file, "* ");
  for (; *name; name++)
    file_write(file, isalnum((unsigned char)*name) || strchr("_/[].", *name) ? name : "_", 1);
}

static void put_cell(FileWriter *file, const DropModel *drop, int index, double amperes) {
  const DropCell *cell = &drop->cells.items[index];
  Spot spot = placement_spot(drop->placement, cell->instance);
  put_comment(file, drop->circuit->instances.items[cell->instance].name);
  file_printf(file, " at %g %g\nI%d", length_microns(spot.x), length_microns(spot.y), index);
  put_node(file, cell->tap.node[1], true);
  put_node(file, cell->tap.node[0], false);
  file_printf(file, " %.9g\n", amperes);
}

/* A vector of the voltages on one side of some cells. */
static void put_voltages(FileWriter *file, const DropCell *cells, int count, bool is_power) {
  file_printf(file, "compose %s values", is_power ? "highs" : "lows");
  for (int i = 0; i < count; i++) {
    int node = cells[i].tap.node[is_power];
    if (node == GRID_SOURCE)
      file_puts(file, is_power ? " op1.supply" : " 0");
    else
      file_printf(file, " op1.%c%d", is_power ? 'p' : 'g', node);
  }
  file_puts(file, "\n");
}

/* ngspice takes time for every node in each command, and in each use of a voltage from the current
 * plot. So the commands are few, and work in a plot of their own. */
static void put_control(FileWriter *file, const DropModel *drop) {
  enum { CELLS_PER_COMMAND = 200 };
  int parts = (drop->cells.count + CELLS_PER_COMMAND - 1) / CELLS_PER_COMMAND;
  file_printf(file, ".control\nop\nsetplot new\nlet across = op1.supply * unitvec(%d)\n",
              parts + 1);
  for (int part = 0; part < parts; part++) {
    int first = part * CELLS_PER_COMMAND;
    int count = min_int(CELLS_PER_COMMAND, drop->cells.count - first);
    put_voltages(file, drop->cells.items + first, count, true);
    put_voltages(file, drop->cells.items + first, count, false);
    file_printf(file, "let across[%d] = vecmin(highs - lows)\n", part);
  }
  file_puts(file, "let worst_drop = op1.supply - vecmin(across)\nset numdgt = 8\nprint "
                  "worst_drop\nquit\n.endc\n");
}

void spice_write(void *scratch, const Runtime *runtime, const char *path, const DropModel *drop,
                 const double *amperes) {
  FileWriter *file = file_create(scratch, path, FILE_REPLACE);
  file_printf(file, "* A supply grid by lcpsh, with the mean currents of a launch of %g ns.\n",
              drop->period);
  file_printf(file, "Vsupply supply 0 %.9g\n", drop->voltage);
  for (int i = 0; i < drop->grid->resistors.count; i++) {
    Resistor resistor = drop->grid->resistors.items[i];
    runtime_poll(runtime);
    file_printf(file, "R%d", i);
    put_node(file, resistor.a, drop->grid->is_power[resistor.a]);
    put_node(file, resistor.b, drop->grid->is_power[resistor.a]);
    file_printf(file, " %.9g\n", resistor.ohms);
  }
  for (int i = 0; i < drop->cells.count; i++)
    put_cell(file, drop, i, amperes[drop->cells.items[i].instance]);
  put_control(file, drop);
  file_puts(file, ".end\n");
  file_commit(file);
}
