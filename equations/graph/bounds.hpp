// Interval arithmetic: each result encloses all that the operands' ranges can give, up to rounding.
#pragma once

#include "op.hpp"

namespace wellposed {

/// An end is NaN where the range reaches outside an operation's domain.
struct Bounds {
  double low = 0;
  double high = 0;

  [[nodiscard]] static Bounds between(double a, double b) { return a < b ? Bounds{a, b} : Bounds{b, a}; }
  [[nodiscard]] bool holds(double value) const { return low <= value && value <= high; }
};

[[nodiscard]] inline Bounds operator+(const Bounds& a, const Bounds& b) { return {a.low + b.low, a.high + b.high}; }
[[nodiscard]] Bounds operator*(const Bounds& a, const Bounds& b);
/// The range of |a|.
[[nodiscard]] Bounds magnitude(const Bounds& a);

// The rules that the table of operations names, by the shape of the function.
[[nodiscard]] Bounds monotonic_range(Op op, const Bounds* x);
[[nodiscard]] Bounds range_on_positive(Op op, const Bounds* x);
[[nodiscard]] Bounds range_on_unit(Op op, const Bounds* x);
[[nodiscard]] Bounds even_range(Op op, const Bounds* x);
[[nodiscard]] Bounds wave_range(Op op, const Bounds* x);
[[nodiscard]] Bounds tangent_range(Op op, const Bounds* x);
[[nodiscard]] Bounds product_range(Op op, const Bounds* x);
[[nodiscard]] Bounds quotient_range(Op op, const Bounds* x);
[[nodiscard]] Bounds power_range(Op op, const Bounds* x);
/// The condition is one number.
[[nodiscard]] Bounds chosen_range(Op op, const Bounds* x);

}  // namespace wellposed
