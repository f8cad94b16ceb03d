#include "bounds.hpp"

#include <algorithm>
#include <numbers>

namespace wellposed {
namespace {

constexpr Bounds all_numbers{-HUGE_VAL, HUGE_VAL};

Bounds interval_inverse(const Bounds& a) {
  if (a.low == 0 && a.high > 0) return {1 / a.high, HUGE_VAL};
  return a.holds(0) ? all_numbers : Bounds{1 / a.high, 1 / a.low};
}

Bounds at_ends(Op op, const Bounds& a, double b = 0) {
  return Bounds::between(compute(op, a.low, b), compute(op, a.high, b));
}

// Whether the range holds a point `first + k·period`.
bool holds_periodic(const Bounds& a, double first, double period) {
  return std::ceil((a.low - first) / period) <= std::floor((a.high - first) / period);
}

}  // namespace

Bounds operator*(const Bounds& a, const Bounds& b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] =
      std::minmax({times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

Bounds magnitude(const Bounds& a) {
  const Bounds ends = Bounds::between(std::abs(a.low), std::abs(a.high));
  return {a.holds(0) ? 0 : ends.low, ends.high};
}

Bounds monotonic_range(Op op, const Bounds* x) { return at_ends(op, x[0]); }

Bounds range_on_positive(Op op, const Bounds* x) { return at_ends(op, {std::max(x->low, 0.0), x->high}); }

Bounds range_on_unit(Op op, const Bounds* x) { return at_ends(op, {std::max(x->low, -1.0), std::min(x->high, 1.0)}); }

Bounds even_range(Op op, const Bounds* x) { return at_ends(op, magnitude(x[0])); }

Bounds wave_range(Op op, const Bounds* x) {
  using std::numbers::pi;
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Bounds ends = at_ends(op, x[0]);
  return {holds_periodic(x[0], crest + pi, 2 * pi) ? -1 : ends.low,
          holds_periodic(x[0], crest, 2 * pi) ? 1 : ends.high};
}

Bounds tangent_range(Op op, const Bounds* x) {
  return holds_periodic(x[0], std::numbers::pi / 2, std::numbers::pi) ? all_numbers : at_ends(op, x[0]);
}

Bounds product_range(Op op, const Bounds* x) { return op == Op::multiply_add ? x[0] * x[1] + x[2] : x[0] * x[1]; }

Bounds quotient_range(Op /*op*/, const Bounds* x) { return x[0] * interval_inverse(x[1]); }

Bounds power_range(Op op, const Bounds* x) {
  const Bounds& a = x[0];
  const Bounds& b = x[1];
  if (b.low != b.high) return at_ends(Op::exp, b * at_ends(Op::log, magnitude(a)));
  const bool odd = std::abs(std::fmod(b.low, 2)) == 1;
  const Bounds raised = at_ends(op, odd ? a : magnitude(a), std::abs(b.low));
  return b.low < 0 ? interval_inverse(raised) : raised;
}

Bounds chosen_range(Op /*op*/, const Bounds* x) { return x[0].low != 0 ? x[1] : x[2]; }

}  // namespace wellposed
