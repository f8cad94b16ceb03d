// Products and decompositions as values, by BLAS and LAPACK.
//
// All accept empty matrices. LAPACK prints when it meets an entry that is not finite, so the decompositions throw
// ComputationFailed first; they do the same if an iteration does not converge. That the sizes fit each other is the
// caller's to check; an eigenvalue problem past limits::decomposed_side throws InvalidInput.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "../core/matrix.hpp"

namespace wellposed {

/// out = a b, with no allocation. `out` has its size already, and shares no entry with `a` or `b`.
void multiply(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b, Eigen::Ref<Matrix> out);
[[nodiscard]] Matrix product(const Matrix& a, const Matrix& b);
[[nodiscard]] Matrix product(const Matrix& a, const Matrix& b, const Matrix& c);
[[nodiscard]] ComplexMatrix complex_product(const ComplexMatrix& a, const ComplexMatrix& b);

/// X with A X = B, by LU. Where A is exactly singular or not finite, X is not finite; nothing is thrown.
[[nodiscard]] Matrix solve(Matrix A, Matrix B);
[[nodiscard]] ComplexMatrix complex_solve(ComplexMatrix A, ComplexMatrix B);

struct Solution {
  Matrix X;          ///< meaningless if `rcond` is 0
  double rcond = 1;  ///< 1 / the condition number of A, its rows and columns equilibrated
};
/// X with A X = B, equilibrated and refined.
[[nodiscard]] Solution solve_refined(Matrix A, Matrix B);

/// The inverse, unless a change in the last digits of A's entries could make it singular. Scaling does not matter.
[[nodiscard]] std::optional<Matrix> try_inverse(const Matrix& A);

/// The diagonal of U in A = P L U, with the sign of P in its first entry: their product is the determinant.
[[nodiscard]] Vector lu_pivots(Matrix A);

/// A(:, columns) = Q R, with Q square and R of the size of A.
struct Qr {
  Matrix Q, R;
  std::vector<Index> columns;
};
[[nodiscard]] Qr qr(Matrix A);
/// With the diagonal of R falling in magnitude.
[[nodiscard]] Qr qr_pivoted(Matrix A);

/// An orthonormal basis of the x with A x = 0, for an A of full row rank.
[[nodiscard]] ComplexMatrix complex_null_space(const ComplexMatrix& A);

/// A = U diag(values) V', with U and V square and the values falling.
struct Svd {
  Matrix U;
  Vector values;
  Matrix V;
};
struct ComplexSvd {
  ComplexMatrix U;
  Vector values;
  ComplexMatrix V;
};
[[nodiscard]] Svd svd(Matrix A);
[[nodiscard]] ComplexSvd complex_svd(ComplexMatrix A);
[[nodiscard]] Vector singular_values(Matrix A);
[[nodiscard]] Vector complex_singular_values(ComplexMatrix A);

/// A = diag(scale)⁻¹ original diag(scale), each row about as large as its column. The scales are powers of two.
struct Balanced {
  Matrix A;
  Vector scale;
};
[[nodiscard]] Balanced balance(Matrix A);

/// A = Q H Q', with H zero below its subdiagonal. The first column of Q is that of the identity.
struct Hessenberg {
  Matrix H, Q;
};
[[nodiscard]] Hessenberg hessenberg(Matrix A);

/// A = U T U'. A complex pair is a 2 x 2 block of T with equal diagonal entries; its value above the axis is first.
struct Schur {
  Matrix T, U;
  ComplexVector values;
};
/// Permutes but does not scale: `balance` first.
[[nodiscard]] Schur schur(Matrix A);
/// With the chosen values first (a pair if either is chosen); none if they are too close to the others to be parted.
[[nodiscard]] std::optional<Schur> reorder(Schur form, const std::vector<bool>& first);
/// Moves the block at row `from` of a real Schur form to row `to`, updating U. False if a swap was refused.
[[nodiscard]] bool move_block(Matrix& T, Matrix& U, Index from, Index to);

/// A = U T U*, with T triangular.
struct ComplexSchur {
  ComplexMatrix T, U;
};
[[nodiscard]] ComplexSchur complex_schur(ComplexMatrix A);
/// From the real form, so that real values stay real and pairs conjugate.
[[nodiscard]] ComplexSchur triangularize(const Schur& form);
/// Moves one value along the diagonal.
void move_value(ComplexSchur& form, Index from, Index to);

/// The values alpha / beta at which A - value B is singular; beta >= 0, and is 0 at infinity.
struct GeneralizedEigenvalues {
  ComplexVector alpha;
  Vector beta;
};
[[nodiscard]] GeneralizedEigenvalues generalized_eigenvalues(Matrix A, Matrix B);

/// A = Q S Z' and B = Q T Z', with S quasi-triangular and T triangular.
struct Qz {
  Matrix S, T, Q, Z;
  GeneralizedEigenvalues values;
  Index chosen = 0;
};
/// With the values for which `first(alpha, beta)` holds leading; none if they cannot be parted from the others.
[[nodiscard]] std::optional<Qz> ordered_qz(Matrix A, Matrix B, const std::function<bool(Complex, double)>& first);

/// X with A X + X B = C, for A and B in Schur form; none if A and -B share an eigenvalue to rounding.
[[nodiscard]] std::optional<Matrix> triangular_sylvester(const Matrix& A, const Matrix& B, Matrix C);
[[nodiscard]] std::optional<ComplexMatrix> complex_triangular_sylvester(const ComplexMatrix& A, const ComplexMatrix& B,
                                                                        ComplexMatrix C);

/// After balancing. Pairs are adjacent and exactly conjugate, the one above the axis first.
[[nodiscard]] ComplexVector eigenvalues(Matrix A);

struct Eigensystem {
  ComplexVector values;       ///< as from `eigenvalues`
  ComplexMatrix right, left;  ///< columns of unit length: A v = value v, and w* A = value w*
  Vector rcond;               ///< a value is in error by about eps * norm / rcond
  double norm = 0;            ///< the 1-norm of the balanced matrix
};
[[nodiscard]] Eigensystem eigensystem(Matrix A);

/// A = vectors diag(values) vectors', with the values rising. Reads the upper triangle.
struct SymmetricEigensystem {
  Vector values;
  Matrix vectors;
};
[[nodiscard]] SymmetricEigensystem symmetric_eigensystem(Matrix A);

}  // namespace wellposed
