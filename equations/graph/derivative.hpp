// Exact derivatives, as expressions in the same graph. At a corner, the derivative is that of the branch in force.
#pragma once

#include "fold.hpp"

namespace wellposed {

/// Rewrites an expression into its derivative along a direction: `seed(variable)` is each variable's own.
[[nodiscard]] Rewrite derivative_along(Graph& graph, const std::function<Expr(const Expr&)>& seed);

struct Partial {
  std::size_t row = 0;
  std::size_t column = 0;
  Expr value = {};
};

/// The entries of ∂roots/∂variables that are not zero by structure, row by row.
[[nodiscard]] std::vector<Partial> jacobian(Graph& graph, std::span<const Expr> roots, std::span<const Expr> variables);

}  // namespace wellposed
