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
  /// Linear in its signals and states, though it may vary with time.
  [[nodiscard]] bool is_linear() const;
  /// After flattening; subsystems and the other blocks that only hold blocks do not count.
  [[nodiscard]] std::size_t block_count() const;
  /// Continuous and discrete, in the file's order of blocks.
  [[nodiscard]] const std::vector<std::string>& state_names() const;
  [[nodiscard]] const std::vector<std::string>& input_names() const;
  [[nodiscard]] const std::vector<std::string>& output_names() const;
  /// Whether that output changes only by jumps, as a sampled one does.
  [[nodiscard]] bool output_is_held(std::size_t output) const;
  [[nodiscard]] const std::vector<AlgebraicLoop>& algebraic_loops() const;
  /// Likely mistakes, and loops that are nearly ill-posed.
  [[nodiscard]] const Warnings& warnings() const;
  [[nodiscard]] const Diagram& diagram() const;
  /// All that were read: the diagram's own, subsystems, matrices and data.
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

 private:
  friend struct Program;
  explicit Model(std::shared_ptr<const struct Program> program) : program_(std::move(program)) {}

  std::shared_ptr<const Program> program_;
};

struct CompileOptions {
  std::filesystem::path input_file = {};  ///< drives the declared inputs by column name, as a linear `table` would
  std::vector<std::string> outputs = {};  ///< in place of the diagram's own: names of its outputs, or any signals
};

/// Flattens the diagram, infers widths, solves its algebraic loops and records its equations.
/// Throws InvalidInput with all its independent faults, IllPosed, FileError, or ComputationFailed where a parameter's
/// function, such as `lqr`, has no answer.
[[nodiscard]] Model compile(const Diagram& diagram, const CompileOptions& options = {});

}  // namespace wellposed
