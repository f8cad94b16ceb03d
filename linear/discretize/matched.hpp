// Discretization by matching poles and zeros.
#pragma once

#include "../discretize.hpp"

namespace wellposed {

/// `transition` is e^(A T).
[[nodiscard]] Discretized match_poles_and_zeros(const StateSpace& system, const Matrix& transition, double T);

}  // namespace wellposed
