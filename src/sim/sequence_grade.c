/* Parallel-fault simulation of a sequence. In each block, machine 0 is the good one. */
#include "lcpsh/sim/pattern_sequence.h"

typedef struct {
  Lanes *state;
  Injection faults[BLOCK_SIZE - 1]; /* those not yet detected */
  int count;
  int detected; /* by the last rows, in faults of the design */
} FaultBlock;

typedef LIST(FaultBlock *) FaultBlocks;

struct SequenceGrader {
  Runtime *runtime;
  const SequenceModel *sequence;
  FaultBlocks blocks;
  Lanes **truth; /* for each worker */

  const Patterns *patterns; /* the arguments of the run at hand */
  int begin;
  int end;
  int *first;
};

/* Returns false for a fault that may change more than its site does in the model. */
static bool locate(const SequenceModel *sequence, int target, Injection *injection) {
  const Model *model = sequence->model;
  int fault = sequence->whole->targets[target].fault;
  FaultEntry entry = model->faults.entry(&model->faults, fault);
  Target site = model_fault_target(model, fault);
  bool lasts = !procedure_at_speed(model->procedure);
  if (site.node == NO_NODE || entry.upsets || entry.by_chain_test ||
      model->netlist->lines[entry.forced.line].on_clock ||
      (lasts &&
       holding_is_upset(&sequence->holding, model->netlist, entry.forced.line, entry.forced.value)))
    return false;
  Literal own = site.edge == NO_EDGE ? literal_of(site.node, 0) : model->fanin[site.edge];
  Literal source = own;
  while (literal_node(source) != literal_node(site.excite)) /* through buffers */
    source = model->fanin[model->fanin_start[literal_node(source)]] ^ (source & 1);
  *injection = (Injection){site.node, site.edge, own ^ (source != site.excite),
                           lasts ? ALWAYS_ACTS : site.condition, .target = target};
  return true;
}

static void copy_machine(const SequenceGrader *grader, FaultBlock *to, int lane,
                         const FaultBlock *from, int from_lane) {
  for (int i = 0; from && i < 2 * grader->sequence->nodes.count; i++)
    lanes_put(&to->state[i], lane, lanes_have(&from->state[i], from_lane));
}

/* The fault's machine has the state that it has in `from`, or X for NULL. */
static void add_fault(SequenceGrader *grader, Injection fault, const FaultBlock *from) {
  FaultBlocks *blocks = &grader->blocks;
  if (blocks->count == 0 || blocks->items[blocks->count - 1]->count == BLOCK_SIZE - 1) {
    FaultBlock *fresh = MEM_NEW(grader, FaultBlock);
    fresh->state = machines_create_state(fresh, grader->sequence);
    copy_machine(grader, fresh, 0, from, 0);
    LIST_PUSH(grader, *blocks, fresh);
  }
  FaultBlock *block = blocks->items[blocks->count - 1];
  copy_machine(grader, block, block->count + 1, from, fault.lane);
  fault.lane = block->count + 1;
  block->faults[block->count++] = fault;
}

SequenceGrader *sequence_grader_create(void *owner, Runtime *runtime, const SequenceModel *sequence,
                                       const IntList *targets) {
  SequenceGrader *grader = MEM_NEW(owner, SequenceGrader);
  *grader =
      (SequenceGrader){runtime, sequence, .truth = MEM_ARRAY(grader, Lanes *, runtime->threads)};
  for (int worker = 0; worker < runtime->threads; worker++)
    grader->truth[worker] = machines_create(grader, sequence);
  Injection *all = MEM_ARRAY(grader, Injection, targets->count);
  int *node = MEM_ARRAY(all, int, targets->count);
  for (int i = 0; i < targets->count; i++)
    node[i] = locate(sequence, targets->items[i], &all[i]) ? all[i].node : -1;
  int nodes = model_detection_size(sequence->model);
  Groups by_node = order_groups(all, node, NULL, targets->count, nodes);
  for (int i = 0; i < by_node.start[nodes]; i++)
    add_fault(grader, all[by_node.items[i]], NULL);
  mem_free(all);
  return grader;
}

static void drop_detected(const SequenceGrader *grader, FaultBlock *block, const Lanes *truth,
                          int row) {
  const SequenceModel *sequence = grader->sequence;
  Lanes differ = {{0}};
  for (int i = 0; i < sequence->observed.count; i++)
    for (int inverted = 0; inverted < 2; inverted++) {
      Literal good = literal_of(sequence->observed.items[i], inverted);
      for (int word = 0; lanes_have(&truth[good], 0) && word < BLOCK_WORDS; word++)
        differ.word[word] |= truth[good ^ 1].word[word];
    }
  int kept = 0;
  for (const Injection *fault = block->faults; fault < block->faults + block->count; fault++)
    if (lanes_have(&differ, fault->lane)) {
      grader->first[fault->target] = row;
      block->detected += sequence->whole->targets[fault->target].weight;
    } else {
      block->faults[kept++] = *fault;
    }
  block->count = kept;
}

static void run_block(void *argument, int index, int worker) {
  const SequenceGrader *grader = argument;
  FaultBlock *block = grader->blocks.items[index];
  Lanes *truth = grader->truth[worker];
  block->detected = 0;
  for (int row = grader->begin; row < grader->end; row++) {
    runtime_poll(grader->runtime);
    machines_load(grader->sequence, truth, grader->patterns, row);
    machines_step(grader->sequence, truth, block->state, block->faults, block->count);
    drop_detected(grader, block, truth, row);
  }
}

static void repack(SequenceGrader *grader) {
  FaultBlocks old = grader->blocks;
  grader->blocks = (FaultBlocks){0};
  for (int index = 0; index < old.count; index++) {
    runtime_poll(grader->runtime);
    for (int i = 0; i < old.items[index]->count; i++)
      add_fault(grader, old.items[index]->faults[i], old.items[index]);
    mem_free(old.items[index]);
  }
  mem_free(old.items);
}

int sequence_grader_run(SequenceGrader *grader, const Patterns *patterns, int begin, int end,
                        int *first) {
  grader->patterns = patterns;
  grader->begin = begin;
  grader->end = end;
  grader->first = first;
  runtime_parallel(grader->runtime, grader->blocks.count, run_block, grader);
  int detected = 0;
  int left = 0;
  for (int index = 0; index < grader->blocks.count; index++) {
    detected += grader->blocks.items[index]->detected;
    left += grader->blocks.items[index]->count;
  }
  if (left <= (grader->blocks.count - 1) * (BLOCK_SIZE - 1))
    repack(grader);
  return detected;
}

int sequence_grader_blocks(const SequenceGrader *grader) {
  return grader->blocks.count;
}

void sequence_grade(void *scratch, const Context *context, const Patterns *patterns, int start,
                    Grades *grades) {
  enum { ROWS_AT_ONCE = 32 };
  void *scope = mem_scope(scratch);
  const Model *whole = context->model;
  const SequenceModel *sequence =
      start < patterns->count ? sequence_model_create(scope, context->runtime, whole) : NULL;
  if (!sequence)
    return;
  const Patterns *rows =
      procedure_convert(scope, whole->procedure, sequence->model->procedure, patterns);
  const IntList *left = grade_select(scope, whole, grades, NULL, false);
  SequenceGrader *grader = sequence_grader_create(scope, context->runtime, sequence, left);
  for (int row = start; row < rows->count; row += ROWS_AT_ONCE) {
    runtime_progress(context->runtime, "simulating pattern %d of the sequence's %d", row - start,
                     rows->count - start);
    sequence_grader_run(grader, rows, row, min_int(row + ROWS_AT_ONCE, rows->count), grades->first);
  }
  for (int i = 0; i < left->count; i++)
    grades->count[left->items[i]] = grades->first[left->items[i]] != NO_PATTERN;
  mem_free(scope);
}
