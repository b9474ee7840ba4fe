/* Text, output and results, between the engine and Tcl. */
#include "report.h"
#include "session.h"
#include "wildcard.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

Tcl_Obj *text_to_tcl(const char *text) {
  Tcl_DString converted;
  Tcl_ExternalToUtfDString(NULL, text, -1, &converted);
  Tcl_Obj *value = Tcl_NewStringObj(Tcl_DStringValue(&converted), Tcl_DStringLength(&converted));
  Tcl_DStringFree(&converted);
  return value;
}

static void free_dstring(void *block) {
  Tcl_DStringFree(block);
}

Tcl_DString *call_dstring(Call *call) {
  Tcl_DString *text = MEM_NEW(call->scratch, Tcl_DString);
  Tcl_DStringInit(text);
  mem_on_free(text, free_dstring);
  return text;
}

const char *text_from_tcl(Call *call, Tcl_Obj *text) {
  return Tcl_UtfToExternalDString(NULL, Tcl_GetString(text), -1, call_dstring(call));
}

Tcl_Obj *call_hold(Call *call, Tcl_Obj *value) {
  list_add(call->held, value);
  return value;
}

Tcl_Obj *call_tcl(Call *call, Tcl_Obj *words) {
  int status = Tcl_EvalObjEx(call->interp, call_hold(call, words), TCL_EVAL_GLOBAL);
  Tcl_Obj *result = call_hold(call, Tcl_GetObjResult(call->interp));
  runtime_poll(call->state.runtime);
  if (status != TCL_OK)
    fail(ERROR_STATE, "%s", text_from_tcl(call, result));
  return result;
}

void channel_flush(int standard_channel) {
  Tcl_Channel channel = Tcl_GetStdChannel(standard_channel);
  if (channel)
    Tcl_Flush(channel);
}

void call_write_line(Call *call, const char *line) {
  /* A report can fail midway. A summary cannot, or the work that it tells of would be lost. */
  bool report = call->command->kind == COMMAND_REPORT;
  if (report)
    runtime_poll(call->state.runtime);
  else if (console_is_quiet(call->session->console))
    return;
  if (call->redirection)
    file_printf(call->redirection, "%s\n", line);
  else if (!console_print(call->session->console, line) && report)
    fail(ERROR_FILE, "cannot write to standard output: %s", Tcl_ErrnoMsg(Tcl_GetErrno()));
}

/* A line with room for a path takes no memory, so the summary of a written file cannot fail. */
void call_print(Call *call, const char *format, ...) {
  char short_line[2 * PATH_MAX];
  va_list arguments;
  va_start(arguments, format);
  size_t size = (size_t)vsnprintf(short_line, sizeof short_line, format, arguments) + 1;
  va_end(arguments);
  char *long_line = NULL;
  if (size > sizeof short_line) {
    long_line = mem_alloc(call->scratch, 1, size);
    va_start(arguments, format);
    (void)vsnprintf(long_line, size, format, arguments);
    va_end(arguments);
  }
  (call->report ? report_note : call_write_line)(call, long_line ? long_line : short_line);
  mem_free(long_line);
}

bool call_selects(const Call *call, const char *name) {
  const Argument *pattern = arg(call, "PATTERN");
  if (!pattern->given)
    return true;
  Tcl_DString text;
  bool selected = wildcard_matches(Tcl_GetString(pattern->word),
                                   Tcl_ExternalToUtfDString(NULL, name, -1, &text));
  Tcl_DStringFree(&text);
  return selected;
}

void dict_put(Tcl_Obj *dict, const char *key, Tcl_Obj *value) {
  Tcl_Obj *name = Tcl_NewStringObj(key, -1);
  Tcl_IncrRefCount(name);
  Tcl_DictObjPut(NULL, dict, name, value);
  Tcl_DecrRefCount(name);
}

void dict_put_int(Tcl_Obj *dict, const char *key, int64_t value) {
  dict_put(dict, key, Tcl_NewWideIntObj(value));
}

void dict_put_real(Tcl_Obj *dict, const char *key, double value) {
  dict_put(dict, key, Tcl_NewDoubleObj(value));
}

void dict_put_text(Tcl_Obj *dict, const char *key, const char *text) {
  dict_put(dict, key, text_to_tcl(text));
}

void list_add(Tcl_Obj *list, Tcl_Obj *item) {
  Tcl_ListObjAppendElement(NULL, list, item);
}

void call_need_room(Call *call, int64_t item_bytes) {
  enum { BATCH_BYTES = 1 << 20, ITEM_OVERHEAD = 256, MARGIN = 4 };
  runtime_poll(call->state.runtime);
  call->items_made++;
  call->unchecked_bytes += item_bytes + ITEM_OVERHEAD;
  if (call->unchecked_bytes < BATCH_BYTES)
    return;
  /* The list itself may double, and be copied. */
  int64_t list_bytes = 2 * call->items_made * (int64_t)sizeof(Tcl_Obj *);
  mem_free(mem_alloc(call->scratch, MARGIN * call->unchecked_bytes + list_bytes, 1));
  call->unchecked_bytes = 0;
}
