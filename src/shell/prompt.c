/* Readline's callback interface lets the prompt wait for a key and for Ctrl-C at once. */
#include "shell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/readline.h>

enum { CHARACTERS_AT_ONCE = 4096 };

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

static volatile sig_atomic_t continued;

static void on_continue(int number) {
  (void)number;
  if (!continued)
    interrupt_wake();
  continued = true;
}

/* After Ctrl-Z and fg, the terminal is as the user's shell left it. */
static void retake_terminal(void) {
  continued = false;
  rl_deprep_terminal();
  rl_prep_terminal(1);
  rl_forced_update_display();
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
  continued = false;
  rl_callback_handler_install(prompt, on_line);
  rl_reset_screen_size(); /* the window may have changed while a command ran */
  while (!typed.ready) {
    Awaited awaited = interrupt_await(STDIN_FILENO);
    if (awaited == AWAITED_INTERRUPT) {
      abandon_line();
      return false;
    }
    if (continued)
      retake_terminal();
    if (awaited == AWAITED_INPUT)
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

/* In pieces, so that Ctrl-C can stop a list of a million names. */
static void print_result(const char *text) {
  Tcl_Channel output = Tcl_GetStdChannel(TCL_STDOUT);
  while (output && *text && !interrupt_fired()) {
    const char *end = text;
    for (int i = 0; i < CHARACTERS_AT_ONCE && *end; i++)
      end = Tcl_UtfNext(end);
    Tcl_WriteChars(output, text, (int)(end - text));
    text = end;
  }
  shell_print(TCL_STDOUT, Tcl_NewObj());
}

static void evaluate(Tcl_Interp *interp, const char *command) {
  Session *session = session_of(interp);
  Tcl_Obj *script = text_to_tcl(command);
  console_echo(session_console(session), Tcl_GetString(script), -1, false);
  interrupt_arm();
  int code = Tcl_EvalObjEx(interp, script, TCL_EVAL_GLOBAL);
  Tcl_Obj *result = Tcl_GetObjResult(interp);
  if (!session_has_summarised(session, result) && code == TCL_OK && *Tcl_GetString(result))
    print_result(Tcl_GetString(result));
  if (interrupt_disarm()) {
    shell_print(TCL_STDERR, Tcl_NewStringObj("Interrupted.", -1));
  } else if (code != TCL_OK &&
             !console_is_silent(session_console(session), shell_error_id(interp))) {
    Tcl_SetObjResult(interp, shell_error_text(interp));
    shell_print(TCL_STDERR, Tcl_ObjPrintf("Error: %s", Tcl_GetStringResult(interp)));
  }
}

ExitStatus prompt_run(Tcl_Interp *interp) {
  rl_readline_name = "lcpsh";
  rl_catch_signals = 0;
  rl_change_environment = 0;
  sigaction(SIGCONT, &(struct sigaction){.sa_handler = on_continue, .sa_flags = SA_RESTART}, NULL);
  Tcl_SetVar2Ex(interp, "tcl_interactive", NULL, Tcl_NewIntObj(1), TCL_GLOBAL_ONLY);
  Tcl_DString command;
  Tcl_DStringInit(&command);
  editing_start(interp, &command);
  while (read_command(&command)) {
    Tcl_DStringSetLength(&command, Tcl_DStringLength(&command) - 1);
    const char *text = Tcl_DStringValue(&command);
    if (!text[strspn(text, " \t")])
      continue;
    editing_remember(text);
    evaluate(interp, text);
  }
  Tcl_DStringFree(&command);
  rl_crlf();
  return STATUS_SUCCESS;
}
