// From the factors of a transfer function to its states.
#pragma once

#include "../equations/language/rational.hpp"
#include "system_matrices.hpp"

namespace wellposed {

/// One polynomial over another, or a short product that loses nothing by being multiplied out, becomes a companion
/// form; all else a cascade of sections. Throws InvalidInput if it is improper, or not numeric.
[[nodiscard]] StateSpace realize_fraction(const Rational& r, std::optional<double> sample_time);

/// The same, where a sweep's parameters may be left open. Throws InvalidInput if their values would decide how zeros
/// and poles pair; the sweep then compiles each run.
[[nodiscard]] SystemMatrices realize_open_fraction(Block& b, const Rational& r, std::optional<double> sample_time);

}  // namespace wellposed
