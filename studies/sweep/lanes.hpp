// Runs side by side: dopri5 with a step of its own in each lane. The lanes meet at the scheduled instants, which all
// runs share.
#pragma once

#include <atomic>

#include "../../solver/run_settings.hpp"
#include "meter.hpp"

namespace wellposed {

/// Whether the lanes have the program's features, and room for it.
[[nodiscard]] bool lanes_can_serve(const Program& program);

struct LaneJob {
  const Program& program;
  RunSettings settings;
  const Meters& meters;
  bool exact_applies;  ///< to a lone run, so that many steps are not worth it
  const std::atomic<bool>& stop;
};

/// Sets `metrics` and `in_lanes` of the rows that it finishes, of at most `most_lanes`. It leaves the others, which
/// fail or prove stiff, as they are.
void run_in_lanes(const LaneJob& job, std::span<SweepRow> rows);

}  // namespace wellposed
