// Finds the first time in a step at which the argument of a switch leaves its region.
//
// The step is read in windows of five points. Between two points an argument can bend only about as far as its second
// differences show; where that could reach a threshold, the gap becomes a window of its own. A window counts only if it
// resolves every argument, so neither a brief excursion nor a fast oscillation is stepped over.
#pragma once

#include "../instants/events.hpp"
#include "method.hpp"

namespace wellposed {

class CrossingSearch {
 public:
  CrossingSearch(Workspace& workspace, Events& events);

  /// After modes may have changed.
  void restart();
  /// The first time just past a crossing in the method's last step, if any; the switches that cross are marked.
  [[nodiscard]] std::optional<double> find(Method& method);

 private:
  using Reading = std::vector<double>;  // as Events::read_guards
  using Window = std::array<const Reading*, 5>;

  void read(double t, Reading& reading);
  [[nodiscard]] double room(std::size_t index, const Reading& reading) const;
  [[nodiscard]] double allowance(std::size_t index, const Reading& reading) const;
  [[nodiscard]] bool leaves(std::size_t index, const Reading& left, const Reading& right) const;
  [[nodiscard]] bool is_resolved(const Window& window) const;
  [[nodiscard]] bool may_hide_crossing(const Window& window, std::size_t gap) const;
  [[nodiscard]] bool is_aliased(const Window& window, double a, double b);
  [[nodiscard]] double negligible(std::size_t index, const Reading& reading) const;
  Window read_window(double a, double b, const Reading& at_a, const Reading& at_b, std::size_t depth);
  std::optional<double> search(const Window& window, double a, double b, std::size_t depth);
  double locate(double a, double b, const Reading& at_a, const Reading& at_b);

  Workspace& workspace_;
  Events& events_;
  std::size_t count_;  // of the located switches, which come first
  Method* method_ = nullptr;
  std::vector<std::pair<double, double>> regions_;
  double window_;
  double trusted_ = 0;  // the longest window that has resolved the arguments since the last instant
  std::deque<std::array<Reading, 3>> inner_;  // for each depth
  Reading first_, last_, low_, high_, trial_;
  std::vector<double> margins_;
};

}  // namespace wellposed
