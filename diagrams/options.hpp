// How a run is made.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

namespace wellposed {

enum class Solver {
  automatic,  ///< `exact` where it applies and costs less; else `dopri5`, and `stiff` where the run proves stiff
  exact,      ///< the matrix exponential
  dopri5,
  rk78,
  bulirsch_stoer,
  rk4,
  euler,
  stiff,
};

/// As a diagram file spells it: "auto" for Solver::automatic.
[[nodiscard]] std::string to_text(Solver solver);

/// What is not given comes from the diagram's `simulation`, or else is the default.
struct SimulationOptions {
  std::optional<double> start = {};     ///< 0
  std::optional<double> stop = {};      ///< 10
  std::optional<double> interval = {};  ///< between rows; a thousandth of the span
  std::optional<Solver> solver = {};    ///< automatic
  std::optional<double> rtol = {};      ///< 1e-8
  std::optional<double> atol = {};      ///< 1e-10
  std::optional<double> step = {};      ///< of rk4 and euler; `interval`
  /// Called where an output jumps, after the rows before that time.
  std::function<void(double time, std::span<const double> before, std::span<const double> after)> on_jump = {};
  /// Told the time that the run has reached, after each few milliseconds of work. Returning false cancels the run
  /// there.
  std::function<bool(double time)> progress = {};
};

}  // namespace wellposed
