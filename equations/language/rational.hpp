// Expressions in s or z, as products of the polynomials that were typed.
#pragma once

#include "expression.hpp"

namespace wellposed {

/// A polynomial that is not constant.
struct Factor {
  Exprs coefficients;               ///< highest power first
  bool is_derived = false;          ///< a sum of products, multiplied out; its coefficients may not hold its roots
  std::vector<Complex> roots = {};  ///< of a derived one that is numeric
  bool was_below = false;           ///< in a numerator: it came there by clearing a fraction, and was not typed there

  [[nodiscard]] bool is_numeric() const;
  /// Whether it is just s, or z.
  [[nodiscard]] bool is_variable() const { return coefficients == Exprs{1, 0}; }
};
using Factors = std::vector<Factor>;

/// gain × the product of `above` / the product of `below`.
struct Rational {
  Expr gain = 0;
  Factors above = {};
  Factors below = {};
};

/// Highest power first.
[[nodiscard]] Rational polynomial_of(Exprs coefficients);
/// Throws InvalidInput if `den` is zero.
[[nodiscard]] Rational fraction_of(const Exprs& num, const Exprs& den);

[[nodiscard]] std::size_t degree(const Factors& factors);
[[nodiscard]] Exprs multiplied_out(const Factors& factors, const Expr& gain = 1);
/// Of numeric factors.
[[nodiscard]] std::vector<Complex> roots_of(const Factors& factors, bool in_z);

/// The rows of the transfer functions in a bound expression whose only port is the variable.
///
/// Arithmetic makes up no factor: a sum has the least common denominator of its terms, and the denominators that a
/// division clears cancel, so that L/(1 + L) has no pole of L. A factor that is typed above and below stays.
/// Throws InvalidInput.
[[nodiscard]] std::vector<std::vector<Rational>> rationals(const Expression& bound, bool in_z = false);

}  // namespace wellposed
