// How long a step may be, beside what its error allows. The error is estimated from a few points, and says nothing of a
// pulse between them. Lone runs and vector lanes share these rules.
#pragma once

#include "../run_settings.hpp"

namespace wellposed {

/// Where time drives a callback, or a nonlinear loop has to be followed, nothing else bounds the step.
[[nodiscard]] inline double longest_step(const Program& program, const RunSettings& settings) {
  return program.depends_on_time || !program.loop_solutions.results.empty() ? settings.span() / 200 : HUGE_VAL;
}

/// No pulse makes a step at `t` shorter than this.
[[nodiscard]] inline double finest_step(const RunSettings& settings, double t) {
  return std::max(1e-13 * settings.span(), 1e3 * settings.resolution(t));
}

/// A hundredth of the time in which a state would change by its own size; a short one from rest.
/// `state_and_rate(i)` gives both for each of the `count` states.
template <class Reader>
[[nodiscard]] double first_step(const RunSettings& settings, std::size_t count, const Reader& state_and_rate) {
  double h = 1e-6 * settings.span();
  for (std::size_t i = 0; i < count; ++i) {
    const auto [x, rate] = state_and_rate(i);
    const double own = 0.01 * (std::abs(x) + settings.atol / settings.rtol) / std::abs(rate);
    if (own < h) h = own;
  }
  return std::max(h, 1e-30 * settings.span());
}

/// Looks along the model's functions of time for how far a step may go.
class Lookahead {
 public:
  Lookahead(const Program& program, const RunSettings& settings);

  /// After an instant: `leaves` are the results of the model's `pulses_in_time.leaves`.
  void restart(std::span<const double> leaves);
  /// The latest end for a step from `t` that would like to be `proposal` long.
  [[nodiscard]] double limit(double t, double proposal) {
    return t + 1.05 * proposal < clear_until_ ? clear_until_ : look(t, proposal);
  }

  /// The origin of the function that set the last limit.
  [[nodiscard]] std::uint32_t culprit() const { return culprit_; }
  /// Whether it has stopped setting limits, because the run would not end within them.
  [[nodiscard]] bool has_given_up() const { return given_up_; }

 private:
  bool is_clear(double t, double length);
  double look(double t, double proposal);

  const RunSettings* settings_;
  PulseGauge gauge_;
  double clear_until_;
  double length_;  // of the last stretch that was clear
  std::uint32_t culprit_ = 0;
  int cuts_ = 0;  // steps in a row that it has shortened
  double first_cut_ = 0;
  bool given_up_ = false;
};

/// Whether a leaf of the model's `pulses_in_motion` passes the middle of a pulse. A step in which none does ends
/// nearest to it, where the error control sees it.
[[nodiscard]] inline bool passes_middle(double from, double to) { return from * to <= 0 && from != to; }

/// For a step between two results of the model's `pulses_in_motion.leaves`: the origin of a pulse that it passes too
/// quickly, if any.
[[nodiscard]] std::optional<std::uint32_t> leapt_pulse(PulseGauge& gauge, std::span<const double> from,
                                                       std::span<const double> to);

}  // namespace wellposed
