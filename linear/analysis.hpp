// All the analysis of a linear system in one call.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "delays.hpp"
#include "response.hpp"
#include "structure.hpp"

namespace wellposed {

struct AnalysisOptions {
  std::vector<std::string> only = {};  ///< some of `analysis_keys()`; none means all
  Tolerance tolerance = {};
  Index polynomial_states = 40;  ///< above so many states, polynomials and what rests on them are left out
};

/// A member is absent if it was not asked for, or does not apply.
struct Analysis {
  std::vector<std::string> keys = {};  ///< those asked for, in the order of `analysis_keys()`
  std::optional<std::vector<Eigenvalue>> eigenvalues = {};
  std::optional<Stability> stability = {};
  std::optional<bool> bibo_stable = {};
  std::optional<bool> controllable = {};
  std::optional<bool> observable = {};
  std::optional<bool> stabilizable = {};
  std::optional<bool> detectable = {};
  std::optional<Index> controllable_states = {};
  std::optional<Index> observable_states = {};
  std::optional<ComplexVector> poles = {};
  std::optional<ComplexVector> zeros = {};
  std::optional<Matrix> dc_gain = {};
  std::optional<TransferMatrix> transfer_function = {};
  std::optional<std::vector<std::vector<ZeroPoleGain>>> factored = {};  ///< comes with `transfer_function`
  std::optional<Polynomial> characteristic_polynomial = {};
  std::optional<RouthTable> routh = {};  ///< for a continuous system
  std::optional<std::vector<std::vector<StepFigures>>> step = {};
  std::optional<Vector> hankel_singular_values = {};  ///< for an asymptotically stable system
  Warnings warnings = {};
  std::vector<Index> unstable_states = {};  ///< comes with a `stability` that is unstable: those that make it so
};

/// The names of the members of Analysis that can be asked for.
[[nodiscard]] std::vector<std::string> analysis_keys();

/// Throws InvalidInput for an unknown key. A part that cannot be computed is left out, with a warning.
[[nodiscard]] Analysis analyze(const StateSpace& system, const AnalysisOptions& options = {});

/// With the delays exact. Throws InvalidInput unless `only` keeps to "step" and "dc_gain", which need no finite system.
[[nodiscard]] Analysis analyze_with_delays(const DelayedSystem& system, const AnalysisOptions& options);

}  // namespace wellposed
