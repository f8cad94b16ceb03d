// The rows of a run on their way to the sink.
#pragma once

#include "workspace.hpp"

namespace wellposed {

class RowBuffer {
 public:
  /// Without a sink there are no rows.
  RowBuffer(Workspace& workspace, const RowSink* sink);

  /// The time of the next row on the grid; infinite if none is left.
  [[nodiscard]] double next_time() const { return next_time_; }
  [[nodiscard]] double time_ahead(std::int64_t rows) const { return grid_[next_ + rows]; }
  /// How many rows of the grid are left before the instant `t`.
  [[nodiscard]] std::int64_t count_before(double t) const;
  [[nodiscard]] std::int64_t left() const { return total_ - next_; }

  /// Adds the next row of the grid, from the point where the workspace is.
  void add_next() {
    workspace_.evaluate_finite(workspace_.program.output_values, room_for(1));
    commit(1);
  }
  /// Adds a row that is off the grid.
  void add_last(double t);
  /// Where to write the values of the next `count` rows, before `commit`.
  [[nodiscard]] double* room_for(std::size_t count);
  void commit(std::size_t count);
  void flush();

  [[nodiscard]] double seconds_in_sink() const { return seconds_in_sink_; }

 private:
  Workspace& workspace_;
  const RowSink* sink_;
  TimeGrid grid_;
  std::size_t width_;
  std::int64_t total_;
  std::int64_t next_ = 0;
  double next_time_;
  std::size_t held_ = 0;
  std::vector<double> times_, values_;
  double seconds_in_sink_ = 0;
};

}  // namespace wellposed
