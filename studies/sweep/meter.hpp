// A metric, accumulated as the rows of a run pass.
#pragma once

#include "../sweep.hpp"

namespace wellposed {

/// Throws InvalidInput if there is none of that name.
[[nodiscard]] Measure measure_named(std::string_view name);

class Meter {
 public:
  Meter(Measure measure, std::size_t output) : measure_(measure), output_(output) {}

  /// Which of the model's outputs it reads.
  [[nodiscard]] std::size_t output() const { return output_; }

  void add(double t, double y) {
    if (rows_++ == 0) start_ = time_ = t;
    switch (measure_) {
      case Measure::final: break;
      case Measure::min:
      case Measure::max:
      case Measure::overshoot:
        lowest_ = std::min(lowest_, y);
        highest_ = std::max(highest_, y);
        break;
      case Measure::mean: sum_ += y; break;
      case Measure::rms: sum_ += y * y; break;
      case Measure::iae: sum_ += (t - time_) * (std::abs(y) + std::abs(last_)) / 2; break;
      case Measure::ise: sum_ += (t - time_) * (y * y + last_ * last_) / 2; break;
      case Measure::settling_time: note_extremes(t, y); break;
    }
    time_ = t;
    last_ = y;
  }

  /// After at least one row.
  [[nodiscard]] double value() const;

 private:
  struct Extreme {
    double value = 0;
    double next_time = 0;  // of the row after it
  };

  void note_extremes(double t, double y);
  [[nodiscard]] double settling_time() const;

  Measure measure_;
  std::size_t output_;
  std::int64_t rows_ = 0;
  double start_ = 0, time_ = 0, last_ = 0, sum_ = 0;
  double lowest_ = HUGE_VAL, highest_ = -HUGE_VAL;
  // The band is known only at the end. The last row outside it is above all later ones, or below them all.
  std::vector<Extreme> above_later_, below_later_;
};

using Meters = std::vector<Meter>;

[[nodiscard]] std::vector<double> values_of(const Meters& meters);

}  // namespace wellposed
