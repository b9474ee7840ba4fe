/* The steps of insertion. Each fix can bring another to light, so the circuit is traced after each.
 */
#include "lcpsh/dft/scan_insert.h"

#include "editor.h"

#include "../scan_trace.h"

enum { MOST_ROUNDS = 12 };

/* Would planning an insertion find the same? */
static bool suits_insertion(const ScanPlan *plan, const InsertionOptions *options) {
  if (!plan || plan->netlist->scan || options->excluded)
    return false;
  for (int input = 0; input < plan->netlist->input_count; input++) {
    const Port *port = &plan->netlist->inputs[input];
    if (port->role == ROLE_TEST_MODE && options->fixes)
      return false;
  }
  return plan->violations.count == 0 || !options->fixes;
}

static void fix_rules(Editor *editor) {
  uint8_t *tries = MEM_ARRAY(editor, uint8_t, editor->original->instances.count);
  for (int round = 0;
       round < MOST_ROUNDS && (bypass_clocks_and_resets(editor, tries) ||
                               bypass_latches(editor, tries) || test_points_control(editor));
       round++)
    editor_plan(editor);
}

/* The chains are ordered by the edges on which their cells act, and the cells that are still to
 * come must not outvote that. */
static void keep_clock_levels(Editor *editor) {
  const Netlist *netlist = editor->plan->netlist;
  for (const Port *port = netlist->inputs; port < netlist->inputs + netlist->input_count; port++)
    if (port->role == ROLE_CLOCK && port->shift_value && port_is_pin(port))
      test_port_declare(editor, (DftSignal){circuit_find_bit(editor->circuit, port->name),
                                            ROLE_CLOCK, port->shift_value});
}

ScanInsertion scan_insert(void *owner, Runtime *runtime, const Circuit *circuit,
                          const DftSignals *signals, const ScanPlan *plan, const Library *library,
                          const InsertionOptions *options) {
  if (circuit->instances.count == 0)
    fail(ERROR_STATE, "E512", "the design has no cells, and so no flip-flops to scan");
  Editor *editor = editor_create(owner, runtime, circuit, signals, library, options);
  if (suits_insertion(plan, options))
    editor->plan = plan;
  else
    editor_plan(editor);
  if (test_points_wrap(editor))
    editor_plan(editor);
  if (options->fixes)
    fix_rules(editor);
  if (test_points_observe(editor))
    editor_plan(editor);
  if (editor->plan->netlist->cell_count == 0)
    fail(ERROR_STATE, "E31", "the design has no flip-flops that can be scanned: see check_scan");
  if (options->controllers.count > 0) {
    clock_controllers_add(editor);
    editor_plan(editor);
  }
  keep_clock_levels(editor);
  int *follows = NULL;
  const Chains *chains = chains_plan(editor, &follows);
  if (options->channels >= chains->count)
    fail(ERROR_USAGE, "E547",
         "-channels must be less than the number of chains, which is %d: raise -n, or lower "
         "-max_length",
         chains->count);
  chains_stitch(editor, chains, follows, false);
  editor->result.signals.awaits_chains = false;
  return editor_finish(editor);
}
