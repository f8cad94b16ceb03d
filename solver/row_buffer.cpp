#include "row_buffer.hpp"

#include <utility>

#include "../core/stopwatch.hpp"

namespace wellposed {

RowBuffer::RowBuffer(Workspace& workspace, const RowSink* sink)
    : workspace_(workspace),
      sink_(sink),
      grid_(workspace.settings.start, workspace.settings.interval),
      width_(workspace.program.outputs.size()),
      total_(sink != nullptr ? workspace.settings.rows_before_stop() : 0),
      next_time_(total_ > 0 ? grid_[0] : HUGE_VAL) {}

std::int64_t RowBuffer::count_before(double t) const {
  return std::min(total_, grid_.count_before(t - workspace_.settings.resolution(t))) - next_;
}

double* RowBuffer::room_for(std::size_t count) {
  if (times_.size() < held_ + count) {
    times_.resize(2 * held_ + count);
    values_.resize(times_.size() * width_);
  }
  return values_.data() + held_ * width_;
}

void RowBuffer::commit(std::size_t count) {
  constexpr std::size_t numbers_per_batch = 4096;
  const TimeGrid grid = grid_;
  double* const times = times_.data() + held_;
  for (std::size_t i = 0; i < count; ++i) times[i] = grid[next_ + static_cast<std::int64_t>(i)];
  held_ += count;
  next_ += static_cast<std::int64_t>(count);
  next_time_ = next_ < total_ ? grid_[next_] : HUGE_VAL;
  // Rows that take long to compute go out at once, so that the sink can show progress or end the run.
  const bool slow = workspace_.statistics.steps * (std::ssize(workspace_.states()) + 4) > 200 * next_;
  if (slow || held_ * (width_ + 1) >= numbers_per_batch) flush();
}

void RowBuffer::add_last(double t) {
  workspace_.evaluate_finite(workspace_.program.output_values, room_for(1));
  times_[held_++] = t;
}

void RowBuffer::flush() {
  if (held_ == 0) return;
  const std::size_t count = std::exchange(held_, 0);
  const Stopwatch watch;
  (*sink_)({{times_.data(), count}, {values_.data(), count * width_}});
  seconds_in_sink_ += watch.seconds();
}

}  // namespace wellposed
