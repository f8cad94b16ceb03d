// The pieces of text.hpp that messages and tables use too.
#pragma once

#include <string>
#include <string_view>

#include "../../core/matrix.hpp"

namespace wellposed {

/// "-1 + 2j".
[[nodiscard]] std::string complex_text(Complex value, int digits = 6);

/// "s^2 + 3 s + 2".
[[nodiscard]] std::string polynomial_text(const Polynomial& coefficients, std::string_view variable = "s",
                                          int digits = 6);

}  // namespace wellposed
