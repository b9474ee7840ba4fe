/* The command table, and what a command has at hand while it runs.
 *
 * A command is one Command, declared beside its function. Parsing, `help` and
 * docs/reference/commands.md all come from that declaration. The function reports trouble with
 * fail(). */
#ifndef LCPSH_COMMAND_H
#define LCPSH_COMMAND_H

#include "lcpsh/base/file.h"
#include "lcpsh/base/names.h"
#include "lcpsh/base/text.h"
#include "lcpsh/commands/extension.h"
#include "lcpsh/interp/host.h"
#include "lcpsh/io/file_kind.h"
#include "lcpsh/session/state.h"

typedef enum {
  OPTION_FLAG,    /* takes no value */
  OPTION_SWITCH,  /* one of `choices`, each written as a flag; its own name is never typed */
  OPTION_CHOICE,  /* one of `choices` */
  OPTION_BOOLEAN, /* as Tcl spells them */
  OPTION_INTEGER, /* from `min` to `max` */
  OPTION_REAL,    /* from `min` to `max` */
  OPTION_AMOUNT,  /* a real from `min` to `max`, or a percentage such as 30% */
  OPTION_LIST,
  OPTION_TEXT
} OptionType;

/* An array of these ends with a NULL name. */
typedef struct {
  const char *name;
  int code;
  const char *help;
} Choice;

/* An array of these ends with a NULL name. An option that names a file has FILE or DIRECTORY in its
 * `name` or its `value`: completion and recipes go by that. */
typedef struct {
  const char *name; /* "-effort"; or "FILE", for an argument known by its position */
  OptionType type;
  const char *help;
  const char *value;    /* what stands for the value in the synopsis */
  const char *fallback; /* the default, as the user would write it; or NULL */
  const Choice *choices;
  double min;
  double max;
  bool required;  /* of an exclusive option: one of them is */
  bool repeats;   /* of the last positional text: it takes all further words, as its `items` */
  bool exclusive; /* at most one of a command's exclusive options, which are adjacent, is given */
} Option;

typedef enum {
  COMMAND_WORK,   /* prints a summary and returns a dict */
  COMMAND_QUERY,  /* prints nothing, and returns a list or a dict */
  COMMAND_REPORT, /* prints, through report.h; takes -format, `> file` and `>> file` */
  COMMAND_SCRIPT  /* runs other commands, and must not touch `state`; see `status` */
} CommandKind;

typedef struct Call Call;
typedef struct Report Report;

typedef struct {
  const char *name;
  CommandKind kind;
  void (*run)(Call *call);
  const char *summary; /* one line */
  const char *details; /* may be NULL */
  const char *returns; /* NULL for a report that returns nothing */
  const Option *options;
  /* One example a line. Together they use every option. The tests run each afresh, once a design
   * has been read and `atpg` run. */
  const char *example;
  bool not_in_recipes;
  bool extends_tcl; /* it has the name of one of Tcl's commands: see session_extend_tcl() */
} Command;

typedef struct {
  const char *title;
  const Command *const *commands; /* ends with NULL */
} CommandGroup;

/* In the manual's order; ends with NULL. */
extern const CommandGroup *const command_groups[];

extern const Option no_options[];

/* See call_selects(). */
#define PATTERN_OPTION                                                                             \
  {                                                                                                \
    "PATTERN", OPTION_TEXT,                                                                        \
        .help = "Only the names that match. `*` and `?` are wildcards; brackets are not."          \
  }

#define EFFORT_OPTION                                                                              \
  {                                                                                                \
    "-effort", OPTION_CHOICE,                                                                      \
        .choices = effort_choices, .fallback = "medium",                                           \
        .help = "More effort takes longer, for fewer patterns and fewer faults given up on."       \
  }

#define OUTPUT_FILE_OPTION                                                                         \
  { "FILE", OPTION_TEXT, .required = true, .help = "It is gzipped if its name ends in `.gz`." }

/* See arg_output(). */
#define REPLACE_OPTION                                                                             \
  { "-replace", OPTION_FLAG, .help = "Write the file even if it is now an input of another kind." }

/* Gives a state the fault model of the call's option `model`, if that was given. */
void apply_test_kind(Call *call, State *state);

/* Choices that several commands offer. */
extern const Choice test_kind_choices[]; /* a TestKind */
extern const Choice metric_choices[];    /* see arg_metric() */
extern const Choice effort_choices[];    /* an Effort */
extern const Choice fill_choices[];      /* a FillMethod */

const char *choice_name(const Choice *choices, int code);

/* The value of one option. */
typedef struct {
  bool given;      /* by the user; if not, the rest is the default, or zero */
  Tcl_Obj *word;   /* as written */
  int64_t integer; /* a whole number, a boolean or a choice's code */
  double real;     /* any number */
  bool percent;    /* was an amount written as a percentage? */
  int count;       /* of a list's */
  Tcl_Obj *const *items;
} Argument;

struct Call {
  Host host;
  Session *session;
  const Command *command;
  void *scratch;            /* the host's */
  State state;              /* becomes the session's if the command succeeds */
  bool keep_if_interrupted; /* ... or if it is interrupted after setting this */
  Argument *arguments;      /* one for each option */
  Tcl_Obj *result;          /* an empty list or dict, for the command to add to */
  FileWriter *redirection;  /* or NULL */
  Report *report;           /* NULL unless a report is running */
  Tcl_Obj *spelling;        /* a list of the command's name and its words, spelt in full */
  IntList file_words;       /* the places in that list of the names of files */
  int64_t items_made;       /* these two are call_need_room()'s */
  int64_t unchecked_bytes;
  int status; /* of a COMMAND_SCRIPT's script; unless it is TCL_OK, `result` is not used */
};

/* options.c */

/* Fills in `arguments`, `redirection`, `spelling` and `file_words` from the words after the
 * command's name. Returns false, with the job unfinished, if they ask for help. Words that were
 * typed at a prompt may be unique prefixes. */
bool options_parse(Call *call, int count, Tcl_Obj *const *words);

/* Parses one more value, such as an item of a list, as `option` describes it. */
Argument options_parse_value(Call *call, const Option *option, Tcl_Obj *word);

/* `name` must be one of the command's options. */
const Argument *arg(const Call *call, const char *name);

/* For an option whose range fits an int. */
static inline int arg_int(const Call *call, const char *name) {
  return (int)arg(call, name)->integer;
}

/* The value of a text option, as a path for the operating system. */
const char *arg_path(Call *call, const char *name);

/* The same for a file of this kind that is to be written. The command has REPLACE_OPTION, without
 * which this fails rather than lose an input. */
const char *arg_output(Call *call, const char *name, FileKind kind);

/* The metric that -metric names; without it or a default, state_metric(). */
const PowerMetric *arg_metric(const Call *call);

/* The name of the exclusive option that was given, or NULL. */
const char *arg_exclusive(const Call *call);

/* call.c */

static inline const char *text_from_tcl(const Call *call, Tcl_Obj *text) {
  return host_text(&call->host, text);
}

static inline Tcl_Obj *call_hold(const Call *call, Tcl_Obj *value) {
  return host_hold(&call->host, value);
}

/* Prints a line on standard output, or in the file of a redirected report. */
void call_print(Call *call, const char *format, ...) PRINTF_LIKE(2, 3);

/* The same, but as it is, whatever the report's format. */
void call_write_line(Call *call, const char *line);

/* Flushes TCL_STDOUT or TCL_STDERR, if it is open. */
void channel_flush(int standard_channel);

/* Does a name match the optional argument PATTERN? Only * and ? are special, so that a bus name
 * such as a[3] stands for itself. */
bool call_selects(const Call *call, const char *name);

/* Tcl ends the process if it runs out of memory. So
 * a query whose list can be long calls this before it makes each item, with about the bytes of one,
 * and fails while there is still some left. */
void call_need_room(Call *call, int64_t item_bytes);

/* help.c */

/* Defines lcpsh::table and the procedures that format it. Returns a Tcl status. */
int help_init(Tcl_Interp *interp);

void help_print(Call *call, const Command *command);

/* completion.c */

/* Defines lcpsh::names, for tcl/complete.tcl. */
void completion_init(Tcl_Interp *interp, Session *session);

#endif
