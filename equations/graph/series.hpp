// Taylor arithmetic with running error bounds: a few coefficients of a signal, and how much rounding each may hold.
#pragma once

#include <algorithm>

#include "op.hpp"

namespace wellposed {

/// The one bound of rounding: each operation may be off by this share of each of its terms.
constexpr double rounding_share = 4 * 0x1p-52;

struct Series {
  static constexpr int highest_order = 4;
  using Coefficients = std::array<double, highest_order + 1>;

  Series(double constant = 0) : value{constant} {}

  Coefficients value = {};    ///< of τ^k. NaN where it is not known.
  Coefficients error = {};    ///< bounds each
  int order = highest_order;  ///< of the last coefficient that counts
  bool fresh = false;         ///< a mark that passes on to all that is computed from it

  [[nodiscard]] bool is(double constant) const {
    return value[0] == constant && std::all_of(&value[1], &value[1] + order, [](double each) { return each == 0; });
  }
  /// Whether coefficient `k` may be nothing but rounding. One that is not known is not.
  [[nodiscard]] bool vanishes(int k) const { return std::abs(value[k]) <= error[k] && std::isfinite(error[k]); }
  /// The sign of the first coefficient from 1 to `last` that does not vanish: 0 if all do, and NaN if it is not known.
  [[nodiscard]] double heading(int last) const {
    for (int k = 1; k <= last; ++k) {
      if (!vanishes(k)) return std::isfinite(error[k]) && !std::isnan(value[k]) ? std::copysign(1, value[k]) : NAN;
    }
    return 0;
  }

  /// Adds weight · x, up to the coefficient `last`.
  void add(double weight, const Series& x, int last) {
    for (int k = 0; k <= last; ++k) {
      value[k] += weight * x.value[k];
      error[k] += std::abs(weight) * (x.error[k] + rounding_share * std::abs(x.value[k]));
    }
    fresh |= x.fresh;
  }
  /// Adds a · b likewise.
  void add_product(const Series& a, const Series& b, int last) {
    for (int k = 0; k <= last; ++k) {
      for (int j = 0; j <= k; ++j) {
        const double product = a.value[j] * b.value[k - j];
        value[k] += product;
        error[k] += a.error[j] * (std::abs(b.value[k - j]) + b.error[k - j]) + std::abs(a.value[j]) * b.error[k - j] +
                    rounding_share * std::abs(product);
      }
    }
    fresh |= a.fresh || b.fresh;
  }
};

// Each result has the lowest order of its operands.
[[nodiscard]] Series operator+(const Series& a, const Series& b);
[[nodiscard]] Series operator-(const Series& a, const Series& b);
[[nodiscard]] Series operator-(const Series& a);
[[nodiscard]] Series operator*(const Series& a, const Series& b);
[[nodiscard]] Series operator/(const Series& a, const Series& b);
/// Any operation that `compute` knows. One that switches stays on the side of its operands' values.
[[nodiscard]] Series apply(Op op, const Series& a, const Series& b = {});
[[nodiscard]] inline Series less(const Series& a, const Series& b) { return apply(Op::less, a, b); }
[[nodiscard]] inline Series select(const Series& condition, const Series& yes, const Series& no) {
  return std::isnan(condition.value[0]) ? condition : (condition.value[0] != 0 ? yes : no);
}

}  // namespace wellposed
