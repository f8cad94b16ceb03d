// Chooses the modes in which a run leaves an instant.
//
// A switch takes the side of the first Taylor coefficient of its guard that is not zero, in the modes before it. If all
// are zero it keeps its mode, unless something that the guard reads has just changed: then it is on the threshold,
// or on the side to which the run has already left this instant.
// Those coefficients depend on the modes in turn, so the choice is repeated until it agrees with itself:
//
//   1. A guard that heads across its threshold lands on it, so that the threshold's own equations get their turn.
//   2. From there it leaves to the side that those equations send it to, if any.
//   3. If that side sends it back, it takes the other; and if that sends it back too, the run slides.
#pragma once

#include "thresholds.hpp"

namespace wellposed {

class ModeChoice {
 public:
  explicit ModeChoice(Workspace& workspace);

  Thresholds thresholds;

  /// Lands the guards that the flow has brought to a threshold, and would take across it.
  void land_arrivals();
  /// After any change: decides afresh what reads it, and gives each switch that is off its thresholds the mode of its
  /// value.
  void follow_values();
  /// Then nothing lands, turns back or slides.
  [[nodiscard]] bool takes_plain_steps() const { return workspace_.state.plain_steps.left > 0; }

  enum class Outcome {
    agreed,     ///< the modes agree with the run that they give
    under_way,  ///< they are those of a point on the way there, which events must see
    undecided,
    ambiguous,  ///< both sides of a surface on which the run slid push away from it
  };
  [[nodiscard]] Outcome advance();
  /// Calls `read` in the modes of a moment later, as far as no event changes them, and then goes back.
  void look_ahead(const std::function<void()>& read);

  /// After agreement: where a switch keeps crossing after swings within the tolerance, and both sides bend the run
  /// back, stops that swing and tells which switch it was. The choice is then to be made again.
  [[nodiscard]] std::optional<std::size_t> come_to_rest();

  /// The last switch whose mode changed at this instant.
  [[nodiscard]] std::optional<std::size_t> last_moved() const { return last_moved_; }
  /// Sets the watches for the flow, and forgets this instant.
  void depart(bool after_reset = false);

 private:
  /// What the guards' headings ask for.
  struct Survey {
    bool lands = false;
    bool leaves = false;
    std::optional<std::size_t> reverses = {};  // the first
    bool is_open = false;                      // whether a guard on a threshold has no heading yet
  };
  enum class Move { none, whole, pivot, undecided, ambiguous };

  template <class Rule>
  void steer(ModeSets& sets, int order, const Rule& rule);
  Survey survey(int order);
  void land();
  void leave(int order);
  void start_offset();
  void reset_offset();
  [[nodiscard]] bool is_motion_spreading(int order);
  Move move();
  Move reverse(std::size_t index, int order);
  Move end_a_slide();
  Move share_surfaces(int order);
  [[nodiscard]] bool chatters_beside(std::size_t slide);
  [[nodiscard]] double heading_in(ModeSets& sets, std::size_t index);

  Workspace& workspace_;
  const Program& program_;
  Sliding& sliding_;
  Taylor& along_;
  // The direction in which the run has left the instant's point so far. It outlasts an event that sets other states,
  // and a memory that follows a signal keeps it, as that of a backlash does. Only such diagrams have one.
  std::optional<Taylor> offset_;
  bool is_offset_ = false;
  std::vector<Series> renewed_;
  ModeSets& sets_;
  ModeSets arrived_in_, trial_, saved_;
  std::vector<char> landed_, saved_landed_;  // at this instant
  std::vector<char> on_surface_;             // of a slide
  std::vector<char> open_;                   // on a threshold, without a heading
  std::vector<double> wanted_;               // the heading, where the mode is another; else 0
  std::optional<std::size_t> last_moved_;
  bool any_on_threshold_ = true;
};

}  // namespace wellposed
