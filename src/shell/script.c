#include "shell.h"

#include <errno.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

void shell_print(int standard_channel, Tcl_Obj *line) {
  Tcl_IncrRefCount(line);
  Tcl_Channel output = Tcl_GetStdChannel(TCL_STDOUT);
  if (output)
    Tcl_Flush(output);
  Tcl_Channel channel = Tcl_GetStdChannel(standard_channel);
  if (channel) {
    Tcl_WriteObj(channel, line);
    Tcl_WriteChars(channel, "\n", 1);
    Tcl_Flush(channel);
  }
  Tcl_DecrRefCount(line);
}

/* Tcl's trace repeats the message. The rest of it is of use only if the error arose below the
 * script's own command. */
static void print_error(Tcl_Interp *interp, const char *source, int line) {
  Tcl_Obj *report = line > 0 ? Tcl_ObjPrintf("%s:%d: ", source, line) : text_to_tcl("lcpsh: ");
  Tcl_Obj *message = Tcl_GetObjResult(interp);
  Tcl_IncrRefCount(message);
  Tcl_AppendObjToObj(report, message);
  size_t length = strlen(Tcl_GetString(message));
  const char *trace = Tcl_GetVar2(interp, "errorInfo", NULL, TCL_GLOBAL_ONLY);
  if (trace && strncmp(trace, Tcl_GetString(message), length) == 0 &&
      strstr(trace, "\n    invoked from within\n"))
    Tcl_AppendToObj(report, trace + length, -1);
  Tcl_DecrRefCount(message);
  shell_print(TCL_STDERR, report);
}

/* Follows interrupt_arm() and an evaluation of the text from `first_line` of `source`. */
static ExitStatus conclude(Tcl_Interp *interp, int code, const char *source, int first_line) {
  int line = first_line + Tcl_GetErrorLine(interp) - 1;
  if (interrupt_disarm()) {
    shell_print(TCL_STDERR, Tcl_ObjPrintf("%s: interrupted", source));
    return STATUS_INTERRUPTED;
  }
  if (code == TCL_OK)
    return STATUS_SUCCESS;
  print_error(interp, source, line);
  return STATUS_FAILURE;
}

ExitStatus script_run_file(Tcl_Interp *interp, Tcl_Obj *path) {
  Tcl_SetErrorLine(interp, 0); /* it stays so if the file cannot be read */
  interrupt_arm();
  int code = Tcl_FSEvalFileEx(interp, path, NULL);
  return conclude(interp, code, Tcl_GetString(path), 1);
}

/* Evaluated directly, a command at a time, Tcl knows the line of the one that fails. */
static ExitStatus run_text(Tcl_Interp *interp, const char *text, const char *source,
                           int first_line) {
  interrupt_arm();
  int code = Tcl_EvalEx(interp, text, -1, TCL_EVAL_GLOBAL);
  return conclude(interp, code, source, first_line);
}

ExitStatus script_run_string(Tcl_Interp *interp, Tcl_Obj *script) {
  return run_text(interp, Tcl_GetString(script), "-c", 1);
}

ExitStatus script_run_input(Tcl_Interp *interp) {
  Tcl_DString command;
  Tcl_DStringInit(&command);
  ExitStatus status = STATUS_SUCCESS;
  int first_line = 1;
  for (int line = 1, more = true; more && status == STATUS_SUCCESS; line++) {
    /* Looked up each time, because the script may close it. */
    Tcl_Channel input = Tcl_GetStdChannel(TCL_STDIN);
    more = input && Tcl_Gets(input, &command) >= 0;
    if (!more && input && !Tcl_Eof(input)) {
      shell_print(TCL_STDERR, Tcl_ObjPrintf("stdin:%d: %s", line, Tcl_ErrnoMsg(Tcl_GetErrno())));
      status = Tcl_GetErrno() == EINTR ? STATUS_INTERRUPTED : STATUS_FAILURE;
      break;
    }
    Tcl_DStringAppend(&command, "\n", 1);
    if (more && !Tcl_CommandComplete(Tcl_DStringValue(&command)))
      continue;
    const char *text = Tcl_DStringValue(&command);
    if (first_line == 1 && strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
      text += strlen(BYTE_ORDER_MARK);
    status = run_text(interp, text, "stdin", first_line);
    Tcl_DStringSetLength(&command, 0);
    first_line = line + 1;
  }
  Tcl_DStringFree(&command);
  return status;
}
