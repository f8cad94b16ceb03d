// Tells when events come so densely that a run cannot get past them.
#pragma once

#include <utility>

#include "../run_settings.hpp"

namespace wellposed {

class Accumulation {
 public:
  explicit Accumulation(const RunSettings& settings) : settings_(settings), batch_start_(settings.start) {}

  /// Counts an event. They accumulate where a dozen in a row come within the rounding of time, or where more than 100
  /// million would remain.
  [[nodiscard]] bool with_event_at(double t) {
    const double elapsed = t - settings_.start;
    const double close = std::max(1e-10 * elapsed, 100 * settings_.resolution(t)) + 1e-18 * settings_.span();
    close_in_a_row_ = t - std::exchange(last_, t) <= close ? close_in_a_row_ + 1 : 0;
    if (close_in_a_row_ >= 12) return true;
    constexpr int batch = 2000;
    if (++in_batch_ < batch) return false;
    in_batch_ = 0;
    const double gap = (t - std::exchange(batch_start_, t)) / batch;
    return gap < 1e-6 * elapsed && gap < 1e-8 * (settings_.stop - t);
  }

 private:
  const RunSettings& settings_;
  double last_ = -HUGE_VAL;
  double batch_start_;
  int close_in_a_row_ = 0;
  int in_batch_ = 0;
};

}  // namespace wellposed
