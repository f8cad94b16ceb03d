// Lets a design use the plant as it is drawn: `K: lqr(plant.A, plant.B, Q, R)`.
#pragma once

#include "../flatten/scope.hpp"

namespace wellposed {

/// A, B, C or D of the block `name` of `scope`, taken alone; a nonlinear block is linearized at the equilibrium
/// nearest its initial state. Nothing where there is no such block, or `part` is none of the four.
[[nodiscard]] std::optional<Value> drawn_matrix(Scope& scope, const std::string& name, std::string_view part,
                                                const Location& where);

}  // namespace wellposed
