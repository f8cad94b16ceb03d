// The event iteration: at an instant, triggers fire, memories are renewed and modes are chosen, until all agree.
#pragma once

#include "mode_choice.hpp"

namespace wellposed {

class Events {
 public:
  explicit Events(Workspace& workspace);

  /// At the end of a flow, before anything jumps.
  void arrive();
  /// The sampled blocks that are due tick, in the modes of a moment later.
  void tick();
  /// Throws ComputationFailed where events accumulate.
  void iterate();

  /// As Thresholds::block_flow.
  [[nodiscard]] bool block_flow() { return has_switches_ && modes_.thresholds.block_flow(); }

 private:
  using Outcome = ModeChoice::Outcome;

  void follow_values();
  void read_conditions();
  bool fire();
  bool renew_memories();
  Outcome agree();
  Outcome decide();
  [[nodiscard]] bool climbs_fine_stairs() const;
  [[nodiscard]] bool accumulate();
  [[nodiscard]] bool is_average_defined();
  void check_delays();
  void warn(Doubt doubt, std::uint32_t origin, std::string_view problem, std::string hint);
  void start_plain_steps(bool quietly, std::string_view how);
  [[nodiscard]] std::uint32_t actor() const;

  Workspace& workspace_;
  const Program& program_;
  RunState& state_;
  bool has_switches_;
  bool ticks_read_modes_;
  ModeChoice modes_;
  std::vector<std::size_t> first_value_;  // of each trigger, among the trigger values
  std::vector<double> values_, before_;
  std::vector<Series> below_;
  std::vector<char> were_true_;
  std::vector<std::size_t> sets_true_;  // in how many sets of modes each condition is
  std::optional<std::size_t> fired_;    // the last trigger that did at this instant
  bool has_reset_ = false;              // whether one has moved a state
};

}  // namespace wellposed
