/* The stages of reading STIL.
 *
 * The declarations are parsed into a StilProgram. A StilMachine then runs each statement of a
 * Pattern block, and hands the vectors that a tester would apply to a StilSequencer, which
 * recognises loads, capture cycles and unloads by what they do to the design. */
#ifndef LCPSH_STIL_READER_H
#define LCPSH_STIL_READER_H

#include "../tester/application.h"
#include "stil_lexer.h"

#include "lcpsh/base/input_limits.h"
#include "lcpsh/base/names.h"

#include <string.h>

enum { NO_PORT = -1 };

typedef struct {
  const char *name;
  int input; /* of the design, or NO_PORT; a supply or a pseudo-signal is neither */
  int output;
} StilSignal;

typedef enum { ALIGN_UNSTATED, ALIGN_MSB, ALIGN_LSB } StilAlignment;

/* How the data of a signal or group is written. */
typedef struct {
  int radix;              /* 0 for waveform characters */
  const char *characters; /* that the digits stand for; may be NULL */
  StilAlignment alignment;
  int count; /* of the values in its scan data; 0 if it is not known */
} StilBase;

typedef struct {
  IntList signals;
  StilBase base;
} StilGroup;

typedef enum {
  WAVE_UNDEFINED,
  WAVE_IDLE,   /* neither drives nor compares */
  WAVE_LEVEL,  /* drives `value` from `start` */
  WAVE_STEP,   /* likewise, but another value from `end` */
  WAVE_PULSE,  /* leaves the level `value` from `start` to `end` */
  WAVE_STROBE, /* expects `value` at `start`; LOGIC_X stands for high impedance or a valid level */
  WAVE_COMPLEX
} WaveKind;

typedef struct {
  WaveKind kind;
  uint8_t value;
  double start;
  double end;
} Waveform;

enum { WAVEFORM_CHARACTERS = 128 };

typedef struct {
  const char *name;
  Place place;
  double period;  /* in seconds, like the waveforms' times; 0 or NAN unless constant */
  int *waveforms; /* an index into the program's, at signal * WAVEFORM_CHARACTERS + character */
} WaveformTable;

typedef struct {
  IntList signals;
  const char *data; /* a character for each signal; in a call, any number of such rows */
  int rows;
} StilAssignment;

typedef enum {
  OP_TABLE,
  OP_VECTOR,
  OP_CONDITION,
  OP_FIXED,
  OP_CALL,
  OP_MACRO,
  OP_LOOP, /* these two repeat the instructions up to their OP_END */
  OP_SHIFT,
  OP_END,
  OP_STOP
} StilOp;

typedef struct {
  StilOp op;
  Place place;
  const char *name; /* of the table, procedure or macro */
  int count;        /* of a loop */
  int partner;      /* the other end of a loop or shift */
  LIST(StilAssignment) assignments;
} StilInstruction;

typedef LIST(StilInstruction) StilCode;

typedef struct {
  Names *names;
  LIST(StilCode) bodies;
} StilRoutines;

/* A ScanChain block of a compressed design. */
typedef struct {
  Place place;
  int length; /* negative if it is not given */
  int input;  /* of the design, or NO_PORT */
  int output;
} StilChain;

typedef struct {
  StilLexer *lexer;
  const Application *application;
  bool selects_chains; /* one at a time, so they share their ports */
  bool titled_stuck;   /* its title starts as that of our stuck-at patterns does */
  long sequence;       /* its length, as the title gives it */
  bool outlines;       /* the design's chains are not known yet, so the file's are not checked */
  const char *domain;  /* of the block at hand, or NULL */
  bool has_domains;
  Names *selected; /* the domains that are in use, each after the keyword of its blocks */
  Names *variable_names;
  LIST(double) variables; /* times, in seconds */
  LIST(StilSignal) signals;
  Names *group_names; /* a signal is also a group of one */
  LIST(StilGroup) groups;
  Names *table_names;
  LIST(WaveformTable) tables;
  LIST(Waveform) waveforms; /* the first is undefined */
  StilRoutines procedures;
  StilRoutines macros;
  Names *user_keywords;
  Names *chain_names; /* these four are only for a design with a codec */
  LIST(StilChain) chains;
  Names *chain_group_names;
  LIST(IntList) chain_groups;
} StilProgram;

/* Reads a file up to its first Pattern block. The file owns the result. */
StilProgram *stil_read_declarations(Runtime *runtime, FileReader *file,
                                    const Application *application, bool outlines);

/* stil_domains.c. A block may be of a named domain. What it defines then counts where that domain
 * is selected, or where nothing else has the name. */

void stil_define_group(StilProgram *program, Place place, const char *name, StilGroup group);
void stil_define_table(StilProgram *program, Place place, WaveformTable table);
void stil_define_routine(StilProgram *program, StilRoutines *routines, Place place,
                         const char *name, StilCode body);

/* Takes a statement such as `SignalGroups fast;`, if one comes. */
bool stil_accept_selection(StilProgram *program);

/* stil_times.c. Takes an expression in quotes; NAN if it is no constant. `@` is `previous`. */
double stil_take_time(StilProgram *program, double previous);
void stil_define_variable(StilProgram *program, const char *name, double value);
void stil_parse_spec(StilProgram *program);

/* stil_data.c. Takes "=", data and ";" for `width` signals. Repeats are expanded, to at most
 * `limit` characters. */
char *stil_take_data(void *owner, StilLexer *lexer, StilBase base, int width, int limit);

/* At the "=": has the data a base, or does it start with a flag? */
bool stil_may_be_numeric(StilLexer *lexer, StilBase base);

/* Each parses a block from its opening brace. */
void stil_parse_signals(StilProgram *program);
void stil_parse_groups(StilProgram *program);
void stil_parse_timing(StilProgram *program);
void stil_parse_routines(StilProgram *program, StilRoutines *routines);
void stil_check_scan_structures(StilProgram *program);

/* stil_compressors.c. Likewise, for a design with a codec. */
void stil_parse_chain_groups(StilProgram *program);
void stil_check_compressors(StilProgram *program);

/* A signal, a group or a quoted expression. `name` is its first token if that has been taken
 * already, or NULL. The list may be the program's own. */
StilGroup stil_parse_signal_list(void *owner, StilProgram *program, const char *name);

/* One statement of a Pattern block. */
StilCode stil_parse_statement(void *owner, StilProgram *program);

/* Expected values that no pattern can hold, and other things to warn of, with the first's line. */
typedef struct {
  int64_t count;
  Place place;
} StilTally;

static inline void stil_tally(StilTally *tally, int64_t count, Place place) {
  if (tally->count == 0)
    tally->place = place;
  tally->count += count;
}

/* Prints "FILE:LINE: what: COUNT", unless the count is 0. */
void stil_warn(const StilProgram *program, const StilTally *tally, const char *what);

typedef enum {
  SOURCE_ROUTINE, /* written in a procedure or macro, or left from before */
  SOURCE_PADDING, /* a # for which the call has no data */
  SOURCE_PATTERN
} StilSource;

typedef struct {
  int output;
  uint8_t value;
  bool after_pulse;
} StilStrobe;

/* One tester cycle, in the design's ports. */
typedef struct {
  Place place;  /* of its statement in the Pattern block */
  int64_t call; /* differs from one call in that block to the next */
  bool in_shift;
  bool has_pulse;
  bool measures;     /* its call has data for an output, if only X */
  const char *table; /* the name of its waveform table */
  uint8_t *levels;   /* for each input; of one that is pulsed, between the pulses */
  bool *pulsed;      /* for each input */
  uint8_t *sources;  /* a StilSource for each input */
  StilStrobe *strobes;
  int strobe_count;
} StilVector;

/* Fails unless a pulsed input is a clock or reset, and rests where it does in the design. A
 * cycle that `sets_up` may pulse a test mode too. */
void stil_check_pulse(const StilProgram *program, const StilVector *vector, int input,
                      bool sets_up);

static inline uint8_t *stil_unknowns(void *owner, int count) {
  return memset(MEM_ARRAY(owner, uint8_t, count), LOGIC_X, (size_t)count);
}

static inline int stil_count_known(const uint8_t *values, int count) {
  int known = 0;
  for (int i = 0; i < count; i++)
    known += values[i] != LOGIC_X;
  return known;
}

/* Stores the strobe's value, which must agree with any that `slot` has. */
static inline void stil_expect_value(const StilProgram *program, uint8_t *slot,
                                     const StilStrobe *strobe, Place place) {
  if (*slot != LOGIC_X && *slot != strobe->value)
    stil_fail(place, "E184", "\"%s\" is expected to be both high and low, with no pulse in between",
              program->application->netlist->outputs[strobe->output].name);
  *slot = strobe->value;
}

/* What takes a machine's vectors. */
typedef struct {
  void (*add)(void *context, const StilVector *vector);
  void *context;
} StilSink;

/* Patterns as the file has them, whatever the procedure. */
typedef struct {
  const Procedure
      *layout; /* of two input vectors and some early cycles; the last cycle is the second vector */
  Patterns *patterns;
  Patterns *responses;
  Patterns *pulses;    /* with selected chains: for each, whether it takes each pulse; else NULL */
  IntList cycles;      /* for each pattern, how many it has; empty with selected chains */
  bool rests_between;  /* some pattern has a cycle of rest between two others */
  bool has_two_cycles; /* some pattern does */
  bool has_single_cycle; /* some pattern has one cycle, and not just two that are alike */
} StilTests;

/* stil_fit.c. Loosens `procedure` as far as the tests need, says how, and gives them under it. */
Patterns *stil_fit(void *owner, const StilProgram *program, const StilTests *tests,
                   const Netlist *netlist, Procedure *procedure);

typedef struct StilSequencer StilSequencer;

StilSequencer *stil_sequencer_create(void *owner, const StilProgram *program,
                                     Application *application);
StilSink stil_sequencer_sink(StilSequencer *sequencer);

/* Gives its warnings. The sequencer owns the result. */
const StilTests *stil_sequencer_finish(StilSequencer *sequencer);

/* The same for chains that are selected one at a time. The tests are in the columns of `design`. */
typedef struct StilScheduler StilScheduler;

StilScheduler *stil_scheduler_create(void *owner, const StilProgram *program,
                                     const TesterPorts *tester, const Netlist *design);
StilSink stil_scheduler_sink(StilScheduler *scheduler);
const StilTests *stil_scheduler_finish(StilScheduler *scheduler);

typedef struct StilMachine StilMachine;

/* The program's signals must be complete. */
StilMachine *stil_machine_create(void *owner, const StilProgram *program, StilSink sink);
void stil_machine_run(StilMachine *machine, const StilCode *statement);

/* Gives its warnings. */
void stil_machine_finish(const StilMachine *machine);

#endif
