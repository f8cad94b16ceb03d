// One run of a model: flows from instant to instant, and at each the sources jump, the clocks tick and events fire.
#pragma once

#include "flow/flow.hpp"
#include "instants/calendar.hpp"
#include "native/tick_loop.hpp"

namespace wellposed {

class Run {
 public:
  /// `sink` may be null. `parameters` has a value for each open one.
  Run(const Program& program, const SimulationOptions& options, const RowSink* sink,
      std::span<const double> parameters = {});

  /// Goes to `end`, or to a trigger that stops the run. The instant at `end` is left for `settle`.
  void advance_to(double end);
  /// Lets the present instant happen, if it has not yet.
  void settle();
  /// Goes to the end of the run, adds its last row, and hands all rows over, also those before a failure.
  void finish();
  /// Changes an input; the present instant, if it has happened, happens again without its ticks.
  void set(Slot input, double value);

  [[nodiscard]] bool stopped() const { return stopped_; }
  [[nodiscard]] Workspace& workspace() { return workspace_; }
  [[nodiscard]] double seconds_in_sink() const { return rows_.seconds_in_sink(); }

 private:
  void arrive();
  void read_delay_inputs(std::vector<double>& values);
  void report_jump();

  RunSettings settings_;
  Workspace workspace_;
  Calendar calendar_;
  Events events_;
  RowBuffer rows_;
  std::unique_ptr<Flow> flow_;
  std::unique_ptr<TickLoop> tick_loop_;
  Slot tick_time_;
  bool started_ = false;
  bool pending_ = true;  // whether the present instant has yet to happen
  bool stopped_ = false;
  std::vector<double> delays_before_, delays_after_, outputs_before_, outputs_after_;
};

/// `simulate`, with values for the model's open parameters.
Statistics simulate(const Program& program, const SimulationOptions& options, const RowSink& sink,
                    std::span<const double> parameters);

}  // namespace wellposed
