#include "sliding.hpp"

#include "../../linear/support/small_lu.hpp"

namespace wellposed {

void take_face_values(const Program& program, const ModeSets& sets, std::span<const Watch> margins,
                      std::span<double> modes, double* slots) {
  const Tape& guards = program.guards;
  std::size_t done = guards.begin_of(Changed::held);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const Switch& each = program.switches[i];
    Tape::interpret(&guards, slots, std::exchange(done, each.ready), each.ready);
    const double value = slots[guards.results[i]];
    const auto [low, high] = each.region(modes[i]);
    const double margin = margins.empty() ? 0 : margins[i].margin;
    if ((value < low - margin || value > high + margin) && !sets.leads(i)) modes[i] = each.mode_at(value);
    slots[program.first_mode + i] = modes[i];
  }
}

Sliding::Sliding(const Program& program, RunState& state)
    : along(program, state, 1),
      across(program, state, 0),
      program_(program),
      state_(state),
      n_(std::ssize(state.travel)) {}

void Sliding::invert(Matrix& square, Matrix& inverse) {
  const Index m = square.rows();
  pivots_.resize(m);
  inverse.setIdentity(m, m);
  factor_in_place(square.data(), pivots_.data(), m);
  for (Index k = 0; k < m; ++k) solve_factored(square.data(), pivots_.data(), m, &inverse(0, k));
}

void Sliding::weigh(const ModeSets& sets) {
  const Index m = std::ssize(sets.slides);
  const int order = deepest(sets);
  double* const slots = state_.slots.data();
  for (Matrix* each : {&fields_, &bends_}) each->resize(n_, m + 1);
  for (Matrix* each : {&rates_, &pushes_}) each->resize(m, m + 1);
  roundings_.setZero(m);
  residuals_.resize(m);
  guard_roundings_.resize(m);
  for (Index set = m; set >= 0; --set) {
    take_modes(program_, sets[set], slots);
    program_.derivatives.run(slots);
    program_.derivatives.gather(slots, fields_.col(set).data());
    for (Index i = 0; i < n_; ++i) {
      along.state(i).value[1] = fields_(i, set);
      along.state(i).error[1] = 0;
    }
    if (order == 2) {
      along.take(sets[set]);
      along.expand(program_.derivatives, 1);
    }
    for (Index i = 0; i < n_ && order == 2; ++i) {
      along.state(i).value[2] = bends_(i, set) = along.result(program_.derivatives, i).value[1] / 2;
    }
    // One guard may have a corner on the surface of another. The rates add up only if it keeps one formula.
    if (order == 2 || set == m) along.take(sets[0]);
    along.expand(program_.guards, order);
    for (Index k = 0; k < m; ++k) {
      const Slide& slide = sets.slides[k];
      const Series& guard = along.result(program_.guards, slide.leader);
      residuals_(k) = guard.value[0] - program_.switches[slide.leader].threshold(slide.on / 2);
      guard_roundings_(k) = guard.error[0];
      rates_(k, set) = guard.value[1];
      pushes_(k, set) = guard.value[slide.order];
      roundings_(k) += guard.error[1];
    }
  }
  square_ = pushes_.rightCols(m).colwise() - pushes_.col(0);
  invert(square_, inverse_);
  weights_ = -inverse_.lazyProduct(pushes_.col(0));
  // Where neither side moves any more, any weight serves.
  if (m == 1 && pushes_.isZero(0)) weights_(0) = 0.5;
}

void Sliding::weigh_anew(ModeSets& sets) {
  for (Slide& slide : sets.slides) slide.order = 1;
  weigh(sets);
  for (Index k = 0; k < rates_.rows(); ++k) {
    if (rates_.row(k).maxCoeff() - rates_.row(k).minCoeff() <= roundings_(k)) sets.slides[k].order = 2;
  }
  if (deepest(sets) == 2) weigh(sets);
}

// c₁ τ + c₂ τ² turns at c₁² / 4 c₂.
double Sliding::swing(std::size_t k) const {
  const double weakest = attraction(k) * std::min(weight(k), 1 - weight(k));
  return rates_(k, 0) * rates_(k, 0) / (4 * std::abs(weakest));
}

void Sliding::derivatives(double* out) const {
  for (Index i = 0; i < n_; ++i) {
    out[i] = fields_(i, 0);
    for (Index k = 0; k < weights_.size(); ++k) {
      if (fields_(i, k + 1) != fields_(i, 0)) out[i] += weights_(k) * (fields_(i, k + 1) - fields_(i, 0));
    }
  }
}

void Sliding::average(const ModeSets& sets, const Tape& tape, double* out) {
  double* const slots = state_.slots.data();
  const bool leans = !program_.leans.empty() && &tape != &program_.turns;
  if (leans) (void)normals(sets);
  const auto run_in = [&](std::size_t set) {
    take_modes(program_, sets[set], slots);
    for (std::size_t j = 0; leans && j < program_.leans.size(); ++j) {
      double lean = 0;
      for (Index k = 0; k < weights_.size(); ++k) {
        // Far more than rounding, and far less than the tolerance.
        const double aside = 1e-3 * state_.watches[sets.slides[k].leader].margin + 1e-3 * std::abs(residuals_(k));
        lean += normals_(program_.leans[j].state, k) * ((std::cmp_equal(set, k + 1) ? aside : -aside) - residuals_(k));
      }
      slots[program_.first_mode + program_.switches.size() + j] = std::isfinite(lean) ? lean : 0;
    }
    tape.run(slots);
  };
  run_in(0);
  tape.gather(slots, out);
  lower_.assign(out, out + tape.results.size());
  for (std::size_t k = 0; k < sets.slides.size(); ++k) {
    run_in(k + 1);
    for (std::size_t i = 0; i < lower_.size(); ++i) {
      const double upper = slots[tape.results[i]];
      if (upper != lower_[i]) out[i] += weights_(k) * (upper - lower_[i]);
    }
  }
  take_modes(program_, sets[0], slots);
  std::fill_n(slots + program_.first_mode + program_.switches.size(), program_.leans.size(), 0);
}

// Crossing several surfaces must change as much as crossing each in turn. Of a few surfaces every choice is tried, and
// of many only all at once.
bool Sliding::is_additive(const ModeSets& sets) {
  constexpr std::size_t few = 4;
  const std::size_t m = sets.slides.size();
  double* const slots = state_.slots.data();
  const auto add = [&](double times) {
    std::size_t k = 0;
    for (const Tape* tape : {&program_.derivatives, &program_.output_values}) {
      tape->run(slots);
      for (const Slot result : tape->results) {
        expected_[k] += times * slots[result];
        sizes_[k++] += std::abs(times * slots[result]);
      }
    }
  };
  const auto vanishes = [&](double rest, double terms) {
    return !(std::abs(rest) > 1e-6 * terms + 1e3 * state_.settings->atol);
  };
  bool additive = true;
  for (unsigned choice = m <= few ? 3 : 0; m > 1 && additive && choice < (m <= few ? 1U << m : 1); ++choice) {
    if (std::has_single_bit(choice)) continue;
    expected_.assign(n_ + program_.outputs.size(), 0);
    sizes_ = expected_;
    corner_.assign(sets[0].begin(), sets[0].end());
    double raised = 0;
    for (std::size_t k = 0; k < m; ++k) {
      if (m <= few && (choice >> k & 1U) == 0) continue;
      sets.raise(k, corner_);
      take_modes(program_, sets[k + 1], slots);
      add(1);
      ++raised;
    }
    take_face_values(program_, sets, state_.watches, corner_, slots);
    add(-1);
    take_modes(program_, sets[0], slots);
    add(1 - raised);
    additive = std::ranges::equal(expected_, sizes_, vanishes);
  }
  return additive;
}

void Sliding::advance_states(const ModeSets& sets, int order) {
  mean_series_.resize(n_);
  for (std::size_t set = 0; set < sets.size(); ++set) {
    along.take(sets[set]);
    along.expand(program_.derivatives, order - 1);
    for (Index i = 0; i < n_; ++i) {
      const Series& field = along.result(program_.derivatives, i);
      if (set == 0) {
        mean_series_[i] = field;
      } else if (!std::equal(field.value.begin(), field.value.begin() + order, lower_series_[i].value.begin())) {
        mean_series_[i].add_product(weight_series_[set - 1], field - lower_series_[i], order - 1);
      }
    }
    if (set == 0 && sets.size() > 1) lower_series_ = mean_series_;
  }
  for (Index i = 0; i < n_; ++i) {
    along.state(i).value[order] = mean_series_[i].value[order - 1] / order;
    along.state(i).error[order] = mean_series_[i].error[order - 1] / order;
  }
}

// The weights are series too. Their coefficient j enters coefficient j + r of a guard of order r through the same
// matrix as the weights themselves do, times r! j! / (j + r)!, and is chosen to make that 0.
void Sliding::extend(const ModeSets& sets, int order) {
  constexpr double error_of_weights = 1e-10;  // after a projection, beside what rounding explains
  const Index m = std::ssize(sets.slides);
  if (m > 0) {
    const int j = order - 1;
    const int last = j + deepest(sets);
    if (j == 0) weight_series_.assign(m, 0);
    for (int k = order; k <= last; ++k) advance_states(sets, k);
    along.take(sets[0]);
    along.expand(program_.guards, last);
    for (Index row = 0; row < m; ++row) {
      const int r = sets.slides[row].order;
      const Series& guard = along.result(program_.guards, sets.slides[row].leader);
      const double factor = r == 1 ? j + 1 : (j + 1) * (j + 2) / 2.0;
      for (Index k = 0; k < m; ++k) {
        weight_series_[k].value[j] -= inverse_(k, row) * factor * guard.value[j + r];
        weight_series_[k].error[j] += std::abs(inverse_(k, row)) * factor * guard.error[j + r];
      }
    }
    for (Series& weight : weight_series_)
      weight.error[j] += error_of_weights * (j == 0 ? 1 : std::abs(weight.value[j]));
  }
  advance_states(sets, order);
}

const Matrix& Sliding::normals(const ModeSets& sets) {
  const Index m = weights_.size();
  directions_.resize(n_, m);
  square_.resize(m, m);
  across.load_unmarked();
  across.take(sets[0]);
  for (Index k = 0; k < m; ++k) {
    const Matrix& moves = sets.slides[k].order == 1 ? fields_ : bends_;
    directions_.col(k) = moves.col(k + 1) - moves.col(0);
    for (Index i = 0; i < n_; ++i) across.state(i).value[1] = directions_(i, k);
    across.expand(program_.guards, 1);
    for (Index row = 0; row < m; ++row)
      square_(row, k) = across.result(program_.guards, sets.slides[row].leader).value[1];
  }
  invert(square_, spare_);
  return normals_ = directions_.lazyProduct(spare_);
}

// Two steps of Newton's method take a drift the size of the tolerance down to rounding. Where the two sides hardly
// differ, as at the cusp of a switching curve, a step may be far too long; it is taken back unless it helps.
void Sliding::project(const ModeSets& sets) {
  Eigen::Map<Vector> x(state_.slots.data() + first_state_slot, n_);
  for (int round = 0; round < 2; ++round) {
    shift_ = -normals(sets).lazyProduct(residuals_);
    for (Index row = 0; row < weights_.size(); ++row) {
      if (sets.slides[row].order == 1) continue;
      for (Index k = 0; k < weights_.size(); ++k) shift_ -= jump(k) * (inverse_(k, row) * rates_(row, 0) / 2);
    }
    if (shift_.isZero(0) || !shift_.allFinite()) return;
    allowed_ = residuals_.cwiseAbs() / 4 + guard_roundings_;
    unshifted_ = x;
    // What cancels to rounding is 0.
    x = ((x + shift_).array().abs() <= rounding_share * shift_.array().abs()).select(0, x + shift_);
    along.load_point();
    weigh(sets);
    if ((residuals_.array().abs() <= allowed_.array()).all()) continue;
    x = unshifted_;
    along.load_point();
    return weigh(sets);
  }
}

}  // namespace wellposed
