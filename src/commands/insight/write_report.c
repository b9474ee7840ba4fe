/* write_report: gathers the figures as JSON, and puts them in the page that page/ holds. */
#include "../faults/cause_report.h"
#include "../faults/fault_names.h"
#include "../power/power_figures.h"
#include "../summary/compression.h"
#include "insight_commands.h"
#include "lcpsh/interp/quoting.h"
#include "lcpsh/power/drop_map.h"
#include "lcpsh/session/snapshot.h"
#include "lcpsh/session/state_power.h"
#include "lcpsh/session/sweep_record.h"

#include "lcpsh/power/module_power.h"
#include "lcpsh/power/shift_power.h"

#include <assert.h>
#include <string.h>

/* The build turns the files of page/ into these. */
extern const unsigned char lcpsh_page_html[], lcpsh_page_css[], lcpsh_page_js[];

enum { FLUSH_SIZE = 1 << 16, MAP_SIDE = 48 };

typedef struct {
  Call *call;
  FileWriter *file;
  Text json;    /* what has not reached the file yet */
  bool follows; /* the next item needs a comma */
  const PowerMetric *metric;
  const char **detected_in; /* for each fault, the last snapshot that detects it, or NULL */
} Page;

static void flush(Page *page) {
  runtime_poll(page->call->state.runtime);
  file_write(page->file, page->json.bytes, (size_t)page->json.length);
  page->json.length = 0;
}

/* In these five, `key` is NULL for an item of an array. */

static void start_item(Page *page, const char *key) {
  if (page->json.length > FLUSH_SIZE)
    flush(page);
  text_add(&page->json, page->follows ? "," : "");
  if (key)
    text_printf(&page->json, "\"%s\":", key);
  page->follows = true;
}

static void put_number(Page *page, const char *key, double number) {
  start_item(page, key);
  text_add_number(&page->json, number);
}

static void put_text(Page *page, const char *key, const char *text) {
  start_item(page, key);
  text_add_json(&page->json, text);
}

static void put_figures(Page *page, const char *key, const int64_t *figures, int count) {
  start_item(page, key);
  text_add(&page->json, "[");
  page->follows = false;
  for (int i = 0; i < count; i++)
    put_number(page, NULL, (double)figures[i]);
  text_add(&page->json, "]");
  page->follows = true;
}

static void enter(Page *page, const char *key, const char *bracket) {
  start_item(page, key);
  text_add(&page->json, bracket);
  page->follows = false;
}

static void leave(Page *page, const char *bracket) {
  text_add(&page->json, bracket);
  page->follows = true;
}

static void put_design(Page *page) {
  const State *state = &page->call->state;
  const Netlist *netlist = state_netlist(state);
  enter(page, "design", "{");
  put_text(page, "name", netlist->name);
  put_number(page, "inputs", netlist->input_count);
  put_number(page, "outputs", netlist->output_count);
  put_number(page, "cells", netlist->cell_count);
  put_number(page, "chains", state->chains->count);
  put_number(page, "gates", netlist->logic_cell_count);
  const Codec *codec = netlist_codec(netlist);
  if (codec) {
    enter(page, "compression", "{");
    put_number(page, "inputs", codec->channels.count);
    put_number(page, "outputs", codec->scan_outs.count);
    put_number(page, "shifts", codec->shifts);
    put_number(page, "bypass_shifts", compression_bypass_shifts(codec));
    leave(page, "}");
  }
  leave(page, "}");
}

static void put_patterns(Page *page, State *state) {
  int count = state_pattern_count(state);
  put_figures(page, "new_faults", tally_new_detections(state), count);
  put_figures(page, "power", state_power(state, page->metric), count);
  int64_t *figures = MEM_ARRAY(state->scratch, int64_t, count);
  int unsafe = 0;
  for (int row = 0; row < count; row++)
    if (state_is_unsafe(state, row))
      figures[unsafe++] = row;
  put_figures(page, "unsafe", figures, unsafe);
}

/* Its figures are in the metric's unit, or for scan-in power in percent. */
static void put_limit(Page *page, Limit limit) {
  const State *state = &page->call->state;
  double unit = limit.metric == &metric_shift
                    ? (double)shift_power_full_scale(state->chains, SHIFT_IN) / 100
                    : 1;
  int64_t peak = 0;
  enter(page, NULL, "{");
  put_text(page, "metric", limit.metric->name);
  if (limit.region)
    put_text(page, limit.region->is_module ? "module" : "instances", limit.region->name);
  put_number(page, "value", limit.value);
  enter(page, "above", "[");
  for (int row = 0; row < state_pattern_count(state); row++) {
    int64_t power = state_is_judged(state, limit, row) ? state_limited_power(state, limit, row) : 0;
    peak = power > peak ? power : peak;
    if (power <= limit_most(limit, state->chains))
      continue;
    enter(page, NULL, "[");
    put_number(page, NULL, row);
    put_number(page, NULL, (double)power / unit);
    leave(page, "]");
  }
  leave(page, "]");
  put_number(page, "peak", peak > 0 ? (double)peak / unit : 0);
  leave(page, "}");
}

static void put_causes(Page *page, const Tally *tally) {
  CauseTally causes = cause_tally(&page->call->state, tally, false);
  enter(page, "causes", "[");
  for (Cause cause = CAUSE_NONE; cause < CAUSE_COUNT; cause++) {
    if (causes.of[cause] == 0)
      continue;
    enter(page, NULL, "{");
    put_text(page, "cause", cause_word(cause));
    put_text(page, "meaning", cause_meaning(cause));
    put_number(page, "faults", causes.of[cause]);
    int costliest = 0;
    while (costliest < causes.culprits.count &&
           causes.culprits.items[costliest].blame.cause != cause)
      costliest++;
    if (costliest < causes.culprits.count)
      put_text(page, "culprit", causes.culprits.items[costliest].blame.culprit);
    leave(page, "}");
  }
  leave(page, "]");
}

static void put_die(Page *page, const State *state) {
  const DropMap *map =
      drop_map_create(state->scratch, state->runtime, state_meter(state, &metric_drop),
                      state->tests->patterns, MAP_SIDE);
  enter(page, "die", "{");
  put_number(page, "x", length_microns(map->origin.x));
  put_number(page, "y", length_microns(map->origin.y));
  put_number(page, "step", length_microns(map->step));
  put_number(page, "columns", map->columns);
  put_figures(page, "drops", map->microvolts, map->columns * map->rows);
  if (state_limit_on(state, &metric_drop).metric)
    put_number(page, "limit", state_limit_on(state, &metric_drop).value);
  leave(page, "}");
}

/* Leaves the object open. */
static Tally put_run(Page *page, const char *key, State *state) {
  Tally tally = tally_take(state, false);
  enter(page, key, "{");
  put_text(page, "model", test_kind_title(state_procedure(state)->kind));
  put_number(page, "faults", tally.faults);
  put_number(page, "excluded", tally.excluded);
  put_number(page, "detected", tally.detected);
  put_number(page, "untestable", tally.untestable);
  put_number(page, "undetectable", tally.undetectable);
  put_number(page, "unmodelled", tally.unmodelled);
  put_number(page, "assumed", tally.assumed);
  put_number(page, "aborted", tally.aborted);
  put_number(page, "unsafe_faults", tally.unsafe_faults);
  put_number(page, "cubes", tally.cubes);
  if (state_limited(state))
    put_text(page, "limits", state_limits_text(state));
  if (state_limit_on(state, page->metric).metric)
    put_number(page, "limit", state_limit_on(state, page->metric).value);
  put_patterns(page, state);
  if (!power_obstacle(&metric_drop, state_netlist(state)))
    put_die(page, state);
  return tally;
}

static void put_snapshot(Page *page, const Snapshot *snapshot) {
  const State *current = &page->call->state;
  State state = *current;
  state.scratch = mem_scope(page->call->scratch);
  state_copy_work(&state, &snapshot->state);
  Tally tally = put_run(page, NULL, &state);
  put_text(page, "name", snapshot->name);
  state.limits = current->limits;
  put_number(page, "unsafe_now", state_unsafe_count(&state));
  leave(page, "}");
  const Model *model = state_model(&state);
  if (model->procedure->kind == state_procedure(current)->kind)
    for (int fault = 0; fault < faults_count(model->netlist); fault++)
      if (tally.status[fault] & STATUS_DETECTED)
        page->detected_in[fault] = snapshot->name;
  mem_free(state.scratch);
}

static void put_sweep(Page *page, const SweepRecord *sweep) {
  enter(page, "sweep", "{");
  put_text(page, "model", test_kind_title(sweep->kind));
  put_text(page, "metric", sweep->metric->name);
  if (sweep->other_limits)
    put_text(page, "other_limits", sweep->other_limits);
  enter(page, "rows", "[");
  for (int i = 0; i < sweep->rows.count; i++) {
    const SweepRow *row = &sweep->rows.items[i];
    enter(page, NULL, "{");
    if (row->limit.metric)
      put_number(page, "limit", row->limit.value);
    put_number(page, "peak", (double)row->peak);
    put_number(page, "patterns", row->patterns);
    put_number(page, "detected", row->detected);
    put_number(page, "unsafe_faults", row->unsafe_faults);
    put_number(page, "coverage", row->test_coverage);
    leave(page, "}");
  }
  leave(page, "]}");
}

static void put_modules(Page *page) {
  Call *call = page->call;
  Context context = state_grading_context(&call->state);
  context.meter = state_meter(&call->state, page->metric);
  const ModulePowers *powers =
      module_power(call->scratch, &context, call->state.tests->patterns, MAX_MODULE_DEPTH);
  enter(page, "modules", "[");
  for (int i = 0; i < powers->count; i++) {
    enter(page, NULL, "{");
    put_text(page, "path", powers->modules[i].path);
    put_number(page, "mean", powers->modules[i].mean);
    put_number(page, "peak", (double)powers->modules[i].peak);
    leave(page, "}");
  }
  leave(page, "]");
}

/* The faults that no safe pattern detects. The untestable come last, so they are cut first. */
static void put_faults(Page *page, const Tally *tally) {
  const State *state = &page->call->state;
  const Model *model = state_model(state);
  int room = arg_int(page->call, "-max_faults");
  int count = 0;
  enter(page, "faults", "[");
  for (int untestable = 0; untestable < 2; untestable++)
    for (int fault = 0; fault < faults_count(model->netlist); fault++) {
      if (state_excludes(state, fault))
        continue;
      int status = tally->status[fault] & ~STATUS_UNUSED;
      if ((status & (STATUS_DETECTED | STATUS_UNSAFE)) == STATUS_DETECTED ||
          (status == STATUS_UNTESTABLE) != untestable || count++ >= room)
        continue;
      enter(page, NULL, "[");
      put_text(page, NULL, fault_type_name(state, fault));
      put_text(page, NULL, fault_line_name(state, fault));
      put_text(page, NULL, status & STATUS_UNSAFE ? "unsafe" : status_word(status));
      if (page->detected_in[fault])
        put_text(page, NULL, page->detected_in[fault]);
      leave(page, "]");
    }
  leave(page, "]");
  put_number(page, "faults_left_out", max_int(count - room, 0));
  dict_put_int(page->call->result, "faults_listed", min_int(count, room));
}

static void put_data(Page *page) {
  Call *call = page->call;
  State *state = &call->state;
  enter(page, NULL, "{");
  put_text(page, "version", LCPSH_VERSION);
  put_text(page, "metric", page->metric->name);
  put_design(page);
  Tally tally = put_run(page, "current", state);
  Context context = state_grading_context(state);
  if (state_netlist(state)->cell_count > 0)
    put_figures(page, "shift",
                shift_power(call->scratch, &context, state->tests->patterns, SHIFT_BOTH),
                tally.patterns);
  leave(page, "}");
  int snapshots = 0;
  enter(page, "snapshots", "[");
  for (const Snapshot *snapshot = state->design->snapshots; snapshot; snapshot = snapshot->next)
    if (snapshot->state.tests) {
      put_snapshot(page, snapshot);
      snapshots++;
    }
  leave(page, "]");
  dict_put_int(call->result, "patterns", tally.patterns);
  dict_put_int(call->result, "snapshots", snapshots);
  enter(page, "limits", "[");
  for (int i = 0; i < limits_count(state->limits); i++)
    put_limit(page, state->limits->items[i]);
  leave(page, "]");
  if (sweep_in_force(state))
    put_sweep(page, state->sweep);
  put_causes(page, &tally);
  put_modules(page);
  put_faults(page, &tally);
  leave(page, "}");
  flush(page);
}

/* Writes the template up to a marker, and returns what follows that. */
static const char *copy_to(FileWriter *file, const char *template, const char *marker) {
  const char *place = strstr(template, marker);
  assert(place);
  file_write(file, template, (size_t)(place - template));
  return place + strlen(marker);
}

static void run_write_report(Call *call) {
  State *state = &call->state;
  state_need_patterns(state);
  const char *path = arg_output(call, "FILE", KIND_NO_INPUT);
  Page page = {call,
               file_create(call->scratch, path, FILE_REPLACE),
               {.owner = call->scratch},
               .metric = arg_metric(call),
               .detected_in =
                   MEM_ARRAY(call->scratch, const char *, faults_count(state_netlist(state)))};
  const char *rest = copy_to(page.file, (const char *)lcpsh_page_html, "@STYLE@");
  file_puts(page.file, (const char *)lcpsh_page_css);
  rest = copy_to(page.file, rest, "@DATA@");
  put_data(&page);
  rest = copy_to(page.file, rest, "@SCRIPT@");
  file_puts(page.file, (const char *)lcpsh_page_js);
  file_puts(page.file, rest);
  file_commit(page.file);
  int patterns = state_pattern_count(state);
  call_print(call, "write_report: %d pattern%s in %s", patterns, plural(patterns), path);
}

static const Option write_report_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "The page to write."},
    {"-metric", OPTION_CHOICE, .choices = metric_choices,
     .help = "The power to show. Without it, the metric of the limit in force, or else `wsa`."},
    {"-max_faults", OPTION_INTEGER, .value = "N", .max = INT32_MAX, .fallback = "200000",
     .help = "List at most this many faults. The untestable ones are the first to be left out."},
    REPLACE_OPTION,
    {0}};

const Command write_report_command = {
    "write_report",
    COMMAND_WORK,
    run_write_report,
    .summary = "Write the run as one HTML page, which needs no network",
    .details = "It shows the summary, each limit, the coverage curve, each pattern's power, a "
               "comparison with each snapshot, the latest `sweep_power`, power by module, the drop "
               "across the die, and the undetected faults with their causes.",
    .returns = "A dict of `patterns`, `snapshots` and `faults_listed`.",
    .options = write_report_options,
    .example = "snapshot save before; xid; fill -best; write_report run.html\n"
               "write_report run.html -metric glitch -max_faults 100",
};
