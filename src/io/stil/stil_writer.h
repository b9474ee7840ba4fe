/* What the parts of the STIL writer share. */
#ifndef LCPSH_STIL_WRITER_H
#define LCPSH_STIL_WRITER_H

#include "../tester/application.h"
#include "lcpsh/base/file.h"

typedef struct {
  char text[48];
} Label;

typedef struct {
  FileWriter *file;
  const Netlist *netlist;
  Application *application;
  /* The members of `_pi`, `_po` and `_io`. The last are pads, by their numbers as inputs. */
  IntList inputs;
  IntList outputs;
  IntList pads;
  char *text;        /* room for any one run of data */
  uint8_t *expected; /* the unload that the next load brings out */
} StilWriter;

/* stil_write_timing.c */
void stil_write_timing(const StilWriter *writer);
bool stil_has_own_timing(const StilWriter *writer, int input);
Label stil_table_for(const StilWriter *writer, CycleKind kind, int speed);

#endif
