// Arithmetic on scalar expressions, simplifying as it goes. What is linear stays visibly linear.
#pragma once

#include <algorithm>

#include "graph.hpp"

namespace wellposed {

/// Collects the terms of one sum.
class SumBuilder {
 public:
  explicit SumBuilder(double offset = 0) : offset_(offset) {}
  void add(const Expr& factor, const Expr& term);
  [[nodiscard]] Expr result();

 private:
  Graph* graph_ = nullptr;
  double offset_;
  std::vector<Term> terms_;
};

[[nodiscard]] Expr operator+(const Expr& a, const Expr& b);
[[nodiscard]] Expr operator-(const Expr& a, const Expr& b);
[[nodiscard]] Expr operator-(const Expr& a);
[[nodiscard]] Expr operator*(const Expr& a, const Expr& b);
[[nodiscard]] Expr operator/(const Expr& a, const Expr& b);

/// Any operation that `compute` knows.
[[nodiscard]] Expr apply_to(Op op, std::span<const Expr> operands);
[[nodiscard]] Expr apply(Op op, const Expr& a);
[[nodiscard]] Expr apply(Op op, const Expr& a, const Expr& b);

[[nodiscard]] inline Expr less(const Expr& a, const Expr& b) { return apply(Op::less, a, b); }
[[nodiscard]] inline Expr less_equal(const Expr& a, const Expr& b) { return apply(Op::less_equal, a, b); }
/// 1 where `a` is not 0.
[[nodiscard]] Expr truth(const Expr& a);
/// `condition` changes only at instants: it is a comparison, a `truth` or a held value.
[[nodiscard]] Expr select(const Expr& condition, const Expr& yes, const Expr& no);
/// An infinite limit costs nothing.
[[nodiscard]] Expr clamp(const Expr& a, const Expr& low, const Expr& high);

/// Op::segment or Op::element.
[[nodiscard]] Expr look_up(Op op, const Numbers& table, const Expr& a);

[[nodiscard]] inline double look_up(Op op, const std::vector<double>& table, double a) {
  if (std::isnan(a)) return a;
  if (op == Op::segment) return static_cast<double>(std::ranges::upper_bound(table, a) - table.begin());
  return table[static_cast<std::size_t>(std::clamp(a, 0.0, static_cast<double>(table.size() - 1)))];
}

}  // namespace wellposed
