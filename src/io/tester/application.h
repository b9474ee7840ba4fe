/* How a tester applies patterns through a design's real chains. The STIL writer and the testbench
 * both follow this description, and the STIL reader maps scan data by it.
 *
 * A test starts with its set-up cycles. With plain chains, a series of loads follows: first those
 * of the chain test, and then one for each pattern. A load is a ready cycle and `shift_count` shift
 * cycles, which also unload the response to the load before. A pattern's own cycles follow its
 * load, and end with a rest cycle. Slow early cycles are captures, each with its rest; at speed
 * they are launches. With clock controllers the tester pulses nothing: the inputs settle, scan
 * enable falls, and it waits for the controllers' pulses before a capture cycle that only strobes.
 *
 * With scan compression the loads go through the codec's ports, and the chain test is its own. Its
 * clearing cycle, if it has one, comes before each ready cycle.
 *
 * Chains that are selected one at a time follow their schedule, and have only shift, launch and
 * capture cycles. Each lasts a slow period, so that inputs settle before launch, and the clocks
 * come to rest after capture. Resets go off before it ends. Each chain has its chain test just
 * before its first load.
 *
 * A design without scan cells has no loads. */
#ifndef LCPSH_APPLICATION_H
#define LCPSH_APPLICATION_H

#include "lcpsh/io/pattern_file.h"

typedef enum {
  CYCLE_SETUP,
  CYCLE_CLEAR,   /* of a decompressor */
  CYCLE_READY,   /* the shift values settle */
  CYCLE_SHIFT,   /* scan outputs are strobed, and every clock pulses */
  CYCLE_SETTLE,  /* transition tests only: the first input vector settles */
  CYCLE_LAUNCH,  /* transition tests only; at speed, and their capture cycle is too */
  CYCLE_CAPTURE, /* outputs are strobed before its pulse */
  CYCLE_REST,    /* clocks stop and resets go off, before anything else changes */
  CYCLE_WAIT,    /* for clock controllers */
  CYCLE_KINDS
} CycleKind;

enum { CHAIN_TEST = -1 };

/* One of a pattern's own cycles. A capture is followed by a rest. */
typedef struct {
  CycleKind kind;
  const uint8_t *inputs;
  const uint8_t *outputs;
} PatternCycle;

/* The bits of a load or an unload that cross one port, in the order in which they do. A stream that
 * is shorter than `shift_count` is padded before its load and after its unload. */
typedef struct {
  int port;
  int start;
  int length;
} ScanStream;

/* Without a codec there is a stream for each chain, and a bit for each place. */
typedef struct {
  ScanStream *items;
  int count;
  int bits;
} ScanStreams;

/* Chain c has the places from chains->start[c] up to chains->start[c + 1], from its last cell back.
 * With a codec, the chain's own ends stand for the ports. */
typedef struct {
  int cell;
  bool load_inverted;   /* between the scan input and the cell's state */
  bool unload_inverted; /* between that and the scan output */
} StreamPlace;

typedef struct {
  const Netlist *netlist;
  const Chains *chains;
  const Codec *codec; /* or NULL */
  ScanStreams ins;
  ScanStreams outs;
  StreamPlace *places;
  int shift_count;
  ChainTest chain_test;
  int chain_test_loads;

  const TesterTiming *timing; /* fitted */
  bool at_speed;              /* the tester itself launches and captures at speed */
  int wait_cycles;            /* that the controllers need; 0 if there are none */
  LIST(double) speeds;        /* the clocks' at-speed periods, each once, from the longest */

  /* Only for chains that are selected one at a time; else NULL. */
  const ChainSelection *selection;
  uint8_t *held; /* what each place would unload now */
  int *holder;   /* for each chain, the pattern that put those values there, or CHAIN_TEST */

  /* The load that was selected last, in values at the ports. An expected X is not compared. */
  uint8_t *load;
  uint8_t *unload;
  uint8_t *inputs[CYCLE_KINDS]; /* clear, ready, shift and rest are the same for every load */
  uint8_t *outputs;
  uint8_t *no_outputs; /* all X */
  uint8_t *early;      /* room for the inputs of each early cycle */
  LIST(PatternCycle) cycles;
  int speed; /* an index into `speeds`: the slowest of the clocks that it pulses */
} Application;

/* Fails, with advice, if the design needs real chains and has none, or the procedure has clock
 * groups. `what` names the file in that message. `contents` needs no patterns. */
Application *application_create(void *owner, const Netlist *netlist, const TestProgram *contents,
                                const char *what);

/* Fails if a period is too short for any pulse that a clock's cells take. Warns if it is the user's
 * own pulse that is. */
void application_check_pulses(const Application *application, Runtime *runtime);

/* The pulses of a free-running clock in a slow cycle; 0 for any other input. */
int application_fast_pulses(const Application *application, int input);

/* Sets the inputs of CYCLE_SETUP. The steps must be selected in order. */
void application_select_setup(Application *application, int step);

/* Sets `load` and `unload` only: the chain test has no capture cycles. */
void application_select_chain_test(Application *application, int load);

/* Sets `load` to what goes in during the last unload. */
void application_select_last_unload(Application *application);

/* `contents` must have responses. A clock that the pattern leaves unspecified is pulsed. */
void application_select_pattern(Application *application, const TestProgram *contents, int row);

/* Gives each step of the schedule to a writer, with its pattern selected. */
typedef struct {
  void (*shift)(const void *writer, int chain); /* unloads `held`, and loads `load` */
  void (*apply)(const void *writer, int row);
  const void *writer;
} ScheduleWriter;

void application_follow_schedule(Application *application, Runtime *runtime,
                                 const TestProgram *contents, ScheduleWriter writer);

/* For selected chains: the wait that starts a launch cycle, and that ends a capture at speed. */
static inline double application_wait(const Application *application, double period) {
  return application->timing->slow.period > period ? application->timing->slow.period - period : 0;
}

static inline bool application_clears(const Application *application) {
  return application->codec && application->codec->clearing;
}

/* Does the chain, as a whole, invert? */
static inline bool application_chain_inverts(const Application *application, int chain) {
  const StreamPlace *last = &application->places[application->chains->start[chain]];
  return last->load_inverted != last->unload_inverted;
}

static inline int application_chain_length(const Application *application, int chain) {
  return application->chains->start[chain + 1] - application->chains->start[chain];
}

#endif
