/* The interpreter for SDC: its commands, and the place of an error. */
#include "../script_walk.h"
#include "../suggestion.h"
#include "../text.h"
#include "sdc.h"

#include "lcpsh/input_limits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { WARNINGS_SHOWN = 20 };

/* Nothing that is left can wait, or reach a file, a channel or another interpreter. */
static const char prelude[] =
    "interp alias {} foreach_in_collection {} foreach\n"
    "interp alias {} sizeof_collection {} llength\n"
    "interp alias {} index_collection {} lindex\n"
    "proc add_to_collection args {concat {*}[lsearch -all -inline -not $args -unique]}\n"
    "foreach command {after chan interp puts update vwait} {rename $command {}}\n"
    "unset command\n";

/* The commands of SDC 2.1 that have no bearing on a test, and their usual company. */
static const char harmless[] =
    " create_voltage_area current_design echo group_path puts set_clock_gating_check "
    "set_clock_latency set_clock_sense set_clock_transition set_clock_uncertainty set_data_check "
    "set_drive set_driving_cell set_fanout_load set_ideal_latency set_ideal_network "
    "set_ideal_transition set_input_transition set_level_shifter_strategy "
    "set_level_shifter_threshold set_load set_logic_dc set_logic_one set_logic_zero set_max_area "
    "set_max_capacitance set_max_dynamic_power set_max_fanout set_max_leakage_power "
    "set_max_time_borrow set_max_transition set_min_capacitance set_min_delay set_min_pulse_width "
    "set_operating_conditions set_port_fanout_number set_propagated_clock set_resistance set_sense "
    "set_timing_derate set_voltage set_wire_load_min_block_size set_wire_load_mode "
    "set_wire_load_model set_wire_load_selection_group ";

static const SdcCommand *const tables[] = {sdc_queries, sdc_clock_commands, sdc_path_commands};

typedef struct {
  Sdc *sdc;
  const SdcCommand *command; /* NULL for `unknown` */
  int count;
  Tcl_Obj *const *words;
  Tcl_Obj *result;
} Invocation;

void sdc_warn(Sdc *sdc, const char *format, ...) {
  char text[ERROR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (++sdc->warnings <= WARNINGS_SHOWN)
    runtime_say(sdc->call->state.runtime, MESSAGE_WARNING, "%s:%ld: %s", sdc->path, sdc->line,
                text);
}

static bool is_listed(void *scratch, const char *list, const char *word, const char *after) {
  return strstr(list, mem_join(scratch, mem_join(scratch, " ", word), after)) != NULL;
}

/* A misspelt exception must not pass for another tool's command. */
static void refuse_near_miss(const char *name) {
  Suggestion suggestion = {.word = name};
  for (size_t table = 1; table < sizeof tables / sizeof(SdcCommand *); table++)
    for (const SdcCommand *command = tables[table]; command->name; command++)
      suggestion_consider(&suggestion, command->name);
  if (suggestion.best && suggestion.distance <= 2)
    fail(ERROR_FORMAT, "there is no command %.100s; did you mean %s?", name, suggestion.best);
}

static void run_unknown(Sdc *sdc, const Invocation *invocation) {
  static const char other_verbs[] =
      " check_ create_ define_ derive_ group_ remove_ report_ reset_ set_ suppress_ update_ ";
  const char *name = invocation->count > 1 ? Tcl_GetString(invocation->words[1]) : "";
  if (invocation->count == 2 && name[strspn(name, "0123456789*?:")] == '\0') {
    Tcl_AppendStringsToObj(invocation->result, "[", name, "]", NULL); /* a bare a[3] */
    return;
  }
  if (strncmp(name, "get_", 4) == 0 || strncmp(name, "all_", 4) == 0 ||
      strcmp(name, "filter_collection") == 0) {
    sdc_return_unknown(&(SdcWords){.result = invocation->result}, name);
    return;
  }
  if (strcmp(name, "source") == 0 || strcmp(name, "read_sdc") == 0)
    fail(ERROR_FORMAT, "an SDC file cannot read another here: give them all to read_sdc");
  if (strchr(name, ' ') || !is_listed(sdc->scratch, harmless, name, " ")) {
    refuse_near_miss(name);
    char *verb = mem_string(sdc->scratch, name);
    verb[strcspn(verb, "_ ")] = '\0';
    if (name[strlen(verb)] != '_' || !is_listed(sdc->scratch, other_verbs, verb, "_ "))
      fail(ERROR_FORMAT, "\"%.100s\" is no command of SDC, or of the safe Tcl that reads it", name);
  }
  names_add(sdc->ignored, name);
}

static void invoke(void *argument) {
  const Invocation *invocation = argument;
  Sdc *sdc = invocation->sdc;
  runtime_poll(sdc->call->state.runtime);
  mem_free(sdc->scratch);
  sdc->scratch = NULL;
  sdc->scratch = mem_scope(sdc);
  if (!invocation->command) {
    run_unknown(sdc, invocation);
    return;
  }
  SdcWords words = sdc_sort_words(sdc, invocation->command, invocation->count, invocation->words);
  words.result = invocation->result;
  if (words.unsupported)
    sdc_return_unknown(&words, mem_join(sdc->scratch, mem_join(sdc->scratch, words.command, " "),
                                        words.unsupported));
  else
    invocation->command->run(sdc, &words);
}

static int dispatch(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
  Invocation invocation = *(const Invocation *)data;
  invocation.count = count;
  invocation.words = words;
  invocation.result = Tcl_NewObj();
  Tcl_IncrRefCount(invocation.result);
  Error error;
  bool done = error_guard(&error, invoke, &invocation);
  /* The script could catch the error, and go on without a constraint. */
  invocation.sdc->out_of_memory |= !done && error.kind == ERROR_MEMORY;
  Tcl_SetObjResult(interp, done ? invocation.result : text_to_tcl(error.message));
  Tcl_DecrRefCount(invocation.result);
  return done ? TCL_OK : TCL_ERROR;
}

static void add_command(Sdc *sdc, Tcl_Interp *interp, const SdcCommand *command) {
  Invocation *invocation = MEM_NEW(sdc, Invocation);
  *invocation = (Invocation){.sdc = sdc, .command = command};
  Tcl_CreateObjCommand(interp, command ? command->name : "unknown", dispatch, invocation, NULL);
}

static void delete_interp(void *block) {
  Tcl_DeleteInterp(*(Tcl_Interp **)block);
}

/* It is a child of the session's interpreter, so that a cancel reaches it. */
static Tcl_Interp **create_interp(Sdc *sdc) {
  Tcl_Interp **interp = MEM_NEW(sdc->call->scratch, Tcl_Interp *);
  *interp = Tcl_CreateSlave(sdc->call->interp, "lcpsh_sdc", 1);
  if (*interp)
    mem_on_free(interp, delete_interp);
  if (!*interp || Tcl_EvalEx(*interp, prelude, -1, 0) != TCL_OK) {
    runtime_poll(sdc->call->state.runtime);
    fail(ERROR_STATE, "cannot make the interpreter lcpsh_sdc: %s",
         Tcl_GetStringResult(*interp ? *interp : sdc->call->interp));
  }
  add_command(sdc, *interp, NULL);
  for (size_t table = 0; table < sizeof tables / sizeof(SdcCommand *); table++)
    for (const SdcCommand *command = tables[table]; command->name; command++)
      add_command(sdc, *interp, command);
  return interp;
}

/* Returns the depth of the brackets and parentheses that are open after a line. */
static int follow_nesting(const FileReader *file, const char *line, int depth) {
  if (line[strspn(line, " \t")] == '#')
    return depth;
  while ((line = strpbrk(line, "[]()\\"))) {
    if (*line == '\\')
      line += line[1] != '\0';
    else
      depth = strchr("[(", *line) ? depth + 1 : max_int(depth - 1, 0);
    line++;
    if (depth > MAX_SDC_NESTING)
      file_fail(file, "brackets are nested more than %d deep", MAX_SDC_NESTING);
  }
  return depth;
}

static Tcl_Obj *read_script(Sdc *sdc) {
  FileReader *file = file_open_at_most(sdc, sdc->path, MAX_SDC_FILE_MB);
  Text text = {.owner = file};
  int depth = 0;
  for (const char *line = NULL; (line = file_read_line(file));) {
    runtime_poll(sdc->call->state.runtime);
    if (text.length == 0 && file_failed_download(line))
      file_fail(file, "this is not SDC, but %s", file_failed_download(line));
    depth = follow_nesting(file, line, depth);
    text_add(&text, line);
    text_add(&text, "\n");
  }
  Tcl_Obj *script = call_hold(sdc->call, text_to_tcl(text.bytes ? text.bytes : ""));
  mem_free(file);
  return script;
}

static int evaluate_nested(ClientData status, Tcl_Interp *interp, int count,
                           Tcl_Obj *const *words) {
  Tcl_DeleteCommand(interp, Tcl_GetString(words[0]));
  Tcl_SetErrorLine(interp, 1);
  *(int *)status = Tcl_EvalObjEx(interp, words[count - 1], TCL_EVAL_GLOBAL);
  return TCL_OK;
}

/* One level down, since at the top Tcl would hide a `return`. */
static int evaluate_command(Tcl_Interp *interp, Tcl_Obj *command) {
  int status = TCL_ERROR;
  Tcl_Obj *words[] = {Tcl_NewStringObj("lcpsh_evaluate", -1), command};
  Tcl_Obj *script = Tcl_NewListObj(2, words);
  Tcl_IncrRefCount(script);
  Tcl_CreateObjCommand(interp, Tcl_GetString(words[0]), evaluate_nested, &status, NULL);
  Tcl_EvalObjv(interp, 2, words, TCL_EVAL_GLOBAL);
  Tcl_DecrRefCount(script);
  return status;
}

/* A command at a time, so that a warning knows its line. */
static void evaluate_file(Sdc *sdc, Tcl_Interp *interp) {
  for (ScriptWalk walk = script_walk(read_script(sdc)); script_walk_next(&walk);) {
    sdc->line = walk.line;
    int status = evaluate_command(interp, Tcl_NewStringObj(walk.start, walk.length));
    runtime_poll(sdc->call->state.runtime);
    if (sdc->out_of_memory)
      fail(ERROR_MEMORY, "out of memory");
    if (status == TCL_RETURN)
      return;
    if (status == TCL_ERROR)
      fail_at(sdc->path, sdc->line + max_int(Tcl_GetErrorLine(interp), 1) - 1, "%.1000s",
              text_from_tcl(sdc->call, Tcl_GetObjResult(interp)));
    if (status != TCL_OK)
      fail_at(sdc->path, sdc->line, "break or continue outside a loop");
  }
}

Sdc *sdc_read(Call *call, const Argument *files, bool hold_too) {
  Sdc *sdc = MEM_NEW(call->scratch, Sdc);
  *sdc = (Sdc){.call = call,
               .circuit = call->state.design->circuit,
               .netlist = state_netlist(&call->state),
               .hold_too = hold_too,
               .time_unit = 1,
               .clock_names = names_create(sdc),
               .exceptions = exceptions_create(sdc),
               .ignored = names_create(sdc)};
  sdc_index_design(sdc);
  Tcl_Interp **interp = create_interp(sdc);
  for (int i = 0; i < files->count; i++) {
    sdc->path = word_as_path(call, files->items[i]);
    evaluate_file(sdc, *interp);
  }
  mem_free(interp);
  sdc->scratch = mem_scope(sdc);
  if (sdc->warnings > WARNINGS_SHOWN)
    runtime_say(call->state.runtime, MESSAGE_WARNING, "%d warnings in all", sdc->warnings);
  return sdc;
}
