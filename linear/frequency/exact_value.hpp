// A transfer matrix at one point, to the last digit of each entry however faint, in O(n³).
#pragma once

#include "../state_space.hpp"
#include "../structure/uncertain.hpp"

namespace wellposed {

/// At s = shift, or z = 1 + shift. The error is how far rounding the entries of the matrices could move the value.
[[nodiscard]] Bounded exact_value(const StateSpace& system, Complex shift);

}  // namespace wellposed
