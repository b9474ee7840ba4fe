#include "journal.h"

#include "lcpsh/base/file_watch.h"
#include "lcpsh/session/checksums.h"
#include "lcpsh/session/parts.h"
#include "scripting/resume.h"

#include <string.h>
#include <sys/stat.h>

struct Journal {
  Tcl_Obj *steps;
  bool incomplete;      /* memory ran out */
  int replaceable_rows; /* see supersedes_last(); or 0 */
};

struct Step {
  Call *call;
  FileWatch watch;
  const FileWatch *outer;
  Tcl_Obj *reads;
  Tcl_Obj *writes;
  bool finished;
};

static void release_journal(void *block) {
  Tcl_DecrRefCount(((Journal *)block)->steps);
}

Journal *journal_create(void *owner) {
  Journal *journal = MEM_NEW(owner, Journal);
  journal->steps = Tcl_NewObj();
  Tcl_IncrRefCount(journal->steps);
  mem_on_free(journal, release_journal);
  return journal;
}

Tcl_Obj *journal_steps(const Journal *journal) {
  if (journal->incomplete)
    fail(ERROR_MEMORY, "E29", "memory ran out earlier, so the record of this session has a gap");
  return Tcl_DuplicateObj(journal->steps);
}

Tcl_Obj *absolute_path(Call *call, const char *path) {
  /* With "./" in front, Tcl does not take a tilde for a home directory. */
  Tcl_Obj *name = call_hold(call, Tcl_NewStringObj(*path == '/' ? "" : "./", -1));
  Tcl_AppendObjToObj(name, call_hold(call, text_to_tcl(path)));
  Tcl_Obj *normal = Tcl_FSGetNormalizedPath(NULL, name);
  return call_hold(call, Tcl_NewStringObj(Tcl_GetString(normal ? normal : name), -1));
}

static void see_file(void *argument, const char *path, FileUse use) {
  Step *step = argument;
  Call *call = step->call;
  struct stat status = {0};
  bool regular = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                 strncmp(path, "/dev/std", strlen("/dev/std")) != 0;
  if (!regular && use != FILE_USE_READ)
    return;
  FileChecksum checksum;
  bool summed = use == FILE_USE_READ && regular &&
                file_checksum(call->scratch, call->state.runtime, path, &checksum);
  Tcl_Obj *file = Tcl_NewObj();
  dict_put(file, "stamp",
           Tcl_ObjPrintf("%ld %ld %ld.%ld", (long)status.st_ino, (long)status.st_size,
                         (long)status.st_mtim.tv_sec, (long)status.st_mtim.tv_nsec));
  if (summed) {
    dict_put_int(file, "size", checksum.size);
    dict_put(file, "checksum", checksums_of_file(checksum));
  }
  if (use != FILE_USE_READ)
    dict_put_int(file, "append", use == FILE_USE_APPEND);
  Tcl_DictObjPut(NULL, use == FILE_USE_READ ? step->reads : step->writes, absolute_path(call, path),
                 file);
}

static void stop_watching(void *block) {
  file_watch(((Step *)block)->outer);
}

Step *journal_begin(Call *call) {
  Step *step = MEM_NEW(call->scratch, Step);
  *step = (Step){call, .watch = {see_file, step}, .reads = call_hold(call, Tcl_NewObj()),
                 .writes = call_hold(call, Tcl_NewObj())};
  step->outer = file_watch(&step->watch);
  mem_on_free(step, stop_watching);
  return step;
}

static bool has_entries(Tcl_Obj *dict) {
  int size = 0;
  Tcl_DictObjSize(NULL, dict, &size);
  return size > 0;
}

static bool same_verdicts(const Verdicts *a, const Verdicts *b) {
  if (a && b)
    return a == b || (a->count == b->count && memcmp(a->of, b->of, (size_t)a->count) == 0);
  const Verdicts *only = a ? a : b;
  for (int target = 0; only && target < only->count; target++)
    if (only->of[target] != VERDICT_UNKNOWN)
      return false;
  return true;
}

static bool same_limits(const Limits *a, const Limits *b) {
  return limits_count(a) == limits_count(b) &&
         (!a || memcmp((const char *)a->items, (const char *)b->items,
                       (size_t)a->count * sizeof(Limit)) == 0);
}

static bool same_work(const State *before, State after) {
  if (!same_verdicts(before->verdicts, after.verdicts) ||
      !same_limits(before->limits, after.limits))
    return false;
  after.verdicts = before->verdicts;
  after.limits = before->limits;
  return state_shares_parts(before, &after, PARTS_OF_WORK);
}

static bool same_limit(const State *before, const State *after) {
  return state_limit(before).metric == state_limit(after).metric &&
         state_limit(before).value == state_limit(after).value;
}

/* A query can change the work too: what it learns of the faults steers later searches. */
static const char *changes_of(const Step *step, const State *before, const State *after) {
  if (after->design != before->design && !after->design->derived && has_entries(step->reads))
    return "design";
  if (!state_shares_parts(before, after, OTHER_PARTS))
    return "more";
  return same_work(before, *after) ? "none" : "work";
}

static Tcl_Obj *new_entry(const Step *step, Tcl_Obj *words, const char *changes) {
  Call *call = step->call;
  const State *before = &call->session->state;
  Tcl_Obj *entry = call_hold(call, Tcl_NewObj());
  dict_put(entry, "words", words);
  dict_put(entry, "paths", Tcl_NewObj());
  dict_put(entry, "reads", step->reads);
  dict_put(entry, "writes", step->writes);
  dict_put_text(entry, "changes", changes);
  dict_put_int(entry, "library",
               call->state.library != before->library ||
                   (call->state.technology && call->state.technology != before->technology));
  Tcl_Obj *seeds[] = {Tcl_NewWideIntObj((Tcl_WideInt)before->seed),
                      Tcl_NewWideIntObj((Tcl_WideInt)call->state.seed)};
  dict_put(entry, "seeds", Tcl_NewListObj(2, seeds));
  return entry;
}

static void add_files(const Step *step, Tcl_Obj *entry) {
  Call *call = step->call;
  Tcl_Obj *places = call_hold(call, Tcl_NewObj());
  for (int i = 0; i < call->file_words.count; i++)
    list_add(places, Tcl_NewIntObj(call->file_words.items[i]));
  dict_put(entry, "paths", places);
  if (call->host.environment)
    dict_put(entry, "environment", call->host.environment);
  dict_put(entry, "directory", absolute_path(call, "."));
  if (has_entries(step->writes))
    dict_put(entry, "result", checksums_of_state(&call->session->state));
}

/* A run ends alike whether it resumed or not, and by the time of a replay its checkpoint may be
 * another run's. */
static void drop_resume(Call *call) {
  int count = 0;
  Tcl_Obj **words = NULL;
  Tcl_ListObjGetElements(NULL, call->spelling, &count, &words);
  for (int place = 1; place < count; place++) {
    if (strcmp(Tcl_GetString(words[place]), "-resume") != 0 ||
        strcmp(Tcl_GetString(words[place - 1]), "-checkpoint") == 0)
      continue;
    Tcl_ListObjReplace(NULL, call->spelling, place, 1, 0, NULL);
    for (int i = 0; i < call->file_words.count; i++)
      call->file_words.items[i] -= call->file_words.items[i] > place;
    return;
  }
}

static Tcl_Obj *with_absolute_paths(Call *call) {
  Tcl_Obj *words = call->spelling;
  for (int i = 0; i < call->file_words.count; i++) {
    int place = call->file_words.items[i];
    Tcl_Obj *word = NULL;
    Tcl_ListObjIndex(NULL, words, place, &word);
    word = absolute_path(call, host_path(&call->host, call_hold(call, word)));
    Tcl_ListObjReplace(NULL, words, place, 1, 1, &word);
  }
  return words;
}

/* A user's own search may call set_patterns a million times. One that learned nothing about the
 * faults is forgotten when the next sets as many patterns. */
static bool supersedes_last(Journal *journal, const Call *call, const State *before) {
  int count = 0;
  Tcl_ListObjLength(NULL, call->spelling, &count);
  bool plain = strcmp(call->command->name, "set_patterns") == 0 && count == 2;
  int rows = plain ? state_pattern_count(&call->state) : 0;
  bool supersedes = rows > 0 && rows == journal->replaceable_rows;
  bool learned = !same_verdicts(before->verdicts, call->state.verdicts);
  journal->replaceable_rows = learned || rows != state_pattern_count(before) ? 0 : rows;
  return supersedes;
}

static void record_finished(const Step *step, Journal *journal, const State *before) {
  Call *call = step->call;
  const char *changes = changes_of(step, before, &call->state);
  if (call->command->kind != COMMAND_WORK && strcmp(changes, "none") == 0 &&
      !has_entries(step->writes))
    return;
  if (strcmp(call->command->name, "atpg") == 0)
    drop_resume(call);
  Tcl_Obj *entry = new_entry(step, with_absolute_paths(call), changes);
  if (call->file_words.count > 0)
    add_files(step, entry);
  int count = 0;
  Tcl_ListObjLength(NULL, journal->steps, &count);
  int replaced = supersedes_last(journal, call, before);
  Tcl_ListObjReplace(NULL, journal->steps, count - replaced, replaced, 1, &entry);
}

/* Running the command again would not stop at the same place, so the steps hold what it left. */
static void record_interrupted(const Step *step, Journal *journal, const State *before) {
  Call *call = step->call;
  const State *after = &call->state;
  journal->replaceable_rows = 0;
  if (!same_limit(before, after) && state_limit(after).metric) {
    Tcl_Obj *words[] = {Tcl_NewStringObj("set_power_limit", -1),
                        Tcl_ObjPrintf("-%s", state_limit(after).metric->name),
                        Tcl_NewDoubleObj(state_limit(after).value)};
    list_add(journal->steps, new_entry(step, Tcl_NewListObj(3, words), "work"));
  }
  bool exact = true;
  Tcl_Obj *entry = new_entry(step, resume_words(call, before, &exact), "work");
  if (!exact || !state_shares_parts(before, after, OTHER_PARTS))
    dict_put_text(entry, "inexact", call->command->name);
  list_add(journal->steps, entry);
}

static void record(void *argument) {
  const Step *step = argument;
  Session *session = step->call->session;
  (step->finished ? record_finished : record_interrupted)(step, session->journal, &session->state);
}

/* The command's work must not be lost for want of a record. */
void journal_record(Step *step, bool finished) {
  step->finished = finished;
  Error error;
  if (!error_guard(&error, record, step))
    step->call->session->journal->incomplete = true;
}
