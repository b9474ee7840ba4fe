#include "lcpsh/session/parts.h"

#include "stored_parts.h"

#include <stddef.h>
#include <string.h>

static void copy_setup(State *state, const State *from) {
  if (!state->setup || !procedure_equal(state_procedure(state), state_procedure(from)) ||
      !exclusions_equal(state->setup->exclusions, from->setup->exclusions))
    state->setup = setup_create(state->scratch, state_procedure(from), from->setup->exclusions);
}

static void copy_chains(State *state, const State *from) {
  state->chains = chains_copy(state->scratch, from->chains);
}

static void copy_limits(State *state, const State *from) {
  state->limits = limits_copy(state->scratch, from->limits);
}

static void copy_tests(State *state, const State *from) {
  state_copy_tests(state, from->tests);
}

#define COPY_BLOCK(state, from, part, size)                                                        \
  ((state)->part = (from)->part ? mem_copy((state)->scratch, (from)->part, 1, size) : NULL)

static void copy_verdicts(State *state, const State *from) {
  COPY_BLOCK(state, from, verdicts, verdicts_size(from->verdicts));
}

static void copy_bounds(State *state, const State *from) {
  COPY_BLOCK(state, from, bounds, power_bounds_size(from->bounds));
}

static void copy_guard(State *state, const State *from) {
  COPY_BLOCK(state, from, guard, linear_model_size(from->guard));
}

static void copy_costs(State *state, const State *from) {
  COPY_BLOCK(state, from, ungrouped, sizeof(PlainCosts));
}

typedef struct {
  size_t offset; /* of the State's pointer to it */
  PartKind kind;
  void (*put)(Archive *archive, const State *state); /* NULL if another part's stores it too */
  void (*get)(Archive *archive, State *state);
  void (*copy)(State *state, const State *from); /* only for the work */
} StatePart;

/* In the order of a session file. A part may depend on those before it. */
static const StatePart parts[] = {
    {offsetof(State, setup), PARTS_OF_WORK, setup_put, setup_get, copy_setup},
    {offsetof(State, chains), PARTS_OF_WORK, NULL, NULL, copy_chains},
    {offsetof(State, limits), PARTS_OF_WORK, limits_put, limits_get, copy_limits},
    {offsetof(State, tests), PARTS_OF_WORK, tests_put, tests_get, copy_tests},
    {offsetof(State, verdicts), PARTS_OF_WORK, verdicts_put, verdicts_get, copy_verdicts},
    {offsetof(State, bounds), PARTS_OF_WORK, bounds_put, bounds_get, copy_bounds},
    {offsetof(State, guard), PARTS_OF_WORK, guard_put, guard_get, copy_guard},
    {offsetof(State, ungrouped), PARTS_OF_WORK, costs_put, costs_get, copy_costs},
    {offsetof(State, timing), OTHER_PARTS, timing_put, timing_get, NULL},
    {offsetof(State, constraints), OTHER_PARTS, constraints_put, constraints_get, NULL},
    {offsetof(State, functional), OTHER_PARTS, functional_put, functional_get, NULL},
    {offsetof(State, sweep), OTHER_PARTS, sweep_put, sweep_get, NULL},
};

enum { PART_COUNT = sizeof parts / sizeof *parts };

_Static_assert(offsetof(State, seed) - offsetof(State, setup) == PART_COUNT * sizeof(void *),
               "each part of a State needs a row");

static void *part_of(const State *state, const StatePart *part) {
  void *pointer = NULL;
  memcpy((void *)&pointer, (const char *)state + part->offset, sizeof pointer);
  return pointer;
}

static void replace_part(void *owner, void *part, void *next) {
  if (part == next)
    return;
  mem_move(next, owner);
  mem_free(part);
}

void state_commit(void *owner, State *state, const State *next) {
  for (int i = PART_COUNT - 1; i >= 0; i--)
    replace_part(owner, part_of(state, &parts[i]), part_of(next, &parts[i]));
  if (next->design != state->design && next->design->derived) {
    mem_move(next->design, owner);
    mem_move(state->design, next->design);
  } else {
    replace_part(owner, state->design, next->design);
  }
  mem_move(next->library, owner);
  replace_part(owner, state->technology, next->technology);
  *state = *next;
  state->scratch = NULL;
}

void state_copy_work(State *state, const State *from) {
  for (const StatePart *part = parts; part < parts + PART_COUNT; part++)
    if (part->kind == PARTS_OF_WORK)
      part->copy(state, from);
}

bool state_shares_parts(const State *a, const State *b, PartKind kind) {
  for (const StatePart *part = parts; part < parts + PART_COUNT; part++)
    if (part->kind == kind && part_of(a, part) != part_of(b, part))
      return false;
  return kind == PARTS_OF_WORK || (a->design == b->design && a->library == b->library &&
                                   a->technology == b->technology && a->seed == b->seed);
}

void parts_put(Archive *archive, const State *state, PartKind kind) {
  for (const StatePart *part = parts; part < parts + PART_COUNT; part++)
    if (part->kind == kind && part->put)
      part->put(archive, state);
}

void parts_get(Archive *archive, State *state, PartKind kind) {
  for (const StatePart *part = parts; part < parts + PART_COUNT; part++)
    if (part->kind == kind && part->get)
      part->get(archive, state);
}
