// Keeps the steps of a lone run from leaping over a pulse, and warns where it cannot.
#pragma once

#include "method.hpp"
#include "step_limits.hpp"

namespace wellposed {

class PulseWatch {
 public:
  /// A fixed step is never shortened, and gets a warning instead.
  PulseWatch(Workspace& workspace, bool is_fixed_step);

  /// At the workspace's point, after an instant or a step that was taken back.
  void restart();
  /// The latest end for the method's next step toward `end`, by what is known in advance. Times count as the method's
  /// do.
  [[nodiscard]] double limit(const Method& method, double end);
  /// Where the method's last step has to end instead, if the states passed a pulse too quickly in it.
  [[nodiscard]] std::optional<double> earlier_end(Method& method) {
    return leaves_from_.empty() ? std::nullopt : check_passage(method);
  }

  /// The origin of the function of time that last shortened a step.
  [[nodiscard]] std::uint32_t culprit() const { return lookahead_.culprit(); }

 private:
  void read_leaves(const Pulses& pulses, std::vector<double>& leaves);
  std::optional<std::uint32_t> pulse_before(Method& method, double t);
  std::optional<double> check_passage(Method& method);
  void warn(std::uint32_t culprit, double t);

  Workspace& workspace_;
  const RunSettings& settings_;
  bool is_fixed_step_;
  double longest_;
  Lookahead& lookahead_;
  PulseGauge gauge_;
  std::vector<double> leaves_from_, leaves_to_;  // of the pulses in motion, at both ends of a step
};

}  // namespace wellposed
