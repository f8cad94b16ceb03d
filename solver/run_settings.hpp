// The options of a run, with nothing left open.
#pragma once

#include "../diagrams/compile/program.hpp"

namespace wellposed {

struct RunSettings {
  /// Takes each from `options`, else from the diagram, else the default. Throws InvalidInput if they do not fit each
  /// other, or the run would be past the limit of rows or ticks.
  RunSettings(const Program& program, const SimulationOptions& options);

  double start, stop, interval, rtol, atol, step;
  Solver solver;
  decltype(SimulationOptions::on_jump) on_jump;
  decltype(SimulationOptions::progress) progress;

  [[nodiscard]] double span() const { return stop > start ? stop - start : 1; }
  /// Times nearer to `t` than this are the same instant.
  [[nodiscard]] double resolution(double t) const { return time_resolution(std::max(std::abs(t), std::abs(start))); }
  /// A state counts as at least this large, where its size serves as a scale.
  [[nodiscard]] double least_state_size() const { return std::min(atol / rtol, 1.0); }
  /// Below this, `atol` allows a state an error of 0.1 % in each step. One that was loosened counts as the default.
  [[nodiscard]] double least_accurate_size() const { return 1e3 * std::min(atol, 1e-10); }
  /// The rows before the last one, which is at `stop`.
  [[nodiscard]] std::int64_t rows_before_stop() const {
    return TimeGrid(start, interval).count_before(stop - resolution(stop));
  }
  /// How many instants of the model's schedules lie in the run.
  [[nodiscard]] double scheduled(const Program& program) const;
};

}  // namespace wellposed
