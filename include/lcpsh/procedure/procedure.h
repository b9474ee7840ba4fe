/* The test procedure: the one place that says what a pattern means. Users call it the protocol.
 *
 * A test loads the scan cells, applies the cycles of its kind, and unloads. Those cycles are
 * numbered from 0. Before them a pattern may have early cycles, numbered down from -1, which carry
 * values through non-scan cells. columns.h lays a pattern and its response out, and pulses.h says
 * which clocks may pulse together. */
#ifndef LCPSH_PROCEDURE_H
#define LCPSH_PROCEDURE_H

#include "lcpsh/base/order.h"
#include "lcpsh/base/patterns.h"
#include "lcpsh/procedure/domains.h"
#include "lcpsh/procedure/exceptions.h"
#include "lcpsh/procedure/shift_cycle.h"
#include "lcpsh/procedure/test_kind.h"

#include <stdbool.h>

typedef enum {
  INPUT_FREE, /* may change at launch, if the procedure lets inputs change */
  INPUT_HELD, /* the pattern chooses it, but it never changes at launch */
  INPUT_ZERO, /* constrained throughout */
  INPUT_ONE,
  INPUT_ZERO_AT_SPEED, /* constrained in transition tests, and free in stuck-at tests */
  INPUT_ONE_AT_SPEED,
  INPUT_CLOCK, /* 1 in transition tests with held inputs and one domain; else free */
  INPUT_MODE_COUNT
} InputMode;

/* The most cycles that a pattern may have. */
enum { MOST_DEPTH = 16 };

typedef struct {
  TestKind kind;
  int early_cycles; /* the most that a pattern has */
  bool allows_contention;
  bool pi_changes; /* these two apply to transition tests only */
  bool observe_po;
  int input_count;
  int output_count;
  int cell_count;
  uint8_t *input_mode; /* an InputMode for each input */
  bool *masked;        /* for each response column: never compared */
  int clock_group_count;
  int *clock_group;       /* for each scan cell; meaningful if there are groups */
  Domains *domains;       /* NULL if all clocks may pulse together */
  Exceptions *exceptions; /* NULL if there are none */
  ShiftCycle *shift;      /* see procedure_shift() */
  int controller_count;
  const ClockController *controllers; /* the netlist's */
  const Codec *codec; /* likewise; NULL if a pattern gives each cell's load, and each is compared */
} Procedure;

/* Launch-on-capture. Inputs change and outputs are observed only if there are no flip-flops.
 * Test modes are constrained, and so at speed are resets and scan enables, to off. */
Procedure *procedure_create(void *owner, const Netlist *netlist);

/* One under which any input may change, and each cell is loaded and observed directly. It looks
 * only at the netlist's counts.
 */
Procedure *procedure_create_open(void *owner, const Netlist *netlist, TestKind kind);

/* `chains` are as for shift_cycle_create(). It fails if the design or the clock groups do not allow
 * such a test, and drops the early cycles that it has no room for. */
void procedure_set_kind(Procedure *procedure, TestKind kind, const Netlist *netlist,
                        const Chains *chains);

/* For a netlist that has the procedure's design in it, with more inputs and outputs after its own.
 * The new inputs may change at launch, and the new outputs are observed. */
Procedure *procedure_widen(void *owner, const Procedure *own, const Netlist *netlist);

/* The procedure itself if it is for this defect, and otherwise the usual one that is. It shares the
 * arrays. */
Procedure procedure_for_defect(const Procedure *own, Defect defect);

Procedure *procedure_copy(void *owner, const Procedure *procedure);
bool procedure_equal(const Procedure *a, const Procedure *b);

static inline Defect procedure_defect(const Procedure *procedure) {
  return test_schemes[procedure->kind].defect;
}

static inline int procedure_cycle_count(const Procedure *procedure) {
  return test_schemes[procedure->kind].cycle_count;
}

/* The most cycles that a pattern has. */
static inline int procedure_depth(const Procedure *procedure) {
  return procedure->early_cycles + procedure_cycle_count(procedure);
}

/* The depth that suits the design's non-scan cells, and the most that the procedure allows. */
int procedure_usual_depth(void *scratch, const Procedure *procedure, const Netlist *netlist);
int procedure_most_depth(const Procedure *procedure);

/* Past the last cycle, it gives the last again; and for an early one, the first. */
static inline TestCycle procedure_cycle(const Procedure *procedure, int cycle) {
  int last = procedure_cycle_count(procedure) - 1;
  return test_schemes[procedure->kind].cycles[max_int(min_int(cycle, last), 0)];
}

/* Does the capture follow a launch, within one period of the design's own clock? */
static inline bool procedure_at_speed(const Procedure *procedure) {
  return procedure_cycle_count(procedure) > 1;
}

/* Do the pulses of a pattern follow one another at speed, whatever its faults? */
static inline bool procedure_bursts(const Procedure *procedure) {
  return procedure_at_speed(procedure) || procedure->controller_count > 0;
}

/* NULL unless the launch is a shift. */
static inline const ShiftCycle *procedure_shift(const Procedure *procedure) {
  return procedure_cycle(procedure, 0).shifts ? procedure->shift : NULL;
}

/* Is the input a scan enable that is on for the launch? */
static inline bool procedure_enables_shift(const Procedure *procedure, int input) {
  return procedure_shift(procedure) && procedure->shift->level[input] != LOGIC_X;
}

InputMode procedure_default_mode(const Port *input);

/* Drops the clock groups, and gives each free clock input its default mode again. */
void procedure_restore_clocks(Procedure *procedure, const Netlist *netlist);

static inline int procedure_domain_count(const Procedure *procedure) {
  return procedure->domains ? procedure->domains->count : 1;
}

/* Takes copies of the domains and exceptions of another procedure of the design. With
 * `has_patterns`, clocks that now share the only domain stay free to pulse alone. */
void procedure_take_timing(Procedure *procedure, const Procedure *from, bool has_patterns);

/* Is there anything of timing but the default: synchronous clocks, or exceptions? */
static inline bool procedure_has_timing(const Procedure *procedure) {
  return procedure->exceptions || domains_any_joined(procedure->domains);
}

/* An input's mode under the procedure's own kind of test: one of the first four. A scan enable that
 * launches is off for the capture. */
static inline InputMode procedure_input_mode(const Procedure *procedure, int input) {
  InputMode mode = procedure->input_mode[input];
  if (mode <= INPUT_HELD && procedure_enables_shift(procedure, input))
    return procedure->shift->level[input] ? INPUT_ZERO : INPUT_ONE;
  if (mode < INPUT_ZERO_AT_SPEED)
    return mode;
  if (!procedure_at_speed(procedure))
    return INPUT_FREE;
  if (mode == INPUT_CLOCK)
    return procedure->pi_changes || procedure_domain_count(procedure) > 1 ||
                   procedure->controller_count > 0
               ? INPUT_FREE
               : INPUT_ONE;
  return mode == INPUT_ZERO_AT_SPEED ? INPUT_ZERO : INPUT_ONE;
}

static inline bool procedure_has_second_vector(const Procedure *procedure) {
  return procedure_at_speed(procedure) && procedure->pi_changes && procedure->controller_count == 0;
}

/* May any input change between the launch and the capture? */
static inline bool procedure_changes_inputs(const Procedure *procedure) {
  return procedure_has_second_vector(procedure) || procedure_shift(procedure);
}

/* May an input other than a clock change at launch? */
static inline bool procedure_input_changes(const Procedure *procedure, const Netlist *netlist,
                                           int input) {
  return procedure_enables_shift(procedure, input) ||
         (procedure_has_second_vector(procedure) &&
          procedure_input_mode(procedure, input) == INPUT_FREE &&
          netlist->inputs[input].role != ROLE_CLOCK);
}

/* An input's level between shift pulses; LOGIC_X if either will do. */
uint8_t procedure_shift_level(const Procedure *procedure, const Netlist *netlist, int input);

bool procedure_same_groups(const Procedure *a, const Procedure *b);

static inline int procedure_response_width(const Procedure *procedure) {
  return procedure->output_count + procedure->cell_count;
}

/* Of what the tester expects: the outputs, and then the cells or, with a codec, its unload. */
static inline int procedure_expected_width(const Procedure *procedure) {
  return procedure->output_count +
         (procedure->codec ? procedure->codec->unload->outputs.count : procedure->cell_count);
}

/* The cycles of one load. */
static inline int procedure_shifts(const Procedure *procedure, const Chains *chains) {
  return procedure->codec ? procedure->codec->shifts : chains_longest(chains);
}

/* For each gate: the value that the constrained inputs give it, or LOGIC_X. */
uint8_t *procedure_constants(void *owner, const Procedure *procedure, const Netlist *netlist);

/* Does the tester compare this response column? A cell's also needs its capture pulse. */
bool procedure_observes(const Procedure *procedure, int response_column);

#endif
