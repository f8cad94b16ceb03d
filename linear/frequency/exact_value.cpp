// Elimination on the matrices as they stand, which no rotation has mixed, refined with residuals in twice the
// precision.
#include "exact_value.hpp"

#include <vector>

#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/entries.hpp"
#include "../support/twofold.hpp"

namespace wellposed {
namespace {

using TwofoldVector = std::vector<TwofoldComplex>;

/// sum + M x.
TwofoldVector plus_product(TwofoldVector sum, const Matrix& M, const TwofoldVector& x) {
  for (Index j = 0; j < M.cols(); ++j) {
    for (Index i = 0; i < M.rows(); ++i) {
      if (M(i, j) != 0) sum[i] = sum[i] + M(i, j) * x[j];
    }
  }
  return sum;
}

TwofoldVector twofold_column(const Matrix& M, Index j) {
  TwofoldVector column(M.rows());
  for (Index i = 0; i < M.rows(); ++i) column[i] = Complex(M(i, j));
  return column;
}

ComplexVector rounded_column(const TwofoldVector& x) {
  ComplexVector column(std::ssize(x));
  for (Index i = 0; i < column.size(); ++i) column[i] = Complex(x[i].rounded());
  return column;
}

/// X with M X = B, for an X of about these sizes. Scaled by them, the pivots serve small entries as well as large ones.
ComplexMatrix solve_at_scale(const ComplexMatrix& M, const ComplexMatrix& B, const ComplexMatrix& like) {
  const Vector sizes = magnitudes(like).rowwise().maxCoeff();
  const Vector terms = product(magnitudes(M), sizes);
  const ComplexVector rows =
      terms.unaryExpr([](double size) { return Complex(1 / binary_unit(std::isnormal(size) ? size : 0)); });
  return complex_solve(rows.asDiagonal() * M, rows.asDiagonal() * B);
}

}  // namespace

Bounded exact_value(const StateSpace& system, Complex shift) {
  constexpr int solves = 4;
  const Index n = system.states(), m = system.inputs();
  const double origin = system.is_discrete() ? 1 : 0;
  ComplexMatrix M = (origin * Matrix::Identity(n, n) - system.A()).cast<Complex>();
  M.diagonal().array() += shift;
  const TwofoldComplex minus_point = TwofoldComplex(-shift) + Complex(-origin);

  std::vector<TwofoldVector> x(m, TwofoldVector(n));
  ComplexMatrix residual = system.B().cast<Complex>(), X = complex_solve(M, residual), value(system.outputs(), m);
  for (int step = 0; step < solves; ++step) {
    const ComplexMatrix correction = solve_at_scale(M, residual, X);
    for (Index j = 0; j < m; ++j) {
      TwofoldVector sum = twofold_column(system.B(), j);
      for (Index i = 0; i < n; ++i) {
        x[j][i] = x[j][i] + correction(i, j);
        sum[i] = sum[i] + minus_point * x[j][i];
      }
      X.col(j) = rounded_column(x[j]);
      residual.col(j) = rounded_column(plus_product(std::move(sum), system.A(), x[j]));
    }
  }
  for (Index j = 0; j < m; ++j) {
    value.col(j) = rounded_column(plus_product(twofold_column(system.D(), j), system.C(), x[j]));
  }
  const Matrix right = magnitudes(X);
  const ComplexMatrix Mt = M.transpose(), Ct = system.C().transpose().cast<Complex>();
  const Matrix left = magnitudes(solve_at_scale(Mt, Ct, solve_at_scale(Mt, Ct, complex_solve(Mt, Ct)))).transpose();
  const Matrix rounding = check::eps * (product(system.A().cwiseAbs(), right) + system.B().cwiseAbs());
  return {value, product(left, rounding + magnitudes(residual)) +
                     check::eps * (product(system.C().cwiseAbs(), right) + system.D().cwiseAbs())};
}

}  // namespace wellposed
