/* How a tester applies patterns through a design's real chains. The STIL writer and the testbench
 * both follow this description, and the STIL reader maps scan data by it.
 *
 * A test is a series of loads: first those of the chain test, and then one for each pattern. A load
 * is a ready cycle and `shift_count` shift cycles, which also unload the response to the load
 * before. A pattern's own cycles follow its load, and end with a rest cycle. */
#ifndef LCPSH_APPLICATION_H
#define LCPSH_APPLICATION_H

#include "lcpsh/pattern_file.h"

/* Every cycle has one shape, given in percent of its period. Inputs change as it begins, and resets
 * after them, so that the logic which gates a reset cannot glitch. The pulse is late and short, so
 * that the next inputs follow it closely without racing cells of either edge. */
enum { RESET_PERCENT = 10, STROBE_PERCENT = 80, PULSE_PERCENT = 85, PULSE_END_PERCENT = 95 };

enum { SLOW_PERIOD_NS = 100, AT_SPEED_PERIOD_NS = 10 };

/* What an input does in a cycle, besides LOGIC_0, LOGIC_1 and LOGIC_X (either level will do). */
enum { DRIVE_PULSE = LOGIC_X + 1, DRIVE_KEEP };

typedef enum {
  CYCLE_READY,   /* the shift values settle */
  CYCLE_SHIFT,   /* scan outputs are strobed, and every clock pulses */
  CYCLE_SETTLE,  /* transition tests only: the first input vector settles */
  CYCLE_LAUNCH,  /* transition tests only; at speed, and their capture cycle is too */
  CYCLE_CAPTURE, /* outputs are strobed before its pulse */
  CYCLE_REST,    /* clocks stop and resets go off, before anything else changes */
  CYCLE_KINDS
} CycleKind;

/* Chain c has the places from chains->start[c] up to chains->start[c + 1] of a scan stream, in the
 * order in which its bits cross the ports. A chain that is shorter than `shift_count` is padded
 * before its load and after its unload. */
typedef struct {
  int cell;
  bool load_inverted;   /* between the scan input and the cell's state */
  bool unload_inverted; /* between that and the scan output */
} StreamPlace;

typedef struct {
  const Netlist *netlist;
  const Chains *chains;
  const ChainPorts *ports;
  StreamPlace *places;
  int shift_count;
  int chain_test_loads; /* as many as it takes to pass 0011 through the shortest chain */

  /* The load that was selected last, in values at the ports. An expected X is not compared. */
  uint8_t *load;
  uint8_t *unload;
  uint8_t *inputs[CYCLE_KINDS]; /* ready, shift and rest are the same for every load */
  uint8_t *outputs;
} Application;

/* Fails, with advice, if the design has no real chains or the protocol has clock groups. `what`
 * names the file in that message. */
Application *application_create(void *owner, const Netlist *netlist, const Protocol *protocol,
                                const char *what);

/* Sets `load` and `unload` only: the chain test has no capture cycles. */
void application_select_chain_test(Application *application, int load);

/* `contents` must have responses. A clock that the pattern leaves unspecified is pulsed. */
void application_select_pattern(Application *application, const PatternFile *contents, int row);

static inline int application_chain_length(const Application *application, int chain) {
  return application->chains->start[chain + 1] - application->chains->start[chain];
}

static inline uint8_t logic_invert_if(uint8_t value, bool invert) {
  return value == LOGIC_X ? value : (uint8_t)(value ^ invert);
}

#endif
