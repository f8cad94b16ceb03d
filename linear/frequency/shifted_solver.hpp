// (s I - A)⁻¹ at many points s, at O(n²) each after one reduction.
#pragma once

#include <vector>

#include "../../core/matrix.hpp"

namespace wellposed {

/// Each group of states that drive each other is balanced and brought to Hessenberg form on its own, and the links
/// between groups are applied as they stand. So a modal model costs O(n), and a cascade keeps its smallest entries.
///
/// Sets of vectors have a column for each state, in the order and the units of `arrange_inputs`.
class ShiftedSolver {
 public:
  /// Solves with A - origin I in place of A.
  ShiftedSolver(const Matrix& A, double origin);

  /// B' and C', in the solver's states.
  [[nodiscard]] Matrix arrange_inputs(const Matrix& B) const;
  [[nodiscard]] Matrix arrange_outputs(const Matrix& C) const;

  void factor(Complex s);
  /// Replaces each row x' by ((s I - A)⁻¹ x)'; not finite where s is an eigenvalue.
  void solve(ComplexMatrix& X, bool refine = true) const;
  /// For the solution X of `given`: each equation's residual, and as much as rounding the entries of A would add to it,
  /// with phases that do not cancel.
  [[nodiscard]] ComplexMatrix rounding_errors(const ComplexMatrix& X, const ComplexMatrix& given) const;

  /// The eigenvalues of A - origin I.
  [[nodiscard]] const std::vector<Complex>& values() const { return values_; }
  /// The largest of them that is zero to rounding, in magnitude.
  [[nodiscard]] double blur() const { return blur_; }

 private:
  struct Link {
    Index to, from;
    double gain;
  };
  struct Group {
    Index start = 0, size = 0;
    Matrix At = {}, Ht = {};       ///< transposes of the block and of its Hessenberg form
    Matrix Q = {}, Qt = {};        ///< empty where the block has that form already
    std::vector<Link> links = {};  ///< to the groups before it
    ComplexMatrix Ut = {};         ///< with the inverses of the pivots on its diagonal
  };

  void reduce(Group& group, const Matrix& block);
  void solve_hessenberg(const Group& group, Complex* X, Index count) const;
  void solve_rotated(const Group& group, ComplexMatrix& X) const;

  std::vector<Group> groups_;
  std::vector<Index> order_;
  Vector scale_;
  double origin_;
  std::vector<Complex> values_;
  double blur_ = 0;

  Complex s_;
  std::vector<Complex> multipliers_, scatter_;
  std::vector<char> swapped_;
};

/// a b, for a real b.
[[nodiscard]] ComplexMatrix times_real(const ComplexMatrix& a, const Matrix& b);

}  // namespace wellposed
