// What depends on the open parameters alone, and so can be had without a run.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../equations/machine/tape.hpp"

namespace wellposed {

/// A tape for `results_at`. The roots use no variables but the open parameters.
[[nodiscard]] Tape record_of_parameters(Graph& graph, const Equations& equations, const Exprs& roots);
[[nodiscard]] std::vector<double> results_at(const Tape& tape, std::span<const double> parameters);

/// The values that the open parameters had in the diagram.
[[nodiscard]] std::vector<double> values_as_compiled(const Equations& equations);

/// Where none of these is 0 or NaN, a compile for those values accepts them and comes to equations of the same form.
/// Elsewhere it may refuse them, or drop a term, and with it a state or a nonlinearity. The wiring must be resolved.
[[nodiscard]] Exprs conditions_of_same_form(Equations& equations);

}  // namespace wellposed
