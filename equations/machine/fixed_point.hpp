// Nonlinear algebraic loops, solved by Newton's method at each evaluation.
#pragma once

#include "../graph/graph.hpp"

namespace wellposed {

/// The function from `arguments` to the `unknowns` that equal their `images`. All are of `graph`, which is not needed
/// afterwards. Of several solutions it follows the one that it found last; where it finds none, the outputs are NaN.
/// Its Jacobian is exact, by the implicit function theorem.
[[nodiscard]] std::shared_ptr<const Opaque> fixed_point(Graph& graph, const Exprs& arguments, const Exprs& unknowns,
                                                        const Exprs& images);

/// The entry of such a function's scratch that it sets to 1 when the solution that it follows ends, and it jumps to
/// another.
constexpr std::size_t loop_has_jumped = 0;

}  // namespace wellposed
