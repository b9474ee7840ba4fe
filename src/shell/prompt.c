/* Readline's callback interface lets the prompt wait for a key and for Ctrl-C at once. */
#include "shell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

/* Readline's callback takes no argument of ours. */
static struct {
  bool ready;
  char *text; /* NULL at Ctrl-D */
} typed;

static void on_line(char *text) {
  typed.ready = true;
  typed.text = text;
  rl_callback_handler_remove();
}

static void abandon_line(void) {
  rl_callback_sigcleanup();
  rl_free_line_state();
  rl_point = rl_end;
  rl_redisplay();
  rl_echo_signal_char(SIGINT);
  rl_callback_handler_remove();
  rl_crlf();
}

/* Returns false at Ctrl-C. Otherwise the caller frees *line, which is NULL at Ctrl-D. */
static bool read_line(const char *prompt, char **line) {
  Tcl_Channel output = Tcl_GetStdChannel(TCL_STDOUT);
  if (output)
    Tcl_Flush(output);
  typed.ready = false;
  rl_callback_handler_install(prompt, on_line);
  while (!typed.ready) {
    if (!interrupt_await(STDIN_FILENO)) {
      abandon_line();
      return false;
    }
    rl_callback_read_char();
  }
  *line = typed.text;
  return true;
}

/* Reads lines until they make whole commands, each line with its newline. Ctrl-C starts again.
 * Returns false at Ctrl-D. */
static bool read_command(Tcl_DString *command) {
  Tcl_DStringSetLength(command, 0);
  for (;;) {
    char *line = NULL;
    if (!read_line(Tcl_DStringLength(command) > 0 ? "     > " : "lcpsh% ", &line)) {
      Tcl_DStringSetLength(command, 0);
      continue;
    }
    if (!line)
      return false;
    Tcl_DStringAppend(command, line, -1);
    Tcl_DStringAppend(command, "\n", 1);
    free(line);
    if (Tcl_CommandComplete(Tcl_DStringValue(command)))
      return true;
  }
}

static void evaluate(Tcl_Interp *interp, const char *command) {
  interrupt_arm();
  int code = Tcl_EvalObjEx(interp, text_to_tcl(command), TCL_EVAL_GLOBAL);
  bool interrupted = interrupt_disarm();
  Tcl_Obj *result = Tcl_GetObjResult(interp);
  bool summarised = session_has_summarised(session_of(interp), result);
  if (interrupted)
    shell_print(TCL_STDERR, Tcl_NewStringObj("Interrupted.", -1));
  else if (code != TCL_OK)
    shell_print(TCL_STDERR, Tcl_ObjPrintf("Error: %s", Tcl_GetString(result)));
  else if (!summarised && *Tcl_GetString(result))
    shell_print(TCL_STDOUT, result);
}

ExitStatus prompt_run(Tcl_Interp *interp) {
  rl_readline_name = "lcpsh";
  rl_catch_signals = 0;
  shell_print(TCL_STDOUT, Tcl_NewStringObj("lcpsh " LCPSH_VERSION
                                           ". \"help\" lists the commands, and Ctrl-D leaves.",
                                           -1));
  Tcl_DString command;
  Tcl_DStringInit(&command);
  while (read_command(&command)) {
    Tcl_DStringSetLength(&command, Tcl_DStringLength(&command) - 1);
    if (Tcl_DStringLength(&command) == 0)
      continue;
    add_history(Tcl_DStringValue(&command));
    evaluate(interp, Tcl_DStringValue(&command));
  }
  Tcl_DStringFree(&command);
  return STATUS_SUCCESS;
}
