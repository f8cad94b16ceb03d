#include "forms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "lapack.hpp"
#include "structure/verdicts.hpp"
#include "support/check.hpp"
#include "support/number_text.hpp"

namespace wellposed {
namespace {

void warn_if_ill_conditioned(double rcond, Warnings& warnings) {
  if (rcond > 1e-8) return;
  check::warn_once(&warnings,
                   fmt::format("the change of basis is ill-conditioned: its condition number is {:.1e}", 1 / rcond),
                   "the new form may have lost as many digits; the original is the better one to compute with");
}

Matrix inverse_of_basis(const Matrix& basis, Warnings& warnings) {
  if (basis.size() == 0) return basis;
  if (!basis.allFinite()) throw ComputationFailed("the change of basis overflows", {}, "try another unit of time");
  Solution inverse = solve_refined(basis, Matrix::Identity(basis.rows(), basis.cols()));
  if (inverse.rcond == 0 || !inverse.X.allFinite())
    throw ComputationFailed("the change of basis is singular to rounding");
  warn_if_ill_conditioned(inverse.rcond, warnings);
  return std::move(inverse.X);
}

/// Zero for each entry that is mere rounding beside the `sizes` of its terms: it would pass for an exact, tiny one.
Matrix without_rounding(const Matrix& M, const Matrix& sizes, double relative = 16 * check::eps) {
  return (M.cwiseAbs().array() <= relative * sizes.array()).select(0, M);
}

Matrix clean_product(const Matrix& a, const Matrix& b) {
  return without_rounding(product(a, b), product(a.cwiseAbs(), b.cwiseAbs()));
}

StateSpace in_basis(const StateSpace& g, const Matrix& T, const Matrix& inverse) {
  return {without_rounding(product(T, g.A(), inverse), product(T.cwiseAbs(), g.A().cwiseAbs(), inverse.cwiseAbs())),
          clean_product(T, g.B()), clean_product(g.C(), inverse), g.D(), g.sample_time()};
}

/// The numerator of C (sI - A)⁻¹ B over det(sI - A), in rising powers, for one input and one output. It is made from
/// its roots, since slow zeros beside fast poles would cancel out of any sum of matrices.
Matrix rising_numerator(const StateSpace& g, Tolerance tolerance, Warnings& warnings) {
  const SplitSystem split =
      split_hidden(decompose({g.A(), g.B(), g.C(), {}, g.sample_time()}, tolerance, nullptr), nullptr);
  const ZeroPoleGain lowest = factored_form(split, assumed_error(split.scaled, tolerance), &warnings);
  Matrix row = Matrix::Zero(1, g.states());
  if (lowest.gain == 0) return row;
  const ComplexVector hidden = repeated_values(split, [&](std::size_t i) { return split.hidden[i].size(); });
  ComplexVector roots(lowest.zeros.size() + hidden.size());
  roots << lowest.zeros, hidden;
  const Polynomial p = expand_roots(roots, lowest.gain);
  std::copy(p.rbegin(), p.rend(), row.data());
  return row;
}

/// The controllable form, and the inverse of its T. The words name the form that was asked for.
std::pair<Transformed, Matrix> companion_form(const StateSpace& g, Tolerance tolerance, const char* form,
                                              const char* port) {
  const Index n = g.states();
  if (g.inputs() != 1) {
    throw InvalidInput(fmt::format("the {} form needs one {}, but the system has {}", form, port, g.inputs()), {},
                       fmt::format("choose one {}", port));
  }
  Warnings warnings;
  const SplitSystem split = split_hidden(decompose(g, tolerance, &warnings), &warnings);
  for (std::size_t i = 0; i < split.modes.size(); ++i) {
    if (split.hidden[i].unmoved.cols() == 0) continue;
    throw ComputationFailed(fmt::format("the system is not {}: the mode at {} is hidden from the {}", form,
                                        complex_text(split.modes[i].value), port),
                            {}, "take the minimal realization first");
  }
  // The columns of the inverse of T are the partial sums of Horner's rule for det(sI - A), at A and times B.
  const std::vector<double> a = characteristic_polynomial_of(split);
  Matrix A = Matrix::Zero(n, n), B = Matrix::Zero(n, 1), basis(n, n), sizes(n, n);
  Matrix column = Matrix::Zero(n, 1);
  for (Index k = 0; k < n; ++k) {
    sizes.col(n - 1 - k) = product(g.A().cwiseAbs(), column.cwiseAbs()) + std::abs(a[k]) * g.B().cwiseAbs();
    column = without_rounding(product(g.A(), column) + a[k] * g.B(), sizes.col(n - 1 - k));
    basis.col(n - 1 - k) = column;
    A(n - 1, k) = 0 - a[n - k];
    (k + 1 < n ? A(k, k + 1) : B(k, 0)) = 1;
  }
  const Matrix T = inverse_of_basis(basis, warnings);
  Matrix C = product(g.C(), basis);
  const Matrix terms = product(g.C().cwiseAbs(), sizes);
  for (Index i = 0; i < C.rows(); ++i) {
    const bool cancels = (C.row(i).cwiseAbs().array() < 1e-3 * terms.row(i).array()).any();
    if (cancels) C.row(i) = rising_numerator(g.channel(i, 0), tolerance, warnings);
  }
  return {{{A, B, C, g.D(), g.sample_time()}, T, warnings}, basis};
}

/// `count` orthonormal columns in the span of `space`, as far as can be from the orthonormal columns of `taken`.
ComplexMatrix further_directions(const ComplexMatrix& space, const ComplexMatrix& taken, Index count) {
  const ComplexMatrix rest = space - complex_product(taken, complex_product(taken.adjoint(), space));
  return complex_product(space, complex_svd(rest).V.leftCols(count));
}

ComplexMatrix orthonormal_columns(ComplexMatrix M) {
  for (Index j = 0; j < M.cols(); ++j) M.col(j) /= binary_unit(largest_entry(magnitudes(M.col(j))));
  return complex_svd(M).U.leftCols(M.cols());
}

/// Chains v1, v2, ... with N v1 = 0 and N v(j+1) = vj, the longest first.
std::vector<ComplexMatrix> jordan_chains(const Mode& mode, Warnings& warnings) {
  const Index k = mode.size();
  if (k == 1) return {ComplexMatrix::Ones(1, 1)};
  const bool one_chain = eigenvector_count(mode, &warnings) == 1;
  const Uncertain N(mode.N.value, mode.N.error);
  std::vector<ComplexMatrix> kernels{ComplexMatrix(k, 0)};  // of N^0, N^1, ...
  for (Uncertain power = N; kernels.back().cols() < k; power.multiply_by(N)) {
    const Index known = kernels.back().cols();
    kernels.push_back(one_chain ? complex_svd(power.value()).V.rightCols(known + 1) : power.null_space());
    const Index gained = kernels.back().cols() - known;
    if (gained < 1 || (known > 0 && gained > known - kernels.end()[-3].cols())) {
      throw ComputationFailed(
          fmt::format("the Jordan blocks of the eigenvalue {} are in doubt", complex_text(mode.value)), {},
          "try a larger or a smaller tolerance");
    }
  }
  std::vector<ComplexMatrix> chains;
  for (auto length = static_cast<Index>(kernels.size()) - 1; length > 0; --length) {
    const Index shorter = kernels[length - 1].cols();
    ComplexMatrix taken(k, shorter + static_cast<Index>(chains.size()));
    taken.leftCols(shorter) = kernels[length - 1];
    for (Index c = shorter; c < taken.cols(); ++c) taken.col(c) = chains[c - shorter].col(length - 1);
    const Index count = kernels[length].cols() - taken.cols();
    if (count == 0) continue;
    const ComplexMatrix tops =
        taken.cols() == 0 && length == 1
            ? kernels[length]
            : further_directions(orthonormal_columns(kernels[length]), orthonormal_columns(taken), count);
    for (Index c = 0; c < count; ++c) {
      ComplexMatrix& chain = chains.emplace_back(k, length);
      chain.col(length - 1) = tops.col(c);
      for (Index j = length - 1; j > 0; --j) chain.col(j - 1) = complex_product(mode.N.value, chain.col(j));
    }
  }
  return chains;
}

/// The mode's chains side by side, scaled so that the largest entry of each eigenvector is 1; and where each ends.
std::pair<ComplexMatrix, std::vector<bool>> jordan_basis(const Mode& mode, const Vector& scale, Warnings& warnings) {
  ComplexMatrix basis(mode.size(), mode.size());
  std::vector<bool> continues;
  for (const ComplexMatrix& chain : jordan_chains(mode, warnings)) {
    const ComplexVector eigenvector = complex_product(mode.V, chain.col(0)).cwiseProduct(scale.cast<Complex>());
    Index largest = 0;
    magnitudes(eigenvector).col(0).maxCoeff(&largest);
    basis.middleCols(static_cast<Index>(continues.size()), chain.cols()) = chain / eigenvector[largest];
    for (Index j = 0; j < chain.cols(); ++j) continues.push_back(j > 0);
  }
  return {basis, continues};
}

/// A product whose right factor is uncertain, with zero for each entry within its error.
ComplexMatrix significant_product(const ComplexMatrix& exact, const Bounded& factor) {
  const ComplexMatrix value = complex_product(exact, factor.value);
  const Matrix error = product(magnitudes(exact), factor.error) / close_call;
  return (magnitudes(value).array() <= error.array()).select(Complex(0), value);
}

Transformed jordan_form_of(const ModalSystem& system, Warnings warnings) {
  require_separable(system);
  const StateSpace& g = system.scaled;
  const Index n = g.states();
  Matrix A = Matrix::Zero(n, n), B(n, g.inputs()), C(g.outputs(), n), T(n, n), basis(n, n);
  Index at = 0;
  for (const Mode& mode : system.modes) {
    const auto [chains, continues] = jordan_basis(mode, system.scale, warnings);
    const ComplexMatrix inverse = complex_solve(chains, ComplexMatrix::Identity(mode.size(), mode.size()));
    const ComplexMatrix V = complex_product(mode.V, chains), W = complex_product(inverse, mode.W);
    const ComplexMatrix in = significant_product(inverse, mode.B);
    const ComplexMatrix out =
        significant_product(chains.transpose(), {mode.C.value.transpose(), mode.C.error.transpose()});
    // A pair takes the real and imaginary parts of its vector v; the rows that go with them are 2 Re w and -2 Im w.
    const Index width = mode.copies();
    for (Index j = 0; j < mode.size(); ++j, at += width) {
      for (Index part = 0; part < width; ++part) {
        const Complex column = part == 0 ? Complex(1) : Complex(0, -1);
        const Complex row = static_cast<double>(width) * std::conj(column);
        basis.col(at + part) = (column * V.col(j)).real();
        C.col(at + part) = (column * out.row(j)).real();
        T.row(at + part) = (row * W.row(j)).real();
        B.row(at + part) = (row * in.row(j)).real();
        A(at + part, at + part) = mode.value.real();
        if (continues[j]) A(at + part - width, at + part) = 1;
      }
      if (mode.real) continue;
      A(at, at + 1) = mode.value.imag();
      A(at + 1, at) = -mode.value.imag();
    }
  }
  inverse_of_basis(basis, warnings);
  return {{A, B, C, g.D(), g.sample_time()}, T * system.scale.cwiseInverse().asDiagonal(), std::move(warnings)};
}

/// Orthonormal: the span of independent columns, then all that is at right angles to it.
Matrix span_then_rest(Matrix M) {
  for (Index j = 0; j < M.cols(); ++j) M.col(j) /= binary_unit(largest_entry(M.col(j)));
  return M.cols() == 0 ? Matrix(Matrix::Identity(M.rows(), M.rows())) : qr_pivoted(std::move(M)).Q;
}

/// The part of the orthonormal `space` at right angles to its subspace `within`.
Matrix rest_of_space(const Matrix& space, const Matrix& within) {
  return product(space, span_then_rest(product(space.transpose(), within)).rightCols(space.cols() - within.cols()));
}

/// Clears the blocks that the Kalman form has zero, and warns if they held more than rounding.
StateSpace with_kalman_zeros(const StateSpace& g, const KalmanSizes& sizes, Tolerance tolerance, Warnings& warnings) {
  const auto [n1, n2, n3, n4] = sizes;
  Matrix A = g.A(), B = g.B(), C = g.C();
  A.bottomLeftCorner(n3 + n4, n1 + n2).setZero();
  A.block(0, n1, n1, n2).setZero();
  A.topRightCorner(n1, n4).setZero();
  A.block(n1 + n2, n1 + n2 + n3, n3, n4).setZero();
  B.bottomRows(n3 + n4).setZero();
  C.middleCols(n1, n2).setZero();
  C.rightCols(n4).setZero();
  const auto share_removed = [](const Matrix& before, const Matrix& after) {
    return largest_entry(before - after) / binary_unit(largest_entry(before));
  };
  double removed = share_removed(g.A(), A);
  for (Index j = 0; j < B.cols(); ++j) removed = std::max(removed, share_removed(g.B().col(j), B.col(j)));
  for (Index i = 0; i < C.rows(); ++i) removed = std::max(removed, share_removed(g.C().row(i), C.row(i)));
  if (removed > std::sqrt(tolerance.relative) / 100) {
    check::warn_once(&warnings, fmt::format("the blocks that were set to zero held {:.1e} of their matrix", removed),
                     "the four parts are sensitive to rounding in this realization");
  }
  return {A, B, C, g.D(), g.sample_time()};
}

}  // namespace

Transformed change_basis(const StateSpace& system, const Matrix& T) {
  check::size(T, "T", system.states(), system.states(), "a row and a column for each state");
  if (system.states() > 0 && !try_inverse(T)) throw InvalidInput("T is singular, so it is no change of basis");
  Warnings warnings;
  const Matrix inverse = inverse_of_basis(T, warnings);
  return {in_basis(system, T, inverse), T, warnings};
}

StateSpace dual(const StateSpace& system) {
  return {system.A().transpose(), system.C().transpose(), system.B().transpose(), system.D().transpose(),
          system.sample_time()};
}

Transformed controllable_form(const StateSpace& system, Tolerance tolerance) {
  return companion_form(system, tolerance, "controllable", "input").first;
}

Transformed observable_form(const StateSpace& system, Tolerance tolerance) {
  const auto [form, inverse] = companion_form(dual(system), tolerance, "observable", "output");
  return {dual(form.system), inverse.transpose(), form.warnings};
}

Transformed jordan_form(const StateSpace& system, Tolerance tolerance) {
  Warnings warnings;
  const ModalSystem modal = decompose(system, tolerance, &warnings);
  return jordan_form_of(modal, warnings);
}

Transformed modal_form(const StateSpace& system, Tolerance tolerance) {
  Warnings warnings;
  const ModalSystem modal = decompose(system, tolerance, &warnings);
  require_separable(modal);
  for (const Mode& mode : modal.modes) {
    const Index eigenvectors = eigenvector_count(mode, &warnings);
    if (eigenvectors == mode.size()) continue;
    throw ComputationFailed(fmt::format("there is no modal form: the eigenvalue {} is defective, with algebraic "
                                        "multiplicity {} and geometric multiplicity {}",
                                        complex_text(mode.value), mode.size(), eigenvectors),
                            {}, "take the Jordan form");
  }
  return jordan_form_of(modal, warnings);
}

KalmanForm kalman_form(const StateSpace& system, Tolerance tolerance) {
  Warnings warnings;
  const SplitSystem split = split_hidden(decompose(system, tolerance, &warnings), &warnings);
  const Index n = system.states();
  if (split.hidden_states() == 0) return {{system, Matrix::Identity(n, n), warnings}, {.controllable_observable = n}};
  const Matrix unmoved = split.basis(&HiddenPart::unmoved), unseen = split.basis(&HiddenPart::unseen);
  const Matrix both = split.basis(&HiddenPart::moved_unseen);
  const Index n2 = both.cols(), n1 = n - unmoved.cols() - n2, n4 = unseen.cols() - n2, n3 = unmoved.cols() - n4;
  if (n3 < 0 || n4 < 0) {
    throw ComputationFailed("the hidden modes are in doubt", {}, "try a larger or a smaller tolerance");
  }
  Matrix basis(n, n), known(n, n - n3);
  known.leftCols(n1) = rest_of_space(span_then_rest(unmoved).rightCols(n1 + n2), both);
  known.middleCols(n1, n2) = span_then_rest(both).leftCols(n2);
  known.rightCols(n4) = rest_of_space(span_then_rest(unseen).leftCols(n2 + n4), both);
  basis.leftCols(n1 + n2) = known.leftCols(n1 + n2);
  basis.middleCols(n1 + n2, n3) = span_then_rest(known).rightCols(n3);
  basis.rightCols(n4) = known.rightCols(n4);

  const Matrix T = inverse_of_basis(basis, warnings);
  const StateSpace g = in_basis(split.scaled, T, basis);
  const KalmanSizes sizes{n1, n2, n3, n4};
  const StateSpace form = with_kalman_zeros(g, sizes, tolerance, warnings);
  return {{form, T * split.scale.cwiseInverse().asDiagonal(), warnings}, sizes};
}

}  // namespace wellposed
