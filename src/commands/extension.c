/* The session, and the one way from Tcl into a command and back. */
#include "extension.h"

#include "report.h"

#define SESSION_KEY "lcpsh"

struct Session {
  Runtime *runtime; /* the state's; unlike the state, other threads may read it */
  State state;
  bool busy;           /* a command is running */
  Tcl_Obj *summarised; /* the result of the latest command that printed a summary, or NULL */
};

typedef struct {
  Session *session;
  const Command *command;
} Binding;

typedef struct {
  Call call;
  int count;
  Tcl_Obj *const *words;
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
  Tcl_SetObjResult(interp, text_to_tcl(error->message));
  Tcl_SetObjResult(interp, Tcl_ObjPrintf("%s: %s", source, Tcl_GetStringResult(interp)));
  Tcl_SetErrorCode(interp, "LCPSH", codes[error->kind], NULL);
  return TCL_ERROR;
}

static void parse_and_run(void *argument) {
  Invocation *invocation = argument;
  Call *call = &invocation->call;
  call->scratch = call->state.scratch = mem_scope(NULL);
  if (options_parse(call, invocation->count, invocation->words))
    report_run(call);
  else
    help_print(call, call->command);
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
                        &(Error){ERROR_STATE, "another lcpsh command is still running"});

  Invocation invocation = {
      {.interp = interp, .command = command, .state = session->state}, count - 1, words + 1};
  Call *call = &invocation.call;
  call->result = Tcl_NewObj();
  call->held = Tcl_NewListObj(1, &call->result);
  Tcl_IncrRefCount(call->held);
  runtime_begin(session->runtime);
  session->busy = true;
  Error error;
  bool succeeded = error_guard(&error, parse_and_run, &invocation);
  channel_flush(TCL_STDOUT);
  session->busy = false;

  if (succeeded || (error.kind == ERROR_INTERRUPTED && call->keep_if_interrupted))
    state_commit(session, &session->state, &call->state);
  if (succeeded)
    Tcl_SetObjResult(interp, call->result);
  if (succeeded && command->kind == COMMAND_WORK)
    set_summarised(session, call->result);
  mem_free(call->scratch);
  Tcl_DecrRefCount(call->held);
  return succeeded ? TCL_OK : report_error(interp, command->name, &error);
}

/* Standard output is flushed first, so that a log of both channels keeps its order. */
static void show_message(void *host, MessageKind kind, const char *line) {
  (void)host;
  if (kind != MESSAGE_WARNING)
    channel_print(TCL_STDOUT, kind == MESSAGE_NOTE ? "Note: " : "", line);
  channel_flush(TCL_STDOUT);
  if (kind == MESSAGE_WARNING)
    channel_print(TCL_STDERR, "Warning: ", line);
}

static void delete_session(ClientData data, Tcl_Interp *interp) {
  (void)interp;
  set_summarised(data, NULL);
  mem_free(data);
}

static void create_session(void *argument) {
  Tcl_Interp *interp = argument;
  Session *session = MEM_NEW(NULL, Session);
  Tcl_SetAssocData(interp, SESSION_KEY, delete_session, session);
  session->runtime = runtime_create(session);
  session->runtime->show = show_message;
  session->state = (State){.runtime = session->runtime, .seed = 1};
  for (const CommandGroup *const *group = command_groups; *group; group++)
    for (const Command *const *command = (*group)->commands; *command; command++) {
      Binding *binding = MEM_NEW(session, Binding);
      *binding = (Binding){session, report_extend(session, *command)};
      Tcl_CreateObjCommand(interp, (*command)->name, invoke, binding, NULL);
    }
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

Session *session_of(Tcl_Interp *interp) {
  return Tcl_GetAssocData(interp, SESSION_KEY, NULL);
}

void session_cancel(Session *session) {
  atomic_store(&session->runtime->cancelled, true);
}

bool session_has_summarised(Session *session, const Tcl_Obj *result) {
  bool same = session->summarised == result;
  set_summarised(session, NULL);
  return same;
}
