// e^A by scaling and squaring a Taylor polynomial. Only products are used, so an entry that no path of A reaches is
// exactly zero, and the accuracy does not depend on the units of the states.
#include "exponential.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "../../core/limits.hpp"
#include "../lapack.hpp"

namespace wellposed {
namespace {

/// Enough for a norm of 1.4. It is not lowered for small norms, where the high powers make the small entries.
constexpr int taylor_degree = 20;
constexpr auto taylor_coefficients = [] {
  std::array<double, taylor_degree + 1> c{};
  double factorial = 1;
  for (int k = 1; k <= taylor_degree; ++k) c[k] = 1 / (factorial *= k);
  return c;  // c[0] is 0: the series is that of e^X - I
}();

/// The 1-norm; NaN if any entry is.
double largest_column_sum(const Matrix& M) {
  double norm = 0;
  for (Index j = 0; j < M.cols() && !std::isnan(norm); ++j) norm = std::max(M.col(j).lpNorm<1>(), norm);
  return norm;
}

int halvings_to_reach_one(double norm) { return norm > 1 ? std::ilogb(norm) + 1 : 0; }

/// X, X², X³, X⁴ for X = A / 2^halvings.
struct ScaledPowers {
  std::array<Matrix, 4> X;
  int halvings = 0;
};

ScaledPowers scaled_powers(Matrix A) {
  // A first scaling only keeps the powers from overflowing. Their norms, which can be far below the powers of the
  // norm, then say how much is needed (Al-Mohy and Higham, 2009).
  const int first = std::max(0, halvings_to_reach_one(largest_column_sum(A)) - 200);
  if (first > 0) A *= std::ldexp(1.0, -first);
  ScaledPowers p;
  p.X[0] = std::move(A);
  for (int k = 1; k < 4; ++k) p.X[k] = product(p.X[k - 1], p.X[0]);
  const int more = halvings_to_reach_one(
      std::max(std::cbrt(largest_column_sum(p.X[2])), std::sqrt(std::sqrt(largest_column_sum(p.X[3])))));
  for (int k = 0; k < 4 && more > 0; ++k) p.X[k] *= std::ldexp(1.0, -more * (k + 1));
  p.halvings = first + more;
  return p;
}

/// e^X - I, by Horner's rule in X⁴ (Paterson and Stockmeyer).
Matrix taylor_minus_identity(const std::array<Matrix, 4>& X, Matrix& scratch) {
  const auto& c = taylor_coefficients;
  Matrix sum = c[taylor_degree] * X[3];
  for (int k = taylor_degree - 4; k >= 0; k -= 4) {
    sum += c[k + 3] * X[2] + c[k + 2] * X[1] + c[k + 1] * X[0];
    if (k == 0) break;
    for (Index i = 0; i < sum.rows(); ++i) sum(i, i) += c[k];
    multiply(sum, X[3], scratch);
    sum.swap(scratch);
  }
  return sum;
}

/// (I + E)^(2^times). Each diagonal entry is carried both as d and as d - 1: the first keeps the digits of a mode that
/// has decayed, the second those of one that has barely moved.
Matrix square_repeatedly(Matrix E, int times, Matrix& scratch) {
  const Index n = E.rows();
  Vector d_minus_one = E.diagonal(), d(n);
  for (Index i = 0; i < n; ++i) d[i] = 1 + std::exchange(E(i, i), 0.0);
  for (int step = 0; step < times; ++step) {
    multiply(E, E, scratch);
    for (Index j = 0; j < n; ++j) E.col(j).array() = E.col(j).array() * (d.array() + d[j]) + scratch.col(j).array();
    for (Index i = 0; i < n; ++i) {
      const double through_others = std::exchange(E(i, i), 0.0);
      const double direct = d[i] * d[i] + through_others;
      const double shifted = d_minus_one[i] * (2 + d_minus_one[i]) + through_others;
      d[i] = direct < 0.5 ? direct : 1 + shifted;
      d_minus_one[i] = direct < 0.5 ? direct - 1 : shifted;
    }
  }
  E.diagonal() = d;
  return E;
}

Matrix scale_and_square(Matrix A) {
  Matrix scratch(A.rows(), A.cols());
  const ScaledPowers powers = scaled_powers(std::move(A));
  return square_repeatedly(taylor_minus_identity(powers.X, scratch), powers.halvings, scratch);
}

}  // namespace

Complex exp_minus_one(Complex z) {
  const double half_sine = std::sin(z.imag() / 2);
  return {std::expm1(z.real()) * std::cos(z.imag()) - 2 * half_sine * half_sine,
          std::exp(z.real()) * std::sin(z.imag())};
}

Matrix expm_unchecked(const Matrix& A) {
  limits::require_size(A.rows(), limits::decomposed_side, "the side of a matrix exponential");
  const Index n = A.rows();
  const double norm = largest_column_sum(A);
  if (!std::isfinite(norm)) return Matrix::Constant(n, n, std::numeric_limits<double>::quiet_NaN());
  if (n == 1) return Matrix::Constant(1, 1, std::exp(A(0, 0)));
  if (norm <= 16) return scale_and_square(A);  // balancing would cost more than the squarings it could save

  Balanced balanced = balance(A);
  Matrix E = scale_and_square(std::move(balanced.A));
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      if (E(i, j) != 0) E(i, j) *= balanced.scale[i] / balanced.scale[j];
    }
  }
  return E;
}

}  // namespace wellposed
