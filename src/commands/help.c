/* The command table as Tcl data, and `help`. tcl/help.tcl does the formatting. */
#include "report.h"

#include <string.h>

/* The files of tcl/, which the build turns into a C array. */
extern const unsigned char lcpsh_scripts[];

static void put_if_any(Tcl_Obj *dict, const char *key, const char *text) {
  dict_put_text(dict, key, text ? text : "");
}

static Tcl_Obj *describe_option(const Option *option) {
  static const char *const types[] = {
      [OPTION_FLAG] = "flag",       [OPTION_SWITCH] = "switch",   [OPTION_CHOICE] = "choice",
      [OPTION_BOOLEAN] = "boolean", [OPTION_INTEGER] = "integer", [OPTION_REAL] = "real",
      [OPTION_AMOUNT] = "amount",   [OPTION_LIST] = "list",       [OPTION_TEXT] = "text"};
  Tcl_Obj *dict = Tcl_NewObj();
  dict_put_text(dict, "name", option->name);
  dict_put_text(dict, "type", types[option->type]);
  put_if_any(dict, "help", option->help);
  put_if_any(dict, "value", option->value);
  put_if_any(dict, "default", option->fallback);
  dict_put_real(dict, "min", option->min);
  dict_put_real(dict, "max", option->max);
  dict_put_int(dict, "required", option->required);
  dict_put_int(dict, "exclusive", option->exclusive);
  Tcl_Obj *choices = Tcl_NewObj();
  for (const Choice *choice = option->choices; choice && choice->name; choice++)
    put_if_any(choices, choice->name, choice->help);
  dict_put(dict, "choices", choices);
  return dict;
}

static Tcl_Obj *describe_command(const CommandGroup *group, const Command *command) {
  static const char *const kinds[] = {
      [COMMAND_WORK] = "work", [COMMAND_QUERY] = "query", [COMMAND_REPORT] = "report"};
  Tcl_Obj *dict = Tcl_NewObj();
  dict_put_text(dict, "group", group->title);
  dict_put_text(dict, "kind", kinds[command->kind]);
  put_if_any(dict, "summary", command->summary);
  put_if_any(dict, "details", command->details);
  put_if_any(dict, "returns", command->returns);
  put_if_any(dict, "example", command->example);
  Tcl_Obj *options = Tcl_NewObj();
  for (const Option *option = command->options; option->name; option++)
    list_add(options, describe_option(option));
  for (const Option *option = report_options; command->kind == COMMAND_REPORT && option->name;
       option++)
    list_add(options, describe_option(option));
  dict_put(dict, "options", options);
  return dict;
}

/* lcpsh::table returns a dict from each command's name to its description. */
static int get_table(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
  (void)data;
  if (count != 1) {
    Tcl_WrongNumArgs(interp, 1, words, NULL);
    return TCL_ERROR;
  }
  Tcl_Obj *table = Tcl_NewObj();
  for (const CommandGroup *const *group = command_groups; *group; group++)
    for (const Command *const *command = (*group)->commands; *command; command++)
      dict_put(table, (*command)->name, describe_command(*group, *command));
  Tcl_SetObjResult(interp, table);
  return TCL_OK;
}

int help_init(Tcl_Interp *interp) {
  Tcl_CreateObjCommand(interp, "::lcpsh::table", get_table, NULL, NULL);
  return Tcl_EvalEx(interp, (const char *)lcpsh_scripts, -1, TCL_EVAL_GLOBAL);
}

static void print_result_of(Call *call, Tcl_Obj *script) {
  int status = Tcl_EvalObjEx(call->interp, call_hold(call, script), TCL_EVAL_GLOBAL);
  const char *text = text_from_tcl(call, Tcl_GetObjResult(call->interp));
  if (status != TCL_OK)
    fail(ERROR_STATE, "%s", text);
  call_print(call, "%s", text);
}

void help_print(Call *call, const Command *command) {
  print_result_of(call, Tcl_ObjPrintf("::lcpsh::help_page %s", command->name));
}

static const Command *find_command(const char *name) {
  Suggestion suggestion = {.word = name};
  for (const CommandGroup *const *group = command_groups; *group; group++)
    for (const Command *const *command = (*group)->commands; *command; command++) {
      if (strcmp((*command)->name, name) == 0)
        return *command;
      suggestion_consider(&suggestion, (*command)->name);
    }
  if (suggestion.best)
    fail(ERROR_USAGE, "unknown command \"%.200s\": did you mean %s?", name, suggestion.best);
  fail(ERROR_USAGE, "unknown command \"%.200s\": \"help\" lists them all", name);
}

static void run_help(Call *call) {
  const Argument *name = arg(call, "COMMAND");
  if (name->given)
    help_print(call, find_command(text_from_tcl(call, name->word)));
  else
    print_result_of(call, Tcl_NewStringObj("::lcpsh::help_index", -1));
}

static const Command help = {
    "help",
    COMMAND_REPORT,
    run_help,
    .summary = "List the commands, or explain one",
    .details = "Every command also takes `-help`.",
    .options = (const Option[]){{"COMMAND", OPTION_TEXT, .help = "The command to explain."}, {0}},
    .example = "help atpg\nhelp",
};

const CommandGroup help_commands = {"Help", (const Command *const[]){&help, NULL}};
