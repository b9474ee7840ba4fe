#include "gates.h"

SatLiteral gate_and(Sat *sat, SatLiteral a, SatLiteral b) {
  if (a == SAT_FALSE || b == SAT_FALSE || a == (b ^ 1))
    return SAT_FALSE;
  if (a == SAT_TRUE || b == SAT_TRUE || a == b)
    return a == SAT_TRUE ? b : a;
  SatLiteral out = sat_variable(sat);
  SAT_CLAUSE(sat, out ^ 1, a);
  SAT_CLAUSE(sat, out ^ 1, b);
  SAT_CLAUSE(sat, out, a ^ 1, b ^ 1);
  return out;
}

SatLiteral gate_xor(Sat *sat, SatLiteral a, SatLiteral b) {
  if (a <= SAT_FALSE || b <= SAT_FALSE || a / 2 == b / 2)
    return a ^ b ^ 1;
  SatLiteral out = sat_variable(sat);
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2; j++)
      SAT_CLAUSE(sat, a ^ i, b ^ j, out ^ i ^ j ^ 1);
  return out;
}

SatLiteral gate_majority(Sat *sat, SatLiteral a, SatLiteral b, SatLiteral c) {
  SatLiteral out = sat_variable(sat);
  for (int sign = 0; sign < 2; sign++) {
    SAT_CLAUSE(sat, a ^ sign, b ^ sign, out ^ sign ^ 1);
    SAT_CLAUSE(sat, a ^ sign, c ^ sign, out ^ sign ^ 1);
    SAT_CLAUSE(sat, b ^ sign, c ^ sign, out ^ sign ^ 1);
  }
  return out;
}

Rails rails_and(Sat *sat, Rails a, Rails b) {
  SatLiteral one = gate_and(sat, a.one, b.one);
  return (Rails){one, rails_two_valued(a) && rails_two_valued(b) ? one ^ 1
                                                                 : gate_or(sat, a.zero, b.zero)};
}

SatLiteral rails_may_differ(Sat *sat, Rails a, Rails b) {
  if (rails_two_valued(a) && rails_two_valued(b))
    return gate_xor(sat, a.one, b.zero) ^ 1;
  SatLiteral ones = gate_and(sat, a.one, b.one);
  SatLiteral zeros = gate_and(sat, a.zero, b.zero);
  return gate_and(sat, ones ^ 1, zeros ^ 1);
}

Rails rails_xor(Sat *sat, Rails a, Rails b) {
  SatLiteral one = rails_may_differ(sat, a, rails_not(b)) ^ 1;
  return (Rails){one, rails_two_valued(a) && rails_two_valued(b) ? one ^ 1
                                                                 : rails_may_differ(sat, a, b) ^ 1};
}
