// Expressions as a textbook prints them: "m s² + b s", not "m*s^2 + b*s".
#pragma once

#include "../../equations/language/expression.hpp"

namespace wellposed {

[[nodiscard]] std::string notation(const Expression& expression);

struct Fraction {
  std::string numerator = {};
  std::string denominator = {};  ///< empty where there is no fraction bar
};

/// With all its divisors under one bar.
[[nodiscard]] Fraction fraction_of(const Expression& expression);

/// The entries of a vector; a scalar is its own only entry. None where the expression does not spell them out.
[[nodiscard]] std::vector<Expression> entries_of(const Expression& vector);

/// The first coefficient goes with `variable` to the power `first`, and each next with one less.
[[nodiscard]] std::string polynomial_notation(const std::vector<Expression>& coefficients, const std::string& variable,
                                              int first);

/// "(s + 1)² (s − a)".
[[nodiscard]] std::string factors_notation(const std::vector<Expression>& roots, const std::string& variable);

}  // namespace wellposed
