// Finds the first time in a step at which a watched value, such as a guard, leaves its region. The end of each step is
// among the points that it reads, so it is also the audit: no step ends with a mode that its guard denies.
//
// The step is read in windows of five points. Between two points a value can bend only about as far as its second
// differences show; where that could reach a threshold, the gap becomes a window of its own. A window counts only if it
// resolves every value, so neither a brief excursion nor a fast oscillation is stepped over.
#pragma once

#include "method.hpp"

namespace wellposed {

class CrossingSearch {
 public:
  explicit CrossingSearch(Workspace& workspace);

  /// After an instant.
  void restart() { trusted_ = 0; }
  /// The first time just past a crossing in the method's last step, if any; the watches that cross are marked.
  /// Where it cannot follow the values, it gives the time that it has reached and calls for plain steps.
  [[nodiscard]] std::optional<double> find(Method& method);

 private:
  using Reading = std::vector<double>;  // of each watch
  using Window = std::array<const Reading*, 5>;

  [[nodiscard]] double resolution(double t) const { return workspace_.settings.resolution(workspace_.origin + t); }
  void read(double t, Reading& reading);
  void note_reach(const Reading& reading);
  void audit(const Reading& reading);
  [[nodiscard]] double room(std::size_t index, const Reading& reading) const;
  [[nodiscard]] bool leaves(std::size_t index, const Reading& left, const Reading& right) const;
  [[nodiscard]] bool is_resolved(const Window& window) const;
  [[nodiscard]] bool may_hide_crossing(const Window& window, std::size_t gap) const;
  [[nodiscard]] bool is_aliased(const Window& window, double a, double b);
  [[nodiscard]] double negligible(std::size_t index, const Reading& reading) const;
  Window read_window(double a, double b, const Reading& at_a, const Reading& at_b, std::size_t depth);
  std::optional<double> search(const Window& window, double a, double b, std::size_t depth);
  double locate(double a, double b, const Reading& at_a, const Reading& at_b);

  Workspace& workspace_;
  std::vector<Watch>& watches_;
  double& window_;
  Method* method_ = nullptr;
  double trusted_ = 0;                        // the longest window that has resolved the values since the last instant
  std::deque<std::array<Reading, 3>> inner_;  // for each depth
  Reading first_, last_, low_, high_, trial_;
  std::vector<double> margins_;
};

}  // namespace wellposed
