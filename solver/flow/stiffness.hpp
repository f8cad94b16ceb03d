// Whether the fastest mode of a run holds its steps back.
#pragma once

#include "method.hpp"

namespace wellposed {

class StiffnessReview {
 public:
  /// Only a run of the solver `auto` is ever due.
  explicit StiffnessReview(Workspace& workspace);

  /// After a change of method.
  void restart();
  [[nodiscard]] bool is_due() const { return workspace_.statistics.steps >= control_.next_stiffness_review; }
  /// With the workspace at the end of the method's last step: whether the other kind of method would do better.
  [[nodiscard]] bool calls_for_change(const Method& method, bool is_stiff);

  /// The size of the fastest eigenvalue at the workspace's point, `t` after the last instant; roughly, by power
  /// iteration on differences.
  [[nodiscard]] double fastest_rate(double t);

 private:
  Workspace& workspace_;
  StepControl& control_;
  Vector x_, scale_, here_, there_, direction_, moved_;
};

}  // namespace wellposed
