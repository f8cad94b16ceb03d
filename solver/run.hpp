// One run of a program: it flows from instant to instant, and at each carries out the program's phases.
#pragma once

#include "flow/flow.hpp"
#include "native/tick_loop.hpp"

namespace wellposed {

class Run {
 public:
  /// Goes on from `state`. `sink` may be null, and must be unless the state is at its start.
  Run(const Program& program, RunState state, const RowSink* sink);

  /// Goes to `end`, unless a trigger stops the run or it is cancelled. The instant at `end` is left pending.
  void advance_to(double end);
  /// Lets the present instant happen, if it has not yet.
  void happen();
  /// Goes to the end of the run, adds its last row, and hands all rows over, also those before a failure.
  void finish();
  /// Changes an input; the present instant, if it has happened, happens again without its ticks.
  void set(Slot input, double value);

  [[nodiscard]] const RunState& state() const { return state_; }
  [[nodiscard]] Workspace& workspace() { return workspace_; }
  [[nodiscard]] double seconds_in_sink() const { return rows_.seconds_in_sink(); }

 private:
  void carry_out(Phase phase);
  void jump_sources();
  void read_delay_inputs(std::vector<double>& values);
  void report_jump();
  [[nodiscard]] double next_instant() const;

  RunState state_;
  const RunSettings& settings_;
  Workspace workspace_;
  Events events_;
  RowBuffer rows_;
  std::unique_ptr<Flow> flow_;
  std::unique_ptr<TickLoop> tick_loop_;
  Slot tick_time_;
  bool ticks_ = false;  // whether a clock is due at this instant
  std::vector<double> delays_before_, delays_after_, outputs_before_, outputs_after_;
};

/// `simulate`, with values for the program's open parameters.
Statistics simulate(const Program& program, const SimulationOptions& options, const RowSink& sink,
                    std::span<const double> parameters);

}  // namespace wellposed
