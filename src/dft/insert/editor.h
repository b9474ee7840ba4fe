/* What the steps of scan insertion share. They change one copy of the circuit in place. */
#ifndef LCPSH_EDITOR_H
#define LCPSH_EDITOR_H

#include "../wiring.h"
#include "gate_kit.h"

typedef LIST(PinOf) PinList;

enum { UNDRIVEN = LOGIC_X + 1 };

enum { ON_INPUT = 1, ON_OUTPUT = 2, SEVERAL_DRIVERS = -2 };

/* The nets as they were when it was made. Cells without outputs, such as diodes, are left out. */
typedef struct {
  int net_count;
  PinList pins;
  Groups readers;   /* for each net: places in `pins` */
  PinOf *driver;    /* its instance is NO_INDEX or SEVERAL_DRIVERS, unless there is one plain one */
  uint8_t *on_port; /* ON_ flags */
} Loads;

typedef struct {
  Runtime *runtime;
  const Circuit *original;
  Circuit *circuit;
  GateKit *kit;
  Names *port_names;
  const InsertionOptions *options;
  ScanInsertion result;

  /* Of the circuit before the step at hand, and in its numbers. The step's changes show in
   * `plan->circuit`, unless that is still the original. */
  const ScanPlan *plan;
  void *plan_owner;
  struct {
    int instances;
    int nets;
    int bits;
  } planned;       /* how many of each the plan's circuit had when stitching began */
  uint8_t *levels; /* for each net of the original: a LOGIC_ value, or UNDRIVEN */

  Control *scan_enable; /* each is NULL until it is first needed */
  Control *test_mode;
  LIST(Control *) controls; /* all that get buffers */
  IntList late;             /* the instances whose clocks are bypassed */
  IntList hidden;           /* nets whose values the test mode keeps from their loads */
  LIST(AddedFlipFlop) test_cells;
  int controlled; /* the nets that those drive in the test mode */
  IntList moved;  /* a port bit and the net that it had, for each that has another now */
} Editor;

static inline Instance *editor_instance(const Editor *editor, int index) {
  return &editor->circuit->instances.items[index];
}

/* Adding an instance moves them all, but not their nets. */
static inline int *editor_net(const Editor *editor, PinOf pin) {
  return &editor_instance(editor, pin.instance)->nets[pin.pin];
}

/* Counts one more thing that is served, by the cells that are added next. */
static inline void editor_serve(Editor *editor, Purpose purpose) {
  editor->result.added[purpose].count++;
  gate_kit_serve(editor->kit, purpose);
}

/* Of the net on a pin, which may be NO_NET. LOGIC_X is for one that varies. */
static inline int editor_level(const Editor *editor, int net) {
  return net == NO_NET                        ? UNDRIVEN
         : net < editor->original->ties.count ? editor->levels[net]
                                              : LOGIC_X;
}

/* editor.c */

noreturn void editor_refuse(const Instance *instance, const char *cause);

/* The editor belongs to its circuit, and may be freed before that. */
Editor *editor_create(void *owner, Runtime *runtime, const Circuit *circuit,
                      const DftSignals *signals, const Library *library,
                      const InsertionOptions *options);

/* Traces the circuit as it now is. */
void editor_plan(Editor *editor);

/* Adds the buffers, sizes and counts the new cells, and frees the editor. */
ScanInsertion editor_finish(Editor *editor);

/* The instance gets the type of `match`, which was found for its own. */
void editor_change_type(const Editor *editor, Instance *instance, const CellMatch *match);

/* The pin of the user's instance that a pin of the plan's instance is. It fails if that is inside a
 * multi-bit cell. */
PinOf editor_outer_pin(const Editor *editor, int index, int pin);

/* The same pin, or -1. */
int editor_bank_pin(const Editor *editor, int index, int pin);

/* loads.c */

Loads *loads_create(void *owner, const Circuit *circuit);

static inline int loads_count(const Loads *loads, int net) {
  return net < loads->net_count ? loads->readers.start[net + 1] - loads->readers.start[net] : 0;
}

static inline PinOf loads_reader(const Loads *loads, int net, int index) {
  return loads->pins.items[loads->readers.items[loads->readers.start[net] + index]];
}

/* Makes room for a gate between a net and some of its loads, where that takes few new ports, and
 * moves the kit there. */
typedef struct {
  int before; /* the net to give the gate; the other loads keep it */
  int after;  /* NO_NET unless the gate must drive this one */
  const PinList *pins;
} Split;

/* `net` is the one that the pins had when `loads` was made. */
Split split_open(Editor *editor, const Loads *loads, int net, const PinList *pins);

/* `output` is that of the cell which was added last. */
void split_close(const Editor *editor, Split split, int output, const char *label);

/* test_ports.c */

/* Adds an output on `output_net`, or for NO_NET an input, and returns its bit. It is called `stem`
 * and then `number`, unless that is negative, and more if the name is taken. */
int test_port_add(Editor *editor, const char *stem, int number, int output_net);

/* Gives a port bit a role in the result, in place of any other. */
void test_port_declare(Editor *editor, DftSignal signal);

bool test_port_is_declared(const Editor *editor, int bit);

/* The bits that the user has given a role, in that order. */
IntList test_ports_declared(Editor *editor, PortRole role);

/* The net on which an input reaches the logic, which is behind its pad cell if it has one. */
int test_port_hookup(const Editor *editor, int bit);

/* The same for an input of the plan. */
int test_input_hookup(const Editor *editor, int input);

/* Gives a port bit another net. */
void test_port_move(Editor *editor, int bit, int net);

/* Each takes the user's port or the design's own, or adds one. The kit's site stays. */
Control *test_mode_of(Editor *editor);
Control *scan_enable_of(Editor *editor);

/* Makes an output show the end of a chain in shift. `last` is the cell there. */
void test_port_show(Editor *editor, const Loads *loads, int bit, int end, int last);

/* A new output that does. */
int test_port_add_output(Editor *editor, const char *stem, int number, int end);

/* bypass.c. Gives flip-flops a clock, and resets a level, from the tester in the test mode; or else
 * holds latches open. Each returns whether it changed anything. `tries` counts, for each of the
 * original's instances. */
bool bypass_clocks_and_resets(Editor *editor, uint8_t *tries);
bool bypass_latches(Editor *editor, uint8_t *tries);

/* test_sources.c */

/* A signal from the tester, and its level at rest. */
typedef struct {
  int net;
  bool level;
} Source;

/* The design's main clock. Without any, it is an input that is named like one, or a new one. */
Source test_clock_of(Editor *editor, const Loads *loads);

/* The clock that a net is made from, by gates and dividers; NO_NET if there is none close by. */
Source test_clock_behind(const Editor *editor, const Loads *loads, int net);

/* The input of the plan that suits bypassed resets, or NO_INDEX. It is a reset once it is taken. */
int test_reset_choose(Editor *editor);
Source test_reset_take(Editor *editor, int input);

/* test_points.c. Each returns whether it changed anything. */

/* Has test cells drive the outputs of the macros to wrap, in the test mode. */
bool test_points_wrap(Editor *editor);

/* Likewise for the nets on loops, and for clocks where they are data. */
bool test_points_control(Editor *editor);

/* Has test cells capture the logic that the test mode hides. */
bool test_points_observe(Editor *editor);

/* clock_controller.c */
void clock_controllers_add(Editor *editor);

/* chain_order.c. The chains that the options ask for, of the plan's scan cells. `follows` gets, for
 * each instance of the plan's circuit: 1 + the cell before it in a shift register; or 0. */
Chains *chains_plan(Editor *editor, int **follows);

/* stitch.c */

typedef struct {
  int *order;    /* the scan cells' instances in the plan's circuit, chain after chain */
  int *ends;     /* for each chain, the net that leaves it */
  int *lead_ins; /* for each scan cell's instance: the first cell of a lock-up latch that shares its
                    clock and feeds it; or 0 */
  int scan_in;   /* the port bit that all chains share, if they do */
} Stitching;

/* The circuit may have other chains. Within a chain, cells that act at the end of the pulse move to
 * the front. If `shared`, the chains start at one port, which is the first old scan input if there
 * is one, and reach no output. `follows` may be NULL. */
Stitching chains_stitch(Editor *editor, const Chains *chains, const int *follows, bool shared);

/* compression.c */

/* The nets of a chain behind a codec. */
typedef struct {
  int start;       /* nothing drives it yet */
  int end;         /* it is safe for the codec's clock to take */
  int from_before; /* the end of the chain before, as is safe for this one's first cell to take */
} CodecChain;

typedef struct {
  int channels;
  const int *inputs; /* a net for each */
  int chain_count;
  const CodecChain *chains;
  Source clock; /* at its root, so that the compactor is clocked before any cell */
} CodecSite;

/* In bypass, a channel goes through its decompressor register, a run of the chains, and its
 * compactor register. So every flip-flop is then in a chain. Does a run start here? */
static inline bool compression_starts_bypass(int chains, int channels, int chain) {
  return (int64_t)chain * channels % chains < channels;
}

/* Sets `outputs` to a net for each channel. */
void compression_add(Editor *editor, const CodecSite *site, int *outputs);

/* shift_guards.c. Has scan enable open the clock gates, and keep the drivers of buses apart. */
void shift_guards_add(Editor *editor, const Wiring *wiring);

/* Has a control hold some pins of an instance of the plan's circuit. */
void shift_guard_pins(Editor *editor, int index, Forcing forcing);

/* buffer_tree.c */

/* Gives the controls' new loads buffers, and other new gates the strength for theirs. */
void buffer_trees_add(Editor *editor);
void new_gates_resize(const Editor *editor);

#endif
