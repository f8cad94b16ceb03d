// One realization of a matrix of transfer functions.
#pragma once

#include <vector>

#include "../state_space.hpp"

namespace wellposed {

/// From a realization of each entry, in rows of equal length. It is minimal, unless removing states would change the
/// response; then a warning says so. Throws InvalidInput if the sample times differ.
[[nodiscard]] StateSpace realize_entries(const std::vector<std::vector<StateSpace>>& entries, Tolerance tolerance,
                                         Warnings* warnings);

}  // namespace wellposed
