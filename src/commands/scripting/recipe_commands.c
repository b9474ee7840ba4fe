/* write_recipe, and the checks that a recipe makes. tcl/recipe.tcl writes the script. */
#include "script_commands.h"

#include "../journal.h"
#include "../summary/tally.h"
#include "lcpsh/base/file_watch.h"
#include "lcpsh/base/text.h"
#include "lcpsh/session/checksums.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

static Tcl_Obj *dict_get(Call *call, Tcl_Obj *dict, const char *key) {
  Tcl_Obj *value = NULL;
  Tcl_DictObjGet(NULL, dict, call_hold(call, Tcl_NewStringObj(key, -1)), &value);
  return value;
}

static bool is_checksum(Call *call, Tcl_Obj *word, uint32_t checksum) {
  return strcasecmp(Tcl_GetString(word),
                    Tcl_GetString(call_hold(call, checksum_to_tcl(checksum)))) == 0;
}

/* On a copy, since what the state learns from a simulation can steer later searches. */
static int count_detected(const Call *call) {
  State copy = call->state;
  return tally_take(&copy, false).detected;
}

/* `inputs` is a list of paths, each followed by its checksum, which is empty for a pipe. */
static void warn_of_lost_inputs(Call *call, Tcl_Obj *inputs) {
  Runtime *runtime = call->state.runtime;
  int count = 0;
  Tcl_Obj **items = NULL;
  Tcl_ListObjGetElements(NULL, inputs, &count, &items);
  for (int i = 0; i < count; i += 2) {
    const char *path = text_from_tcl(call, items[i]);
    FileChecksum now;
    if (!*Tcl_GetString(items[i + 1]))
      runtime_say(runtime, "W6",
                  "%s was a pipe or a device: put a file's name in its place in the recipe", path);
    else if (!file_checksum(call->scratch, runtime, path, &now) ||
             strcmp(Tcl_GetString(items[i + 1]),
                    Tcl_GetString(call_hold(call, checksums_of_file(now)))) != 0)
      runtime_say(runtime, "W7",
                  "%s has changed or gone since it was read: the recipe needs it as it was", path);
  }
}

static void run_write_recipe(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  const char *path = arg_output(call, "FILE", KIND_RECIPE);
  Tcl_Obj *steps = call_hold(call, journal_steps(call->session->journal));
  Tcl_Obj *result = call_hold(call, checksums_of_state(state));
  if (state->tests)
    dict_put_int(result, "-detected", count_detected(call));
  State copy = *state;
  if (state->tests && state_unsafe_count(&copy) > 0)
    list_add(result, Tcl_NewStringObj("-unsafe", -1));
  Tcl_Obj *words[] = {Tcl_NewStringObj("::lcpsh::recipe", -1), absolute_path(call, path), steps,
                      Tcl_NewWideIntObj((Tcl_WideInt)state->seed), result};
  Tcl_Obj *recipe = host_evaluate(&call->host, Tcl_NewListObj(sizeof words / sizeof *words, words));
  warn_of_lost_inputs(call, dict_get(call, recipe, "inputs"));
  if (dict_get(call, recipe, "inexact"))
    runtime_say(state->runtime, "W8",
                "%s was interrupted, and the recipe has only its patterns: a replay may differ",
                Tcl_GetString(dict_get(call, recipe, "inexact")));

  FileWriter *file = file_create(call->scratch, path, FILE_REPLACE);
  file_puts(file, text_from_tcl(call, dict_get(call, recipe, "script")));
  file_commit(file);
  int commands = 0;
  int inputs = 0;
  Tcl_GetIntFromObj(NULL, dict_get(call, recipe, "steps"), &commands);
  Tcl_ListObjLength(NULL, dict_get(call, recipe, "inputs"), &inputs);
  inputs /= 2;
  call_print(call, "write_recipe: %d step%s and %d input file%s in %s", commands, plural(commands),
             inputs, plural(inputs), path);
  dict_put_int(call->result, "steps", commands);
  dict_put_int(call->result, "inputs", inputs);
}

static const Option write_recipe_options[] = {
    {"FILE", OPTION_TEXT, .required = true,
     .help = "The script. It names other files by their paths from its own directory."},
    REPLACE_OPTION,
    {0}};

const Command write_recipe_command = {
    "write_recipe",
    COMMAND_WORK,
    run_write_recipe,
    .summary = "Write a script that reproduces the current state from the input files",
    .details = "It has the commands that led here, less those that failed or were undone, and "
               "writes again the files that they wrote. It stops, saying what differs, if an input "
               "or the result is not as it was.",
    .returns = "A dict of `steps` and `inputs`: how many commands and input files it has.",
    .options = write_recipe_options,
    .example = "write_recipe recipe.tcl",
    .not_in_recipes = true,
};

static FileChecksum checksum_of_file(Call *call, const char *path) {
  FileChecksum checksum;
  if (!file_checksum(call->scratch, call->state.runtime, path, &checksum))
    fail(ERROR_FILE, "E8", "cannot read %s: %s", path, strerror(errno));
  return checksum;
}

static void run_get_checksum(Call *call) {
  const State *state = &call->state;
  uint32_t checksum = 0;
  if (arg(call, "FILE")->given) {
    checksum = checksum_of_file(call, arg_path(call, "FILE")).crc;
  } else {
    state_need_design(state);
    checksum = (arg(call, "-chains")->given ? checksum_of_chains : checksum_of_patterns)(state);
  }
  call->result = call_hold(call, checksum_to_tcl(checksum));
}

static const Option get_checksum_options[] = {
    {"FILE", OPTION_TEXT, .exclusive = true, .help = "That of this file's bytes instead."},
    {"-chains", OPTION_FLAG, .exclusive = true, .help = "That of the scan chains instead."},
    {0}};

const Command get_checksum_command = {
    "get_checksum",
    COMMAND_QUERY,
    run_get_checksum,
    .summary = "Get a checksum of the patterns and their fault model",
    .returns = "A CRC-32, as eight hexadecimal digits.",
    .options = get_checksum_options,
    .example = "get_checksum\nget_checksum design.bench\nget_checksum -chains",
};

static void run_check_file(Call *call) {
  const char *path = arg_path(call, "FILE");
  const Argument *size = arg(call, "-size");
  Tcl_Obj *wanted = arg(call, "CHECKSUM")->word;
  FileChecksum found = checksum_of_file(call, path);
  if (size->given && size->integer != found.size)
    fail(ERROR_FILE, "E53",
         "%s has changed: it has %" PRId64 " bytes, not %" PRId64 ", and checksum %08" PRIx32
         ", not %.20s; restore it, or remove this check to use it as it is",
         path, found.size, size->integer, found.crc, text_from_tcl(call, wanted));
  uint32_t sum = found.crc;
  if (is_checksum(call, wanted, sum) && arg(call, "-tail")->given) {
    wanted = arg(call, "-tail")->word;
    sum = found.tail;
  }
  if (!is_checksum(call, wanted, sum))
    fail(ERROR_FILE, "E54",
         "%s has changed: its checksum is %08" PRIx32
         ", not %.20s; restore it, or remove this check to use it as it is",
         path, sum, text_from_tcl(call, wanted));
  call_print(call, "check_file: %s is as expected", path);
  dict_put_int(call->result, "size", found.size);
}

static const Option check_file_options[] = {
    {"FILE", OPTION_TEXT, .required = true, .help = "The file to check."},
    {"CHECKSUM", OPTION_TEXT, .required = true, .help = "As `get_checksum FILE` gave it."},
    {"-size", OPTION_INTEGER, .value = "BYTES", .max = 1e18, .help = "The size that it must have."},
    {"-tail", OPTION_TEXT, .value = "HEX",
     .help = "Its last four bytes. A session file ends in a checksum of its own, and only that "
             "tells it from another."},
    {0}};

const Command check_file_command = {
    "check_file",
    COMMAND_WORK,
    run_check_file,
    .summary = "Fail unless a file is as it was",
    .returns = "A dict of `size`.",
    .options = check_file_options,
    .example =
        "check_file design.v [get_checksum design.v] -size [file size design.v]\n"
        "save_session a.session; set file [open a.session rb]; seek $file -4 end; check_file "
        "a.session [get_checksum a.session] -tail [binary encode hex [read $file]]; close $file",
    .not_in_recipes = true,
};

static void compare_count(Call *call, Text *differences, const char *option, const char *what,
                          int found) {
  if (arg(call, option)->given && arg_int(call, option) != found)
    text_printf(differences, "; %d %s, not %d", found, what, arg_int(call, option));
}

static void compare_checksum(Call *call, Text *differences, const char *option, const char *what,
                             uint32_t found) {
  const Argument *wanted = arg(call, option);
  if (wanted->given && !is_checksum(call, wanted->word, found))
    text_printf(differences, "; the %s have checksum %08" PRIx32 ", not %.20s", what, found,
                text_from_tcl(call, wanted->word));
}

/* Another release's engine may choose other patterns. The checks on the way to a recipe's last have
 * no -detected, and a set may rightly be unsafe there, before it is repaired. */
static void check_no_worse(Call *call) {
  if (!arg(call, "-detected")->given)
    return;
  Text faults = {.owner = call->scratch};
  State copy = call->state;
  int detected = count_detected(call);
  int unsafe = state_pattern_count(&copy) > 0 ? state_unsafe_count(&copy) : 0;
  if (detected < arg_int(call, "-detected"))
    text_printf(&faults, "; %d faults detected, not %d", detected, arg_int(call, "-detected"));
  if (unsafe > 0 && !arg(call, "-unsafe")->given)
    text_printf(&faults, "; %d pattern%s above the power limit", unsafe, plural(unsafe));
  if (faults.bytes)
    fail(ERROR_STATE, "E415", "the result differs: %s; this is lcpsh " LCPSH_VERSION ", not %.20s",
         faults.bytes + strlen("; "), text_from_tcl(call, arg(call, "-version")->word));
}

static void run_check_result(Call *call) {
  const State *state = &call->state;
  state_need_design(state);
  int count = state_pattern_count(state);
  Text differences = {.owner = call->scratch};
  compare_count(call, &differences, "-patterns", "patterns", count);
  compare_checksum(call, &differences, "-checksum", "patterns", checksum_of_patterns(state));
  compare_checksum(call, &differences, "-chains", "chains", checksum_of_chains(state));
  if (arg(call, "-detected")->given)
    compare_count(call, &differences, "-detected", "faults detected", count_detected(call));
  const Argument *version = arg(call, "-version");
  dict_put_int(call->result, "patterns", count);
  dict_put_int(call->result, "exact", !differences.bytes);
  if (!differences.bytes) {
    call_print(call, "check_result: %d pattern%s, as expected", count, plural(count));
    return;
  }
  if (!version->given || strcmp(Tcl_GetString(version->word), LCPSH_VERSION) == 0)
    fail(ERROR_STATE, "E55", "the result differs: %s", differences.bytes + strlen("; "));
  check_no_worse(call);
  runtime_say(state->runtime, "N26", "the bits differ from those of lcpsh %.20s: %s",
              text_from_tcl(call, version->word), differences.bytes + strlen("; "));
  call_print(call, "check_result: %d pattern%s%s", count, plural(count),
             arg(call, "-detected")->given ? ", and no worse than expected" : "");
}

static const Option check_result_options[] = {
    {"-patterns", OPTION_INTEGER, .value = "N", .max = INT32_MAX,
     .help = "The number of patterns."},
    {"-checksum", OPTION_TEXT, .value = "CHECKSUM", .help = "As `get_checksum` gave it."},
    {"-chains", OPTION_TEXT, .value = "CHECKSUM", .help = "As `get_checksum -chains` gave it."},
    {"-detected", OPTION_INTEGER, .value = "N", .max = INT32_MAX,
     .help = "The number of faults detected."},
    {"-version", OPTION_TEXT, .value = "VERSION",
     .help = "The version that gave this result. Under another, the bits may differ, if the set is "
             "safe and detects no fewer faults."},
    {"-unsafe", OPTION_FLAG, .help = "That result had patterns above the limit, so this one may."},
    {0}};

const Command check_result_command = {
    "check_result",
    COMMAND_WORK,
    run_check_result,
    .summary = "Fail, saying what differs, unless the result is as it was",
    .returns = "A dict of `patterns`, and `exact`: is it the same to the bit?",
    .options = check_result_options,
    .example =
        "check_result -patterns [llength [get_patterns]] -checksum [get_checksum]\n"
        "check_result -chains [get_checksum -chains] -version [package present lcpsh] -unsafe\n"
        "check_result -detected [dict get [get_stats] detected]",
    .not_in_recipes = true,
};
