#include "sliding.hpp"

#include "../../linear/support/small_lu.hpp"

namespace wellposed {

const Sliding::Slide* Sliding::find(std::size_t index) const {
  for (const Slide& slide : slides_) {
    if (std::ranges::find(slide.surface, index, &Member::index) != slide.surface.end()) return &slide;
  }
  return nullptr;
}

void Sliding::start(const Surface& surface) {
  slides_.push_back({surface});
  find_weights();
}

void Sliding::stop(std::size_t index) {
  if (const Slide* slide = find(index)) slides_.erase(slides_.begin() + (slide - slides_.data()));
  if (!empty()) find_weights();
}

// On the lower side of every surface but that of the slide `raised`, which may also be `none` or `all`.
void Sliding::run_on_side(const Tape& tape, std::size_t raised) {
  double* const modes = slots_.data() + program_.layout[program_.switches[0].mode];
  const auto shift = [&](double times) {
    for (std::size_t k = 0; k < slides_.size(); ++k) {
      const double side = raised == k || raised == all ? times : -times;
      for (const Member& member : slides_[k].surface) modes[member.index] += member.direction * side;
    }
  };
  shift(1);
  tape.run(slots_.data());
  shift(-1);
}

void Sliding::find_weights() {
  const std::size_t n = slides_.size();
  system_.resize(n * (n + 2));
  double* const weights = system_.data() + n * n;
  double* const pivots = weights + n;
  const auto rate = [&](std::size_t k) { return slots_[program_.guard_rates.results[slides_[k].surface[0].index]]; };
  run_on_side(program_.guard_rates, none);
  for (std::size_t k = 0; k < n; ++k) weights[k] = -rate(k);
  for (std::size_t j = 0; j < n; ++j) {
    run_on_side(program_.guard_rates, j);
    for (std::size_t k = 0; k < n; ++k) system_[k + j * n] = rate(k) + weights[k];
  }
  factor_in_place(system_.data(), pivots, n);
  solve_factored(system_.data(), pivots, n, weights);
  // Where neither side moves any more, any weight serves.
  for (std::size_t k = 0; k < n; ++k) slides_[k].weight = n == 1 && std::isnan(weights[k]) ? 0.5 : weights[k];
}

void Sliding::average(const Tape& tape, double* out) {
  run_on_side(tape, none);
  tape.gather(slots_.data(), out);
  lower_.assign(out, out + tape.results.size());
  for (std::size_t k = 0; k < slides_.size(); ++k) {
    run_on_side(tape, k);
    for (std::size_t i = 0; i < lower_.size(); ++i) {
      const double upper = slots_[tape.results[i]];
      if (upper != lower_[i]) out[i] += slides_[k].weight * (upper - lower_[i]);
    }
  }
}

// On several surfaces the average is unique only where each adds its own part to the derivatives: raising all of them
// must change as much as raising each in turn.
bool Sliding::is_unique() {
  if (slides_.size() < 2) return true;
  if (!std::ranges::all_of(slides_, [](const Slide& slide) { return std::isfinite(slide.weight); })) return false;
  const Tape& derivatives = program_.derivatives;
  added_.assign(derivatives.results.size(), 0);
  size_ = added_;
  const auto add = [&](std::size_t raised, double times) {
    run_on_side(derivatives, raised);
    for (std::size_t i = 0; i < added_.size(); ++i) {
      added_[i] += times * slots_[derivatives.results[i]];
      size_[i] += std::abs(times * slots_[derivatives.results[i]]);
    }
  };
  add(none, 1 - static_cast<double>(slides_.size()));
  for (std::size_t k = 0; k < slides_.size(); ++k) add(k, 1);
  add(all, -1);
  return std::ranges::equal(added_, size_, [](double rest, double terms) { return std::abs(rest) <= 1e-9 * terms; });
}

bool Sliding::holds_in_place(std::size_t index) {
  const auto rate = [&](std::size_t raised) {
    run_on_side(program_.guard_rates, raised);
    return slots_[program_.guard_rates.results[index]];
  };
  const double lower = rate(none);
  double mean = lower;
  for (std::size_t k = 0; k < slides_.size(); ++k) mean += slides_[k].weight * (rate(k) - lower);
  return std::abs(mean) < 1e-9 * std::abs(lower);
}

}  // namespace wellposed
