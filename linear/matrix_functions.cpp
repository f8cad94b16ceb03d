// The functions of matrix_functions.hpp that need no Schur form; schur_functions.cpp has the others.
#include "matrix_functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "../core/limits.hpp"
#include "lapack.hpp"
#include "matrix_functions/exponential.hpp"
#include "support/check.hpp"
#include "support/polynomial.hpp"

namespace wellposed {
namespace {

/// [X -Y; Y X], which adds and multiplies as X + i Y does.
Matrix real_embedding(const Matrix& X, const Matrix& Y) {
  const Index n = X.rows();
  Matrix M(2 * n, 2 * n);
  M.topLeftCorner(n, n) = X;
  M.topRightCorner(n, n) = -Y;
  M.bottomLeftCorner(n, n) = Y;
  M.bottomRightCorner(n, n) = X;
  return M;
}

/// e^(iA) = cos A + i sin A, embedded.
Matrix cosine_and_sine(const Matrix& A) {
  check::square(A, "the matrix");
  return check::no_overflow(expm_unchecked(real_embedding(Matrix::Zero(A.rows(), A.rows()), A)),
                            "the sine or cosine of the matrix");
}

Index count_significant(const Vector& singular, const Matrix& A) {
  const double relative = static_cast<double>(std::max(A.rows(), A.cols())) * check::eps;
  return std::count_if(singular.data(), singular.data() + singular.size(),
                       [&](double value) { return value > relative * singular[0]; });
}

/// The right inverse of A, with `side` and `lines` naming it in a message. Scaling the rows does not change it.
Matrix one_sided_inverse(Matrix A, const char* side, const char* lines) {
  Vector scale(A.rows());
  for (Index i = 0; i < A.rows(); ++i) {
    const double size = A.row(i).lpNorm<1>();
    scale[i] = size > 0 ? std::ldexp(1.0, -std::ilogb(size)) : 1;
    A.row(i) *= scale[i];
  }
  std::optional<Matrix> X = A.rows() == A.cols() ? try_inverse(A) : std::nullopt;
  if (!X) {
    if (const Index found = rank(A); found < A.rows()) {
      throw ComputationFailed(
          fmt::format("the matrix has no {} inverse: its rank is {}, but it has {} {}", side, found, A.rows(), lines),
          {}, "pinv gives the least-squares answer");
    }
    X = pinv(A);
  }
  for (Index i = 0; i < A.rows(); ++i) X->col(i) *= scale[i];
  return check::no_overflow(std::move(*X), "the inverse");
}

/// One step of Magnus's method of order 4, from A at the step's start, middle and end.
Matrix magnus_step(const Matrix& start, const Matrix& middle, const Matrix& end, double h) {
  return expm_unchecked(h / 6 * (start + 4 * middle + end) + h * h / 12 * (product(end, start) - product(start, end)));
}

}  // namespace

Matrix expm(const Matrix& A) {
  check::square(A, "the matrix");
  return check::no_overflow(expm_unchecked(A), "the matrix exponential");
}

Matrix sinm(const Matrix& A) { return cosine_and_sine(A).bottomLeftCorner(A.rows(), A.rows()); }

Matrix cosm(const Matrix& A) { return cosine_and_sine(A).topLeftCorner(A.rows(), A.rows()); }

Matrix mpower(const Matrix& A, long k) {
  check::square(A, "the matrix");
  Matrix power = Matrix::Identity(A.rows(), A.rows()), factor = k < 0 ? inv(A) : A;
  for (; k != 0; k /= 2) {
    if (k % 2 != 0) power = product(power, factor);
    if (k / 2 != 0) factor = product(factor, factor);
  }
  return check::no_overflow(std::move(power), "the power of the matrix");
}

ComplexMatrix resolvent(const Matrix& A, Complex s) {
  check::square(A, "the matrix");
  if (!std::isfinite(std::abs(s))) throw InvalidInput("the point of the resolvent must be finite");
  const Index n = A.rows();
  const Matrix identity = Matrix::Identity(n, n);
  const auto X = try_inverse(real_embedding(s.real() * identity - A, s.imag() * identity));
  if (!X) throw ComputationFailed(fmt::format("there is no resolvent at {}: it is an eigenvalue", check::text(s)));
  ComplexMatrix result(n, n);
  result.real() = X->topLeftCorner(n, n);
  result.imag() = X->bottomLeftCorner(n, n);
  return result;
}

Matrix transition_matrix(const std::function<Matrix(double)>& A, double from, double to, double tolerance) {
  if (!std::isfinite(to - from)) throw InvalidInput("the times of a transition matrix must be finite");
  if (!(tolerance > 0)) throw InvalidInput(fmt::format("the tolerance must be positive, but is {}", tolerance));
  Matrix start = A(from);
  check::square(start, "A(t)");
  const Index n = start.rows();
  const auto at = [&](double t) {
    Matrix value = A(t);
    check::size(value, "A(t)", n, n, "as at the start");
    return value;
  };
  Matrix transition = Matrix::Identity(n, n);
  const double longest = (to - from) / 32.3606797749979;  // no simple fraction, lest a periodic A look constant
  double t = from, h = longest;
  for (int attempts = 0; t != to && n > 0; ++attempts) {
    const double next = std::abs(to - t) <= std::abs(h) ? to : t + h;
    if (next == t || attempts > 1'000'000) {
      throw ComputationFailed(fmt::format("the transition matrix cannot be kept within {} near t = {}", tolerance, t));
    }
    h = next - t;
    const Matrix middle = at(t + h / 2);
    Matrix end = at(next);
    const Matrix halves =
        product(magnus_step(middle, at(t + 0.75 * h), end, h / 2), magnus_step(start, at(t + 0.25 * h), middle, h / 2));
    const Matrix difference = halves - magnus_step(start, middle, end, h);
    const double error = difference.lpNorm<1>() / (tolerance * halves.lpNorm<1>() + std::numeric_limits<double>::min());
    if (error <= 1) {
      transition = check::no_overflow(product(halves + difference / 15, transition), "the transition matrix");
      start = std::move(end);
      t = next;
    }
    h *= std::isnan(error) ? 0.2 : std::clamp(0.8 * std::pow(error, -0.2), 0.2, 4.0);
    if (std::abs(h) > std::abs(longest)) h = longest;
  }
  return transition;
}

Matrix discrete_transition_matrix(const std::function<Matrix(long)>& A, long from, long to) {
  if (to < from) throw InvalidInput(fmt::format("a discrete system cannot run backward, from {} to {}", from, to));
  Matrix transition = A(from);
  check::square(transition, "A(k)");
  if (to == from) transition.setIdentity();
  for (long k = from; k + 1 < to; ++k) {
    const Matrix step = A(k + 1);
    check::size(step, "A(k)", transition.rows(), transition.rows(), "as at the start");
    transition = product(step, transition);
  }
  return check::no_overflow(std::move(transition), "the transition matrix");
}

Matrix inv(const Matrix& A) {
  check::square(A, "a matrix to invert");
  std::optional<Matrix> X = try_inverse(A);
  if (!X) throw ComputationFailed("the matrix is singular, so it has no inverse", {}, "pinv gives the pseudo-inverse");
  return check::no_overflow(std::move(*X), "the inverse");
}

Matrix pinv(const Matrix& A) {
  check::finite(A, "the matrix");
  const auto longer = static_cast<double>(std::max(A.rows(), A.cols()));
  limits::require_dense(longer, longer, "the work of a pseudo-inverse");
  Svd parts = svd(A);
  const Index kept = count_significant(parts.values, A);
  for (Index k = 0; k < kept; ++k) parts.V.col(k) /= parts.values[k];
  return check::no_overflow(product(parts.V.leftCols(kept), parts.U.leftCols(kept).transpose()), "the pseudo-inverse");
}

Matrix left_inverse(const Matrix& A) {
  check::finite(A, "the matrix");
  return one_sided_inverse(A.transpose(), "left", "columns").transpose();
}

Matrix right_inverse(const Matrix& A) {
  check::finite(A, "the matrix");
  return one_sided_inverse(A, "right", "rows");
}

double det(const Matrix& A) {
  check::square(A, "the matrix");
  double mantissa = 1;
  int exponent = 0;
  for (const double pivot : lu_pivots(A)) {
    int shift = 0;
    mantissa = std::frexp(mantissa * pivot, &shift);
    exponent += shift;
  }
  const double value = std::ldexp(mantissa, exponent);
  if (!std::isfinite(value)) throw ComputationFailed("the determinant overflows");
  return value + 0.0;
}

Index rank(const Matrix& A) {
  check::finite(A, "the matrix");
  return count_significant(singular_values(A), A);
}

ComplexVector eig(const Matrix& A) {
  check::square(A, "the matrix");
  ComplexVector values =
      A == A.transpose() ? ComplexVector(symmetric_eigensystem(A).values.cast<Complex>()) : eigenvalues(A);
  // Stable, so that each pair stays together with its upper value first.
  std::stable_sort(values.data(), values.data() + values.size(), [](Complex a, Complex b) {
    return std::pair(a.real(), std::abs(a.imag())) < std::pair(b.real(), std::abs(b.imag()));
  });
  return values;
}

ComplexVector roots(const Polynomial& p) {
  check::finite(Vector::Map(p.data(), std::ssize(p)), "the polynomial");
  Index lead = 0;
  while (lead < std::ssize(p) && p[lead] == 0) ++lead;
  if (lead == std::ssize(p)) throw InvalidInput("the polynomial is zero, so every number is a root");
  const Index n = std::ssize(p) - lead - 1;
  limits::require_dense(static_cast<double>(n), static_cast<double>(n), "the companion matrix of the polynomial");
  Matrix companion = Matrix::Zero(n, n);
  for (Index k = 0; k < n; ++k) {
    companion(0, k) = -p[lead + 1 + k] / p[lead];
    if (k > 0) companion(k, k - 1) = 1;
  }
  return eig(check::no_overflow(std::move(companion), "a root of the polynomial"));
}

Polynomial poly(const Matrix& A) {
  check::square(A, "the matrix");
  const Index n = A.rows();
  bool lower_hessenberg = true;
  for (Index j = 2; j < n; ++j) lower_hessenberg = lower_hessenberg && A.col(j).head(j - 1).isZero(0);
  const Matrix H = hessenberg(balance(lower_hessenberg ? Matrix(A.transpose()) : A).A).H;
  // La Budde's recurrence: column k holds the polynomial of the leading k x k block, in rising powers.
  Matrix P = Matrix::Zero(n + 1, n + 1);
  P(0, 0) = 1;
  for (Index k = 0; k < n; ++k) {
    P.col(k + 1).tail(n) = P.col(k).head(n);
    double subdiagonals = 1;
    for (Index i = k; i >= 0 && subdiagonals != 0; --i) {
      P.col(k + 1) -= H(i, k) * subdiagonals * P.col(i);
      if (i > 0) subdiagonals *= H(i, i - 1);
    }
  }
  const Vector p = check::no_overflow(P.col(n).reverse(), "the characteristic polynomial");
  return {p.begin(), p.end()};
}

Polynomial poly_from_roots(const ComplexList& values) {
  Polynomial p = polynomial::with_roots(check::conjugate_pairs(values, "roots"));
  (void)check::no_overflow(Vector::Map(p.data(), std::ssize(p)), "the polynomial");
  return p;
}

Matrix polyvalm(const Polynomial& p, const Matrix& A) {
  check::finite(Vector::Map(p.data(), std::ssize(p)), "the polynomial");
  check::square(A, "the matrix");
  Matrix value = Matrix::Zero(A.rows(), A.rows());
  for (const double coefficient : p) {
    value = product(value, A);
    value.diagonal().array() += coefficient;
  }
  return check::no_overflow(std::move(value), "the polynomial of the matrix");
}

Matrix ctrb(const Matrix& A, const Matrix& B) {
  check::input_pair(A, B);
  const Index n = A.rows(), m = B.cols();
  limits::require_dense(static_cast<double>(n), static_cast<double>(n * m), "the matrix of powers of A");
  Matrix krylov(n, n * m);
  if (n > 0) krylov.leftCols(m) = B;
  for (Index k = 1; k < n; ++k) multiply(A, krylov.middleCols((k - 1) * m, m), krylov.middleCols(k * m, m));
  return check::no_overflow(std::move(krylov), "a power of A");
}

Matrix obsv(const Matrix& A, const Matrix& C) {
  check::output_pair(A, C);
  return ctrb(A.transpose(), C.transpose()).transpose();
}

}  // namespace wellposed
