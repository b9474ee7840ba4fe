/* A sequence grows a segment at a time. Each machine of a block tries a mutant of the best segment
 * so far, and the one wins in which the good circuit takes the values that the sequence has seen
 * least. Only the winner is fault-simulated. A mutant holds some columns steady, since counters and
 * shift registers move on only under controls that last. */
#include "lcpsh/atpg/sequence_search.h"

#include "lcpsh/atpg/legal_patterns.h"
#include "lcpsh/power/power.h"
#include "lcpsh/sim/grade.h"
#include "lcpsh/sim/pattern_sequence.h"

#include <math.h>
#include <string.h>

enum { SEGMENT = 16, GENERATIONS = 6, LEAST_WINDOW = 4 * SEGMENT };

/* For each effort: the patterns that one fault is worth, and the evaluations of a node to spend. */
static const struct {
  int patterns_per_fault;
  int64_t work;
} budgets[] = {{1, INT64_C(4000000000)}, {4, INT64_C(20000000000)}, {32, INT64_C(160000000000)}};

typedef struct {
  const Context *context;
  const SequenceModel *sequence;
  Random random;
  Patterns *best; /* a segment */
  Lanes *mutants; /* for each of its patterns and each column: the machines in which that is 1 */
  Lanes *truth;
  Lanes *state; /* before the segment */
  Lanes *reached;
  Lanes *taken; /* for each literal: the machines in which it has been true in the segment */
  int *seen;    /* and the segments of the sequence in which it has */
  int segments;
} Search;

/* Each lane with a chance of one in two to the power of `rarity`. */
static Lanes draw_lanes(Search *search, int rarity) {
  Lanes lanes = lanes_uniform(true);
  for (int word = 0; word < BLOCK_WORDS; word++)
    for (int i = 0; i < rarity; i++)
      lanes.word[word] &= random_next(&search->random);
  return lanes;
}

static Lanes *mutant_column(const Search *search, int row, int column) {
  return &search->mutants[(ptrdiff_t)row * search->best->width + column];
}

/* Machine 0 keeps the best. In a segment's first generation, half of the others start afresh, but
 * for the clocks and the other test signals. */
static void mutate_column(Search *search, int column, bool is_first) {
  const Model *model = search->sequence->model;
  const Port *port = procedure_column_port(model->procedure, model->netlist, column);
  bool renews = is_first && (!port || port->role == ROLE_DATA);
  Lanes changed = draw_lanes(search, 5);
  Lanes level = draw_lanes(search, 1);
  Lanes steady = draw_lanes(search, 1);
  for (int word = BLOCK_WORDS / 2; renews && word < BLOCK_WORDS; word++) {
    changed.word[word] = UINT64_MAX;
    steady.word[word] |= word % 2 ? random_next(&search->random) : 0;
  }
  for (int row = 0; row < SEGMENT; row++) {
    uint64_t parent = patterns_get(search->best, row, column) == LOGIC_1 ? UINT64_MAX : 0;
    Lanes fresh = draw_lanes(search, 1);
    for (int word = 0; word < BLOCK_WORDS; word++) {
      uint64_t mask = changed.word[word];
      if (word < 2)
        mask |= fresh.word[word + 2] & fresh.word[word + 4] & fresh.word[word + 6] &
                random_next(&search->random) & random_next(&search->random);
      mask &= word == 0 ? ~UINT64_C(1) : UINT64_MAX;
      uint64_t other =
          (level.word[word] & steady.word[word]) | (fresh.word[word] & ~steady.word[word]);
      mutant_column(search, row, column)->word[word] = (parent & ~mask) | (other & mask);
    }
  }
}

/* For each row, which has the columns of the sequence's model: may a tester not apply it? As for
 * any pattern, the non-scan cells count as X. */
static bool *find_barred(void *owner, const Search *search, const Patterns *rows) {
  const Context *context = search->context;
  bool *barred = MEM_ARRAY(owner, bool, rows->count);
  Patterns *whole =
      procedure_convert(owner, search->sequence->model->procedure, context->model->procedure, rows);
  procedure_enforce(context->model->procedure, whole);
  IntList illegal = legal_find_breaches(owner, context, whole);
  for (int i = 0; i < illegal.count; i++)
    barred[illegal.items[i]] = true;
  const int64_t *power = context->limit == NO_LIMIT ? NULL : grade_power(owner, context, whole);
  for (int row = 0; power && row < rows->count; row++)
    barred[row] |= power[row] > context->limit;
  return barred;
}

/* A mutant's pattern that is barred becomes its parent's again. */
static void undo_barred(const Search *search) {
  int width = search->best->width;
  Patterns *rows = patterns_create(search->best, width);
  uint8_t *values = MEM_ARRAY(rows, uint8_t, width);
  for (int at = 0; at < SEGMENT * BLOCK_SIZE; at++) {
    runtime_poll(search->context->runtime);
    for (int column = 0; column < width; column++)
      values[column] = lanes_have(mutant_column(search, at / BLOCK_SIZE, column), at % BLOCK_SIZE);
    patterns_append(rows, values);
  }
  const bool *barred = find_barred(rows, search, rows);
  for (int at = 0; at < rows->count; at++)
    for (int column = 0; barred[at] && column < width; column++) {
      Lanes *lanes = mutant_column(search, at / BLOCK_SIZE, column);
      lanes_put(lanes, at % BLOCK_SIZE, lanes_have(lanes, 0));
    }
  mem_free(rows);
}

static bool is_rare(const Search *search, Literal literal) {
  return 2 * search->seen[literal] <= search->segments;
}

static void simulate_mutants(const Search *search) {
  const Model *model = search->sequence->model;
  int literals = 2 * model_detection_size(model);
  memcpy(search->reached, search->state, 2 * sizeof(Lanes) * (size_t)search->sequence->nodes.count);
  IntList rare = {0};
  for (Literal literal = 0; literal < literals; literal++)
    if (is_rare(search, literal))
      LIST_PUSH(search->best, rare, literal);
  memset(search->taken, 0, sizeof(Lanes) * (size_t)literals);
  for (int row = 0; row < SEGMENT; row++) {
    runtime_poll(search->context->runtime);
    for (int column = 0; column < model->width; column++) {
      Literal own = literal_of(model->column_node[column], 0);
      for (int word = 0; own >= 0 && own < literals && word < BLOCK_WORDS; word++) {
        search->truth[own].word[word] = mutant_column(search, row, column)->word[word];
        search->truth[own ^ 1].word[word] = ~search->truth[own].word[word];
      }
    }
    machines_step(search->sequence, search->truth, search->reached, NULL, 0);
    for (int i = 0; i < rare.count; i++)
      for (int word = 0; word < BLOCK_WORDS; word++)
        search->taken[rare.items[i]].word[word] |= search->truth[rare.items[i]].word[word];
  }
  mem_free(rare.items);
}

static int choose_winner(const Search *search) {
  int64_t score[BLOCK_SIZE] = {0};
  for (Literal literal = 0; literal < 2 * model_detection_size(search->sequence->model);
       literal++) {
    double times = 1.0 + search->seen[literal];
    int64_t worth = (int64_t)(1e9 / (times * sqrt(times)));
    for (int word = 0; word < BLOCK_WORDS; word++)
      for (uint64_t left = search->taken[literal].word[word]; left; left &= left - 1)
        score[64 * word + __builtin_ctzll(left)] += worth;
  }
  int winner = 0;
  for (int lane = 0; lane < BLOCK_SIZE; lane++)
    winner = score[lane] >= score[winner] ? lane : winner;
  return winner;
}

static void evolve_segment(Search *search) {
  const SequenceModel *sequence = search->sequence;
  int winner = 0;
  for (int generation = 0; generation < GENERATIONS; generation++) {
    for (int column = 0; column < search->best->width; column++)
      mutate_column(search, column, generation == 0);
    if (search->context->limit != NO_LIMIT || sequence->model->legal != ALWAYS_LEGAL)
      undo_barred(search);
    simulate_mutants(search);
    winner = choose_winner(search);
    for (int row = 0; row < SEGMENT; row++)
      for (int column = 0; column < search->best->width; column++)
        patterns_set(search->best, row, column,
                     lanes_have(mutant_column(search, row, column), winner));
  }
  for (Literal literal = 0; literal < 2 * model_detection_size(sequence->model); literal++)
    search->seen[literal] += lanes_have(&search->taken[literal], winner);
  for (int i = 0; i < 2 * sequence->nodes.count; i++)
    search->state[i] = lanes_uniform(lanes_have(&search->reached[i], winner));
  search->segments++;
}

/* The first segment repeats a given pattern, or else one of zeros. False if none may be applied. */
static bool plant(Search *search, const Patterns *given) {
  Patterns *rows = procedure_convert(search->best, search->context->model->procedure,
                                     search->sequence->model->procedure, given);
  patterns_resize(rows, rows->count + 1);
  procedure_enforce(search->sequence->model->procedure, rows);
  for (int row = 0; row < rows->count; row++)
    for (int column = 0; column < rows->width; column++)
      patterns_set(rows, row, column, patterns_get(rows, row, column) == LOGIC_1);
  const bool *barred = find_barred(rows, search, rows);
  for (int row = 0; row < rows->count; row++)
    while (!barred[row] && search->best->count < SEGMENT)
      patterns_append_row(search->best, rows, row);
  mem_free(rows);
  return search->best->count > 0;
}

/* It stops when the later half of the sequence was not worth its patterns. Returns how many
 * patterns were. */
static int grow(Search *search, const SequenceOptions *options, Patterns *rows) {
  Runtime *runtime = search->context->runtime;
  SequenceGrader *grader =
      sequence_grader_create(rows, runtime, search->sequence, options->targets);
  int *first = MEM_ARRAY(grader, int, search->context->model->target_count);
  IntList detected = {0}; /* before each segment */
  LIST_PUSH(grader, detected, 0);
  int64_t work = 0;
  bool pays = true;
  while (rows->count < options->most && sequence_grader_blocks(grader) > 0 &&
         (options->insists || (pays && work < budgets[options->effort].work))) {
    work += (int64_t)model_detection_size(search->sequence->model) * SEGMENT *
            (GENERATIONS + sequence_grader_blocks(grader));
    evolve_segment(search);
    int begin = rows->count;
    patterns_append_all(rows, search->best);
    int total =
        detected.items[detected.count - 1] +
        sequence_grader_run(grader, rows, begin, min_int(rows->count, options->most), first);
    LIST_PUSH(grader, detected, total);
    int window = max_int(LEAST_WINDOW, rows->count / 2) / SEGMENT;
    pays =
        window > search->segments || (int64_t)(total - detected.items[search->segments - window]) *
                                             budgets[options->effort].patterns_per_fault >=
                                         (int64_t)window * SEGMENT;
    runtime_progress(runtime, "a sequence of %d patterns detects %d more faults", rows->count,
                     total);
  }
  int total = detected.items[detected.count - 1];
  int last = 0;
  for (int i = 0; i < options->targets->count; i++)
    last = max_int(last, first[options->targets->items[i]]);
  bool worth = options->insists || (int64_t)total * budgets[options->effort].patterns_per_fault >=
                                       max_int(last, LEAST_WINDOW);
  return total > 0 && worth ? last + 1 : 0;
}

Patterns *sequence_search(void *owner, const Context *context, const SequenceOptions *options) {
  void *scratch = mem_scope(owner);
  const SequenceModel *sequence =
      options->targets->count > 0 && options->most > 0
          ? sequence_model_create(scratch, context->runtime, context->model)
          : NULL;
  if (!sequence)
    return patterns_create(owner, context->model->width);
  const Model *model = sequence->model;
  Search search = {context,
                   sequence,
                   random_stream(context->seed, -SEGMENT),
                   patterns_create(scratch, model->width),
                   MEM_ARRAY(scratch, Lanes, (int64_t)SEGMENT * model->width),
                   machines_create(scratch, sequence),
                   machines_create_state(scratch, sequence),
                   machines_create_state(scratch, sequence),
                   machines_create(scratch, sequence),
                   .seen = MEM_ARRAY(scratch, int, 2 * (int64_t)model_detection_size(model))};
  Patterns *rows = patterns_create(scratch, model->width);
  if (plant(&search, options->given))
    patterns_resize(rows, grow(&search, options, rows));
  Patterns *result = procedure_convert(owner, model->procedure, context->model->procedure, rows);
  mem_free(scratch);
  return result;
}
