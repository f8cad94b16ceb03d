// sqrtm, logm and funm: f(A) = U f(T) U*, on the triangular Schur form of the balanced matrix.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "../lapack.hpp"
#include "../matrix_functions.hpp"
#include "../support/check.hpp"
#include "../support/entries.hpp"
#include "exponential.hpp"

namespace wellposed {
namespace {

struct BalancedSchur {
  explicit BalancedSchur(const Matrix& A) {
    check::square(A, "the matrix");
    balanced = balance(A);
    form = triangularize(schur(balanced.A));
  }

  /// From f(T) to f of the balanced matrix.
  [[nodiscard]] ComplexMatrix rotate_back(const ComplexMatrix& F) const {
    return complex_product(complex_product(form.U, F), form.U.adjoint());
  }

  template <class Dense>
  [[nodiscard]] Dense scale_back(Dense F) const {
    for (Index j = 0; j < F.cols(); ++j) {
      for (Index i = 0; i < F.rows(); ++i) F(i, j) *= balanced.scale[i] / balanced.scale[j];
    }
    return F;
  }

  /// Only the states that take part in an eigenvalue add to its error.
  [[nodiscard]] double rounding_of_value(Index i) const {
    Indices states;
    for (Index k = 0; k < form.U.rows(); ++k) {
      if (form.U(k, i) != 0.0) states.push_back(k);
    }
    return 8 * static_cast<double>(form.U.rows()) * check::eps * submatrix(balanced.A, states, states).norm();
  }

  /// Whether `undone`, the inverse function of a result, gives the balanced matrix back.
  [[nodiscard]] bool restored_by(const Matrix& undone) const {
    return (undone - balanced.A).lpNorm<1>() <= 1e-9 * balanced.A.lpNorm<1>();
  }

  Balanced balanced;
  ComplexSchur form;
};

/// Björck and Hammarling's recurrence. Between two zero eigenvalues the entry is left at zero.
ComplexMatrix triangular_root(ComplexMatrix T) {
  for (Index j = 0; j < T.cols(); ++j) {
    T(j, j) = std::sqrt(T(j, j));
    for (Index i = j - 1; i >= 0; --i) {
      const Complex sum = T(i, i) + T(j, j);
      T(i, j) = sum == 0.0 ? 0.0 : T(i, j) / sum;
      for (Index k = 0; k < i; ++k) T(k, j) -= T(k, i) * T(i, j);
    }
  }
  return T;
}

/// Square roots bring T near I, where log T = 2 atanh((T - I)/(T + I)) converges fast.
ComplexMatrix triangular_log(const ComplexMatrix& T) {
  const ComplexMatrix identity = ComplexMatrix::Identity(T.rows(), T.rows());
  ComplexMatrix root = T;
  double factor = 2;
  for (; (root - identity).norm() > 0.25 && std::isfinite(factor); factor *= 2) root = triangular_root(std::move(root));
  ComplexMatrix power = complex_solve(root + identity, root - identity), log = power;
  const ComplexMatrix square = complex_product(power, power);
  for (int k = 3; k <= 21; k += 2) {
    power = complex_product(power, square);
    log += power * (1.0 / k);
  }
  log *= factor;
  for (Index i = 0; i < T.rows(); ++i) log(i, i) = std::log(T(i, i));
  return log;
}

/// Reorders the form so that chains of values within `gap` of each other are adjacent, and returns where each ends.
std::vector<Index> gather_clusters(ComplexSchur& form, double gap) {
  const Index n = form.T.rows();
  std::vector<Index> ends;
  for (Index member = 0, end = 0; member < n; ++member) {
    end = std::max(end, member + 1);
    for (Index k = end; k < n; ++k) {
      if (std::abs(form.T(k, k) - form.T(member, member)) <= gap) move_value(form, k, end++);
    }
    if (end == member + 1) ends.push_back(end);
  }
  return ends;
}

/// Taylor's series about the mean eigenvalue; none if it fails to reproduce f on the diagonal.
std::optional<ComplexMatrix> taylor_series(ComplexMatrix T, const AnalyticFunction& f) {
  const Index n = T.rows();
  const ComplexVector values = T.diagonal();
  const Complex centre = values.sum() / static_cast<double>(n);
  T.diagonal().array() -= centre;
  ComplexMatrix power = ComplexMatrix::Identity(n, n), F = power * f(centre, 0);
  for (int k = 1, negligible = 0; k <= n || negligible < 8; ++k) {
    power = complex_product(power, T) * (1.0 / k);
    if (power.isZero(0)) break;
    const ComplexMatrix term = power * f(centre, k);
    if (!std::isfinite(term.norm()) || k > n + 150) return std::nullopt;
    negligible = term.norm() <= check::eps * F.norm() ? negligible + 1 : 0;
    F += term;
  }
  for (Index i = 0; i < n; ++i) {
    if (!(std::abs(F(i, i) - f(values[i], 0)) <= 1e-12 * F.norm())) return std::nullopt;
  }
  return F;
}

/// f(form.T) after reordering, by Davies and Higham's block recurrence. A cluster whose series fails is parted further.
ComplexMatrix schur_parlett(ComplexSchur& form, const AnalyticFunction& f, double gap) {
  const auto failure = [&](Index at) {
    return ComputationFailed(
        fmt::format("the function is not analytic, or overflows, near the eigenvalue {}", check::text(form.T(at, at))));
  };
  ComplexMatrix F = ComplexMatrix::Zero(form.T.rows(), form.T.rows());
  Index start = 0;
  for (const Index end : gather_clusters(form, gap)) {
    const Index size = end - start;
    const ComplexMatrix block = form.T.block(start, start, size, size), above = form.T.block(0, start, start, size);
    std::optional<ComplexMatrix> value = taylor_series(block, f);
    if (!value) {
      if (gap <= 1e-6 * block.norm() || gap < 1e-150) throw failure(start);
      ComplexSchur part{block, ComplexMatrix::Identity(size, size)};
      const ComplexMatrix inner = schur_parlett(part, f, gap / 8);
      value = complex_product(complex_product(part.U, inner), part.U.adjoint());
    }
    // F T = T F, in the rows above the block.
    const auto coupling = complex_triangular_sylvester(
        form.T.topLeftCorner(start, start), -block,
        complex_product(F.topLeftCorner(start, start), above) - complex_product(above, *value));
    if (!coupling) throw failure(start);
    F.block(0, start, start, size) = *coupling;
    F.block(start, start, size, size) = *value;
    start = end;
  }
  return F;
}

}  // namespace

Matrix sqrtm(const Matrix& A) {
  BalancedSchur a(A);
  const Index n = A.rows();
  // Zeros go last and together, where a block of zeros is their root.
  for (Index i = n - 1, last = n - 1; i >= 0; --i) {
    const Complex value = a.form.T(i, i);
    if (value.imag() != 0 || value.real() > 0) continue;
    if (value.real() < -a.rounding_of_value(i)) {
      throw ComputationFailed(fmt::format(
          "the matrix has the negative eigenvalue {}, so its principal square root is not real", check::text(value)));
    }
    a.form.T(i, i) = 0;
    move_value(a.form, i, last--);
  }
  const Matrix root = a.rotate_back(triangular_root(a.form.T)).real();
  if (!a.restored_by(product(root, root))) {
    throw ComputationFailed(
        "the matrix has no square root to rounding: it is defective at zero or a negative eigenvalue");
  }
  return a.scale_back(root);
}

Matrix logm(const Matrix& A) {
  const BalancedSchur a(A);
  if (!try_inverse(A)) throw ComputationFailed("the matrix is singular, so it has no logarithm");
  for (Index i = 0; i < A.rows(); ++i) {
    if (const Complex value = a.form.T(i, i); value.imag() == 0 && value.real() <= 0) {
      throw ComputationFailed(
          fmt::format("the matrix has the eigenvalue {}, so its principal logarithm is not real", check::text(value)));
    }
  }
  const Matrix log = a.rotate_back(triangular_log(a.form.T)).real();
  if (!a.restored_by(expm_unchecked(log))) {
    throw ComputationFailed("the logarithm is lost to rounding: an eigenvalue is too near zero or the negative axis");
  }
  return a.scale_back(log);
}

ComplexMatrix funm(const Matrix& A, const AnalyticFunction& f) {
  BalancedSchur a(A);
  // Rounding scatters a defective eigenvalue in proportion to the norm, so the gap grows with it.
  const ComplexMatrix F = schur_parlett(a.form, f, std::max(0.1, 1e-3 * a.balanced.A.norm()));
  return a.scale_back(a.rotate_back(F));
}

}  // namespace wellposed
