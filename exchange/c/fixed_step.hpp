// What a fixed step means for a model: how long it is, and which instants fall on it.
#pragma once

#include "../../diagrams/compile/program.hpp"
#include "../export.hpp"

namespace wellposed {

struct FixedStep {
  /// Throws InvalidInput for a step or start that is no number, and where a sample time or offset is not whole steps.
  FixedStep(const Program& program, const ExportOptions& options);

  /// A schedule that counts from the start, such as a clock's, in steps.
  struct Ticks {
    std::int64_t period = 1;
    std::int64_t offset = 0;
  };

  double start = 0;
  double step = 0;
  std::map<std::size_t, Ticks> ticks;  ///< by schedule; the others may fall between steps
};

/// Tries the step against a run, and shortens it where it is too long and nobody has chosen it. Warns where it stays
/// too long, and of the blocks that switch between steps. Throws as FixedStep does.
[[nodiscard]] FixedStep tried_step(const Model& model, const ExportOptions& options, Warnings& warnings);

}  // namespace wellposed
