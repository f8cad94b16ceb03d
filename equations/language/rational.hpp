// Expressions in s or z, as ratios of polynomials.
#pragma once

#include "expression.hpp"

namespace wellposed {

/// Highest power first.
struct Rational {
  Exprs num = {0};
  Exprs den = {1};
  /// The polynomials that each is the product of, as they were written; none where it is one piece.
  std::vector<Exprs> num_factors = {};
  std::vector<Exprs> den_factors = {};
};

/// The rows of the transfer functions in a bound expression whose only port is the variable. Nothing is cancelled.
/// Throws InvalidInput.
[[nodiscard]] std::vector<std::vector<Rational>> rationals(const Expression& bound);

}  // namespace wellposed
