/* The session, and the one way from Tcl into a command and back. */
#include "lcpsh/commands/extension.h"
#include "lcpsh/session/state_layout.h"

#include "journal.h"
#include "lcpsh/session/parts.h"
#include "report.h"
#include "scripting/resume.h"
#include "session.h"

#include <math.h>
#include <string.h>

#define SESSION_KEY "lcpsh"

typedef struct {
  Session *session;
  const Command *command;
  Tcl_CmdInfo original; /* of a command that extends Tcl's */
} Binding;

typedef struct {
  Call call;
  int count;
  Tcl_Obj *const *words;
  Step *step; /* NULL if the journal has no use for the call */
} Invocation;

static void set_summarised(Session *session, Tcl_Obj *result) {
  if (result)
    Tcl_IncrRefCount(result);
  if (session->summarised)
    Tcl_DecrRefCount(session->summarised);
  session->summarised = result;
}

static int report_error(Tcl_Interp *interp, const char *source, const Error *error) {
  static const char *const codes[] = {
      [ERROR_USAGE] = "USAGE",   [ERROR_STATE] = "STATE",   [ERROR_FILE] = "FILE",
      [ERROR_FORMAT] = "FORMAT", [ERROR_MEMORY] = "MEMORY", [ERROR_INTERRUPTED] = "INTERRUPTED"};
  const char *code = codes[error->kind];
  Tcl_ResetResult(interp);
  Tcl_SetObjResult(interp, text_to_tcl(error->message));
  Tcl_SetObjResult(interp, Tcl_ObjPrintf("%s: %s", source, Tcl_GetStringResult(interp)));
  Tcl_SetErrorCode(interp, "LCPSH", code, error->id, NULL);
  return TCL_ERROR;
}

static void parse_and_run(void *argument) {
  Invocation *invocation = argument;
  Call *call = &invocation->call;
  call->scratch = call->host.scratch = call->state.scratch = mem_scope(NULL);
  if (options_parse(call, invocation->count, invocation->words)) {
    if (!call->command->not_in_recipes && call->command->kind != COMMAND_SCRIPT)
      invocation->step = journal_begin(call);
    if (call->command->kind == COMMAND_QUERY)
      call->state.runtime->last_progress = INFINITY; /* it prints nothing, however long it takes */
    report_run(call);
    if (call->command->kind == COMMAND_WORK)
      state_follow_period(&call->state);
  } else {
    help_print(call, call->command);
  }
  if (call->redirection)
    file_commit(call->redirection);
}

static int invoke(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
  const Binding *binding = data;
  Session *session = binding->session;
  const Command *command = binding->command;
  /* Printing can run a script, through a channel that is written in Tcl. */
  if (session->busy)
    return report_error(interp, command->name,
                        &(Error){ERROR_STATE, "E454", "another lcpsh command is still running"});

  Invocation invocation = {{.host = {interp, .runtime = session->runtime},
                            .session = session,
                            .command = command,
                            .state = session->state},
                           .count = count - 1,
                           .words = words + 1};
  Call *call = &invocation.call;
  call->result = Tcl_NewObj();
  call->host.held = Tcl_NewListObj(1, &call->result);
  Tcl_IncrRefCount(call->host.held);
  runtime_begin(session->runtime);
  console_begin(session->console);
  session->busy = command->kind != COMMAND_SCRIPT;
  Error error;
  bool succeeded = error_guard(&error, parse_and_run, &invocation);
  console_end(session->console);
  session->busy = false;

  bool kept = succeeded || (error.kind == ERROR_INTERRUPTED && call->keep_if_interrupted);
  if (kept && invocation.step)
    journal_record(invocation.step, succeeded);
  if (kept && command->kind != COMMAND_SCRIPT)
    state_commit(session, &session->state, &call->state);
  if (succeeded && call->status == TCL_OK)
    Tcl_SetObjResult(interp, call->result);
  if (succeeded && (command->kind == COMMAND_WORK || command->kind == COMMAND_REPORT))
    set_summarised(session, call->result);
  mem_free(call->scratch);
  Tcl_DecrRefCount(call->host.held);
  return succeeded ? call->status : report_error(interp, command->name, &error);
}

/* Without an option of ours, Tcl's own command does the job. */
static int invoke_extended(ClientData data, Tcl_Interp *interp, int count, Tcl_Obj *const *words) {
  const Tcl_CmdInfo *original = &((const Binding *)data)->original;
  for (int i = 1; i < count; i++)
    if (*Tcl_GetString(words[i]) == '-' && strcmp(Tcl_GetString(words[i]), "-encoding") != 0)
      return invoke(data, interp, count, words);
  return original->objProc(original->objClientData, interp, count, words);
}

static void bind(Tcl_Interp *interp, const Command *command) {
  Session *session = session_of(interp);
  Binding *binding = MEM_NEW(session, Binding);
  *binding = (Binding){session, .command = report_extend(session, command)};
  bool extends =
      command->extends_tcl && Tcl_GetCommandInfo(interp, command->name, &binding->original);
  Tcl_CreateObjCommand(interp, command->name, extends ? invoke_extended : invoke, binding, NULL);
}

static void bind_commands(Tcl_Interp *interp, bool extending) {
  for (const CommandGroup *const *group = command_groups; *group; group++)
    for (const Command *const *command = (*group)->commands; *command; command++)
      if ((*command)->extends_tcl == extending)
        bind(interp, *command);
}

static void delete_session(ClientData data, Tcl_Interp *interp) {
  (void)interp;
  Session *session = data;
  set_summarised(session, NULL);
  mem_free(session);
}

static void create_session(void *argument) {
  Tcl_Interp *interp = argument;
  Session *session = MEM_NEW(NULL, Session);
  Tcl_SetAssocData(interp, SESSION_KEY, delete_session, session);
  session->runtime = runtime_create(session);
  session->console = console_create(session, session->runtime);
  session->journal = journal_create(session);
  session->state = (State){.runtime = session->runtime, .seed = 1};
  bind_commands(interp, false);
  bind(interp, &resume_command);
  completion_init(interp, session);
}

int Lcpsh_Init(Tcl_Interp *interp) {
  if (!Tcl_InitStubs(interp, "8.6", 0))
    return TCL_ERROR;
  Error error;
  if (!session_of(interp) && !error_guard(&error, create_session, interp))
    return report_error(interp, "lcpsh", &error);
  if (help_init(interp) != TCL_OK)
    return TCL_ERROR;
  return Tcl_PkgProvide(interp, "lcpsh", LCPSH_VERSION);
}

static void bind_extensions(void *interp) {
  bind_commands(interp, true);
}

int session_extend_tcl(Tcl_Interp *interp) {
  Error error;
  if (!error_guard(&error, bind_extensions, interp))
    return report_error(interp, "lcpsh", &error);
  return Tcl_EvalEx(interp, "namespace unknown ::lcpsh::unknown", -1, TCL_EVAL_GLOBAL);
}

Session *session_of(Tcl_Interp *interp) {
  return Tcl_GetAssocData(interp, SESSION_KEY, NULL);
}

Console *session_console(Session *session) {
  return session->console;
}

void session_cancel(Session *session) {
  atomic_store(&session->runtime->cancelled, true);
}

bool session_has_summarised(Session *session, const Tcl_Obj *result) {
  bool same = session->summarised == result;
  set_summarised(session, NULL);
  return same;
}
