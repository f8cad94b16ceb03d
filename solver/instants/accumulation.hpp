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

  /// How a guard comes back to its threshold.
  struct Swing {
    double reach = 0;  ///< the farthest that it has been seen from there since its last landing
    double crossed_at = -HUGE_VAL;
    int close = 0;  ///< crossings in a row that came within the rounding of time
    int small = 0;  ///< landings in a row after a swing within the tolerance
    int lost = 0;   ///< and within rounding

    /// The search may have seen nothing of the swing, but a parabola rises by a quarter of its slope times its length.
    void land(double t, double slope, double tolerance, double rounding) {
      const double size = std::fmax(std::exchange(reach, 0), std::abs(slope) * (t - crossed_at) / 4);
      small = size <= tolerance ? small + 1 : 0;
      lost = size <= rounding ? lost + 1 : 0;
    }
  };

  enum class Verdict {
    passable,
    zeno,      ///< the gaps are lost in the rounding of time, or the swings in that of a guard
    chatter,   ///< the swings are within the tolerance, and come faster than plain steps would
    runaway,   ///< they come ten times as fast as plain steps would, and four times as fast as on average so far
    too_many,  ///< more than 100 million would remain
  };

  Accumulation(const RunSettings& settings, std::size_t switches) : swings(switches), batch_start_(settings.start) {}

  std::vector<Swing> swings;  ///< of each switch

  /// Counts a crossing. `switches` are those that crossed, unless nothing came of it.
  [[nodiscard]] Verdict with_crossing_at(const RunSettings& settings, double t, std::span<const std::size_t> switches) {
    const double elapsed = t - settings.start;
    const double close = std::max(1e-10 * elapsed, 100 * settings.resolution(t)) + 1e-18 * settings.span();
    for (const std::size_t index : switches) {
      Swing& swing = swings[index];
      const double gap = t - std::exchange(swing.crossed_at, t);
      swing.close = gap <= close ? swing.close + 1 : 0;
      if (swing.close >= in_a_row || swing.lost >= in_a_row) return Verdict::zeno;
      if (swing.small >= 2 * in_a_row && gap < plain_step * settings.span()) return Verdict::chatter;
    }
    constexpr int batch = 2000;
    if (++count_ % batch != 0) return Verdict::passable;
    const double gap = (t - std::exchange(batch_start_, t)) / batch;
    if (gap < 1e-6 * elapsed && gap < 1e-8 * (settings.stop - t)) return Verdict::too_many;
    const bool runs_away = gap < plain_step * settings.span() / 10 && 4 * gap * static_cast<double>(count_) < elapsed;
    return runs_away ? Verdict::runaway : Verdict::passable;
  }

  /// After plain steps.
  void restart() { std::ranges::fill(swings, Swing()); }

 private:
  double batch_start_;
  std::int64_t count_ = 0;
};

}  // namespace wellposed
