// Many runs of one diagram: grids of parameters, and Monte Carlo.
#pragma once

#include <cstdint>
#include <variant>

#include "../diagrams/model.hpp"
#include "../solver/native_code.hpp"

namespace wellposed {

/// `count` evenly spaced values, both ends included.
struct Grid {
  double low = 0;
  double high = 1;
  std::int64_t count = 2;
};

struct Normal {
  double mean = 0;
  double std = 1;  ///< the standard deviation
};

struct Uniform {
  double low = 0;
  double high = 1;
};

/// The values that a parameter takes. A draw depends only on the seed, the parameter's name and the run's number.
struct Variation {
  std::string name = {};
  std::variant<std::vector<double>, Grid, Normal, Uniform> values = {};
};

/// One number from the rows of a run.
enum class Measure {
  final,
  min,
  max,
  mean,           ///< each row counts alike
  rms,            ///< each row counts alike
  iae,            ///< the integral of the absolute value, by trapezoids
  ise,            ///< the integral of the square, by trapezoids
  overshoot,      ///< past the final value, in percent of it; NaN where that is 0
  settling_time,  ///< from the start to the row from which on all are within 2 % of the final value; NaN likewise
};

struct Metric {
  std::string name = {};
  Measure measure = Measure::final;
  std::string signal = {};  ///< the name of an output, or any signal; a vector gives a column for each entry
};

struct SweepOptions {
  std::vector<Variation> vary = {};       ///< grids and lists multiply, the last varying fastest
  std::vector<Metric> metrics = {};       ///< by default the final value of each output
  std::optional<std::int64_t> runs = {};  ///< at each point of the grid: 100 where something is drawn, else 1
  std::uint64_t seed = 0;
  unsigned threads = 0;  ///< 0 is one for each core. With more than 1, a Callback must be safe to call from several.
  SimulationOptions simulation = {};      ///< `on_jump` and `progress` are not called
  std::filesystem::path input_file = {};  ///< as in CompileOptions
  bool lanes = true;                      ///< whether runs may go side by side in vector registers
  /// Where given, runs that go alone use `with_native_code`, built once for all of them.
  std::optional<NativeOptions> native = {};
  DataOptions input_options = {};  ///< for `input_file`
};

struct SweepRow {
  enum class Status { ok, invalid_input, ill_posed, computation_failed };

  std::int64_t run = 0;
  std::vector<double> parameters = {};
  std::vector<double> metrics = {};  ///< NaN where the run failed
  Status status = Status::ok;
  std::string cause = {};  ///< of the failure, in one line
  Warnings warnings = {};  ///< those that only this run has
  bool in_lanes = false;   ///< whether it went side by side with others
};

using SweepSink = std::function<void(const SweepRow&)>;

/// One of several processes' part of a sweep: the runs `index`, `index + count`, `index + 2*count`, ...
struct SweepShare {
  std::int64_t index = 0;
  std::int64_t count = 1;
};

/// A sweep, checked and compiled. Immutable, cheap to copy, and safe to share between threads.
class Sweep {
 public:
  /// Throws as `compile` does for a fault that no value of the parameters mends, and InvalidInput for bad options.
  Sweep(const Diagram& diagram, const SweepOptions& options);

  [[nodiscard]] std::int64_t size() const;
  [[nodiscard]] const std::vector<std::string>& parameter_names() const;
  [[nodiscard]] const std::vector<std::string>& metric_names() const;
  [[nodiscard]] const Warnings& warnings() const;
  /// All that were read so far.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// Passes the rows to `sink` in order, so memory does not grow with the runs. A run that fails has its cause in its
  /// row. No row depends on the number of threads or on the share.
  ///
  /// `progress` is told some ten times a second how many runs have finished. Once it returns false, the finished rows
  /// are passed on, with gaps where others are not; it is still called until those under way have been given up.
  /// Both are called on this thread. Throws what they throw, and InvalidInput for a share that does not exist.
  void run(const SweepSink& sink, const std::function<bool(std::int64_t finished)>& progress = {},
           SweepShare share = {}) const;

 private:
  std::shared_ptr<const struct SweepPlan> plan_;
};

/// A whole sweep, in memory.
struct SweepTable {
  std::vector<std::string> names = {};   ///< the parameters, then the metrics
  Matrix values = {};                    ///< a row for each run, a column for each name
  std::vector<std::string> causes = {};  ///< for each run; empty where it did not fail
  Warnings warnings = {};

  /// One column. Throws InvalidInput if there is none of that name.
  [[nodiscard]] Vector operator[](std::string_view name) const;
  void operator[](int) const = delete;  // 0 would pass for a null name
};

/// Throws as Sweep does, and InvalidInput if the table would be past the limit of a dense matrix.
[[nodiscard]] SweepTable sweep(const Diagram& diagram, const SweepOptions& options);

}  // namespace wellposed
