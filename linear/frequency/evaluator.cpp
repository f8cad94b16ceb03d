#include "evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "../lapack.hpp"
#include "../matrix_functions/exponential.hpp"
#include "../support/pattern.hpp"
#include "exact_value.hpp"

namespace wellposed {
namespace {

bool is_finite_everywhere(const ComplexMatrix& M) {
  return std::all_of(M.data(), M.data() + M.size(), [](Complex z) { return std::isfinite(z.real() + z.imag()); });
}

/// |re| + |im|, which is within a factor of √2 of the magnitude and far quicker.
Matrix rough_sizes(const ComplexMatrix& M) { return M.real().cwiseAbs() + M.imag().cwiseAbs(); }

}  // namespace

bool FrequencySample::known(Index entry) const {
  const double size = std::abs(value(entry).real()) + std::abs(value(entry).imag());
  return size > noise(entry) && std::isfinite(size);
}

FrequencyEvaluator::FrequencyEvaluator(const DelayedSystem& system)
    : system_(connected_part(system.core), system.delays),
      solver_(system_.core.A(), system_.core.is_discrete() ? 1 : 0),
      Bt_(solver_.arrange_inputs(system_.core.B()).cast<Complex>()),
      Ct_(solver_.arrange_outputs(system_.core.C())),
      abs_Ct_(Ct_.cwiseAbs()) {
  const std::optional<double> T = system_.core.sample_time();
  for (const Complex value : solver_.values()) {
    if (T && value == -1.0) continue;
    poles_.push_back(T ? (std::abs(value) < 1e-8 ? value : std::log(1.0 + value)) / *T : value);
    rates_.push_back(std::abs(poles_.back()));
  }
  for (const double delay : system_.delays) {
    if (delay > 0) rates_.push_back(1 / delay);
  }
  if (T) rates_.push_back(nyquist());
  std::sort(rates_.begin(), rates_.end());
}

double FrequencyEvaluator::slowest(double floor) const {
  const auto found = std::upper_bound(rates_.begin(), rates_.end(), floor);
  return found == rates_.end() ? 1 : *found;
}

double FrequencyEvaluator::fastest() const { return rates_.empty() || rates_.back() <= blur() ? 1 : rates_.back(); }

double FrequencyEvaluator::nyquist() const {
  const std::optional<double> T = system_.core.sample_time();
  return T ? std::numbers::pi / *T : check::infinity;
}

double FrequencyEvaluator::total_delay() const {
  return std::accumulate(system_.delays.begin(), system_.delays.end(), 0.0);
}

// In discrete time the variable is z - 1, so that low frequencies keep their digits.
Complex FrequencyEvaluator::shift(Complex s) const {
  const std::optional<double> T = system_.core.sample_time();
  if (!T) return s;
  return s.real() == 0 && std::abs(s.imag() / nyquist() - 1) <= 2 * check::eps ? -2 : exp_minus_one(s * *T);
}

double FrequencyEvaluator::distance_to_pole(Complex s) const {
  const Complex at = shift(s);
  double square = check::infinity;
  for (const Complex value : solver_.values()) square = std::min(square, std::norm(at - value));
  return std::sqrt(square) / system_.core.sample_time().value_or(1);
}

double FrequencyEvaluator::bernstein_rate(double omega) const {
  const std::optional<double> T = system_.core.sample_time();
  const Complex at = shift({0, omega});
  double rate = 0;
  for (const Complex value : solver_.values()) {
    const double depth = T ? *T * (2 * value.real() + std::norm(value)) : 2 * value.real();
    if (depth != 0) rate += std::abs(depth) / std::norm(at - value);
  }
  return rate;
}

FrequencySample FrequencyEvaluator::evaluate(Complex s, Detail detail) {
  const StateSpace& core = system_.core;
  solver_.factor(shift(s));
  ComplexMatrix X = Bt_;
  solver_.solve(X);
  FrequencySample g{s, times_real(X, Ct_).transpose() + core.D().cast<Complex>()};
  if (detail != Detail::value) {
    ComplexMatrix errors = solver_.rounding_errors(X, Bt_);
    solver_.solve(errors, false);
    const Matrix sizes = check::eps * rough_sizes(X) + rough_sizes(errors);
    g.noise = 16 * (product(sizes, abs_Ct_).transpose() + check::eps * core.D().cwiseAbs());
    g.noise.array() += 1e-290;  // where underflow begins to take digits
    g.slope.setZero(core.outputs(), core.inputs());
  }
  if (detail == Detail::slope) {
    solver_.solve(X);
    const std::optional<double> T = core.sample_time();
    g.slope = times_real(X, Ct_).transpose() * (T ? -*T * std::exp(s * *T) : -1.0);
  }
  return system_.delays.empty() ? g : close_delays(std::move(g));
}

// G = G11 + G12 Δ (I - G22 Δ)⁻¹ G21. To first order, a change dG of the core changes it by left dG right, with
// right = [I; Δ (I - G22 Δ)⁻¹ G21] and left = [I, G12 Δ (I - G22 Δ)⁻¹].
FrequencySample FrequencyEvaluator::close_delays(FrequencySample core) const {
  const Index p = system_.outputs(), m = system_.inputs(), k = static_cast<Index>(system_.delays.size());
  const ComplexMatrix whole = core.value;
  // The delays become part of the core's last columns.
  for (Index j = 0; j < k; ++j) {
    const double delay = system_.delays[j];
    const Complex factor = std::exp(-core.s * delay);
    core.value.col(m + j) *= factor;
    if (core.slope.size() == 0) continue;
    core.slope.col(m + j) = core.slope.col(m + j) * factor - core.value.col(m + j) * delay;
    core.noise.col(m + j) += check::eps * std::abs(core.s) * delay * rough_sizes(whole.col(m + j));
    core.noise.col(m + j) *= std::abs(factor);
  }
  const ComplexMatrix inner = core.value.bottomRightCorner(k, k), identity = ComplexMatrix::Identity(k, k);
  const ComplexMatrix inverse = complex_solve(identity - inner, identity);
  ComplexMatrix right = ComplexMatrix::Identity(m + k, m), left = ComplexMatrix::Identity(p, p + k);
  right.bottomRows(k) = complex_product(inverse, core.value.bottomLeftCorner(k, m));
  FrequencySample g{core.s, complex_product(core.value.topRows(p), right)};
  if (core.slope.size() == 0) return g;

  left.rightCols(k) = complex_product(core.value.topRightCorner(p, k), inverse);
  g.slope = complex_product(complex_product(left, core.slope), right);
  g.noise = product(rough_sizes(left), core.noise, rough_sizes(right));
  g.envelope = Matrix::Constant(p, m, check::infinity);
  g.inner_gain = check::infinity;
  if (!is_finite_everywhere(core.value)) return g;

  const Matrix sizes = whole.cwiseAbs(), inner_sizes = sizes.bottomRightCorner(k, k);
  const ComplexMatrix triangular = k == 1 ? inner : complex_schur(inner).T;
  for (Index j = 0; j < k; ++j) g.log_chi += std::log(1.0 - triangular(j, j));
  g.log_chi_slope = -complex_product(inverse, core.slope.bottomRightCorner(k, k)).trace();
  g.inner_gain = k == 1 ? inner_sizes(0, 0) : eigenvalues(inner_sizes).cwiseAbs().maxCoeff();
  if (g.inner_gain < 1) {
    g.envelope =
        sizes.topLeftCorner(p, m) +
        product(sizes.topRightCorner(p, k), solve(Matrix::Identity(k, k) - inner_sizes, sizes.bottomLeftCorner(k, m)));
  }
  return g;
}

ComplexMatrix FrequencyEvaluator::value(Complex s) {
  FrequencySample g = evaluate(s, Detail::value);
  return is_finite_everywhere(g.value) ? std::move(g.value) : sample(s).value;
}

FrequencySample FrequencyEvaluator::sample(Complex s) {
  FrequencySample g = evaluate(s, Detail::slope);
  if (is_finite_everywhere(g.value)) return g;
  // An entry that has the pole doubles, at least, as the distance halves. The others are extrapolated. A loop through
  // a delay can put a pole of its own very near s = 0, so there the distance shrinks for as long as entries are known.
  double step = 1e-6 * (s == 0.0 ? slowest() : std::min(slowest(blur()), std::abs(s)));
  const int attempts = s == 0.0 && !system_.delays.empty() ? 4 : 1;
  for (int attempt = 0; attempt < attempts; ++attempt, step *= 1e-6) {
    const FrequencySample near = evaluate(s + step, Detail::slope), far = evaluate(s + 2 * step, Detail::slope);
    if (attempt == 0) g = near;
    for (Index k = 0; k < g.value.size(); ++k) {
      const double size = std::abs(near.value(k)), noise = near.noise(k) + std::abs(near.value(k) - far.value(k));
      const bool pole = !std::isfinite(size) || (near.known(k) && size > 1.5 * std::abs(far.value(k)));
      if (attempt > 0 && !(near.known(k) && (std::isinf(g.value(k).real()) || noise < g.noise(k)))) continue;
      g.value(k) = pole ? check::infinity : 2.0 * near.value(k) - far.value(k);
      g.noise(k) = noise;
    }
  }
  g.s = s;
  return g;
}

FrequencySample FrequencyEvaluator::sharp_sample(Complex s) {
  FrequencySample rough = evaluate(s, Detail::noise);
  if (!is_finite_everywhere(rough.value)) return sample(s);
  const StateSpace& core = system_.core;
  const auto is_sharp = (rough.noise.array() <= 1e-10 * rough_sizes(rough.value).array() + 1e-280);
  if (is_sharp.all()) return rough;
  const auto n = static_cast<double>(core.states());
  sharp_budget_ -= n * n * (6 * n + 1000 * static_cast<double>(core.inputs()));
  if (sharp_budget_ < 0) return rough;
  const Bounded exact = exact_value(core, shift(s));
  FrequencySample sharp{s, exact.value, ComplexMatrix::Zero(core.outputs(), core.inputs()), exact.error};
  if (!system_.delays.empty()) sharp = close_delays(std::move(sharp));
  for (Index k = 0; k < rough.value.size(); ++k) {
    if (!(sharp.noise(k) <= std::max(10 * rough.noise(k), 1e-9 * std::abs(sharp.value(k))))) continue;
    rough.value(k) = sharp.value(k);
    rough.noise(k) = sharp.noise(k);
  }
  return rough;
}

FrequencySample FrequencyEvaluator::feedthrough(double omega) const {
  const Matrix& D = system_.core.D();
  FrequencySample g{{0, omega}, D.cast<Complex>(), ComplexMatrix::Zero(D.rows(), D.cols()), check::eps * D.cwiseAbs()};
  return system_.delays.empty() ? g : close_delays(std::move(g));
}

}  // namespace wellposed
