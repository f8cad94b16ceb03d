// Running a model through time.
#pragma once

#include <cstdint>

#include "../diagrams/model.hpp"

namespace wellposed {

/// Some rows of a run, valid during the call that passes them.
struct Rows {
  std::span<const double> times;
  std::span<const double> values;  ///< row by row, one value for each output
};

using RowSink = std::function<void(const Rows&)>;

struct Statistics {
  Solver solver = Solver::automatic;  ///< the one that ran; `stiff` if `automatic` changed to it at any time
  std::int64_t steps = 0;
  std::int64_t rejected = 0;
  std::int64_t evaluations = 0;  ///< of the derivatives
  std::int64_t events = 0;       ///< instants at which the solver stopped: jumps, ticks and crossings
  double solve_seconds = 0;      ///< with the solver's set-up, without the time in the sink
  Warnings warnings = {};
  bool cancelled = false;  ///< by `progress`; the rows then end early
};

/// A whole run, in memory.
struct Trajectory {
  std::vector<std::string> names = {};
  Vector times = {};
  Matrix values = {};  ///< a row for each time, a column for each name
  Statistics statistics = {};

  /// One column, such as "speed" or "x[1]". Throws InvalidInput if there is none of that name.
  [[nodiscard]] Vector operator[](std::string_view name) const;
  void operator[](int) const = delete;  // 0 would pass for a null name
  /// That column's value in the last row. Throws likewise, and if there is no row.
  [[nodiscard]] double final(std::string_view name) const;
};

/// Streams the rows to `sink`, so memory does not grow with the run.
/// Throws InvalidInput for options that do not fit, and ComputationFailed, naming the block and the time, where a value
/// is not finite, the step collapses or events accumulate. The rows before that have reached the sink.
Statistics simulate(const Model& model, const SimulationOptions& options, const RowSink& sink);

/// Throws as the other does, and InvalidInput if the rows would be past the limit of a dense matrix.
[[nodiscard]] Trajectory simulate(const Model& model, const SimulationOptions& options = {});

/// A run that its user advances and feeds:
///
///     Stepper plant(model);
///     plant.set_input("u", 1 - plant.output("y"));
///     plant.advance_to(plant.time() + 0.01);
///
/// What happens at an instant (ticks, events) happens when an output is first read there, or the run moves on; so it
/// sees the inputs that were set before that. All members throw as `simulate` does, and InvalidInput for an unknown
/// name.
class Stepper {
 public:
  /// `stop` is no limit here; it only tells the time scale.
  explicit Stepper(const Model& model, const SimulationOptions& options = {});
  /// A copy goes on exactly as the original would, and independently of it. So it saves, forks or rewinds a run.
  Stepper(const Stepper& other);
  Stepper& operator=(const Stepper& other);
  Stepper(Stepper&& other) noexcept;
  Stepper& operator=(Stepper&& other) noexcept;
  ~Stepper();

  /// Goes no further than a `stop` event, or than `progress` lets it; after that it can be advanced again.
  /// Throws InvalidInput for a time that has passed.
  void advance_to(double time);
  [[nodiscard]] double time() const;
  [[nodiscard]] bool stopped() const;

  /// One entry of a declared input, such as "u" or "u[1]"; it is held from now on.
  void set_input(std::string_view name, double value);
  /// In the order of Model::input_names.
  void set_inputs(const RealList& values);
  [[nodiscard]] double output(std::string_view name);
  /// In the order of Model::output_names.
  [[nodiscard]] Vector outputs();
  /// In the order of Model::state_names.
  [[nodiscard]] Vector states();

 private:
  Model model_;
  std::unique_ptr<class Run> run_;
};

}  // namespace wellposed
