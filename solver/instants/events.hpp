// What happens to switches, triggers and memories at an instant.
#pragma once

#include "../workspace.hpp"
#include "accumulation.hpp"

namespace wellposed {

class Events {
 public:
  explicit Events(Workspace& workspace);

  /// Whether the model has none of the three.
  [[nodiscard]] bool idle() const { return idle_; }

  /// What the search for crossings and the settling know of a switch.
  struct Side {
    double slack = 0;         ///< how far past its threshold the argument may be without having crossed
    int crossed = 0;          ///< +1 or -1 where the search has just found it leaving its region that way
    int moves = 0;            ///< to a side of its threshold, at this instant
    double on_arrival = NAN;  ///< the argument just before this instant
  };
  std::vector<Side> sides;
  /// How many of the switches are located; those come first.
  [[nodiscard]] std::size_t located() const { return located_; }

  /// The argument of each switch (its weight, while it slides), then how much rounding each may hold.
  void read_guards(double* out, Changed changed);
  /// Between which values the guard of a switch may stay.
  [[nodiscard]] std::pair<double, double> region(std::size_t index);

  /// On arriving at an instant, before anything jumps.
  void arrive();
  /// Gives each switch the mode of its value, or where `ahead` of a moment later. Fires nothing.
  void follow(bool ahead);
  /// Conditions that are true now do not fire for it.
  void arm();
  /// Fires triggers, renews memories and chooses modes until all agree. Tells whether a trigger stops the run.
  /// Throws ComputationFailed where events accumulate or sliding is not defined.
  bool settle();

 private:
  void measure();
  [[nodiscard]] double excess(std::size_t index);
  [[nodiscard]] std::optional<double> threshold_under(std::size_t index) const;
  void gather_surface(std::size_t index, double on);
  void note_actor(std::uint32_t origin);
  void take_side(double side);
  [[nodiscard]] double rate_on_side(double side);
  bool move_by_value();
  bool move_by_direction(bool may_slide);
  bool move(std::size_t index, double on, bool may_slide);
  bool come_to_rest(std::size_t index, double on);
  bool renew_sliding();
  bool leave_sliding();
  bool fire();
  bool change_something();
  void warn_of_unaveraged();

  Workspace& workspace_;
  const std::vector<Switch>& switches_;
  std::size_t located_;
  bool idle_;
  std::vector<double> guards_, rates_, values_;
  std::vector<char> was_true_, were_true_;
  std::vector<bool> rested_;              // whether each spent the last stretch on its threshold
  std::vector<std::size_t> first_value_;  // of each trigger, among the trigger values
  bool stops_ = false;
  bool fired_ = false;       // whether a trigger did at this instant
  bool acted_ = false;       // whether a mode changed or a trigger fired at this instant
  std::uint32_t actor_ = 0;  // the origin of the last that did
  Surface surface_;          // the one that is being moved
  std::vector<double> saved_modes_;
  Accumulation accumulation_;
  bool warned_ = false;
};

}  // namespace wellposed
