// Delays as states.
#include <fmt/core.h>

#include <cmath>

#include "../../core/limits.hpp"
#include "../connect.hpp"
#include "../frequency.hpp"
#include "../lapack.hpp"
#include "../support/check.hpp"

namespace wellposed {
namespace {

StateSpace shift_register(double ticks, double sample_time) {
  limits::require_dense(ticks, ticks, "the realization of a delay, with a state for each tick");
  const auto n = static_cast<Index>(ticks);
  if (n == 0) return 1.0;
  Matrix A = Matrix::Zero(n, n), C = Matrix::Zero(1, n);
  for (Index k = 1; k < n; ++k) A(k, k - 1) = 1;
  C(0, n - 1) = 1;
  return {A, Matrix::Identity(n, 1), C, Matrix(), sample_time};
}

}  // namespace

// With y = s delay / 2, the delay is (1 - tanh y)/(1 + tanh y), and Lambert's continued fraction for tanh makes that
// 1 - 2 e1' (I/y - M)⁻¹ e1 with the tridiagonal M below. No polynomial is formed, and both Gramians are multiples of I.
StateSpace pade(double delay, int order) {
  check::delay(delay);
  if (order < 0 || order > 1000)
    throw InvalidInput(fmt::format("the order of a Padé approximant must be from 0 to 1000, but is {}", order));
  if (delay == 0 || order == 0) return 1.0;
  Matrix M = Matrix::Zero(order, order);
  M(0, 0) = -1;
  for (int k = 1; k < order; ++k) {
    M(k - 1, k) = 1 / std::sqrt(4.0 * k * k - 1);
    M(k, k - 1) = -M(k - 1, k);
  }
  // Each entry of the inverse is 0 or at least 1. Rounding error in the place of a 0 would pass for a true entry.
  const Matrix inverse =
      solve(M, Matrix::Identity(order, order)).unaryExpr([](double x) { return std::abs(x) < 1e-6 ? 0 : x; });
  const Matrix A = 2 / delay * inverse;
  return {A, A.leftCols(1), 2 * inverse.topRows(1), Matrix::Constant(1, 1, order % 2 == 0 ? 1 : -1)};
}

StateSpace pade(const DelayedSystem& system, int order) {
  if (system.delays.empty()) return system.core;
  const Index m = system.inputs(), p = system.outputs();
  const std::optional<double> T = system.core.sample_time();
  StateSpace back(Matrix(Matrix::Zero(m, p)));
  for (const double delay : system.delays)
    back = append(back, T ? shift_register(std::round(delay / *T), *T) : pade(delay, order));
  const StateSpace closed = feedback(system.core, back, 1);
  return {closed.A(), closed.B().leftCols(m), closed.C().topRows(p), closed.D().topLeftCorner(p, m),
          closed.sample_time()};
}

}  // namespace wellposed
