#include "discretize.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "discretize/matched.hpp"
#include "lapack.hpp"
#include "matrix_functions/exponential.hpp"
#include "support/check.hpp"
#include "support/sample_time.hpp"

namespace wellposed {
namespace {

Matrix finite_after_sampling(const Matrix& M) {
  if (check::all_finite(M)) return M;
  throw ComputationFailed("the discrete system overflows: a mode grows too much in one sample time", {},
                          "use a shorter sample time");
}

Discretized with_same_state(const StateSpace& g, const Matrix& A, const Matrix& B, double T) {
  return {{finite_after_sampling(A), finite_after_sampling(B), g.C(), g.D(), T},
          Matrix::Identity(g.states(), g.states()),
          Matrix::Zero(g.states(), g.inputs())};
}

/// The state after one tick, from the state, the input and, if `ramp`, the input's change over the tick: the first rows
/// of the exponential of [A T, B T, 0; 0, 0, I; 0, 0, 0].
Matrix hold_step(const StateSpace& g, double T, bool ramp) {
  const Index n = g.states(), m = g.inputs(), size = n + (ramp ? 2 : 1) * m;
  Matrix M = Matrix::Zero(size, size);
  M.topLeftCorner(n, n) = T * g.A();
  M.block(0, n, n, m) = T * g.B();
  if (ramp) M.block(n, n + m, m, m).setIdentity();
  return finite_after_sampling(expm_unchecked(M).topRows(n));
}

Discretized zero_order_hold(const StateSpace& g, double T) {
  const Matrix step = hold_step(g, T, false);
  return with_same_state(g, step.leftCols(g.states()), step.rightCols(g.inputs()), T);
}

/// x⁺ = Φ x + Γ u + Λ (u⁺ - u), which is causal in the state x - Λ u.
Discretized first_order_hold(const StateSpace& g, double T) {
  const Index n = g.states(), m = g.inputs();
  const Matrix step = hold_step(g, T, true), Phi = step.leftCols(n), Lambda = step.rightCols(m);
  const Matrix B = step.middleCols(n, m) - Lambda + product(Phi, Lambda);
  return {{Phi, finite_after_sampling(B), g.C(), g.D() + product(g.C(), Lambda), T}, Matrix::Identity(n, n), -Lambda};
}

/// The trapezoidal rule, (I - h A) x⁺ - h B u⁺ = (I + h A) x + h B u, with its left side as the state.
Discretized trapezoidal(const StateSpace& g, double T, double h) {
  const Matrix identity = Matrix::Identity(g.states(), g.states());
  const Matrix hA = finite_after_sampling(h * g.A()), hB = h * g.B(), left = identity - hA;
  const std::optional<Matrix> M = try_inverse(left);
  if (!M) {
    throw ComputationFailed(fmt::format("tustin sends the pole at {:.6g} to infinity", 1 / h), {},
                            "use another sample time, or zoh");
  }
  const Matrix MhB = product(*M, hB);
  return {{2 * *M - identity, 2 * MhB, product(g.C(), *M), g.D() + product(g.C(), MhB), T}, left, -hB};
}

double half_step(double T, std::optional<double> prewarp) {
  if (!prewarp || *prewarp == 0) return T / 2;
  const double nyquist = std::numbers::pi / T;
  if (!(*prewarp > 0 && *prewarp < nyquist)) {
    throw InvalidInput(fmt::format("prewarp must lie between 0 and the Nyquist frequency, {:.6g} rad/s, but is {}",
                                   nyquist, *prewarp));
  }
  return std::tan(*prewarp * T / 2) / *prewarp;
}

}  // namespace

Discretized discretize_with_state(const StateSpace& system, double sample_time, Discretization method,
                                  std::optional<double> prewarp) {
  require_valid_sample_time(sample_time);
  if (const auto earlier = system.sample_time()) {
    throw InvalidInput(fmt::format("the system is already discrete, with sample time {}", *earlier));
  }
  if (prewarp && method != Discretization::tustin) throw InvalidInput("prewarp applies only to the method tustin");
  switch (method) {
    case Discretization::zoh: return zero_order_hold(system, sample_time);
    case Discretization::foh: return first_order_hold(system, sample_time);
    case Discretization::tustin: return trapezoidal(system, sample_time, half_step(sample_time, prewarp));
    case Discretization::euler:
      return with_same_state(system, Matrix::Identity(system.states(), system.states()) + sample_time * system.A(),
                             sample_time * system.B(), sample_time);
    case Discretization::matched:
      return match_poles_and_zeros(system, zero_order_hold(system, sample_time).system.A(), sample_time);
  }
  throw InvalidInput("unknown method of discretization");
}

StateSpace discretize(const StateSpace& system, double sample_time, Discretization method,
                      std::optional<double> prewarp) {
  return discretize_with_state(system, sample_time, method, prewarp).system;
}

}  // namespace wellposed
