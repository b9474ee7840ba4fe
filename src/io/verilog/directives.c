/* Compiler directives: macros without arguments, conditional text and included files. */
#include "lexer.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static noreturn void refuse(const Lexer *lexer, const char *id, const char *cause) {
  fail_at(lexer->place.path, lexer->place.line, id, "%s", cause);
}

/* The name lasts until the next is read. */
static const char *read_name(Lexer *lexer) {
  LexerInput *input = vl_input(lexer);
  const char *start = input->rest + strspn(input->rest, BLANKS);
  size_t length = vl_name_length(start);
  if (length == 0)
    refuse(lexer, "E225", "expected a name after the directive");
  input->rest = start + length;
  return vl_terminated(lexer, start, length);
}

static Macro *find_macro(Lexer *lexer, const char *name) {
  int index = names_add(lexer->macro_names, name);
  if (index == lexer->macros.count)
    LIST_PUSH(lexer, lexer->macros, (Macro){0});
  return &lexer->macros.items[index];
}

/* The rest of the line and its continuations, without a closing comment. */
static const char *read_macro_text(Lexer *lexer) {
  LIST(char) text = {0};
  for (bool continued = true; continued;) {
    const char *at = vl_input(lexer)->rest;
    while (*at && strncmp(at, "//", 2) != 0 && strcmp(at, "\\") != 0) {
      const char *end = *at == '"' ? vl_string_end(at) : at + 1;
      const char *closing = strncmp(at, "/*", 2) == 0 ? strstr(at + 2, "*/") : at;
      if (!closing)
        break;
      if (closing != at)
        end = closing + 2;
      for (; at < end; at++)
        LIST_PUSH(lexer, text, *at);
    }
    vl_input(lexer)->rest = at;
    continued = *at == '\\' && vl_next_line(lexer);
    LIST_PUSH(lexer, text, continued ? ' ' : '\0');
  }
  return text.items;
}

static void obey_define(Lexer *lexer) {
  Macro *macro = find_macro(lexer, read_name(lexer));
  bool has_arguments = *vl_input(lexer)->rest == '(';
  const char *text = read_macro_text(lexer);
  if (vl_active(lexer))
    *macro = (Macro){text, has_arguments};
}

static void obey_undef(Lexer *lexer) {
  find_macro(lexer, read_name(lexer))->text = NULL;
}

static bool read_condition(Lexer *lexer) {
  return find_macro(lexer, read_name(lexer))->text != NULL;
}

static void open_conditional(Lexer *lexer, bool holds) {
  bool outer = vl_active(lexer);
  LIST_PUSH(lexer, lexer->conditionals,
            (Conditional){lexer->place, outer && holds, !outer || holds});
}

static void next_branch(Lexer *lexer, bool holds) {
  if (lexer->conditionals.count == 0)
    refuse(lexer, "E226", "this directive has no `ifdef before it");
  Conditional *conditional = &lexer->conditionals.items[lexer->conditionals.count - 1];
  conditional->active = holds && !conditional->settled;
  conditional->settled |= holds;
}

static void obey_ifdef(Lexer *lexer) {
  open_conditional(lexer, read_condition(lexer));
}

static void obey_ifndef(Lexer *lexer) {
  open_conditional(lexer, !read_condition(lexer));
}

static void obey_elsif(Lexer *lexer) {
  next_branch(lexer, read_condition(lexer));
}

static void obey_else(Lexer *lexer) {
  next_branch(lexer, true);
}

static void obey_endif(Lexer *lexer) {
  next_branch(lexer, false);
  lexer->conditionals.count--;
}

/* Looks beside the including file, and then in the working directory. */
static void obey_include(Lexer *lexer) {
  LexerInput *input = vl_input(lexer);
  const char *start = input->rest + strspn(input->rest, BLANKS);
  const char *end = *start == '"' ? strchr(start + 1, '"') : NULL;
  if (!end)
    refuse(lexer, "E227", "expected a file name in quotes after `include");
  input->rest = end + 1;
  if (lexer->input_count == MAX_DIRECTIVE_NESTING || ++lexer->includes > MAX_INCLUDES)
    refuse(lexer, "E228", "too many files are included; does one include itself?");
  const char *name = vl_terminated(lexer, start + 1, (size_t)(end - start) - 1);
  const char *slash = strrchr(lexer->place.path, '/');
  int folder = slash && *name != '/' ? (int)(slash + 1 - lexer->place.path) : 0;
  size_t room = (size_t)folder + strlen(name) + 1;
  char *beside = MEM_ARRAY(lexer, char, (int64_t)room);
  (void)snprintf(beside, room, "%.*s%s", folder, lexer->place.path, name);
  const char *path = access(beside, F_OK) == 0 ? beside : name;
  if (access(path, F_OK) != 0)
    fail_at(lexer->place.path, lexer->place.line, "E229",
            "cannot find the included file \"%s\" beside this one or in the working directory",
            name);
  vl_push_file(lexer, path);
}

static void obey_default_nettype(Lexer *lexer) {
  const char *type = read_name(lexer);
  if (strcmp(type, "wire") != 0 && strcmp(type, "none") != 0 && strcmp(type, "tri") != 0 &&
      strcmp(type, "uwire") != 0)
    refuse(lexer, "E230",
           "nets that resolve or pull their value are not supported; the default net type "
           "must be wire or none");
}

/* Whatever follows "1ns / 1ps" on its line is ordinary text. */
static void skip_timescale(Lexer *lexer) {
  LexerInput *input = vl_input(lexer);
  for (int part = 0; part < 2; part++) {
    const char *at = input->rest + strspn(input->rest, BLANKS);
    if (part == 1 && (at[0] != '/' || at[1] == '/' || at[1] == '*'))
      return;
    at += part;
    at += strspn(at, BLANKS "0123456789");
    input->rest = at + vl_name_length(at);
  }
}

static void skip_line(Lexer *lexer) {
  vl_input(lexer)->rest = "";
}

static void start_cells(Lexer *lexer) {
  lexer->in_cell = true;
}

static void end_cells(Lexer *lexer) {
  lexer->in_cell = false;
}

static void refuse_encryption(Lexer *lexer) {
  refuse(lexer, "E231",
         "this text is encrypted; leave it out, and name its module with -black_box");
}

static const struct {
  const char *name;
  void (*obey)(Lexer *lexer); /* NULL if it means nothing to a netlist */
  bool even_if_inactive;
} directives[] = {
    {"define", obey_define, true},
    {"ifdef", obey_ifdef, true},
    {"ifndef", obey_ifndef, true},
    {"elsif", obey_elsif, true},
    {"else", obey_else, true},
    {"endif", obey_endif, true},
    {"undef", obey_undef, false},
    {"include", obey_include, false},
    {"default_nettype", obey_default_nettype, false},
    {"timescale", skip_timescale, false},
    {"line", skip_line, false},
    {"pragma", skip_line, false},
    {"begin_keywords", skip_line, false},
    {"default_decay_time", skip_line, false},
    {"default_trireg_strength", skip_line, false},
    {"protected", refuse_encryption, false},
    {"end_keywords", NULL, false},
    {"celldefine", start_cells, false},
    {"endcelldefine", end_cells, false},
    {"resetall", end_cells, false},
    {"nounconnected_drive", NULL, false},
    {"protect", NULL, false},
    {"endprotect", NULL, false},
    {"suppress_faults", NULL, false},
    {"nosuppress_faults", NULL, false},
    {"enable_portfaults", NULL, false},
    {"disable_portfaults", NULL, false},
    {"delay_mode_path", NULL, false},
    {"delay_mode_unit", NULL, false},
    {"delay_mode_zero", NULL, false},
    {"delay_mode_distributed", NULL, false},
};

bool vl_directive(Lexer *lexer) {
  LexerInput *input = vl_input(lexer);
  size_t length = vl_name_length(input->rest + 1);
  const char *name = vl_terminated(lexer, input->rest + 1, length);
  for (size_t i = 0; i < sizeof directives / sizeof *directives; i++) {
    if (strcmp(name, directives[i].name) != 0)
      continue;
    lexer->has_directives = true;
    input->rest += 1 + length;
    if (directives[i].obey && (directives[i].even_if_inactive || vl_active(lexer)))
      directives[i].obey(lexer);
    return true;
  }
  const Macro *macro = find_macro(lexer, name);
  if (!macro->text || macro->has_arguments || !vl_active(lexer))
    return false;
  lexer->expanded += strlen(macro->text);
  if (lexer->input_count == MAX_DIRECTIVE_NESTING || lexer->expanded > MAX_MACRO_EXPANSION)
    refuse(lexer, "E232", "the macros on this line expand to too much; does one use itself?");
  input->rest += 1 + length;
  lexer->inputs[lexer->input_count++] = (LexerInput){.rest = macro->text};
  return true;
}
