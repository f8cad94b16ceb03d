#include "shifted_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/entries.hpp"
#include "../support/pattern.hpp"

namespace wellposed {
namespace {

bool has_hessenberg_form(const Matrix& A) {
  for (Index j = 0; j + 2 < A.cols(); ++j) {
    if (!A.col(j).tail(A.rows() - j - 2).isZero(0)) return false;
  }
  return true;
}

double quick_size(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace

ComplexMatrix times_real(const ComplexMatrix& a, const Matrix& b) {
  ComplexMatrix out(a.rows(), b.cols());
  multiply(Eigen::Map<const Matrix>(reinterpret_cast<const double*>(a.data()), 2 * a.rows(), a.cols()), b,
           Eigen::Map<Matrix>(reinterpret_cast<double*>(out.data()), 2 * out.rows(), out.cols()));
  return out;
}

ShiftedSolver::ShiftedSolver(const Matrix& A, double origin)
    : scale_(A.rows()), origin_(origin), multipliers_(A.rows()), swapped_(A.rows()) {
  for (Indices states : coupled_groups(A)) {
    // A companion form has Hessenberg form when read backward, and is best not rotated.
    if (!has_hessenberg_form(submatrix(A, states, states))) std::reverse(states.begin(), states.end());
    Group group{static_cast<Index>(order_.size()), static_cast<Index>(states.size())};
    Matrix block = submatrix(A, states, states);
    block.diagonal().array() -= origin;
    Balanced balanced = balance(std::move(block));
    scale_.segment(group.start, group.size) = balanced.scale;
    order_.insert(order_.end(), states.begin(), states.end());
    for (Index from = group.start; from < group.start + group.size; ++from) {
      scatter_.push_back(std::polar(check::eps, static_cast<double>(from * from)));
      for (Index to = 0; to < group.start; ++to) {
        const double gain = A(order_[to], order_[from]);
        if (gain != 0) group.links.push_back({to, from, gain * scale_[from] / scale_[to]});
      }
    }
    reduce(group, balanced.A);
    groups_.push_back(std::move(group));
  }
}

void ShiftedSolver::reduce(Group& group, const Matrix& block) {
  group.At = group.Ht = block.transpose();
  group.Ut.resize(group.size, group.size);
  if (!has_hessenberg_form(block)) {
    Hessenberg form = hessenberg(block);
    group.Ht = form.H.transpose();
    group.Qt = form.Q.transpose();
    group.Q = std::move(form.Q);
  }
  const Eigensystem modes = eigensystem(block);
  for (Index k = 0; k < group.size; ++k) {
    values_.push_back(modes.values[k]);
    const double size = std::abs(modes.values[k]), norm = modes.norm + origin_;
    if (size * modes.rcond[k] <= 10 * check::eps * norm && size < 1e-4 * norm) blur_ = std::max(blur_, size);
  }
}

Matrix ShiftedSolver::arrange_inputs(const Matrix& B) const {
  Matrix arranged(B.cols(), B.rows());
  for (Index k = 0; k < B.rows(); ++k) arranged.col(k) = B.row(order_[k]).transpose() / scale_[k];
  return arranged;
}

Matrix ShiftedSolver::arrange_outputs(const Matrix& C) const {
  Matrix arranged(C.cols(), C.rows());
  for (Index k = 0; k < C.cols(); ++k) arranged.row(k) = C.col(order_[k]).transpose() * scale_[k];
  return arranged;
}

// Gaussian elimination with partial pivoting, in which each step has one entry to remove.
void ShiftedSolver::factor(Complex s) {
  s_ = s;
  for (Group& group : groups_) {
    const Index n = group.size;
    for (Index k = 0; k < n; ++k) {
      Complex* row = &group.Ut(0, k);
      for (Index j = std::max<Index>(k - 1, 0); j < n; ++j) row[j] = -group.Ht(j, k);
      row[k] += s;
      if (k == 0) continue;
      Complex* above = &group.Ut(0, k - 1);
      const bool swap = quick_size(row[k - 1]) > quick_size(above[k - 1]);
      if (swap) std::swap_ranges(row + k - 1, row + n, above + k - 1);
      above[k - 1] = 1.0 / above[k - 1];
      const Complex multiplier = row[k - 1] * above[k - 1];
      for (Index j = k; j < n; ++j) row[j] -= multiplier * above[j];
      swapped_[group.start + k] = static_cast<char>(swap);
      multipliers_[group.start + k] = multiplier;
    }
    group.Ut(n - 1, n - 1) = 1.0 / group.Ut(n - 1, n - 1);
  }
}

void ShiftedSolver::solve_hessenberg(const Group& group, Complex* X, Index count) const {
  for (Complex* x = X; x < X + count; ++x) {
    for (Index k = 1; k < group.size; ++k) {
      if (swapped_[group.start + k] != 0) std::swap(x[k * count], x[(k - 1) * count]);
      x[k * count] -= multipliers_[group.start + k] * x[(k - 1) * count];
    }
    for (Index k = group.size - 1; k >= 0; --k) {
      const Complex* row = &group.Ut(0, k);
      Complex sum = x[k * count];
      for (Index j = k + 1; j < group.size; ++j) sum -= row[j] * x[j * count];
      x[k * count] = sum * row[k];
    }
  }
}

void ShiftedSolver::solve_rotated(const Group& group, ComplexMatrix& X) const {
  X = times_real(X, group.Q);
  solve_hessenberg(group, X.data(), X.rows());
  X = times_real(X, group.Qt);
}

void ShiftedSolver::solve(ComplexMatrix& X, bool refine) const {
  const Index count = X.rows();
  for (auto group = groups_.rbegin(); group != groups_.rend() && count > 0; ++group) {
    if (group->Q.size() == 0) {
      solve_hessenberg(*group, &X(0, group->start), count);
    } else {
      // The rotation spreads the rounding of large entries over small ones; refinement takes it out again.
      const ComplexMatrix given = X.middleCols(group->start, group->size);
      ComplexMatrix x = given;
      solve_rotated(*group, x);
      if (refine) {
        ComplexMatrix correction = given - x * s_ + times_real(x, group->At);
        solve_rotated(*group, correction);
        x += correction;
      }
      X.middleCols(group->start, group->size) = x;
    }
    for (const Link& link : group->links) {
      for (Index r = 0; r < count; ++r) X(r, link.to) += link.gain * X(r, link.from);
    }
  }
}

ComplexMatrix ShiftedSolver::rounding_errors(const ComplexMatrix& X, const ComplexMatrix& given) const {
  ComplexMatrix errors = given - X * s_;
  for (const Group& group : groups_) {
    for (Index i = 0; i < group.size; ++i) {
      for (Index r = 0; r < X.rows(); ++r) {
        double terms = origin_ * quick_size(X(r, group.start + i));
        Complex sum = 0;
        for (Index j = 0; j < group.size; ++j) {
          terms += std::abs(group.At(j, i)) * quick_size(X(r, group.start + j));
          sum += group.At(j, i) * X(r, group.start + j);
        }
        errors(r, group.start + i) += sum + terms * scatter_[group.start + i];
      }
    }
  }
  for (const Group& group : groups_) {
    for (const Link& link : group.links) {
      for (Index r = 0; r < X.rows(); ++r)
        errors(r, link.to) +=
            link.gain * X(r, link.from) + std::abs(link.gain) * quick_size(X(r, link.from)) * scatter_[link.to];
    }
  }
  return errors;
}

}  // namespace wellposed
