#include "interval.hpp"

#include "../../core/invariant.hpp"

namespace wellposed {
namespace {

Bounds enclosure(const Tape& tape, const Instruction& i, const Bounds* slots) {
  if (i.op == Op::dot) {
    Bounds sum = slots[i.c];
    for (const Term& term : std::span(tape.terms).subspan(i.a, i.b)) {
      const Bounds& x = slots[term.node];
      sum = sum + Bounds::between(term.weight * x.low, term.weight * x.high);
    }
    return sum;
  }
  invariant(can_enclose(i.op), "ranges are carried only through operations that have a rule for them");
  if (i.op == Op::multiply && i.a == i.b) return magnitude(slots[i.a]) * magnitude(slots[i.a]);
  const std::array x{slots[i.a], slots[i.b], slots[i.c]};
  return row_of(i.op).interval(i.op, x.data());
}

}  // namespace

void enclose(const Tape& tape, Bounds* slots) {
  for (const auto& [slot, value] : tape.constants) slots[slot] = {value, value};
  for (const Instruction& i : tape.code) slots[i.out] = enclosure(tape, i, slots);
}

}  // namespace wellposed
