#include "resume.h"

#include "../summary/tally.h"
#include "lcpsh/session/checksums.h"

#include <endian.h>
#include <limits.h>
#include <string.h>

static size_t words_of(const Patterns *set) {
  return 2 * (size_t)set->count * (size_t)set->words;
}

/* The planes, little-endian; nothing for NULL. */
static Tcl_Obj *pack_rows(Call *call, const Patterns *set) {
  size_t count = set ? words_of(set) : 0;
  if (count > INT_MAX / 4 / sizeof(uint64_t)) /* Tcl's limit, once it is text */
    fail(ERROR_MEMORY, "E9", "out of memory");
  Tcl_Obj *packed = call_hold(call, Tcl_NewObj());
  unsigned char *bytes = Tcl_SetByteArrayLength(packed, (int)(count * sizeof(uint64_t)));
  for (size_t i = 0; i < count; i++)
    memcpy(bytes + i * sizeof(uint64_t), &(uint64_t){htole64(set->planes[i])}, sizeof(uint64_t));
  return packed;
}

/* A byte for each fault: their order, unlike that of the targets, depends on the netlist alone. */
static Tcl_Obj *pack_verdicts(Call *call) {
  const State *state = &call->state;
  int count = state->verdicts ? faults_count(state_netlist(state)) : 0;
  Tcl_Obj *packed = call_hold(call, Tcl_NewObj());
  unsigned char *bytes = Tcl_SetByteArrayLength(packed, count);
  for (int fault = 0; fault < count; fault++)
    bytes[fault] = state->verdicts->of[state_model(state)->fault_target[fault]];
  return packed;
}

/* A list: the terms, and then each fault with its two bounds. */
static Tcl_Obj *pack_bounds(Call *call) {
  const PowerBounds *bounds = call->state.bounds;
  Tcl_Obj *packed = call_hold(call, Tcl_NewObj());
  if (bounds)
    list_add(packed, Tcl_NewWideIntObj((Tcl_WideInt)bounds->terms));
  for (int i = 0; bounds && i < bounds->count; i++) {
    list_add(packed, Tcl_NewIntObj(bounds->of[i].fault));
    list_add(packed, Tcl_NewWideIntObj(bounds->of[i].bound.least));
    list_add(packed, Tcl_NewWideIntObj(bounds->of[i].bound.lowest));
  }
  return packed;
}

Tcl_Obj *resume_words(Call *call, const State *before, bool *exact) {
  const State *after = &call->state;
  const Procedure *procedure = state_procedure(after);
  Procedure *guess = procedure_copy(call->scratch, state_procedure(before));
  guess->kind = procedure->kind;
  guess->shift = procedure->shift;
  bool cleared = !procedure_equal(guess, procedure) || after->ungrouped != before->ungrouped;
  if (cleared)
    procedure_restore_clocks(guess, state_netlist(after));
  *exact = procedure_equal(guess, procedure) && after->design == before->design &&
           (!after->guard || after->guard == before->guard) &&
           checksum_of_chains(after) == checksum_of_chains(before) &&
           exclusions_equal(after->setup->exclusions, before->setup->exclusions);
  const TestSet *tests = after->tests ? after->tests : &(TestSet){0};
  Tcl_Obj *data[] = {pack_rows(call, tests->patterns), pack_rows(call, tests->responses),
                     pack_rows(call, tests->completions), pack_verdicts(call), pack_bounds(call)};
  Tcl_Obj *words[] = {Tcl_NewStringObj(resume_command.name, -1),
                      Tcl_NewStringObj("--", -1),
                      Tcl_NewIntObj((int)procedure->kind),
                      Tcl_NewIntObj(cleared),
                      checksum_to_tcl(checksum_of_lines(after)),
                      Tcl_NewIntObj(state_pattern_count(after)),
                      data[0],
                      data[1],
                      data[2],
                      data[3],
                      data[4]};
  return Tcl_NewListObj(sizeof words / sizeof *words, words);
}

static noreturn void refuse_data(void) {
  fail(ERROR_STATE, "E58", "the saved work of an interrupted command does not fit this design");
}

/* NULL if there are no bytes. */
static Patterns *unpack_rows(Call *call, const char *name, int width) {
  int size = 0;
  const unsigned char *bytes = Tcl_GetByteArrayFromObj(arg(call, name)->word, &size);
  if (size == 0)
    return NULL;
  Patterns *set = patterns_create(call->scratch, width);
  if ((size_t)size != 2 * (size_t)arg_int(call, "COUNT") * (size_t)set->words * sizeof(uint64_t))
    refuse_data();
  patterns_resize(set, arg_int(call, "COUNT"));
  memcpy(set->planes, bytes, (size_t)size);
  for (size_t i = 0; i < words_of(set); i++)
    set->planes[i] = le64toh(set->planes[i]);
  return set;
}

static void unpack_verdicts(Call *call) {
  State *state = &call->state;
  int count = 0;
  const unsigned char *bytes = Tcl_GetByteArrayFromObj(arg(call, "VERDICTS")->word, &count);
  state->verdicts = NULL;
  if (count == 0)
    return;
  if (count != faults_count(state_netlist(state)))
    refuse_data();
  uint8_t *verdicts = state_edit_verdicts(state);
  for (int fault = 0; fault < count; fault++) {
    if (bytes[fault] > VERDICT_ABORTED)
      refuse_data();
    verdicts[state_model(state)->fault_target[fault]] = bytes[fault];
  }
}

static int64_t number_at(const Argument *list, int index) {
  Tcl_WideInt number = 0;
  if (Tcl_GetWideIntFromObj(NULL, list->items[index], &number) != TCL_OK)
    refuse_data();
  return number;
}

static PowerBounds *unpack_bounds(Call *call) {
  const Argument *list = arg(call, "BOUNDS");
  if (list->count == 0)
    return NULL;
  PowerBounds head = {(uint64_t)number_at(list, 0), (list->count - 1) / 3};
  PowerBounds *bounds = mem_alloc(call->scratch, 1, power_bounds_size(&head));
  *bounds = head;
  for (int i = 0; i < head.count; i++)
    bounds->of[i] = (FaultBound){(int)number_at(list, 3 * i + 1),
                                 {number_at(list, 3 * i + 2), number_at(list, 3 * i + 3)}};
  return bounds;
}

static void run_resume(Call *call) {
  State *state = &call->state;
  state_need_design(state);
  Tcl_Obj *lines = call_hold(call, checksum_to_tcl(checksum_of_lines(state)));
  if (strcmp(Tcl_GetString(lines), Tcl_GetString(arg(call, "LINES")->word)) != 0)
    refuse_data();
  if (arg_int(call, "CLEARED"))
    state_clear_patterns(state);
  state->tests = NULL;
  state_set_test_kind(state, (TestKind)arg_int(call, "MODEL"));
  const Procedure *procedure = state_procedure(state);
  Patterns *patterns = unpack_rows(call, "PATTERNS", procedure_width(procedure));
  if (patterns)
    state_set_patterns(state, patterns,
                       unpack_rows(call, "RESPONSES", procedure_expected_width(procedure)),
                       unpack_rows(call, "COMPLETIONS", procedure_width(procedure)));
  unpack_verdicts(call);
  state->bounds = unpack_bounds(call);
  int count = state_pattern_count(state);
  call_print(call, "resume: the %d pattern%s that an interrupted command kept", count,
             plural(count));
  dict_put_int(call->result, "patterns", count);
}

static const Option resume_options[] = {
    {"MODEL", OPTION_INTEGER, .max = TEST_KIND_COUNT - 1, .required = true},
    {"CLEARED", OPTION_BOOLEAN, .required = true},
    {"LINES", OPTION_TEXT, .required = true},
    {"COUNT", OPTION_INTEGER, .max = INT32_MAX, .required = true},
    {"PATTERNS", OPTION_TEXT, .required = true},
    {"RESPONSES", OPTION_TEXT, .required = true},
    {"COMPLETIONS", OPTION_TEXT, .required = true},
    {"VERDICTS", OPTION_TEXT, .required = true},
    {"BOUNDS", OPTION_LIST, .required = true},
    {0}};

const Command resume_command = {"::lcpsh::set_work", COMMAND_WORK, run_resume,
                                .options = resume_options};
