// Which guards are on a threshold at an instant, and how closely each is watched in the flow after it.
//
// A guard is on its threshold if it is within its bound of rounding, or within its margin. It has a margin only where
// the flow itself has left it beside the threshold, and that margin never exceeds its tolerance: how far the guard
// moves if each state is off by ten times what a step allows. So no mode disagrees with its expression by more.
#pragma once

#include "../workspace.hpp"

namespace wellposed {

class Thresholds {
 public:
  explicit Thresholds(Workspace& workspace);

  /// Takes over from the flow's watches, and puts the states on the thresholds that were reached or are slid on.
  void arrive();
  /// For a flow that cannot go on: lets it end on the thresholds within the tolerance. Tells whether there is one.
  [[nodiscard]] bool block_flow();

  /// The mode of the threshold that a guard is on.
  [[nodiscard]] std::optional<double> under(std::size_t index, const Series& guard) const {
    const Switch& each = switches_[index];
    const double residual =
        each.thresholds == Switch::Thresholds::zero ? guard.value[0] : each.residual(guard.value[0]);
    const bool on = std::abs(residual) <= guard.error[0] + contacts_[index].margin;
    return on && std::isfinite(guard.error[0]) ? std::optional(each.nearest(guard.value[0])) : std::nullopt;
  }
  /// How the flow ended for that switch.
  [[nodiscard]] Watch::End end(std::size_t index) const { return contacts_[index].end; }
  /// Of a switch that has crossed, or while the run slides.
  [[nodiscard]] double tolerance(std::size_t index) const { return contacts_[index].tolerance; }
  /// Whether the flow ended at a crossing of any kind.
  [[nodiscard]] bool has_crossed() const { return has_crossed_; }
  /// The switches among those crossings.
  [[nodiscard]] std::span<const std::size_t> crossed() const { return crossed_; }
  /// Counts the swing of a guard that the flow has brought to its threshold.
  void count_landing(std::size_t index, double slope);

  /// Sets the watches for the next flow. `landed` and `on_surface` have a flag for each switch.
  void depart(std::span<const char> landed, std::span<const char> on_surface);

 private:
  struct Contact {
    double margin = 0;
    double tolerance = 0;
    double rounding = 0;
    Watch::End end = Watch::End::none;
  };

  void measure_tolerances(bool with_drift = false);
  void put_on_threshold(std::size_t index, double residual);
  void watch_slides_and_turns();

  Workspace& workspace_;
  RunState& state_;
  const std::vector<Switch>& switches_;
  Taylor& along_;
  std::vector<Contact> contacts_;
  std::vector<double> values_;  // of the watches
  std::vector<std::size_t> crossed_;
  bool has_crossed_ = false;
};

}  // namespace wellposed
