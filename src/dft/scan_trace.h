/* What the steps of making a ScanPlan share. They work on the circuit with its flip-flops and
 * latches cut open; those are its `cells` here. */
#ifndef LCPSH_SCAN_TRACE_H
#define LCPSH_SCAN_TRACE_H

#include "lcpsh/base/order.h"
#include "probe.h"

/* What the inputs are known to be. Test modes hold in every view. */
enum {
  VIEW_ANY_TIME = 0,
  VIEW_IDLE = 1,    /* clocks are between pulses */
  VIEW_PULSE = 2,   /* or in one */
  VIEW_SHIFT = 4,   /* resets are off and scan enables on */
  VIEW_AT_SPEED = 8 /* both are off */
};

typedef struct {
  int first; /* its cells are in `order`, from scan-in to scan-out */
  int count;
  ChainPorts ports;
} TracedChain;

/* A codec in the numbers of the tracing. Its chains and its registers' places are still to come. */
typedef struct {
  Codec codec;
  IntList registers;  /* cells */
  LogicGraph *wiring; /* as the codec's step, with a node for each gate */
  IntList gates;      /* for each gate of that: the tracing's gate that it is, or NO_INDEX */
} TracedCodec;

typedef struct {
  LIST(TracedChain) chains; /* with a codec, they have no ports */
  TracedCodec *codec;       /* or NULL */
  IntList order;
  Path *links;   /* for each cell, the way to its data while shifting */
  bool *by_scan; /* for each cell: that way exists only while shifting */
  bool *chained; /* for each cell */
} TracedChains;

typedef struct {
  Runtime *runtime;
  const Circuit *circuit; /* the plan's */
  const Wiring *wiring;
  const Expansion *expansion;
  const Netlist *logic;
  Port *inputs; /* the logic's own, whose roles the steps fill in */
  Port *outputs;
  int output_count;   /* without the taps */
  bool *declared;     /* for each input: the user has given its role */
  int *instance;      /* for each cell */
  int *source;        /* for each gate: which input or cell it is, or NO_INDEX */
  int *through;       /* as in Probe */
  uint8_t *constant;  /* for each cell: the value that the set-up leaves for good, or LOGIC_X */
  bool basic_rules;   /* as in DftSignals */
  LIST(Port) assumed; /* roles that count as declared; `gate` says whose */
  Port clears; /* an input that tracing has found to be a decompressor's reset, if it has that role
                */
  ScanPlan *plan;
} ScanTrace;

static inline const Instance *scan_trace_instance(const ScanTrace *trace, int cell) {
  return &trace->circuit->instances.items[trace->instance[cell]];
}

static inline InstancePlan *scan_trace_plan(const ScanTrace *trace, int cell) {
  return &trace->plan->instances[trace->instance[cell]];
}

/* This and the next leave out the cells that are constant. */
static inline bool scan_trace_is_flip_flop(const ScanTrace *trace, int cell) {
  return scan_trace_instance(trace, cell)->type->kind == CELL_FLIP_FLOP &&
         trace->constant[cell] == LOGIC_X;
}

static inline bool scan_trace_is_latch(const ScanTrace *trace, int cell) {
  return scan_trace_instance(trace, cell)->type->kind == CELL_LATCH &&
         trace->constant[cell] == LOGIC_X;
}

/* The user's instance that the cell is, or is a piece of. */
static inline const Instance *scan_trace_whole(const ScanTrace *trace, int cell) {
  return &trace->circuit->instances.items[scan_plan_whole(trace->plan, trace->instance[cell])];
}

static inline bool scan_trace_in_memory(const ScanTrace *trace, int cell) {
  return scan_trace_whole(trace, cell)->type->kind == CELL_MEMORY;
}

static inline bool scan_trace_has_clock(const ScanTrace *trace, int cell) {
  return scan_trace_instance(trace, cell)->type->clock.count > 0;
}

static inline int scan_trace_tap(const ScanTrace *trace, int cell, Tap tap) {
  return trace->outputs[trace->output_count + TAP_COUNT * cell + (int)tap].gate;
}

/* Has an input no role yet, and may tracing give it one? */
static inline bool scan_trace_undecided(const ScanTrace *trace, int input) {
  return !trace->declared[input] && trace->inputs[input].role == ROLE_DATA;
}

/* scan_trace.c */

/* `test_modes` is as in ExpansionPlan. */
ScanTrace *scan_trace_create(void *owner, Runtime *runtime, ScanPlan *plan, const Wiring *wiring,
                             const uint8_t *test_modes);

/* An input's level under some VIEW_ flags. */
uint8_t scan_trace_level(const Port *input, int view);

/* The logic evaluated under some VIEW_ flags. */
Probe *scan_trace_view(void *owner, const ScanTrace *trace, int view);

/* For each gate: does a clock reach it? */
bool *scan_trace_clocked_gates(void *owner, const ScanTrace *trace);

/* For each gate: can it change while a clock is high, other than by that clock? Data inputs and
 * flip-flops can. Unless `past_latches`, an open latch shuts them out, if it closes for each pulse
 * that it gates. */
bool *scan_trace_restless_gates(void *owner, const ScanTrace *trace, bool past_latches);

/* For each gate: how the clocks, or the resets, can move it as they go on. They race where those of
 * opposite sense meet, and behind a latch whose data they reach. */
Edges *scan_trace_edges(void *owner, const ScanTrace *trace, int view, PortRole role);

/* Steers by the undecided inputs that may get the role. */
Steering *scan_trace_steer_inputs(void *owner, const ScanTrace *trace, int view, PortRole role);

/* The inputs that it takes to give a gate a value get `role`. */
void scan_trace_claim_inputs(const ScanTrace *trace, Steering *steering, int gate, uint8_t value,
                             PortRole role);

/* Is the port named like a test signal, or like a clock? It only breaks ties. */
bool scan_trace_named_for_test(const Port *port);
bool scan_trace_named_like_clock(const Port *port);

/* May tracing hold the input at one level throughout? */
static inline bool scan_trace_may_hold(const ScanTrace *trace, const Port *input) {
  return !trace->plan->signals->spares_inputs || scan_trace_named_for_test(input);
}

/* The tracing of a finished plan again, with its roles and its open latches. `pins` gets, for each
 * gate that is a line of one of the user's instances, that pin; and otherwise the instance
 * NO_INDEX. */
ScanTrace *scan_trace_reopen(void *owner, Runtime *runtime, const ScanPlan *plan, PinOf **pins);

/* violations.c */

/* The violation is its own root. The result lasts until the next call. */
Violation *scan_trace_report(const ScanTrace *trace, ViolationKind kind, const char *name,
                             const char *format, ...) PRINTF_LIKE(4, 5);

/* The net that a gate drives, or else the nearest after it; or the port whose sink it is. */
const char *scan_trace_net_name(const ScanTrace *trace, int gate);

/* Finds the gates and ports behind violations. */
typedef struct Blame Blame;
Blame *blame_create(void *owner, const ScanTrace *trace);

/* Gives a violation the root and the cure of a cell's clock, or of its set or reset. */
void blame_clock(Blame *blame, Violation *violation, int cell);
void blame_reset(Blame *blame, Violation *violation, int cell);

/* Reports the cells that are not modelled, the loops that stay closed, and shorted drivers. */
void violations_of_wiring(const ScanTrace *trace, const LoopCuts *cuts);

/* planning.c. Traces from the start, with the declared signals and `trace->constant`. An input
 * with a level in `held`, which may be NULL, is a test mode. Returns the chains, or NULL if there
 * is no scan. */
TracedChains *scan_trace_run(ScanTrace *trace, const uint8_t *held);

/* For each input: its level if it is a test mode, and otherwise LOGIC_X. */
uint8_t *scan_trace_test_modes(void *owner, const ScanTrace *trace);

/* known_state.c */

/* As scan_trace_run(), and then again with what the set-up sequence leaves, if that is of any use.
 */
TracedChains *known_state_trace(ScanTrace *trace);

/* Finds what non-scan cells hold after a load. Returns `upsets`, as in Line, for each gate; NULL if
 * no cell has a known value. */
uint8_t *known_state_load(void *owner, const ScanTrace *trace, const TracedChains *traced);

/* compile.c. The netlist, under the models that the cells have been given. The nets from
 * `user_nets` on are those of pieces. */
Netlist *scan_trace_compile(ScanTrace *trace, const TracedChains *traced, int user_nets);

/* compile_clocks.c */

typedef struct {
  const ScanTrace *trace;
  const TracedChains *traced; /* NULL without scan */
  const bool *clocked;        /* for each gate of the tracing's logic */
  const bool *as_data;        /* likewise: it takes a clock, but only at its idle level */
  const Expansion *expansion; /* under the plan */
  Netlist *netlist;
} Compilation;

/* Fills in `as_data`, and returns the expansion's `line_levels`. */
const uint8_t *compile_clocks_as_data(void *owner, Compilation *compilation);

/* Describes the cells' clocks, and marks the gates on scan cells' clock paths. */
void compile_clocks(void *scratch, const Compilation *compilation, bool *on_path);

/* compile_chains.c */

/* It gives the ports their roles. The netlist must have its non-scan cells. */
const ScanPaths *compile_chains(const Compilation *compilation);

/* Marks the gates on which the chain test detects both faults, and the other faults that it does.
 */
void compile_chain_credit(const Compilation *compilation, const Probe *shift, bool *on_path,
                          uint8_t *detected);

/* compile_controllers.c */

/* The line on which its pulses leave a controller. */
int compile_controller_line(const Compilation *compilation, int controller);

void compile_controllers(void *scratch, const Compilation *compilation);

/* signals.c. Gives the inputs their roles, and opens the latches that are transparent. Returns
 * whether the design has scan. */
bool signals_find(ScanTrace *trace);

/* scan_enables.c. Gives that role to the inputs that make the design shift, unless it has one that
 * does. Returns whether it now has any, other than one that serves only a clock controller. */
bool scan_enables_find(ScanTrace *trace);

/* clock_bypass.c. Makes test modes of one or two inputs that bring a clock input to flip-flops
 * which have none, as through a multiplexer. Returns false if no input will. */
bool clock_bypasses_find(ScanTrace *trace);

/* chain_credit.c. Marks the faults that the chain test detects in the scan enable's lines. Bit v of
 * a gate's entry is for stuck at v. */
void chain_credit_scan_enables(const ScanTrace *trace, const TracedChains *traced,
                               const Chains *chains, uint8_t *detected);

/* chain_trace.c. Follows the shift paths through the cells that are `usable`. */
TracedChains *chains_trace(void *owner, const ScanTrace *trace, const bool *usable);

/* Would a bit pass two cells in one cycle, if `cell` shifted from `before`? */
bool chains_race(const ScanTrace *trace, const TracedChains *traced, int before, int cell);

/* Why compression cannot be derived. */
typedef struct {
  int gate; /* a source, or an output's sink */
  const char *reason;
} Obstacle;

/* Reports why the usable flip-flops outside the chains are so. */
void chains_explain(const ScanTrace *trace, const TracedChains *traced, const bool *usable,
                    Obstacle obstacle);

/* codec_trace.c. If the scan paths are compressed, replaces the chains by those behind the codec.
 * Otherwise it says why not; the reason is NULL if they are plain. */
Obstacle codec_trace(ScanTrace *trace, TracedChains *traced, const bool *usable);

/* codec_modes.c. Traces as known_state_trace() does. If an input must choose between compression
 * and its bypass, it tries both levels, and lists them in the plan. */
TracedChains *codec_modes_trace(ScanTrace *trace);

/* codec_credit.c. For each gate of the codec, and each chain's last state: sets bit v of `detected`
 * if the chain test fails when that is stuck at v. */
void codec_credit(const ScanTrace *trace, const TracedCodec *traced, const Codec *codec,
                  uint8_t *detected);

/* storage.c. Decides how each flip-flop and latch is modelled. Returns the chains, or NULL if the
 * design has no scan. */
TracedChains *storage_decide(ScanTrace *trace, bool has_scan);

#endif
