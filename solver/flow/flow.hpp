// How a run gets from one instant to the next.
#pragma once

#include "../instants/events.hpp"
#include "../row_buffer.hpp"

namespace wellposed {

class Flow {
 public:
  virtual ~Flow() = default;

  /// Takes the workspace from where it is to `limit`, or to the first crossing before that or to where the run is
  /// cancelled, and adds the rows on the way. A row at the instant where it ends is not yet added. Throws
  /// ComputationFailed.
  virtual void advance(double limit) = 0;
};

/// By the matrix exponential. Throws InvalidInput, with the reason, where that cannot be exact.
[[nodiscard]] std::unique_ptr<Flow> make_exact_flow(Workspace& workspace, RowBuffer& rows);
/// Whether `exact` applies, and the system is not so large and sparse that stepping costs less.
[[nodiscard]] bool exact_is_best(const Program& program, const RunSettings& settings);

/// By the settings' solver; for `automatic`, dopri5 or stiff as the run requires.
[[nodiscard]] std::unique_ptr<Flow> make_stepped_flow(Workspace& workspace, Events& events, RowBuffer& rows);

}  // namespace wellposed
