/* Reading SDC. A file is evaluated in a safe Tcl interpreter that has the commands of this module.
 * Those only collect clocks and rules, whose meaning conclude() works out when all are known.
 * OpenSTA is the judge of that meaning. Where the model is coarser, it takes more paths. */
#ifndef LCPSH_SDC_STATE_H
#define LCPSH_SDC_STATE_H

#include "lcpsh/base/file.h"
#include "lcpsh/base/names.h"
#include "lcpsh/base/order.h"
#include "lcpsh/io/sdc.h"

/* A bare name is looked up in this order, as far as SDC_NET. */
typedef enum {
  SDC_CLOCK,
  SDC_PORT,
  SDC_CELL,
  SDC_PIN,
  SDC_NET,
  SDC_BLOCK,     /* an instance of a module, which SDC takes for a cell */
  SDC_BLOCK_PIN, /* and for a pin */
  SDC_LIB_CELL,
  SDC_LIB_PIN,
  SDC_CLASSES
} SdcClass;

/* The index of a port or pin is its line, that of a cell its instance, and that of a block's pin
 * its alias. */
typedef struct {
  SdcClass kind;
  int index;
} SdcObject;

typedef struct {
  LIST(SdcObject) all;
  const char *unknown; /* why the list cannot be worked out; or NULL */
} SdcObjects;

enum { NO_MASTER = -1 };

typedef struct {
  ClockTiming timing; /* its period is 0 if it is not known */
  double rise;        /* the time of its first edge */
  IntList sources;    /* lines */
  IntList ports;      /* the lines of those that have a delay against it */
  bool deleted;
  bool is_new; /* it does not come from an earlier reading */

  double ratio; /* of a generated clock, to its master's period; else 0 */
  int master;   /* or NO_MASTER, for those at `master_line` */
  int master_line;

  IntList cells;   /* see sdc_clock_cells() */
  int cells_as_of; /* the `revision` for which those were found */
} SdcClock;

/* One set_clock_groups. */
typedef struct {
  int *group; /* for each clock that was defined by then; -1 if it is in none */
  int clock_count;
  int group_count;
} SdcGrouping;

typedef struct SdcRule SdcRule;

/* What timing analysis takes to be constant, and where it stops. */
typedef struct {
  uint8_t *level;    /* for each line: that of set_case_analysis, or LOGIC_X */
  bool *disabled;    /* for each line: no path passes it */
  bool *stops_clock; /* for each line */
  bool any_level;
} SdcMode;

typedef struct {
  Host *host;
  const SdcInput *input;
  const Circuit *circuit;
  const Netlist *netlist;

  /* The command at hand. */
  const char *path; /* NULL while earlier commands are run again */
  long line;
  int depth; /* of `source` */
  void *scratch;
  int warnings;
  bool hold_is_closed; /* as in SdcInput, once the files are being read */
  Error *last_error;   /* that a command has passed to Tcl */
  bool out_of_memory;
  bool lost_objects; /* an earlier command names one that the design no longer has */

  /* The design's objects. */
  PointIndex points;
  int *first_line;  /* for each instance, and one more */
  int *instance_of; /* for each line of a pin */
  int *net_of;      /* for each line; may be NO_NET */
  int *driver;      /* for each net, a line; -1 if it has none */
  Groups net_lines;
  Names *lib_cells; /* the types that the design uses */
  Names *lib_pins;  /* as TYPE/PIN */

  /* What has been read. */
  Tcl_Obj *record;  /* as `commands` in SdcResult */
  double time_unit; /* in nanoseconds */
  Names *clock_names;
  LIST(SdcClock) clocks;
  SdcMode mode;
  int revision; /* of the clocks and the mode */
  LIST(SdcGrouping) groupings;
  LIST(SdcRule *) rules;
  Names *ignored; /* commands */

  /* What it comes to. */
  ClockTiming *input_clocks; /* for each input */
  Exceptions *exceptions;
  int exception_commands; /* the new ones that add any */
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

/* Runs a command of SDC, which `words` starts with. `result` is an empty list. */
void sdc_run(Sdc *sdc, int count, Tcl_Obj *const *words, Tcl_Obj *result);

/* Calls visit() with the name of each command that sdc_run() acts on. */
void sdc_list_commands(void (*visit)(void *argument, const char *name), void *argument);

void sdc_warn(Sdc *sdc, const char *id, const char *format, ...) PRINTF_LIKE(3, 4);

/* sdc_interpreter.c. Evaluates the files in turn, in one interpreter. */
void sdc_evaluate_files(Sdc *sdc);

/* sdc_words.c */

/* `given` starts with the command's name. The result is left NULL. */
SdcWords sdc_sort_words(Sdc *sdc, const SdcCommand *command, int count, Tcl_Obj *const *given);

bool sdc_has(const SdcWords *words, const char *option);

/* The last value of an option, or for NULL the last other word; NULL if there is none. */
Tcl_Obj *sdc_value(const SdcWords *words, const char *option);

/* The objects of an option, or for NULL of all the other words, flattened. Fails if they are
 * unknown. */
SdcObjects sdc_objects_of(Sdc *sdc, const SdcWords *words, const char *option, SdcClass first);

double sdc_number(const SdcWords *words, Tcl_Obj *word, const char *what);

/* Fails if the command has more than `wanted` words that are no option's. */
void sdc_expect_bare_words(const SdcWords *words, int wanted);

/* sdc_objects.c */

void sdc_index_design(Sdc *sdc);
const char *sdc_class_name(SdcClass kind);
void sdc_add_object(const Sdc *sdc, SdcObjects *objects, SdcClass kind, int index);

/* The scan cell that an instance is, or -1. */
int sdc_scan_cell(const Sdc *sdc, int instance);

/* NULL for the line of a port. */
const CellPin *sdc_pin_of(const Sdc *sdc, int line);

static inline bool sdc_drives(const Sdc *sdc, int line) {
  const CellPin *pin = sdc_pin_of(sdc, line);
  return pin ? pin->direction == PIN_OUTPUT : !sdc->circuit->bits.items[line].is_output;
}

/* Is the name that of something inside the block, at any depth? */
bool sdc_is_inside(const char *name, const char *block);

/* The same objects as clocks, ports, cells, pins and nets. A block becomes its cells, its pin the
 * cells' pins beyond it, and a library's cell or pin each use of that. */
SdcObjects sdc_flatten(const Sdc *sdc, SdcObjects objects);

/* The line of a port or pin, or that of a net's driver; -1 if there is none. */
int sdc_line_of(const Sdc *sdc, SdcObject object);

/* sdc_names.c */

typedef struct {
  SdcClass first; /* bare names are looked up in these classes, until one has a match */
  SdcClass last;
  bool at_any_level;
  bool regexp;
  bool nocase;
  bool quiet;
} SdcLookup;

/* What a list of objects and names stands for. */
SdcObjects sdc_look_up(Sdc *sdc, Tcl_Obj *list, SdcLookup lookup);

static inline SdcObjects sdc_resolve(Sdc *sdc, Tcl_Obj *list, SdcClass first, bool quiet) {
  return sdc_look_up(sdc, list, (SdcLookup){first, SDC_NET, .quiet = quiet});
}

const char *sdc_object_name(const Sdc *sdc, SdcObject object);

/* Does a name match a pattern, under the lookup's `regexp` and `nocase`? */
bool sdc_matches(const Sdc *sdc, const char *pattern, const char *name, SdcLookup lookup);

/* Makes them the command's result. */
void sdc_return_objects(const Sdc *sdc, const SdcWords *words, SdcObjects objects);

/* sdc_queries.c */

extern const SdcCommand sdc_queries[]; /* ends with a NULL name */

/* sdc_relations.c */

/* The objects of a class that belong to these, or are connected to them. */
SdcObjects sdc_related(Sdc *sdc, SdcObjects objects, SdcClass kind, bool only_leaves);

/* The pins and ports on the paths that pass these, up to where the paths start or end. */
SdcObjects sdc_cone(const Sdc *sdc, SdcObjects objects, bool forwards, bool only_ends);

/* sdc_properties.c */

/* Tools spell some values in two ways; `other` may be NULL. `text` is NULL for an unknown property.
 */
typedef struct {
  const char *text;
  const char *other;
} SdcProperty;

SdcProperty sdc_property(const Sdc *sdc, SdcObject object, const char *name);

/* sdc_filter.c. The objects of which an expression on their properties holds. */
SdcObjects sdc_filter(const Sdc *sdc, SdcObjects objects, const char *expression, SdcLookup lookup);

/* sdc_clocks.c */

extern const SdcCommand sdc_clock_commands[];

int sdc_count_new_clocks(const Sdc *sdc);

/* Joins the domains of synchronous clocks, and makes false paths between others in one domain. */
void sdc_apply_groups(Sdc *sdc, Domains *domains);

/* sdc_periods.c */

/* The scan cells that timing analysis sees a clock reach. */
const IntList *sdc_clock_cells(Sdc *sdc, int clock);

/* The instances that it reaches and that are, or hold, non-scan cells. */
IntList sdc_clock_non_scan(const Sdc *sdc, int clock);

/* sdc_points.c. Appends the points of an instance's inputs or outputs. */
void sdc_add_pins(const Sdc *sdc, IntList *set, int instance, PinDirection direction);

/* The clock input whose port a line is, or NO_CLOCK. */
int sdc_clock_input(const Sdc *sdc, int line);

/* Works out the periods of generated clocks, and `input_clocks`. Makes exceptions of the paths
 * that are timed only at a longer period than their input's, or not at all. */
void sdc_apply_periods(Sdc *sdc);

/* sdc_mode.c */

extern const SdcCommand sdc_mode_commands[];

/* Whose constants count. Timing analysis is told the levels of real use, and the test overrides
 * those of its own signals. */
typedef enum {
  LEVELS_OF_TEST, /* the test modes, as the tester holds them */
  LEVELS_OF_DATA, /* set_case_analysis, except on any test signal */
  LEVELS_OF_USE   /* those, and set_case_analysis on the test modes */
} SdcLevels;

/* For each gate: its value, or LOGIC_X. */
uint8_t *sdc_constants(void *owner, const Sdc *sdc, SdcLevels levels);

/* Makes exceptions of the paths that constants or disabled pins take out of the analysis. */
void sdc_apply_mode(Sdc *sdc);

/* sdc_paths.c */

extern const SdcCommand sdc_path_commands[];

void sdc_apply_rules(Sdc *sdc);

/* sdc_points.c. Makes the paths from the cells of one clock to those of another false. */
void sdc_separate_clocks(Sdc *sdc, int from, int to);

#endif
