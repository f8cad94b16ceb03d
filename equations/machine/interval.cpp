#include "interval.hpp"

#include <algorithm>
#include <numbers>

namespace wellposed {
namespace {

constexpr Bounds all_numbers{-HUGE_VAL, HUGE_VAL};

Bounds interval_sum(const Bounds& a, const Bounds& b) { return {a.low + b.low, a.high + b.high}; }

Bounds interval_product(const Bounds& a, const Bounds& b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] =
      std::minmax({times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

Bounds interval_inverse(const Bounds& a) {
  if (a.low == 0 && a.high > 0) return {1 / a.high, HUGE_VAL};
  return a.holds(0) ? all_numbers : Bounds{1 / a.high, 1 / a.low};
}

Bounds monotonic(Op op, const Bounds& a, double b = 0) {
  return Bounds::between(compute(op, a.low, b), compute(op, a.high, b));
}

// Whether the range holds a point `first + k·period`.
bool holds_periodic(const Bounds& a, double first, double period) {
  return std::ceil((a.low - first) / period) <= std::floor((a.high - first) / period);
}

Bounds wave(Op op, const Bounds& a) {
  using std::numbers::pi;
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Bounds ends = monotonic(op, a);
  return {holds_periodic(a, crest + pi, 2 * pi) ? -1 : ends.low, holds_periodic(a, crest, 2 * pi) ? 1 : ends.high};
}

Bounds interval_power(const Bounds& a, const Bounds& b) {
  if (b.low != b.high) return monotonic(Op::exp, interval_product(b, monotonic(Op::log, magnitude(a))));
  const bool odd = std::abs(std::fmod(b.low, 2)) == 1;
  const Bounds raised = monotonic(Op::power, odd ? a : magnitude(a), std::abs(b.low));
  return b.low < 0 ? interval_inverse(raised) : raised;
}

Bounds enclosure(const Tape& tape, const Instruction& i, const Bounds* slots) {
  if (i.op == Op::dot) {
    Bounds sum = slots[i.c];
    for (const Term& term : std::span(tape.terms).subspan(i.a, i.b)) {
      const Bounds& x = slots[term.node];
      sum = interval_sum(sum, Bounds::between(term.weight * x.low, term.weight * x.high));
    }
    return sum;
  }
  const Bounds& a = slots[i.a];
  const Bounds& b = slots[i.b];
  switch (i.op) {
    case Op::multiply: return i.a == i.b ? interval_product(magnitude(a), magnitude(a)) : interval_product(a, b);
    case Op::multiply_add: return interval_sum(interval_product(a, b), slots[i.c]);
    case Op::divide: return interval_product(a, interval_inverse(b));
    case Op::power: return interval_power(a, b);
    case Op::sin:
    case Op::cos: return wave(i.op, a);
    case Op::tan: return holds_periodic(a, std::numbers::pi / 2, std::numbers::pi) ? all_numbers : monotonic(i.op, a);
    case Op::cosh: return monotonic(i.op, magnitude(a));
    case Op::asin:
    case Op::acos: return monotonic(i.op, {std::max(a.low, -1.0), std::min(a.high, 1.0)});
    case Op::log:
    case Op::log10:
    case Op::sqrt: return monotonic(i.op, {std::max(a.low, 0.0), a.high});
    case Op::select: return a.low != 0 ? b : slots[i.c];
    default: return monotonic(i.op, a);
  }
}

}  // namespace

Bounds magnitude(const Bounds& a) {
  const Bounds ends = Bounds::between(std::abs(a.low), std::abs(a.high));
  return {a.holds(0) ? 0 : ends.low, ends.high};
}

void enclose(const Tape& tape, Bounds* slots) {
  for (const auto& [slot, value] : tape.constants) slots[slot] = {value, value};
  for (const Instruction& i : tape.code) slots[i.out] = enclosure(tape, i, slots);
}

}  // namespace wellposed
