// What follows from which entries of a system's matrices are zero. No tolerance is involved.
#pragma once

#include <vector>

#include "../state_space.hpp"
#include "entries.hpp"

namespace wellposed {

/// The states in groups that drive each other. In this order A is block upper triangular: upstream groups come last.
[[nodiscard]] std::vector<Indices> coupled_groups(const Matrix& A);

/// The states that lie on a path from an input to an output, and the system with only those.
[[nodiscard]] Indices connected_states(const StateSpace& system);
[[nodiscard]] StateSpace connected_part(const StateSpace& system);

/// Whether (A, B) is controllable whatever the values of its nonzero entries, as a chain or a companion form is.
[[nodiscard]] bool controllable_by_pattern(const Matrix& A, const Matrix& B);

}  // namespace wellposed
