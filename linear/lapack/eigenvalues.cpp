// The part of lapack.hpp that concerns eigenvalues.
#include <cmath>
#include <utility>

#include "../../core/limits.hpp"
#include "../lapack.hpp"
#include "calls.hpp"

namespace wellposed {
namespace {

ComplexVector from_parts(const Vector& re, const Vector& im) {
  ComplexVector values(re.size());
  for (Index i = 0; i < re.size(); ++i) values[i] = {re[i], im[i]};
  return values;
}

/// LAPACK stores the vectors of a pair as their real and imaginary parts.
ComplexMatrix unpack_vectors(const Matrix& packed, const Vector& im) {
  ComplexMatrix vectors(packed.rows(), packed.cols());
  for (Index j = 0; j < packed.cols(); ++j) {
    for (Index i = 0; i < packed.rows(); ++i) {
      vectors(i, j) = im[j] == 0  ? Complex(packed(i, j))
                      : im[j] > 0 ? Complex(packed(i, j), packed(i, j + 1))
                                  : std::conj(vectors(i, j - 1));
    }
  }
  return vectors;
}

void refuse_size(Index n) {
  limits::require_size(n, limits::decomposed_side, "the number of states that drive each other");
}

}  // namespace

Balanced balance(Matrix A) {
  refuse_overflow(A);
  const Index n = A.rows();
  Vector scale(n);
  lapack_int low = 0, high = 0;
  if (n > 0) LAPACKE_dgebal_work(by_column, 'S', n, A.data(), n, &low, &high, scale.data());
  return {std::move(A), std::move(scale)};
}

Hessenberg hessenberg(Matrix A) {
  refuse_size(A.rows());
  refuse_overflow(A);
  const Index n = A.rows();
  if (n == 0) return {};
  Vector tau(n);
  require_success(LAPACKE_dgehrd(by_column, n, 1, n, A.data(), n, tau.data()), "the Hessenberg reduction");
  Matrix Q = A;
  require_success(LAPACKE_dorghr(by_column, n, 1, n, Q.data(), n, tau.data()), "the Hessenberg reduction");
  clear_below(A, 1);
  return {std::move(A), std::move(Q)};
}

Schur schur(Matrix A) {
  refuse_size(A.rows());
  refuse_overflow(A);
  const Index n = A.rows();
  if (n == 0) return {};
  Matrix U(n, n);
  Vector re(n), im(n);
  lapack_int chosen = 0;
  require_success(
      LAPACKE_dgees(by_column, 'V', 'N', nullptr, n, A.data(), n, &chosen, re.data(), im.data(), U.data(), n),
      "the Schur decomposition");
  return {std::move(A), std::move(U), from_parts(re, im)};
}

std::optional<Schur> reorder(Schur form, const std::vector<bool>& first) {
  const Index n = form.T.rows();
  if (n == 0) return form;
  const std::vector<lapack_logical> select(first.begin(), first.end());
  Vector re(n), im(n), work(n);
  lapack_int chosen = 0, integer_work = 0;
  double unused = 0;
  if (LAPACKE_dtrsen_work(by_column, 'N', 'V', select.data(), n, form.T.data(), n, form.U.data(), n, re.data(),
                          im.data(), &chosen, &unused, &unused, work.data(), n, &integer_work, 1) != 0) {
    return std::nullopt;
  }
  form.values = from_parts(re, im);
  return form;
}

bool move_block(Matrix& T, Matrix& U, Index from, Index to) {
  const Index n = T.rows();
  lapack_int first = from + 1, last = to + 1;
  Vector work(n);
  return LAPACKE_dtrexc_work(by_column, 'V', n, T.data(), n, U.data(), n, &first, &last, work.data()) == 0;
}

ComplexSchur complex_schur(ComplexMatrix A) {
  refuse_size(A.rows());
  refuse_overflow(A);
  const Index n = A.rows();
  if (n == 0) return {};
  A = with_spare_column(std::move(A));
  ComplexMatrix U(n, n + 1);
  ComplexVector values(n);
  lapack_int chosen = 0;
  require_success(LAPACKE_zgees(by_column, 'V', 'N', nullptr, n, A.data(), n, &chosen, values.data(), U.data(), n),
                  "the Schur decomposition");
  return {A.leftCols(n), U.leftCols(n)};
}

ComplexSchur triangularize(const Schur& form) {
  const Index n = form.T.rows();
  ComplexMatrix T = form.T.cast<Complex>(), U = form.U.cast<Complex>();
  for (Index k = 0; k + 1 < n; ++k) {
    if (form.T(k + 1, k) == 0) continue;
    // Rotate the block's eigenvector (c, s) into the first place.
    const Complex top = form.values[k] - form.T(k + 1, k + 1);
    const double length = std::hypot(std::abs(top), form.T(k + 1, k)), s = form.T(k + 1, k) / length;
    const Complex c = top / length;
    const auto rotate = [s](Complex& x, Complex& y, Complex cosine) {
      const Complex old = std::exchange(x, cosine * x + s * y);
      y = std::conj(cosine) * y - s * old;
    };
    for (Index j = k; j < n; ++j) rotate(T(k, j), T(k + 1, j), std::conj(c));
    for (Index i = 0; i <= k + 1; ++i) rotate(T(i, k), T(i, k + 1), c);
    for (Index i = 0; i < n; ++i) rotate(U(i, k), U(i, k + 1), c);
    T(k, k) = form.values[k];
    T(k + 1, k + 1) = form.values[k + 1];
    T(k + 1, k) = 0;
  }
  return {std::move(T), std::move(U)};
}

void move_value(ComplexSchur& form, Index from, Index to) {
  const Index n = form.T.rows();
  LAPACKE_ztrexc_work(by_column, 'V', n, form.T.data(), n, form.U.data(), n, from + 1, to + 1);
}

GeneralizedEigenvalues generalized_eigenvalues(Matrix A, Matrix B) {
  refuse_overflow(A);
  refuse_overflow(B);
  const Index n = A.rows();
  if (n == 0) return {};
  Vector re(n), im(n), beta(n);
  require_success(LAPACKE_dggev(by_column, 'N', 'N', n, A.data(), n, B.data(), n, re.data(), im.data(), beta.data(),
                                nullptr, 1, nullptr, 1),
                  "the QZ iteration");
  return {from_parts(re, im), std::move(beta)};
}

std::optional<Qz> ordered_qz(Matrix A, Matrix B, const std::function<bool(Complex, double)>& first) {
  refuse_overflow(A);
  refuse_overflow(B);
  const Index n = A.rows();
  if (n == 0) return Qz{};
  Matrix Q(n, n), Z(n, n);
  Vector re(n), im(n), beta(n), work(4 * n + 16);
  lapack_int chosen = 0, integer_work = 0;
  require_success(LAPACKE_dgges(by_column, 'V', 'V', 'N', nullptr, n, A.data(), n, B.data(), n, &chosen, re.data(),
                                im.data(), beta.data(), Q.data(), n, Z.data(), n),
                  "the QZ iteration");
  std::vector<lapack_logical> select(n);
  for (Index i = 0; i < n; ++i) select[i] = first({re[i], im[i]}, beta[i]) ? 1 : 0;
  double unused[2] = {};
  if (LAPACKE_dtgsen_work(by_column, 0, 1, 1, select.data(), n, A.data(), n, B.data(), n, re.data(), im.data(),
                          beta.data(), Q.data(), n, Z.data(), n, &chosen, unused, unused, unused, work.data(),
                          work.size(), &integer_work, 1) != 0) {
    return std::nullopt;
  }
  return Qz{std::move(A), std::move(B), std::move(Q), std::move(Z), {from_parts(re, im), std::move(beta)}, chosen};
}

std::optional<Matrix> triangular_sylvester(const Matrix& A, const Matrix& B, Matrix C) {
  if (C.size() == 0) return C;
  double scale = 1;
  if (LAPACKE_dtrsyl_work(by_column, 'N', 'N', 1, C.rows(), C.cols(), A.data(), leading(A), B.data(), leading(B),
                          C.data(), leading(C), &scale) != 0) {
    return std::nullopt;
  }
  C /= scale;
  return C;
}

std::optional<ComplexMatrix> complex_triangular_sylvester(const ComplexMatrix& A, const ComplexMatrix& B,
                                                          ComplexMatrix C) {
  if (C.size() == 0) return C;
  const Index m = C.rows(), n = C.cols();
  C = with_spare_column(std::move(C));
  double scale = 1;
  if (LAPACKE_ztrsyl_work(by_column, 'N', 'N', 1, m, n, with_spare_column(A).data(), m, with_spare_column(B).data(), n,
                          C.data(), m, &scale) != 0) {
    return std::nullopt;
  }
  return ComplexMatrix(C.leftCols(n) * (1 / scale));
}

ComplexVector eigenvalues(Matrix A) {
  refuse_size(A.rows());
  refuse_overflow(A);
  const Index n = A.rows();
  if (n == 0) return {};
  Vector re(n), im(n);
  require_success(LAPACKE_dgeev(by_column, 'N', 'N', n, A.data(), n, re.data(), im.data(), nullptr, 1, nullptr, 1),
                  "the search for eigenvalues");
  return from_parts(re, im);
}

Eigensystem eigensystem(Matrix A) {
  refuse_size(A.rows());
  refuse_overflow(A);
  const Index n = A.rows();
  if (n == 0) return {};
  Matrix left(n, n), right(n, n);
  Vector re(n), im(n), scale(n), rcond(n), unused(n);
  lapack_int low = 0, high = 0;
  double norm = 0;
  require_success(LAPACKE_dgeevx(by_column, 'B', 'V', 'V', 'E', n, A.data(), n, re.data(), im.data(), left.data(), n,
                                 right.data(), n, &low, &high, scale.data(), &norm, rcond.data(), unused.data()),
                  "the search for eigenvalues");
  return {from_parts(re, im), unpack_vectors(right, im), unpack_vectors(left, im), std::move(rcond), norm};
}

SymmetricEigensystem symmetric_eigensystem(Matrix A) {
  refuse_overflow(A);
  const Index n = A.rows();
  Vector values(n);
  if (n > 0) {
    require_success(LAPACKE_dsyev(by_column, 'V', 'U', n, A.data(), n, values.data()), "the search for eigenvalues");
  }
  return {std::move(values), std::move(A)};
}

}  // namespace wellposed
