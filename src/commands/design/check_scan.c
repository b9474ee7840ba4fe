/* The `check_scan` command. */
#include "../summary/compression.h"
#include "scan_commands.h"

#include "lcpsh/atpg/legal_patterns.h"

#include <stdlib.h>
#include <string.h>

enum { GROUPS_SHOWN = 10, NAMES_SHOWN = 3 };

typedef LIST(Violation) Violations;

static const Choice violation_kinds[] = {{"chain", VIOLATION_CHAIN, NULL},
                                         {"clock", VIOLATION_CLOCK, NULL},
                                         {"reset", VIOLATION_RESET, NULL},
                                         {"unchained", VIOLATION_UNCHAINED, NULL},
                                         {"capture", VIOLATION_CAPTURE, NULL},
                                         {"latch", VIOLATION_LATCH, NULL},
                                         {"cell", VIOLATION_CELL, NULL},
                                         {"compression", VIOLATION_COMPRESSION, NULL},
                                         {"loop", VIOLATION_LOOP, NULL},
                                         {"bus", VIOLATION_BUS, NULL},
                                         {0}};

static void report_signals(Call *call, const Netlist *netlist) {
  static const Column columns[] = {{.key = "type"}, {.key = "port"}, {.key = "active_state"}, {0}};
  report_table(call, "signals", columns);
  for (const Port *port = netlist->inputs; port < netlist->inputs + netlist->input_count; port++) {
    if (!role_word(port) || port->role == ROLE_SCAN_IN)
      continue;
    const char *type = role_word(port);
    int active = active_state(port->role, port->shift_value) || port->role == ROLE_FAST_CLOCK;
    report_row(call, (Value[]){value_text(type), value_text(port->name), value_count(active)});
    if (report_is_text(call))
      call_print(call, "  %-12s %s, active at %d", type, port->name, active);
  }
}

static void report_real_chains(Call *call, const Netlist *netlist) {
  static const Column columns[] = {
      {.key = "chain"}, {.key = "scan_in"}, {.key = "scan_out"}, {.key = "cells"}, {0}};
  const ScanPaths *scan = netlist->scan;
  report_table(call, "chain_ports", columns);
  for (int chain = 0; scan && chain < scan->chains->count; chain++) {
    int length = chains_length(scan->chains, chain);
    const char *in =
        scan->codec ? "the decompressor" : netlist->inputs[scan->ports[chain].scan_in].name;
    const char *out =
        scan->codec ? "the compactor" : netlist->outputs[scan->ports[chain].scan_out].name;
    report_row(call,
               (Value[]){value_count(chain), value_text(in), value_text(out), value_count(length)});
    if (report_is_text(call))
      call_print(call, "  chain %-6d %s to %s, %d cell%s", chain, in, out, length, plural(length));
  }
}

static void report_channels(Call *call, const Netlist *netlist) {
  static const Column columns[] = {{.key = "type"}, {.key = "port"}, {0}};
  const Codec *codec = netlist_codec(netlist);
  report_table(call, "channels", columns);
  for (int i = 0; i < codec->channels.count + codec->scan_outs.count; i++) {
    int out = i - codec->channels.count;
    const char *type = out < 0 ? "scan_in" : "scan_out";
    const char *name = out < 0 ? netlist->inputs[codec->channels.items[i]].name
                               : netlist->outputs[codec->scan_outs.items[out]].name;
    report_row(call, (Value[]){value_text(type), value_text(name)});
    if (report_is_text(call))
      call_print(call, "  %-12s %s", type, name);
  }
  if (report_is_text(call))
    compression_summarise(call);
}

/* All clocks pulse together in shift, so skew between two domains can let a bit pass two cells. */
static void note_shift_races(Call *call, const Netlist *netlist, const Domains *domains) {
  const Chains *chains = netlist->scan->chains;
  for (int chain = 0; chain < chains->count; chain++)
    for (int at = chains->start[chain] + 1; at < chains->start[chain + 1]; at++) {
      int cell = chains->cells[at];
      const CellClock *from = &netlist->clocking[chains->cells[at - 1]];
      const CellClock *to = &netlist->clocking[cell];
      if (from->trailing == to->trailing && !netlist->scan->latched[cell] &&
          domains_of_input(domains, from->input) != domains_of_input(domains, to->input))
        call_print(call,
                   "  %s shifts from another domain without a lock-up latch, so skew can "
                   "break chain %d",
                   netlist->cells[cell].name, chain);
    }
}

static void add_contention(Call *call, Violations *all) {
  const State *state = &call->state;
  const Netlist *netlist = state_netlist(state);
  if (netlist->buses.count == 0)
    return;
  Procedure *slow = procedure_copy(call->scratch, state_procedure(state));
  slow->kind = TEST_STUCK;
  slow->early_cycles = 0;
  slow->allows_contention = false;
  const bool *always = model_build(call->scratch, state->runtime, netlist, slow)->unguarded;
  const bool *in_shift = legal_shift_fights(call->scratch, state->runtime, netlist, slow);
  for (int bus = 0; bus < netlist->buses.count; bus++) {
    const char *name = netlist->buses.items[bus].name;
    if (in_shift[bus])
      LIST_PUSH(call->scratch, *all,
                (Violation){VIOLATION_BUS, name, "its drivers can fight while the chains shift",
                            netlist->name,
                            "have scan enable turn all but one off, as insert_scan does; or write "
                            "the tests with -allow_contention"});
    else if (always[bus] || state_model(state)->unguarded[bus])
      LIST_PUSH(
          call->scratch, *all,
          (Violation){
              VIOLATION_BUS, name,
              "an X reaches its enables, so no pattern can keep its drivers from fighting",
              netlist->name,
              "remove that X, which get_fanin finds; or write the tests with -allow_contention"});
  }
}

/* Violations of one kind, with one root and one cure. */
typedef struct {
  IntList members;
  int number;
} Group;

static int by_size(const void *first, const void *second) {
  const Group *a = first;
  const Group *b = second;
  return a->members.count != b->members.count ? b->members.count - a->members.count
                                              : a->number - b->number;
}

/* The first member that is its own root says most of the cause. */
static void print_group(Call *call, const Choice *kind, const Violations *all,
                        const IntList *members) {
  const Violation *first = &all->items[members->items[0]];
  for (int i = members->count - 1; i >= 0; i--)
    if (strcmp(all->items[members->items[i]].name, first->root) == 0)
      first = &all->items[members->items[i]];
  if (members->count == 1 && strcmp(first->name, first->root) == 0)
    call_print(call, "  %s: %s: %s", kind->name, first->name, first->cause);
  else
    call_print(call, "  %s: %d behind %s: %s", kind->name, members->count, first->root,
               first->cause);
  int shown = arg(call, "-all")->given ? members->count : min_int(members->count, NAMES_SHOWN);
  for (int i = 0; i < shown && (members->count > 1 || strcmp(first->name, first->root) != 0); i++)
    call_print(call, "      %s", all->items[members->items[i]].name);
  if (shown < members->count)
    call_print(call, "      and %d more", members->count - shown);
  if (*first->cure)
    call_print(call, "    cure: %s", first->cure);
}

static void report_violations(Call *call, const Violations *all, const Choice *kind) {
  Tcl_Obj *names = Tcl_NewObj();
  dict_put(call->result, kind->name, names);
  Names *keys = names_create(call->scratch);
  LIST(Group) groups = {0};
  for (int i = 0; i < all->count; i++) {
    const Violation *violation = &all->items[i];
    if ((int)violation->kind != kind->code)
      continue;
    list_add(names, text_to_tcl(violation->name));
    report_row(call, (Value[]){value_text(kind->name), value_text(violation->name),
                               value_text(violation->cause), value_text(violation->root),
                               value_text(violation->cure)});
    int group = names_add(keys, mem_join(keys, violation->cure, violation->root));
    if (group == groups.count)
      LIST_PUSH(keys, groups, (Group){.number = group});
    LIST_PUSH(keys, groups.items[group].members, i);
  }
  if (groups.count > 0)
    qsort(groups.items, (size_t)groups.count, sizeof(Group), by_size);
  int shown = arg(call, "-all")->given ? groups.count : min_int(groups.count, GROUPS_SHOWN);
  for (int group = 0; report_is_text(call) && group < shown; group++)
    print_group(call, kind, all, &groups.items[group].members);
  if (report_is_text(call) && shown < groups.count)
    call_print(call, "  %s: %d more, which -all shows", kind->name, groups.count - shown);
  mem_free(keys);
}

static void give_count(Call *call, const char *key, int count) {
  dict_put_int(call->result, key, count);
  report_figure(call, key, NULL, value_count(count));
}

static void run_check_scan(Call *call) {
  static const Column columns[] = {{.key = "kind"}, {.key = "name"}, {.key = "cause"},
                                   {.key = "root"}, {.key = "cure"}, {0}};
  state_need_design(&call->state);
  const ScanPlan *plan = call->state.design->plan;
  const Netlist *netlist = state_netlist(&call->state);
  const Domains *domains = state_procedure(&call->state)->domains;
  Violations all = {0};
  for (int i = 0; plan && i < plan->violations.count; i++)
    LIST_PUSH(call->scratch, all, plan->violations.items[i]);
  add_contention(call, &all);
  int violations = all.count;
  int flip_flops = plan ? plan->flip_flops : netlist->cell_count;
  report_title(call, "check_scan: %d of %d flip-flops are scan cells; %d violation%s",
               netlist->cell_count, flip_flops, violations, plural(violations));
  report_prefer_table(call, "broken_rules");
  give_count(call, "violations", violations);
  give_count(call, "flip_flops", flip_flops);
  give_count(call, "cells", netlist->cell_count);
  give_count(call, "chains", netlist->scan ? netlist->scan->chains->count : 0);
  report_signals(call, netlist);
  if (netlist_codec(netlist))
    report_channels(call, netlist);
  report_real_chains(call, netlist);
  if (!netlist->scan && netlist->cell_count > 0)
    call_print(call, "  no chains: the design is taken as full scan, and insert_scan adds them");
  if (netlist->scan && domains)
    note_shift_races(call, netlist, domains);
  report_table(call, "broken_rules", columns);
  for (const Choice *kind = violation_kinds; kind->name; kind++)
    report_violations(call, &all, kind);
}

const Command check_scan_command = {
    "check_scan",
    COMMAND_REPORT,
    run_check_scan,
    .summary = "Show the test signals and chains, and what breaks the scan rules",
    .details = "What breaks a rule costs coverage, but the patterns stay right. Violations are "
               "grouped by the instance or port at fault, each group with its cure.",
    .returns = "A dict of `violations`, `flip_flops`, `cells` and `chains` (the real ones), and of "
               "the names under each kind of violation: `chain`, `clock`, `reset`, `unchained`, "
               "`capture`, `latch`, `cell`, `compression`, `loop` and `bus`.",
    .options =
        (const Option[]){
            {"-all", OPTION_FLAG, .help = "Show every group, and all that is in each."}, {0}},
    .example = "dict get [check_scan -all] violations\n"
               "check_scan -format csv -table signals",
};
