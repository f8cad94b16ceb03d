// A diagram, compiled.
#pragma once

#include "../core/error.hpp"
#include "diagram.hpp"

namespace wellposed {

struct AlgebraicLoop {
  std::vector<std::string> signals;
  bool is_linear = true;  ///< solved once and exactly; else by Newton's method at each evaluation
};

/// Immutable, cheap to copy, and safe to share between threads. Each entry of a vector has its own name, as in "y[0]".
class Model {
 public:
  /// An input, an output or a state, with all its entries.
  struct Variable {
    std::string name = {};  ///< "y", where its entries are "y[0]" and "y[1]"
    Index width = 1;
  };
  struct Parameter {
    std::string name = {};
    ComplexMatrix value = {};  ///< as `eval` gives it; NaN where it varies with time
  };

  /// Linear in its signals and states, though it may vary with time.
  [[nodiscard]] bool is_linear() const;
  /// After flattening; subsystems and the other blocks that only hold blocks do not count.
  [[nodiscard]] std::size_t block_count() const;
  /// Continuous and discrete, in the file's order of blocks.
  [[nodiscard]] const std::vector<std::string>& state_names() const;
  [[nodiscard]] const std::vector<std::string>& input_names() const;
  [[nodiscard]] const std::vector<std::string>& output_names() const;
  /// In the order of their first entries among those names.
  [[nodiscard]] std::vector<Variable> states() const;
  [[nodiscard]] std::vector<Variable> inputs() const;
  [[nodiscard]] std::vector<Variable> outputs() const;
  /// Those that `Diagram::set` can change, in the file's order. Each call evaluates them.
  [[nodiscard]] std::vector<Parameter> parameters() const;
  /// What `Diagram::set` and `compile` would give, or throw, but for rounding and for warnings about the values.
  /// The first change of a parameter compiles once more. The model that this returns then takes further values for it
  /// without a compile, if they are real numbers of the same shape and do not decide the structure:
  ///
  ///     for (const double kp : gains) use(model = model.with_parameters({{"kp", kp}}));
  [[nodiscard]] Model with_parameters(const std::vector<std::pair<std::string, Quantity>>& values) const;
  /// Whether that output changes only by jumps, as a sampled one does.
  [[nodiscard]] bool output_is_held(std::size_t output) const;
  [[nodiscard]] const std::vector<AlgebraicLoop>& algebraic_loops() const;
  /// Likely mistakes, and loops that are nearly ill-posed.
  [[nodiscard]] const Warnings& warnings() const;
  [[nodiscard]] const Diagram& diagram() const;
  /// All that were read: the diagram's own, subsystems, matrices and data.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

 private:
  friend struct Instance;
  explicit Model(std::shared_ptr<const struct Instance> instance) : instance_(std::move(instance)) {}

  std::shared_ptr<const Instance> instance_;
};

/// How a data file is read. Each is as the setting of a `table` of that name.
struct DataOptions {
  std::string sheet = {};
  std::string time_column = {};
  std::optional<double> time_scale = {};
};

struct CompileOptions {
  std::filesystem::path input_file = {};  ///< drives the declared inputs by column name, as a linear `table` would
  std::vector<std::string> outputs = {};  ///< in place of the diagram's own: names of its outputs, or any signals
  DataOptions input_options = {};         ///< for `input_file`
};

/// Flattens the diagram, infers widths, solves its algebraic loops and records its equations.
/// Throws InvalidInput with all its independent faults, IllPosed, FileError, or ComputationFailed where a parameter's
/// function, such as `lqr`, has no answer.
[[nodiscard]] Model compile(const Diagram& diagram, const CompileOptions& options = {});

}  // namespace wellposed
