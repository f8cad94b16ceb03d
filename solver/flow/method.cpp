#include "method.hpp"

#include <fmt/core.h>

#include "step_limits.hpp"

namespace wellposed {

void Method::restart(double t, std::span<const double> x) {
  t0_ = t1_ = t;
  x1_.assign(x.begin(), x.end());
  x0_ = x1_;
  between_.resize(x.size());
  restarted_ = true;
}

const double* Method::at(double t) {
  if (t <= t0_) return x0_.data();
  if (t >= t1_) return x1_.data();
  interpolate(t, between_);
  return between_.data();
}

inline double AdaptiveMethod::relative_error(std::size_t i) const {
  const RunSettings& settings = workspace_.settings;
  return std::abs(error_[i]) / (settings.atol + settings.rtol * std::max(std::abs(x0_[i]), std::abs(x1_[i])));
}

void AdaptiveMethod::step(double limit) {
  move_on();
  error_.resize(x0_.size());
  if (proposal_ == 0) {
    States& rates = error_;
    workspace_.derivatives(t0_, x0_.data(), rates.data());
    proposal_ = first_step(workspace_.settings, x0_.size(), [&](std::size_t i) { return std::pair(x0_[i], rates[i]); });
  }
  prepare();
  restarted_ = false;
  const double shortest = std::max(2 * time_resolution(t0_), 1e-290);
  proposal_ = std::max(proposal_, shortest);
  for (double most_growth = 5;; most_growth = 1) {
    // A step that nearly reaches the limit is stretched, so that no sliver is left.
    const bool last = t0_ + 1.05 * proposal_ >= limit;
    t1_ = last ? limit : t0_ + proposal_;
    const double h = t1_ - t0_;
    attempt(h);
    double error = 0;
    double zero = 0;  // unless a value is not finite
    for (std::size_t i = 0; i < x0_.size(); ++i) {
      error = std::max(error, relative_error(i));
      zero += (error_[i] + x1_[i]) * 0;
    }
    // A step that is about right keeps its length, which spares the next one the wait for a power.
    if (zero == 0 && error > 0.3 && error < 0.7 && !last) return;
    // Single precision is enough to choose a step, and quicker.
    const double factor = zero == 0 ? 0.9 * std::pow(static_cast<float>(error), static_cast<float>(exponent_)) : 0;
    if (zero == 0 && error <= 1) {
      // One that the limit cut short says nothing against the length that was wished for.
      proposal_ = std::max(h * std::min(factor, most_growth), last && factor >= 1 ? proposal_ : 0);
      return;
    }
    ++workspace_.statistics.rejected;
    if (h <= 1.1 * shortest) collapse(h);
    proposal_ = std::max(h * std::max(factor, 0.1), shortest);
  }
}

void AdaptiveMethod::collapse(double h) {
  workspace_.strict = true;
  workspace_.derivatives(t0_, x0_.data(), error_.data());
  attempt(h);
  workspace_.strict = false;
  workspace_.move_to(workspace_.origin + t1_, x1_.data());
  workspace_.require_finite_states();
  std::size_t worst = 0;
  for (std::size_t i = 0; i < x0_.size(); ++i) {
    if (relative_error(i) > relative_error(worst)) worst = i;
  }
  const State& state = workspace_.equations.continuous[worst];
  const Origin& origin = workspace_.equations.origin_of(state.variable);
  t1_ = t0_;
  x1_ = x0_;
  throw StepCollapsed(fmt::format("{}: the step collapses at t = {:.10g}, where {} is {:.6g}", origin.name,
                                  workspace_.origin + t0_, state.name, x0_[worst]),
                      origin.where, "the solution may diverge here; if it is only fast, try the solver stiff");
}

}  // namespace wellposed
