#include "step_limits.hpp"

namespace wellposed {

Lookahead::Lookahead(const Program& program, const RunSettings& settings)
    : settings_(&settings),
      gauge_(program.pulses_in_time),
      clear_until_(program.pulses_in_time.empty() ? HUGE_VAL : -HUGE_VAL),
      length_(settings.span()) {}

void Lookahead::restart(std::span<const double> leaves) {
  for (std::size_t k = 1; k < leaves.size(); ++k) {
    if (gauge_.leaves()[k].low != leaves[k]) clear_until_ = -HUGE_VAL;
    gauge_.leaves()[k] = {leaves[k], leaves[k]};
  }
}

bool Lookahead::is_clear(double t, double length) {
  gauge_.leaves()[0] = {t, t + length};
  const std::optional<std::uint32_t> unresolved = gauge_.unresolved();
  culprit_ = unresolved.value_or(culprit_);
  return !unresolved;
}

double Lookahead::look(double t, double proposal) {
  if (given_up_ || gauge_.leaves().empty()) return clear_until_ = HUGE_VAL;
  const double finest = finest_step(*settings_, t);
  // It looks farther than is wished, so that the next few steps need not.
  const double far_enough = 16 * std::min(proposal, settings_->span());
  if (is_clear(t, length_)) {
    while (length_ < far_enough && is_clear(t, 2 * length_)) length_ *= 2;
  } else {
    do {
      length_ /= 2;
    } while (length_ > finest && !is_clear(t, length_));
  }
  length_ = std::max(length_, finest);

  // Ranges can be far too wide, as that of sin(t)^2 + cos(t)^2 - 1 is, and under a root no step would be short enough.
  constexpr int cuts_per_review = 100'000;
  constexpr double most_cuts_to_come = 2e7;
  cuts_ = length_ < proposal ? cuts_ + 1 : 0;
  if (cuts_ == 1) first_cut_ = t;
  if (cuts_ == cuts_per_review) {
    given_up_ = (settings_->stop - t) * cuts_per_review > most_cuts_to_come * (t - first_cut_);
    cuts_ = 0;
  }
  return clear_until_ = t + length_;
}

std::optional<std::uint32_t> leapt_pulse(PulseGauge& gauge, std::span<const double> from, std::span<const double> to) {
  if (std::ranges::equal(from, to, std::not_fn(passes_middle))) return std::nullopt;
  std::ranges::transform(from, to, gauge.leaves().begin(), Bounds::between);
  return gauge.unresolved();
}

}  // namespace wellposed
