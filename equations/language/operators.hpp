// The operators of the expression language, on values. They throw InvalidInput without a location.
#pragma once

#include <optional>

#include "value.hpp"

namespace wellposed {

using Values = std::vector<Value>;

/// Applies `rule` to the entries at each place; a scalar spreads.
[[nodiscard]] Value by_element(std::span<const Value> operands, const std::function<Expr(const Exprs&)>& rule);
/// One Op at each place, of complex values too where that is defined.
[[nodiscard]] Value by_element(Op op, std::span<const Value> operands);

/// Σ sign · operand.
[[nodiscard]] Value signed_sum(std::span<const Value> operands, std::span<const double> signs);
/// The matrix product, or a scaling.
[[nodiscard]] Value matrix_product(const Value& a, const Value& b);

/// `[from]` where `single`, else `[from:to]`.
struct Subscript {
  bool single = false;
  std::optional<double> from = {};
  std::optional<double> to = {};
};

[[nodiscard]] Value subscripted(const Value& a, std::span<const Subscript> subscripts);

/// Vectors and scalars, end to end.
[[nodiscard]] Value mux(std::span<const Value> parts);
/// What brackets make of their rows of entries. `spaced` where spaces part the entries, not commas.
[[nodiscard]] Value bracketed(const std::vector<Values>& rows, bool spaced);

}  // namespace wellposed
