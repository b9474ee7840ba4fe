/* Making functions out of others. */
#include "lcpsh/design/cell_function.h"

#include "lcpsh/base/input_limits.h"

#include <string.h>

static Function copy(void *owner, Function function) {
  if (function.count == 0)
    return function;
  return (Function){mem_copy(owner, function.terms, function.count, sizeof(Term)), function.count};
}

Function function_leaf(void *owner, TermKind kind, int operand) {
  return copy(owner, (Function){&(Term){kind, operand}, 1});
}

Function function_constant(bool value) {
  static const Term constants[] = {{TERM_ZERO, 0}, {TERM_ONE, 0}};
  return (Function){&constants[value], 1};
}

bool function_is_constant(Function function, bool value) {
  return function.count == 1 && function.terms->kind == (value ? TERM_ONE : TERM_ZERO);
}

bool function_mentions(Function function, TermKind kind, int operand) {
  for (int at = 0; at < function.count; at++)
    if (function.terms[at].kind == kind && function.terms[at].operand == operand)
      return true;
  return false;
}

Function function_not(void *owner, Function function) {
  if (function.count == 0)
    return function;
  TermKind last = function.terms[function.count - 1].kind;
  if (last == TERM_ZERO || last == TERM_ONE)
    return function_constant(last == TERM_ZERO);
  if (last == TERM_NOT)
    return copy(owner, (Function){function.terms, function.count - 1});
  if (function.count == MAX_FUNCTION_TERMS)
    return (Function){0};
  Term *terms = MEM_ARRAY(owner, Term, function.count + 1);
  memcpy(terms, function.terms, (size_t)function.count * sizeof(Term));
  terms[function.count] = (Term){TERM_NOT, 0};
  return (Function){terms, function.count + 1};
}

Function function_join(void *owner, TermKind kind, const Function *operands, int count) {
  for (int index = 0; kind != TERM_XOR && index < count; index++)
    if (function_is_constant(operands[index], kind == TERM_OR))
      return function_constant(kind == TERM_OR);
  Term terms[MAX_FUNCTION_TERMS];
  int length = 0;
  int joined = 0;
  bool inverted = false;
  for (const Function *operand = operands; operand < operands + count; operand++) {
    if (operand->count == 0 || length + operand->count >= MAX_FUNCTION_TERMS)
      return (Function){0};
    if (function_is_constant(*operand, true)) {
      inverted ^= kind == TERM_XOR;
    } else if (!function_is_constant(*operand, false)) {
      memcpy(terms + length, operand->terms, (size_t)operand->count * sizeof(Term));
      length += operand->count;
      joined++;
    }
  }
  if (joined == 0)
    return function_constant(kind == TERM_AND || inverted);
  if (joined > 1)
    terms[length++] = (Term){kind, joined};
  return (inverted ? function_not : copy)(owner, (Function){terms, length});
}

Function function_compose(void *owner, Function function, const Function *pins,
                          const Function *states) {
  if (function.count == 0)
    return function;
  Function *stack = MEM_ARRAY(owner, Function, function.count);
  int depth = 0;
  for (const Term *term = function.terms; term < function.terms + function.count; term++) {
    const Function *table = term->kind == TERM_PIN     ? pins
                            : term->kind == TERM_STATE ? states
                                                       : NULL;
    if (term->kind < TERM_NOT) {
      stack[depth++] = table ? table[term->operand] : (Function){term, 1};
    } else if (term->kind == TERM_NOT) {
      stack[depth - 1] = function_not(stack, stack[depth - 1]);
    } else {
      depth -= term->operand - 1;
      stack[depth - 1] = function_join(stack, term->kind, &stack[depth - 1], term->operand);
    }
  }
  Function result = copy(owner, stack[0]);
  mem_free(stack);
  return result;
}
