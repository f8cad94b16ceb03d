#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "../margins.hpp"
#include "../margins/partial_loops.hpp"
#include "../structure.hpp"
#include "../support/check.hpp"
#include "../support/pattern.hpp"
#include "piecewise_step.hpp"
#include "unrolled.hpp"

namespace wellposed {
namespace {

/// With only the states and delays on a path from that input to that output.
DelayedSystem delayed_channel(const DelayedSystem& system, Index output, Index input, Tolerance tolerance) {
  const StateSpace& g = system.core;
  Indices rows{output}, columns{input};
  std::vector<double> delays;
  for (const Index k : connected_states(with_delays_as_states(system).channel(output, input))) {
    if (k < g.states()) continue;
    rows.push_back(system.outputs() + k - g.states());
    columns.push_back(system.inputs() + k - g.states());
    delays.push_back(system.delays[k - g.states()]);
  }
  const Indices all = first_indices(g.states());
  const StateSpace core(g.A(), submatrix(g.B(), all, columns), submatrix(g.C(), rows, all),
                        submatrix(g.D(), rows, columns));
  return {minimal_realization(core, tolerance), delays};
}

/// Reads the pieces in turn, as a response whose final value is not negative.
class PieceReader {
 public:
  explicit PieceReader(double final) : sign_(final < 0 ? -1 : 1), final_(std::abs(final)) {}

  void read(const ResponsePiece& piece) {
    const auto value = [&](double part) { return sign_ * piece.at(part); };
    const auto time = [&](double part) { return piece.start + part * piece.length; };
    std::vector<double> parts;
    for (int k = 0; k <= intervals; ++k) parts.push_back(static_cast<double>(k) / intervals);
    const double top = summit(value, parts), bottom = summit([&](double part) { return -value(part); }, parts);
    parts.insert(parts.end(), {top, bottom});
    std::ranges::sort(parts);
    const double slack = 1e-12 * std::max({final_, highest_.value, -lowest_.value});
    if (value(top) > highest_.value + slack) highest_ = {time(top), value(top)};
    if (value(bottom) < lowest_.value - slack) lowest_ = {time(bottom), value(bottom)};

    const auto is_inside = [&](double part) { return std::abs(value(part) - final_) <= 0.02 * final_; };
    double before = 0;
    for (const double part : parts) {
      const auto has_risen = [&](double at) { return value(at) >= (reached_.empty() ? 0.1 : 0.9) * final_; };
      while (reached_.size() < 2 && has_risen(part)) reached_.push_back(time(first_true(has_risen, before, part)));
      if (!inside_ && is_inside(part)) settled_ = time(first_true(is_inside, before, part));
      inside_ = is_inside(part);
      before = part;
    }
  }

  [[nodiscard]] StepFigures figures() const {
    const double resolution = 2e-7 * std::max(highest_.value, -lowest_.value);
    const bool passes = highest_.value > final_ + resolution;
    StepFigures result{.final = sign_ * final_, .peak = sign_ * final_};
    const bool lowest_leads = -lowest_.value > highest_.value + resolution;
    if (lowest_leads || passes) {
      result.peak = sign_ * (lowest_leads ? lowest_ : highest_).value;
      result.peak_time = (lowest_leads ? lowest_ : highest_).time;
    }
    if (final_ == 0) return result;
    result.rise_time = reached_.at(1) - reached_.at(0);
    result.settling_time = settled_;
    result.overshoot = passes ? 100 * (highest_.value / final_ - 1) : 0;
    result.undershoot = lowest_.value < -resolution ? -100 * lowest_.value / final_ : 0;
    return result;
  }

 private:
  static constexpr int intervals = 16;

  /// Where `f` is greatest, by thirds round the greatest sample.
  template <class Function>
  static double summit(const Function& f, const std::vector<double>& samples) {
    const double best = std::ranges::max(samples, {}, f);
    double low = std::max(0.0, best - 1.0 / intervals), high = std::min(1.0, best + 1.0 / intervals);
    while (high - low > 1e-8) {
      const double third = (high - low) / 3;
      f(low + third) < f(high - third) ? low += third : high -= third;
    }
    return f(best) >= f(low) - 1e-14 * std::abs(f(low)) && (best == 0 || best == 1) ? best : low;
  }

  template <class Predicate>
  static double first_true(const Predicate& holds, double low, double high) {
    while (high - low > 1e-15) (holds((low + high) / 2) ? high : low) = (low + high) / 2;
    return high;
  }

  struct Extreme {
    double time = 0, value = 0;
  };
  double sign_, final_;
  Extreme highest_, lowest_;
  std::vector<double> reached_;  // when it first reaches 10 % and 90 %
  bool inside_ = false;
  double settled_ = 0;
};

/// `known` keeps what was found before a failure.
StepFigures figures_with_delays(const DelayedSystem& channel, Tolerance tolerance, StepFigures& known,
                                Warnings* warnings) {
  if (channel.delays.empty()) return step_figures(channel.core, tolerance, warnings)[0][0];
  if (const auto open = unrolled(channel); open && open->inputs.size() == 1) {
    StepFigures figures = step_figures(open->system, tolerance, warnings)[0][0];
    for (std::optional<double>* time : {&figures.settling_time, &figures.peak_time}) {
      if (*time) **time += open->inputs[0].age;
    }
    return figures;
  }
  // A mode that the delays hide, as in an integral less its own past, leaves an output that settles.
  if (!is_stable_with_delays(channel, warnings)) {
    const StateSpace finite = pade(channel, 12);
    if (stability(finite) == Stability::asymptotic || !is_bibo_stable(finite, tolerance)) return {};
  }
  const double final = dc_gain(static_twin(channel), tolerance, warnings)(0, 0);
  known.final = final;
  PieceReader reader(final);
  for (const ResponsePiece& piece : piecewise_step(channel)) reader.read(piece);
  return reader.figures();
}

}  // namespace

std::vector<std::vector<StepFigures>> step_figures_with_delays(const DelayedSystem& system, Tolerance tolerance,
                                                               Warnings* warnings) {
  check::tolerance(tolerance);
  if (system.delays.empty() || system.core.is_discrete()) return step_figures(pade(system, 0), tolerance, warnings);
  const DelayedSystem proper = without_zero_delays(system);
  std::vector<std::vector<StepFigures>> all(system.outputs(), std::vector<StepFigures>(system.inputs()));
  for (Index i = 0; i < system.outputs(); ++i) {
    for (Index j = 0; j < system.inputs(); ++j) {
      try {
        all[i][j] = figures_with_delays(delayed_channel(proper, i, j, tolerance), tolerance, all[i][j], warnings);
      } catch (const Error& failure) {
        check::warn_once(warnings,
                         fmt::format("the step figures from input {} to output {} are left out: {}", j, i,
                                     failure.faults()[0].message),
                         "approximate the delays with --pade ORDER");
      }
    }
  }
  return all;
}

}  // namespace wellposed
