/* The lcpsh program: Tcl, the extension and a prompt. */
#include "shell.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char usage[] =
    "usage: lcpsh                      the prompt; or a script from standard input\n"
    "       lcpsh FILE [ARG...]        run a script, with the arguments in $argv\n"
    "       lcpsh -c SCRIPT [ARG...]   run a string\n"
    "       lcpsh --version | --help\n"
    "\n"
    "A Tcl shell for scan test under a power limit. \"lcpsh -c help\" lists its commands.\n"
    "Exit status: 0, or 1 for a script's error, 2 for a wrong command line, 130 for Ctrl-C.\n";

typedef enum { MODE_PROMPT, MODE_INPUT, MODE_FILE, MODE_STRING } Mode;

typedef struct {
  Mode mode;
  const char *name;   /* for $argv0 */
  const char *script; /* a file's name, or the string */
  char **arguments;   /* ends with NULL */
} CommandLine;

/* Returns false if the words make no sense. */
static bool parse_command_line(int argc, char **argv, CommandLine *line) {
  if (argc < 2)
    *line = (CommandLine){isatty(STDIN_FILENO) ? MODE_PROMPT : MODE_INPUT, argv[0], "", argv + 1};
  else if (argv[1][0] != '-')
    *line = (CommandLine){MODE_FILE, argv[1], argv[1], argv + 2};
  else if (strcmp(argv[1], "-c") == 0 && argc > 2)
    *line = (CommandLine){MODE_STRING, argv[0], argv[2], argv + 3};
  else
    return false;
  return true;
}

static void set_variables(Tcl_Interp *interp, const CommandLine *line) {
  Tcl_Obj *arguments = Tcl_NewObj();
  int count = 0;
  for (; line->arguments[count]; count++)
    Tcl_ListObjAppendElement(NULL, arguments, text_to_tcl(line->arguments[count]));
  Tcl_SetVar2Ex(interp, "argv0", NULL, text_to_tcl(line->name), TCL_GLOBAL_ONLY);
  Tcl_SetVar2Ex(interp, "argv", NULL, arguments, TCL_GLOBAL_ONLY);
  Tcl_SetVar2Ex(interp, "argc", NULL, Tcl_NewIntObj(count), TCL_GLOBAL_ONLY);
  Tcl_SetVar2Ex(interp, "tcl_interactive", NULL, Tcl_NewIntObj(line->mode == MODE_PROMPT),
                TCL_GLOBAL_ONLY);
}

static ExitStatus run(Tcl_Interp *interp, const CommandLine *line) {
  if (Tcl_Init(interp) != TCL_OK || Lcpsh_Init(interp) != TCL_OK) {
    shell_print(TCL_STDERR, Tcl_ObjPrintf("lcpsh: %s", Tcl_GetStringResult(interp)));
    return STATUS_FAILURE;
  }
  Tcl_StaticPackage(interp, "Lcpsh", Lcpsh_Init, NULL);
  set_variables(interp, line);
  if (!interrupt_start(interp, line->mode == MODE_PROMPT)) {
    perror("lcpsh: cannot watch for Ctrl-C");
    return STATUS_FAILURE;
  }
  if (line->mode == MODE_PROMPT)
    return prompt_run(interp);
  if (line->mode == MODE_INPUT)
    return script_run_input(interp);
  Tcl_Obj *script = text_to_tcl(line->script);
  Tcl_IncrRefCount(script);
  ExitStatus status =
      line->mode == MODE_FILE ? script_run_file(interp, script) : script_run_string(interp, script);
  Tcl_DecrRefCount(script);
  return status;
}

int main(int argc, char **argv) {
  const char *first = argc > 1 ? argv[1] : "";
  if (strcmp(first, "--version") == 0)
    return puts("lcpsh " LCPSH_VERSION) == EOF;
  if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0)
    return fputs(usage, stdout) == EOF;
  CommandLine line;
  if (!parse_command_line(argc, argv, &line)) {
    (void)fprintf(stderr, "lcpsh: %s %s\n%s", first,
                  strcmp(first, "-c") == 0 ? "needs a script" : "is not an option", usage);
    return STATUS_USAGE;
  }
  Tcl_FindExecutable(argv[0]);
  Tcl_Interp *interp = Tcl_CreateInterp();
  ExitStatus status = run(interp, &line);
  Tcl_DeleteInterp(interp);
  Tcl_Exit((int)status);
}
