/* Checks a file's CompressorStructures against the design's codec.
 *
 * The file's chains have no cells, so each is known by its traits: its length, and for each mode of
 * each compressor a word that tells what it is connected to. Inversions do not count. */
#include "stil_reader.h"

#include <stdlib.h>
#include <string.h>

/* For the file's chains, and for the design's. */
typedef struct {
  const char *what;
  uint64_t *listed;
  Place *places; /* where the file says so; without a path if the trait is not for that chain */
  uint64_t *traced;
} Trait;

typedef struct {
  StilProgram *program;
  const Codec *codec;
  Random random;
  Trits *values; /* of the step's nodes */
  LIST(Trait) traits;

  /* The compressor at hand. */
  IntList ports; /* chains of the file, which name them */
  IntList core;
  bool unloads;

  /* The mode at hand. A random word for each channel, whose first lane is 0, and each output. */
  uint64_t *channels;
  uint64_t *outputs;
} Checker;

static int find_named(const Names *names, Place place, const char *name, const char *what) {
  int index = names_find(names, name);
  if (index == NO_NAME)
    stil_fail(place, "E575", "ScanStructures has no %s \"%.200s\"", what, name);
  return index;
}

void stil_parse_chain_groups(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    if (names_add(program->chain_group_names, stil_take_name(program, lexer)) <
        program->chain_groups.count) {
      stil_skip_statement(lexer);
      continue;
    }
    IntList members = {0};
    for (stil_expect(lexer, "{"); !stil_accept(lexer, "}"); stil_expect(lexer, ";")) {
      Place place = lexer->place;
      int chain = find_named(program->chain_names, place, stil_take_name(program, lexer), "chain");
      LIST_PUSH(program, members, chain);
    }
    LIST_PUSH(program, program->chain_groups, members);
  }
}

static IntList take_group(Checker *self) {
  StilProgram *program = self->program;
  Place place = program->lexer->place;
  int group = find_named(program->chain_group_names, place, stil_take_name(self, program->lexer),
                         "group of chains");
  return program->chain_groups.items[group];
}

/* By its name, or by its number in the group. */
static int take_member(Checker *self, const IntList *group) {
  StilLexer *lexer = self->program->lexer;
  Place place = lexer->place;
  stil_accept(lexer, "!");
  if (lexer->token == STIL_WORD && strchr(STIL_DIGITS, *lexer->text.items)) {
    int number = stil_take_count(lexer);
    if (number >= group->count)
      stil_fail(place, "E576", "the connection names member %d of a group of %d", number,
                group->count);
    return group->items[number];
  }
  return find_named(self->program->chain_names, place, stil_take_name(self, lexer), "chain");
}

static int index_in(const IntList *list, int item) {
  int at = list->count - 1;
  while (at >= 0 && list->items[at] != item)
    at--;
  return at;
}

static uint64_t take_port(Checker *self) {
  Place place = self->program->lexer->place;
  int chain = take_member(self, &self->ports);
  const StilChain *ends = &self->program->chains.items[chain];
  int at = self->unloads ? index_in(&self->codec->scan_outs, ends->output)
                         : index_in(&self->codec->channels, ends->input);
  if (at < 0)
    stil_fail(place, "E577", "chain \"%.200s\" has no %s port",
              names_text(self->program->chain_names, chain), self->unloads ? "ScanOut" : "ScanIn");
  return (self->unloads ? self->outputs : self->channels)[at];
}

/* A decompressor's port and then its chains, or a chain and then its compactor's ports. */
static void take_connection(Checker *self, const Trait *trait) {
  StilLexer *lexer = self->program->lexer;
  Place place = lexer->place;
  int chain = self->unloads ? take_member(self, &self->core) : 0;
  uint64_t word = self->unloads ? 0 : take_port(self);
  while (!stil_at(lexer, ";")) {
    if (self->unloads)
      word = take_port(self);
    else
      chain = take_member(self, &self->core);
    trait->listed[chain] ^= word;
    trait->places[chain] = place;
  }
}

static void take_control(Checker *self) {
  StilProgram *program = self->program;
  const Netlist *netlist = program->application->netlist;
  Place place = program->lexer->place;
  IntList signals = stil_parse_signal_list(self, program, NULL).signals;
  const char *levels =
      stil_take_data(self, program->lexer, (StilBase){0}, max_int(signals.count, 1), signals.count);
  for (int i = 0; i < signals.count && levels[i]; i++) {
    const StilSignal *signal = &program->signals.items[signals.items[i]];
    int channel = index_in(&self->codec->channels, signal->input);
    if (channel >= 0)
      self->channels[channel] = levels[i] == '1' ? UINT64_MAX : 0;
    else if (signal->input == NO_PORT ||
             program->application->inputs[CYCLE_READY][signal->input] != levels[i] - '0')
      stil_fail(place, "E578", "\"%s\" selects no mode of the compression of %s", signal->name,
                netlist->name);
  }
}

static Trits trits_from(uint64_t ones) {
  return (Trits){{~ones, ones}};
}

/* Holds the channels and the chains' last cells until any pipelines are full. */
static void settle(Checker *self, const uint64_t *tails) {
  const Codec *codec = self->codec;
  Trits *inputs = self->values + FIRST_INPUT_NODE;
  Trits *next = MEM_ARRAY(self, Trits, codec->registers.count);
  for (int channel = 0; channel < codec->channels.count; channel++)
    inputs[channel] = trits_from(self->channels[channel]);
  for (int chain = 0; chain < codec->chains->count; chain++)
    inputs[codec_tail_input(codec, chain)] = trits_from(tails ? tails[chain] : 0);
  for (int cycle = 0; cycle <= codec->registers.count; cycle++) {
    runtime_poll(self->program->lexer->runtime);
    for (int i = 0; i < codec->registers.count; i++)
      inputs[codec_register_input(codec, i)] = next[i];
    logic_graph_evaluate(codec->step, self->values);
    for (int i = 0; i < codec->registers.count; i++)
      next[i] =
          wire_value(self->values, codec->step->outputs.items[codec_register_output(codec, i)]);
  }
  mem_free(next);
}

/* The lanes in which an output of the step differs from the first lane; all if that is X. */
static uint64_t changes_at(const Checker *self, int output) {
  Trits value = wire_value(self->values, self->codec->step->outputs.items[output]);
  return ~value.at[value.at[1] & 1];
}

static void trace_loads(Checker *self, uint64_t *traced) {
  settle(self, NULL);
  for (int chain = 0; chain < self->codec->chains->count; chain++)
    traced[chain] = changes_at(self, codec_head_output(self->codec, chain));
}

/* Each lane but the first flips one chain. Then all vary at once, which must give the sum. */
static void trace_unloads(Checker *self, uint64_t *traced, Place place) {
  enum { LANES = 63 };
  const Codec *codec = self->codec;
  int count = codec->chains->count;
  uint64_t *tails = MEM_ARRAY(self, uint64_t, count);
  uint64_t *together = MEM_ARRAY(tails, uint64_t, count);
  uint64_t *sums = MEM_ARRAY(tails, uint64_t, codec->scan_outs.count);
  for (int first = 0; first < count; first += LANES) {
    for (int chain = 0; chain < count; chain++)
      tails[chain] = chain >= first && chain < first + LANES ? UINT64_C(2) << (chain - first) : 0;
    settle(self, tails);
    for (int chain = first; chain < min_int(first + LANES, count); chain++) {
      together[chain] = random_next(&self->random) << 1;
      for (int out = 0; out < codec->scan_outs.count; out++)
        if (changes_at(self, out) & tails[chain]) {
          traced[chain] ^= self->outputs[out];
          sums[out] ^= together[chain];
        }
    }
  }
  settle(self, together);
  for (int out = 0; out < codec->scan_outs.count; out++)
    if (changes_at(self, out) != sums[out])
      stil_fail(place, "E579", "in the design, \"%s\" is not the XOR of some chains",
                self->program->application->netlist->outputs[codec->scan_outs.items[out]].name);
  mem_free(tails);
}

static Trait add_trait(Checker *self, const char *what) {
  int count = self->program->chains.count;
  Trait trait = {what, MEM_ARRAY(self, uint64_t, count), MEM_ARRAY(self, Place, count),
                 .traced = MEM_ARRAY(self, uint64_t, self->codec->chains->count)};
  LIST_PUSH(self, self->traits, trait);
  return trait;
}

static void take_mode(Checker *self) {
  StilLexer *lexer = self->program->lexer;
  Place place = lexer->place;
  Trait trait = add_trait(self, self->unloads ? "scan outputs" : "scan inputs");
  for (int i = 0; i < self->core.count; i++)
    trait.places[self->core.items[i]] = place;
  for (int channel = 0; channel < self->codec->channels.count; channel++)
    self->channels[channel] = random_next(&self->random) << 1;
  stil_take_count(lexer);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    if (stil_accept(lexer, "ModeControls")) {
      for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");)
        take_control(self);
      continue;
    }
    if (stil_accept(lexer, "Connection"))
      take_connection(self, &trait);
    stil_skip_statement(lexer);
  }
  if (self->unloads)
    trace_unloads(self, trait.traced, place);
  else
    trace_loads(self, trait.traced);
  for (int chain = 0; !self->unloads && chain < self->program->chains.count; chain++)
    trait.listed[chain] ^= trait.listed[chain] & 1 ? UINT64_MAX : 0;
}

static void take_compressor(Checker *self) {
  StilLexer *lexer = self->program->lexer;
  self->ports = self->core = (IntList){0};
  if (!stil_at(lexer, "{"))
    stil_take_name(self, lexer);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");) {
    if (stil_accept(lexer, "Mode")) {
      take_mode(self);
      continue;
    }
    bool unloads = stil_accept(lexer, "UnloadGroup");
    if (unloads || stil_accept(lexer, "LoadGroup")) {
      self->unloads = unloads;
      self->ports = take_group(self);
    } else if (stil_accept(lexer, "CoreGroup")) {
      self->core = take_group(self);
    }
    stil_skip_statement(lexer);
  }
}

static bool differs(const Trait *trait, int listed, int traced) {
  return trait->places[listed].path && trait->listed[listed] != trait->traced[traced];
}

/* The design's chain, of those not taken, that differs in the fewest traits; and how many. */
static int likest(const Checker *self, const bool *taken, int listed, int *fewest) {
  int best = 0;
  *fewest = self->traits.count + 1;
  runtime_poll(self->program->lexer->runtime);
  for (int traced = 0; *fewest > 0 && traced < self->codec->chains->count; traced++) {
    int count = 0;
    for (int i = 0; i < self->traits.count; i++)
      count += differs(&self->traits.items[i], listed, traced);
    if (!taken[traced] && count < *fewest) {
      *fewest = count;
      best = traced;
    }
  }
  return best;
}

static bool is_inner(const StilChain *chain) {
  return chain->input == NO_PORT && chain->output == NO_PORT;
}

/* A chain that has no match is compared with what is left once all others have theirs. */
static void match_chains(Checker *self) {
  const StilProgram *program = self->program;
  const Chains *chains = self->codec->chains;
  bool *taken = MEM_ARRAY(self, bool, chains->count);
  int odd = NO_NAME;
  int differences = 0;
  for (int listed = 0; listed < program->chains.count; listed++) {
    if (!is_inner(&program->chains.items[listed]))
      continue;
    int traced = likest(self, taken, listed, &differences);
    taken[traced] |= differences == 0;
    odd = differences > 0 && odd == NO_NAME ? listed : odd;
  }
  int traced = odd == NO_NAME ? 0 : likest(self, taken, odd, &differences);
  for (int i = 0; odd != NO_NAME && i < self->traits.count; i++)
    if (differs(&self->traits.items[i], odd, traced))
      stil_fail(self->traits.items[i].places[odd], "E580",
                "the design has no chain like \"%.200s\": the nearest, which starts at %s, differs "
                "in its %s",
                names_text(program->chain_names, odd),
                program->application->netlist->cells[chains->cells[chains->start[traced]]].name,
                self->traits.items[i].what);
}

/* A chain that the file gives both ports is not behind a compressor, but is one of the design's. */
static void take_lengths(Checker *self, Place place) {
  const StilProgram *program = self->program;
  const Chains *chains = self->codec->chains;
  Trait trait = add_trait(self, "length");
  int count = 0;
  for (int i = 0; i < program->chains.count; i++) {
    const StilChain *chain = &program->chains.items[i];
    count += (chain->input == NO_PORT) == (chain->output == NO_PORT);
    trait.listed[i] = (uint64_t)chain->length;
    trait.places[i] = chain->length < 0 ? (Place){0} : chain->place;
  }
  for (int chain = 0; chain < chains->count; chain++)
    trait.traced[chain] = (uint64_t)chains_length(chains, chain);
  if (count != chains->count)
    stil_fail(place, "E581", "the file's compression has %d chains, but that of %s has %d", count,
              program->application->netlist->name, chains->count);
}

void stil_check_compressors(StilProgram *program) {
  StilLexer *lexer = program->lexer;
  const Codec *codec = program->application->codec;
  Checker *self = MEM_NEW(program, Checker);
  *self = (Checker){program,
                    codec,
                    random_stream(0, 0),
                    MEM_ARRAY(self, Trits, logic_graph_size(codec->step)),
                    .channels = MEM_ARRAY(self, uint64_t, codec->channels.count),
                    .outputs = MEM_ARRAY(self, uint64_t, codec->scan_outs.count)};
  for (int out = 0; out < codec->scan_outs.count; out++)
    self->outputs[out] = random_next(&self->random);
  take_lengths(self, lexer->place);
  for (stil_expect(lexer, "{"); !stil_accept(lexer, "}");)
    if (stil_accept(lexer, "Compressor"))
      take_compressor(self);
    else
      stil_skip_statement(lexer);
  match_chains(self);
  mem_free(self);
}
