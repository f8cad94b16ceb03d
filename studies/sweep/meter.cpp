#include "meter.hpp"

#include "../../blocks/settings.hpp"

namespace wellposed {

Measure measure_named(std::string_view name) {
  static const std::vector<std::string> names{"final", "min", "max",       "mean",         "rms",
                                              "iae",   "ise", "overshoot", "settling_time"};
  return static_cast<Measure>(choice(Node::scalar(std::string(name)), names, "metric"));
}

void Meter::note_extremes(double t, double y) {
  if (rows_ > 1) above_later_.back().next_time = below_later_.back().next_time = t;
  while (!above_later_.empty() && above_later_.back().value <= y) above_later_.pop_back();
  while (!below_later_.empty() && below_later_.back().value >= y) below_later_.pop_back();
  above_later_.push_back({y, t});
  below_later_.push_back({y, t});
}

double Meter::settling_time() const {
  double settled = start_;
  for (const auto* extremes : {&above_later_, &below_later_}) {
    for (const Extreme& row : *extremes) {
      if (std::abs(row.value - last_) > 0.02 * std::abs(last_)) settled = std::max(settled, row.next_time);
    }
  }
  return settled - start_;
}

double Meter::value() const {
  switch (measure_) {
    case Measure::final: return last_;
    case Measure::min: return lowest_;
    case Measure::max: return highest_;
    case Measure::mean: return sum_ / static_cast<double>(rows_);
    case Measure::rms: return std::sqrt(sum_ / static_cast<double>(rows_));
    case Measure::overshoot: return last_ == 0 ? NAN : 100 * ((last_ > 0 ? highest_ : lowest_) - last_) / last_;
    case Measure::settling_time: return last_ == 0 ? NAN : settling_time();
    default: return sum_;
  }
}

std::vector<double> values_of(const Meters& meters) {
  std::vector<double> values;
  values.reserve(meters.size());
  for (const Meter& meter : meters) values.push_back(meter.value());
  return values;
}

}  // namespace wellposed
