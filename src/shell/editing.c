/* The history file has a line for each command, with a form feed for each line break inside it. */
#include "shell.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

enum { HISTORY_LENGTH = 5000 };

/* Readline's callbacks take no argument of ours. */
static struct {
  Tcl_Interp *interp;
  const Tcl_DString *earlier_lines;
  int next_offer;
  char history_path[2 * PATH_MAX]; /* absolute; empty if there is no file */
} editing;

/* The offers are the second item of the interpreter's result. */
static char *next_offer(const char *text, int state) {
  (void)text;
  editing.next_offer = state == 0 ? 0 : editing.next_offer + 1;
  Tcl_Obj *offers = NULL;
  Tcl_Obj *offer = NULL;
  Tcl_ListObjIndex(NULL, Tcl_GetObjResult(editing.interp), 1, &offers);
  Tcl_ListObjIndex(NULL, offers, editing.next_offer, &offer);
  if (!offer)
    return NULL;
  Tcl_DString converted;
  char *copy = strdup(Tcl_UtfToExternalDString(NULL, Tcl_GetString(offer), -1, &converted));
  Tcl_DStringFree(&converted);
  return copy;
}

static char **complete(const char *text, int start, int end) {
  (void)start;
  rl_attempted_completion_over = 1;
  Tcl_DString line;
  Tcl_DStringInit(&line);
  Tcl_DStringAppend(&line, Tcl_DStringValue(editing.earlier_lines), -1);
  Tcl_DStringAppend(&line, rl_line_buffer, end);
  Tcl_Obj *words[] = {Tcl_NewStringObj("::lcpsh::complete", -1),
                      text_to_tcl(Tcl_DStringValue(&line)), text_to_tcl(text)};
  Tcl_DStringFree(&line);
  if (Tcl_EvalObjEx(editing.interp, Tcl_NewListObj(3, words), TCL_EVAL_GLOBAL) != TCL_OK)
    return NULL;
  Tcl_Obj *files = NULL;
  Tcl_ListObjIndex(NULL, Tcl_GetObjResult(editing.interp), 0, &files);
  Tcl_GetBooleanFromObj(NULL, files, &rl_filename_completion_desired);
  char **matches = rl_completion_matches(text, next_offer);
  rl_completion_suppress_append = matches && *matches[0] && strchr(matches[0], '\0')[-1] == '/';
  return matches;
}

static void find_history(void) {
  const char *chosen = getenv("LCPSH_HISTORY");
  const char *home = getenv("HOME");
  char directory[PATH_MAX];
  char *path = editing.history_path;
  size_t size = sizeof editing.history_path;
  if (!chosen && home)
    (void)snprintf(path, size, "%s/.lcpsh_history", home);
  else if (chosen && *chosen == '/')
    (void)snprintf(path, size, "%s", chosen);
  else if (chosen && *chosen && getcwd(directory, sizeof directory))
    (void)snprintf(path, size, "%s/%s", directory, chosen);
}

static void replace_all(char *text, char old, char new) {
  while ((text = strchr(text, old)))
    *text++ = new;
}

static void load_history(void) {
  stifle_history(HISTORY_LENGTH);
  FILE *file = fopen(editing.history_path, "re");
  if (!file)
    return;
  char *line = NULL;
  size_t size = 0;
  long count = 0;
  for (; getline(&line, &size, file) > 0; count++) {
    replace_all(line, '\n', '\0');
    replace_all(line, '\f', '\n');
    add_history(line);
  }
  free(line);
  (void)fclose(file);
  if (count > 2L * HISTORY_LENGTH)
    (void)history_truncate_file(editing.history_path, HISTORY_LENGTH);
}

void editing_start(Tcl_Interp *interp, const Tcl_DString *earlier_lines) {
  editing.interp = interp;
  editing.earlier_lines = earlier_lines;
  rl_attempted_completion_function = complete;
  rl_completer_word_break_characters = " \t\n";
  rl_variable_bind("mark-directories", "off"); /* the offers have their slashes */
  find_history();
  load_history();
}

/* One write for each command, so that shells can share the file, and a crash loses nothing. */
void editing_remember(const char *command) {
  const HIST_ENTRY *last = history_get(history_base + history_length - 1);
  if (last && strcmp(last->line, command) == 0)
    return;
  add_history(command);
  int file = open(editing.history_path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0)
    return;
  Tcl_DString line;
  Tcl_DStringInit(&line);
  replace_all(Tcl_DStringAppend(&line, command, -1), '\n', '\f');
  Tcl_DStringAppend(&line, "\n", 1);
  (void)!write(file, Tcl_DStringValue(&line), (size_t)Tcl_DStringLength(&line));
  Tcl_DStringFree(&line);
  (void)close(file);
}
