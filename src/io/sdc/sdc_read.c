/* SDC's commands: those that matter, those that do not, and the record of the former. */
#include "lcpsh/base/suggestion.h"
#include "sdc_state.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { WARNINGS_SHOWN = 20 };

/* The commands of SDC 2.1 that have no bearing on a test, and their usual company. */
static const char harmless[] =
    " create_voltage_area echo group_path puts set_clock_gating_check "
    "set_clock_latency set_clock_transition set_clock_uncertainty set_data_check "
    "set_drive set_driving_cell set_fanout_load set_ideal_latency set_ideal_network "
    "set_ideal_transition set_input_transition set_level_shifter_strategy "
    "set_level_shifter_threshold set_load set_logic_dc set_max_area "
    "set_max_capacitance set_max_dynamic_power set_max_fanout set_max_leakage_power "
    "set_max_time_borrow set_max_transition set_min_capacitance set_min_pulse_width "
    "set_operating_conditions set_port_fanout_number set_propagated_clock set_resistance "
    "set_timing_derate set_voltage set_wire_load_min_block_size set_wire_load_mode "
    "set_wire_load_model set_wire_load_selection_group ";

/* All but the queries go into the record. */
static const SdcCommand *const tables[] = {sdc_queries, sdc_clock_commands, sdc_mode_commands,
                                           sdc_path_commands};

enum { TABLE_COUNT = sizeof tables / sizeof(SdcCommand *) };

void sdc_warn(Sdc *sdc, const char *id, const char *format, ...) {
  char text[ERROR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (sdc->path && ++sdc->warnings <= WARNINGS_SHOWN)
    runtime_say(sdc->host->runtime, id, "%s:%ld: %s", sdc->path, sdc->line, text);
}

static bool is_listed(void *scratch, const char *list, const char *word, const char *after) {
  return strstr(list, mem_join(scratch, mem_join(scratch, " ", word), after)) != NULL;
}

/* A misspelt exception must not pass for another tool's command. */
static void refuse_near_miss(const char *name) {
  Suggestion suggestion = {.word = name};
  for (int table = 1; table < TABLE_COUNT; table++)
    for (const SdcCommand *command = tables[table]; command->name; command++)
      suggestion_consider(&suggestion, command->name);
  if (suggestion.best && suggestion.distance <= 2)
    fail(ERROR_FORMAT, "E333", "there is no command %.100s; did you mean %s?", name,
         suggestion.best);
}

static void run_unknown(Sdc *sdc, const char *name, int count, Tcl_Obj *result) {
  static const char other_verbs[] =
      " check_ create_ define_ delete_ derive_ group_ remove_ report_ "
      "reset_ set_ suppress_ unset_ update_ ";
  if (count == 1 && name[strspn(name, "0123456789*?:")] == '\0') {
    Tcl_AppendStringsToObj(result, "[", name, "]", NULL); /* a bare a[3] */
    return;
  }
  if (strncmp(name, "get_", 4) == 0 || strncmp(name, "all_", 4) == 0) {
    sdc_return_objects(sdc, &(SdcWords){.result = result}, (SdcObjects){.unknown = name});
    return;
  }
  if (strchr(name, ' ') || !is_listed(sdc->scratch, harmless, name, " ")) {
    refuse_near_miss(name);
    char *verb = mem_string(sdc->scratch, name);
    verb[strcspn(verb, "_ ")] = '\0';
    if (name[strlen(verb)] != '_' || !is_listed(sdc->scratch, other_verbs, verb, "_ "))
      fail(ERROR_FORMAT, "E335",
           "\"%.100s\" is no command of SDC, or of the safe Tcl that reads it", name);
  }
  names_add(sdc->ignored, name);
}

/* A false path, with -setup added if it is plain. */
static Tcl_Obj *for_setup_only(Sdc *sdc, const SdcCommand *command, int count,
                               Tcl_Obj *const *given) {
  Tcl_Obj *list = host_hold(sdc->host, Tcl_NewListObj(count, given));
  SdcWords words = sdc_sort_words(sdc, command, count, given);
  if (!sdc_has(&words, "-setup") && !sdc_has(&words, "-hold"))
    list_add(list, Tcl_NewStringObj("-setup", -1));
  return list;
}

static void run_known(Sdc *sdc, const SdcCommand *command, int count, Tcl_Obj *const *given,
                      Tcl_Obj *result) {
  SdcWords words = sdc_sort_words(sdc, command, count, given);
  words.result = result;
  if (!words.unsupported) {
    command->run(sdc, &words);
    return;
  }
  const char *what = mem_join(sdc->scratch, words.command, " ");
  sdc_return_objects(sdc, &words,
                     (SdcObjects){.unknown = mem_join(sdc->scratch, what, words.unsupported)});
}

static void renew_scratch(Sdc *sdc) {
  mem_free(sdc->scratch);
  sdc->scratch = NULL;
  sdc->scratch = mem_scope(sdc);
}

void sdc_run(Sdc *sdc, int count, Tcl_Obj *const *words, Tcl_Obj *result) {
  runtime_poll(sdc->host->runtime);
  renew_scratch(sdc);
  const char *name = count > 0 ? Tcl_GetString(words[0]) : "";
  name += strncmp(name, "::", 2) == 0 ? 2 : 0;
  name += strncmp(name, "sta::", strlen("sta::")) == 0 ? strlen("sta::") : 0;
  for (int table = 0; table < TABLE_COUNT; table++)
    for (const SdcCommand *command = tables[table]; command->name; command++) {
      if (strcmp(command->name, name) != 0)
        continue;
      if (sdc->hold_is_closed && strcmp(name, "set_false_path") == 0)
        Tcl_ListObjGetElements(NULL, for_setup_only(sdc, command, count, words), &count,
                               (Tcl_Obj ***)&words);
      run_known(sdc, command, count, words, result);
      if (tables[table] != sdc_queries)
        list_add(sdc->record, Tcl_NewListObj(count, words));
      return;
    }
  run_unknown(sdc, name, count, result);
}

void sdc_list_commands(void (*visit)(void *argument, const char *name), void *argument) {
  for (int table = 0; table < TABLE_COUNT; table++)
    for (const SdcCommand *command = tables[table]; command->name; command++)
      visit(argument, command->name);
}

static int split_record(Tcl_Obj *list, Tcl_Obj ***items) {
  int count = 0;
  if (Tcl_ListObjGetElements(NULL, list, &count, items) != TCL_OK)
    fail(ERROR_FORMAT, "E427",
         "the saved timing constraints are damaged: run remove_sdc, and read_sdc");
  return count;
}

/* Runs the commands of a `record` again, without warnings. */
static void replay(Sdc *sdc, const char *record) {
  Tcl_Obj **commands = NULL;
  int count = split_record(host_hold(sdc->host, Tcl_NewStringObj(record, -1)), &commands);
  Tcl_Obj *unused = host_hold(sdc->host, Tcl_NewObj());
  for (int i = 0; i < count; i++) {
    Tcl_Obj **words = NULL;
    int length = split_record(commands[i], &words);
    sdc_run(sdc, length, words, unused);
  }
  sdc->ignored = names_create(sdc);
}

static Sdc *create(Host *host, const SdcInput *input) {
  Sdc *sdc = MEM_NEW(host->scratch, Sdc);
  int lines = input->plan->netlist->line_count;
  *sdc = (Sdc){.host = host,
               .input = input,
               .circuit = input->circuit,
               .netlist = input->plan->netlist,
               .record = host_hold(host, Tcl_NewObj()),
               .last_error = MEM_NEW(sdc, Error),
               .clocks = {MEM_ARRAY(sdc, SdcClock, 1), 0, 1},
               .clock_names = names_create(sdc),
               .mode = {memset(MEM_ARRAY(sdc, uint8_t, lines), LOGIC_X, (size_t)lines),
                        MEM_ARRAY(sdc, bool, lines), MEM_ARRAY(sdc, bool, lines), false},
               .exceptions = exceptions_create(sdc),
               .ignored = names_create(sdc)};
  sdc_index_design(sdc);
  sdc->time_unit = circuit_time_unit(sdc->circuit, input->library);
  return sdc;
}

static void conclude(Sdc *sdc, Domains *domains) {
  renew_scratch(sdc);
  sdc_apply_periods(sdc);
  sdc_apply_rules(sdc);
  sdc_apply_mode(sdc);
  sdc_apply_groups(sdc, domains);
  if (sdc->warnings > WARNINGS_SHOWN)
    runtime_say(sdc->host->runtime, "W43", "%d warnings in all", sdc->warnings);
}

SdcResult sdc_read(Host *host, const SdcInput *input, Domains *domains) {
  Sdc *sdc = create(host, input);
  if (input->earlier)
    replay(sdc, input->earlier);
  sdc->hold_is_closed = input->hold_is_closed;
  if (input->file_count > 0)
    sdc_evaluate_files(sdc);
  conclude(sdc, domains);
  return (SdcResult){
      Tcl_GetString(sdc->record), sdc->exceptions,         sdc->input_clocks, sdc->lost_objects,
      sdc_count_new_clocks(sdc),  sdc->exception_commands, sdc->warnings,     sdc->ignored};
}
