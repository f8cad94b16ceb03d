// States that an absolute tolerance can see.
#pragma once

#include "../state_space.hpp"

namespace wellposed {

/// With a weight in C above this, an error within a solver's `atol` may be far more at the output.
constexpr double heaviest_weight = 1e3;

/// For one input and one output, and states whose peak gains are near 1. Behind slow poles such states are still tiny
/// when the output has grown as large as the input. Each is enlarged, by a power of two, to the size of the input at
/// that time scale, but not past the output. A discrete system, or one without heavy weights, stays as it is.
[[nodiscard]] StateSpace with_visible_states(StateSpace system);

}  // namespace wellposed
