// A tape run on ranges of numbers: each result encloses all that the operands' ranges can give, up to rounding.
#pragma once

#include "tape.hpp"

namespace wellposed {

/// An end is NaN where the range reaches outside an operation's domain.
struct Bounds {
  double low = 0;
  double high = 0;

  [[nodiscard]] static Bounds between(double a, double b) { return a < b ? Bounds{a, b} : Bounds{b, a}; }
  [[nodiscard]] bool holds(double value) const { return low <= value && value <= high; }
};

/// The range of |a|.
[[nodiscard]] Bounds magnitude(const Bounds& a);

/// The smooth operations of one or two numbers but atan2, sums, and `select` on a condition that is one number.
[[nodiscard]] constexpr bool can_enclose(Op op) {
  return (op >= Op::sum && op <= Op::sqrt && op != Op::atan2) || op == Op::select;
}

/// As Tape::run, for all stages of a tape of such operations.
void enclose(const Tape& tape, Bounds* slots);

}  // namespace wellposed
