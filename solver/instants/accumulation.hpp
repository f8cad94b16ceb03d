// Tells when crossings come so densely that a run cannot get past them one by one.
#pragma once

#include <utility>

#include "../run_settings.hpp"

namespace wellposed {

class Accumulation {
 public:
  /// So many alike in a row are no coincidence.
  static constexpr int in_a_row = 12;
  /// The length of a plain step, as a share of the span.
  static constexpr double plain_step = 1e-5;

  /// How far a guard moves from its threshold between two landings.
  struct Swing {
    double reach = 0;  ///< since the last one
    int small = 0;     ///< landings in a row after a swing within the tolerance
    int lost = 0;      ///< and within rounding

    void land(double tolerance, double rounding) {
      small = reach <= tolerance ? small + 1 : 0;
      lost = reach <= rounding ? lost + 1 : 0;
      reach = 0;
    }
  };

  enum class Verdict {
    passable,
    zeno,      ///< the gaps are lost in the rounding of time, or the swings in that of a guard
    chatter,   ///< the swings are within the tolerance, and come faster than plain steps would
    too_many,  ///< more than 100 million would remain
  };

  Accumulation(const RunSettings& settings, std::size_t switches) : swings(switches), batch_start_(settings.start) {}

  std::vector<Swing> swings;  ///< of each switch

  /// Counts a crossing, at which a mode changed or an event fired if it `acted`.
  [[nodiscard]] Verdict with_crossing_at(const RunSettings& settings, double t, bool acted) {
    const double elapsed = t - settings.start;
    const double since_last = acted ? t - std::exchange(last_, t) : HUGE_VAL;
    const double close = std::max(1e-10 * elapsed, 100 * settings.resolution(t)) + 1e-18 * settings.span();
    if (acted) close_ = since_last <= close ? close_ + 1 : 0;
    if (close_ >= in_a_row || std::ranges::any_of(swings, [](const Swing& swing) { return swing.lost >= in_a_row; })) {
      return Verdict::zeno;
    }
    const auto chatters = [](const Swing& swing) { return swing.small >= 2 * in_a_row; };
    if (since_last < plain_step * settings.span() && std::ranges::any_of(swings, chatters)) return Verdict::chatter;
    constexpr int batch = 2000;
    if (++in_batch_ < batch) return Verdict::passable;
    in_batch_ = 0;
    const double gap = (t - std::exchange(batch_start_, t)) / batch;
    return gap < 1e-6 * elapsed && gap < 1e-8 * (settings.stop - t) ? Verdict::too_many : Verdict::passable;
  }

  /// After plain steps.
  void restart() {
    close_ = 0;
    std::ranges::fill(swings, Swing());
  }

 private:
  double last_ = -HUGE_VAL;
  double batch_start_;
  int close_ = 0;
  int in_batch_ = 0;
};

}  // namespace wellposed
