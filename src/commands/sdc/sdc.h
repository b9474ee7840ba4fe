/* Reading SDC. A file is evaluated in a safe Tcl interpreter that has the commands of this module.
 */
#ifndef LCPSH_SDC_H
#define LCPSH_SDC_H

#include "../command.h"

/* In the order in which a bare name is looked up. */
typedef enum { SDC_CLOCK, SDC_PORT, SDC_CELL, SDC_PIN, SDC_NET, SDC_CLASSES } SdcClass;

/* The index of a port or pin is its line, and that of a cell is its instance. */
typedef struct {
  SdcClass kind;
  int index;
} SdcObject;

typedef struct {
  LIST(SdcObject) all;
  const char *unknown; /* why the list cannot be worked out; or NULL */
} SdcObjects;

typedef struct {
  double period;   /* in nanoseconds; 0 if it is not known */
  IntList sources; /* lines */
  IntList ports;   /* the lines of those that have a delay against it */
  IntList cells;   /* see sdc_clock_cells() */
  int cells_as_of; /* the clock definitions that had been read when those were found */
} SdcClock;

/* One set_clock_groups. */
typedef struct {
  int *group; /* for each clock that was defined by then; -1 if it is in none */
  int clock_count;
  int group_count;
} SdcGrouping;

typedef struct {
  Call *call;
  const Circuit *circuit;
  const Netlist *netlist;
  bool hold_too; /* a false path without -setup or -hold may also be too fast */

  /* The command at hand. */
  const char *path;
  long line;
  void *scratch;
  int warnings;
  bool out_of_memory;

  /* The design's objects. */
  PointIndex points;
  int *first_line;  /* for each instance, and one more */
  int *instance_of; /* for each line of a pin */
  int *driver;      /* for each net, a line; -1 if it has none */

  /* What has been read. */
  double time_unit; /* in nanoseconds */
  Names *clock_names;
  LIST(SdcClock) clocks;
  int clock_definitions;
  LIST(SdcGrouping) groupings;
  Exceptions *exceptions;
  int exception_commands; /* those that added any */
  Names *ignored;         /* commands */
} Sdc;

/* The words of a command, sorted. An option's name is spelt in full. */
typedef struct {
  const char *option; /* NULL for a word that is no option's */
  Tcl_Obj *value;     /* NULL for a flag */
} SdcWord;

typedef struct {
  const char *command;
  LIST(SdcWord) all;
  const char *unsupported; /* a query's option that is not known; or NULL */
  Tcl_Obj *result;         /* an empty list */
} SdcWords;

typedef struct {
  const char *name;
  void (*run)(Sdc *sdc, const SdcWords *words);
  const char *options; /* such as " -flag -valued= " */
  bool lenient;        /* an unknown option is no error, unless the result comes to matter */
} SdcCommand;

/* sdc_read.c */

/* Evaluates the files in turn, in one interpreter. The call's design must be made of cells. */
Sdc *sdc_read(Call *call, const Argument *files, bool hold_too);

void sdc_warn(Sdc *sdc, const char *format, ...) PRINTF_LIKE(2, 3);

/* sdc_words.c */

/* `given` starts with the command's name. The result is left NULL. */
SdcWords sdc_sort_words(Sdc *sdc, const SdcCommand *command, int count, Tcl_Obj *const *given);

bool sdc_has(const SdcWords *words, const char *option);

/* The last value of an option, or for NULL the last other word; NULL if there is none. */
Tcl_Obj *sdc_value(const SdcWords *words, const char *option);

/* The objects of an option, or for NULL of all the other words. Fails if they are unknown. */
SdcObjects sdc_objects_of(Sdc *sdc, const SdcWords *words, const char *option, SdcClass first);

double sdc_number(const SdcWords *words, Tcl_Obj *word, const char *what);

/* sdc_objects.c */

extern const SdcCommand sdc_queries[]; /* ends with a NULL name */

void sdc_index_design(Sdc *sdc);

/* What a list of objects and names stands for. A name is looked up in the classes from `first`. */
SdcObjects sdc_resolve(Sdc *sdc, Tcl_Obj *list, SdcClass first, bool quiet);

/* What a query returns if it cannot be answered. */
void sdc_return_unknown(const SdcWords *words, const char *what);

/* The scan cell that an instance is, or -1. */
int sdc_scan_cell(const Sdc *sdc, int instance);

/* The scan cells that a clock reaches without passing the source of another. */
const IntList *sdc_clock_cells(Sdc *sdc, int clock);

/* sdc_clocks.c */

extern const SdcCommand sdc_clock_commands[];

/* Joins the domains of synchronous clocks, and makes false paths between others in one domain.
 * `domains` may be NULL. */
void sdc_apply_groups(Sdc *sdc, Domains *domains);

/* For each input, the longest period of the clocks that it carries; 0 if there is none. */
double *sdc_input_periods(Sdc *sdc);

/* sdc_paths.c */

extern const SdcCommand sdc_path_commands[];

/* Makes the paths from the cells of one clock to those of another false. */
void sdc_separate_clocks(Sdc *sdc, int from, int to);

#endif
