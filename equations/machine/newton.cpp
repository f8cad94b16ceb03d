#include "newton.hpp"

#include <algorithm>

#include "../../linear/support/small_lu.hpp"

namespace wellposed {

LoopTapes::LoopTapes(Graph& graph, const Exprs& a, const Exprs& z, const Exprs& g)
    : unknowns(std::ssize(z)), arguments(std::ssize(a)) {
  Exprs variables = z;
  variables.insert(variables.end(), a.begin(), a.end());
  Layout layout;
  for (const Expr& variable : variables) layout.place(variable);
  images = record(graph, g, layout);
  partials = jacobian(graph, g, variables);
  Exprs values;
  for (Partial& partial : partials) values.push_back(std::exchange(partial.value, {}));
  slopes = record(graph, values, layout);
  slots = layout.size();
  is_smooth =
      std::ranges::none_of(images.code, [](const Instruction& i) { return is_switching(i.op) || i.op == Op::select; });
}

Newton::Newton(const LoopTapes& loop, double* memory)
    : z(memory, loop.unknowns),
      a(memory + loop.unknowns, loop.arguments),
      loop_(loop),
      n_(loop.unknowns),
      slots_(memory),
      residual_(memory + loop.slots, n_),
      step_(residual_.data() + n_, n_),
      from_(step_.data() + n_, n_),
      sizes_(from_.data() + n_, n_),
      pivots_(sizes_.data() + n_, n_),
      matrix_(pivots_.data() + n_, n_, n_) {
  for (const Tape* tape : {&loop.images, &loop.slopes}) {
    for (const auto& [slot, value] : tape->constants) slots_[slot] = value;
  }
}

Newton::Outcome Newton::search(const View& start) {
  damped_ = false;
  // Later starts help where the slope vanishes at the first, or the loop is not defined there.
  for (const double shift : {0.0, 1e-3, 1.0, -1.0, 1e3, -1e3}) {
    z = start.array() + shift * (1 + start.array().abs());
    if (iterate()) return shift == 0 && !damped_ ? Outcome::straight : Outcome::roundabout;
  }
  return n_ == 1 && bisect(start(0)) ? Outcome::roundabout : Outcome::nothing;
}

void Newton::linearize() {
  loop_.slopes.run(slots_, Changed::parameters);
  matrix_.setIdentity();
  for (std::size_t k = 0; k < loop_.partials.size(); ++k) {
    const Partial& at = loop_.partials[k];
    if (static_cast<Index>(at.column) < n_) matrix_(at.row, at.column) -= slots_[loop_.slopes.results[k]];
  }
  factor_in_place(matrix_.data(), pivots_.data(), n_);
}

double Newton::orientation() const {
  if (!matrix_.allFinite()) return 0;
  double sign = 1;
  for (Index k = 0; k < n_; ++k) {
    sign *= compute(Op::sign, matrix_(k, k)) * (pivots_(k) == static_cast<double>(k) ? 1 : -1);
  }
  return sign;
}

// (I - ∂g/∂z)⁻¹ ∂g/∂a · change
const Newton::View& Newton::tangent(const View& change) {
  step_.setZero();
  for (std::size_t k = 0; k < loop_.partials.size(); ++k) {
    const Index column = static_cast<Index>(loop_.partials[k].column) - n_;
    if (column < 0 || change(column) == 0) continue;
    step_(loop_.partials[k].row) += slots_[loop_.slopes.results[k]] * change(column);
  }
  solve_factored(matrix_.data(), pivots_.data(), n_, step_.data());
  return step_;
}

const Newton::View& Newton::term_sizes() {
  sizes_ = z.cwiseAbs();
  for (std::size_t k = 0; k < loop_.partials.size(); ++k) {
    const double term = std::abs(slots_[loop_.slopes.results[k]] * slots_[loop_.partials[k].column]);
    if (std::isfinite(term)) sizes_(loop_.partials[k].row) += term;
  }
  return sizes_;
}

// Sets the residual g(z) - z, and gives its size.
double Newton::misfit() {
  loop_.images.run(slots_, Changed::parameters);
  loop_.images.gather(slots_, residual_.data());
  residual_ -= z;
  return residual_.cwiseAbs().sum();
}

bool Newton::is_within(double roundings) {
  return (residual_.array().abs() <= roundings * 0x1p-52 * sizes_.array()).all();
}

bool Newton::iterate() {
  double size = misfit();
  for (int iteration = 0; iteration < 100 && std::isfinite(size); ++iteration) {
    linearize();
    step_ = residual_;
    solve_factored(matrix_.data(), pivots_.data(), n_, step_.data());
    // A solution where the matrix is singular may be one of many.
    if (!step_.allFinite()) return size == 0 && iteration > 0;
    (void)term_sizes();
    if (is_within(4)) return true;
    const bool close = is_within(1e6);
    from_ = z;
    const double before = size;
    for (int halving = 0; !(size < before); ++halving) {
      if (halving == 40) {
        z = from_;
        return close;
      }
      damped_ = damped_ || (halving > 0 && !close);
      z = from_ + std::ldexp(1.0, -halving) * step_;
      size = misfit();
    }
  }
  return false;
}

double Newton::residual_at(double point) {
  z(0) = point;
  misfit();
  return residual_(0);
}

// Looks ever farther from the start for a change of sign. A jump across zero is no solution.
bool Newton::bisect(double start) {
  double near = start;
  const double at_start = residual_at(near);
  const auto across = [&](double point) { return residual_at(point) * at_start < 0; };
  for (int k = -40; k < 120; ++k) {
    double far = start + (k % 2 == 0 ? 1 : -1) * std::ldexp(1 + std::abs(start), k / 2);
    if (!across(far)) continue;
    for (int halving = 0; halving < 200; ++halving) {
      const double middle = (near + far) / 2;
      (across(middle) ? far : near) = middle;
    }
    const double rest = residual_at(far);
    linearize();
    return std::abs(rest) <= 1e-9 * std::abs(at_start);
  }
  return false;
}

}  // namespace wellposed
