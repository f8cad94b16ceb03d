// The matrix exponential, for callers that check their own input and result.
#pragma once

#include "../../core/matrix.hpp"

namespace wellposed {

/// e^A for a square A. Where it overflows, or A is not finite, entries are not finite; nothing is thrown.
[[nodiscard]] Matrix expm_unchecked(const Matrix& A);

/// e^z - 1, accurate near 0.
[[nodiscard]] Complex exp_minus_one(Complex z);

}  // namespace wellposed
