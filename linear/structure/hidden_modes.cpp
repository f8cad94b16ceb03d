#include "hidden_modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/number_text.hpp"
#include "../support/pattern.hpp"

namespace wellposed {
namespace {

/// [N B I; C 0 0; I 0 0]. Under a change of basis the borders become T and its inverse.
Uncertain bordered_mode(const Mode& mode) {
  const Index k = mode.size(), m = mode.B.value.cols(), p = mode.C.value.rows();
  ComplexMatrix value = ComplexMatrix::Zero(2 * k + p, 2 * k + m);
  Matrix error = Matrix::Zero(value.rows(), value.cols());
  const auto place = [&](const Bounded& part, Index row, Index column) {
    value.block(row, column, part.value.rows(), part.value.cols()) = part.value;
    error.block(row, column, part.value.rows(), part.value.cols()) = part.error;
  };
  place(mode.N, 0, 0);
  place(mode.B, 0, k);
  place(mode.C, k, 0);
  value.topRightCorner(k, k).setIdentity();
  value.bottomLeftCorner(k, k).setIdentity();
  return {value, error};
}

/// Runs the staircase on `states`, leaving there those that are reached. Returns the border's rows for the others.
ComplexMatrix split_off_unreached(Uncertain& bordered, Indices& states, Index size) {
  const Index inputs = bordered.value().cols() - 2 * size;
  Indices left = states;
  states = bordered.staircase(left, index_range(size, inputs));
  return bordered.value()(left, index_range(size + inputs, size)).transpose();
}

HiddenPart hidden_part(const Mode& mode, bool surely_moved, bool surely_seen, Warnings* warnings) {
  const Index k = mode.size();
  HiddenPart part{ComplexMatrix(k, 0), ComplexMatrix(k, 0), ComplexMatrix(k, 0)};
  if (surely_moved && surely_seen) return part;
  Uncertain moved = bordered_mode(mode), seen = moved;
  Indices moved_states = first_indices(k), seen_states = moved_states;
  if (!surely_moved) part.unmoved = split_off_unreached(moved, moved_states, k);
  if (!surely_seen) {
    seen.transpose();
    part.moved_unseen = part.unseen = split_off_unreached(seen, seen_states, k);
  }
  if (part.unmoved.cols() > 0 && part.unseen.cols() > 0) {
    moved.transpose();
    part.moved_unseen = split_off_unreached(moved, moved_states, k);
  }
  if (moved.doubtful() || seen.doubtful()) {
    check::warn_once(warnings,
                     fmt::format("it is a close decision whether the mode at {} is hidden", complex_text(mode.value)),
                     "a larger tolerance cancels it, and a smaller one keeps it");
  }
  return part;
}

}  // namespace

bool clearly_moved(const Matrix& A, const Matrix& B, const Mode& mode, Tolerance tolerance) {
  const Index n = A.rows();
  Matrix both(n, n + B.cols());
  both << A, B;
  ComplexMatrix pencil = both.cast<Complex>();
  Matrix error = tolerance.relative * both.cwiseAbs();
  const double spread = largest_entry(magnitudes(complex_schur(mode.N.value).T.diagonal()));
  pencil.diagonal().array() -= mode.value;
  error.diagonal().array() += spread + mode.N.error.diagonal().maxCoeff();
  // Pivots are chosen by size. Those in B come last, so that they carry the slope as a product and not as a difference.
  pencil.rightCols(B.cols()) *= 0x1p-200;
  error.rightCols(B.cols()) *= 0x1p-200;
  Uncertain work(pencil, error);
  Indices rows = first_indices(n), columns = first_indices(both.cols());
  while (const auto next = work.pivot(rows, columns)) {
    if (std::abs(work.value()(next->row, next->column)) < close_call * work.error(next->row, next->column)) break;
    work.eliminate(*next, rows);
    std::erase(rows, next->row);
    std::erase(columns, next->column);
  }
  return rows.empty();
}

Index SplitSystem::hidden_states() const {
  Index count = 0;
  for (std::size_t i = 0; i < modes.size(); ++i) count += modes[i].copies() * hidden[i].size();
  return count;
}

Matrix SplitSystem::basis(ComplexMatrix HiddenPart::*kind) const {
  Matrix all(scaled.states(), scaled.states());
  Index count = 0;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    if ((hidden[i].*kind).cols() == 0) continue;
    const ComplexMatrix vectors =
        complex_product(kind == &HiddenPart::unmoved ? modes[i].W.transpose() : modes[i].V, hidden[i].*kind);
    for (Index j = 0; j < vectors.cols(); ++j) {
      all.col(count++) = vectors.col(j).real();
      if (!modes[i].real) all.col(count++) = vectors.col(j).imag();
    }
  }
  return all.leftCols(count);
}

SplitSystem split_hidden(ModalSystem system, Warnings* warnings) {
  const StateSpace& g = system.scaled;
  const bool surely_moved = controllable_by_pattern(g.A(), g.B());
  const bool surely_seen = controllable_by_pattern(g.A().transpose(), g.C().transpose());
  if (!surely_moved || !surely_seen) require_separable(system);
  SplitSystem split{std::move(system)};
  const Matrix &A = split.scaled.A(), &B = split.scaled.B(), &C = split.scaled.C();
  double budget = 2e8;  // of n³ for each second test: a few seconds
  for (const Mode& mode : split.modes) {
    Warnings doubts;
    HiddenPart part = hidden_part(mode, surely_moved, surely_seen, &doubts);
    const auto cleared = [&](bool suspect, const Matrix& dynamics, const Matrix& ports) {
      if (!suspect && doubts.empty()) return true;
      budget -= std::pow(static_cast<double>(A.rows()), 3);
      return budget > 0 && clearly_moved(dynamics, ports, mode, split.tolerance);
    };
    if (part.unmoved.cols() + part.unseen.cols() > 0 || !doubts.empty()) {
      const bool moved = surely_moved || cleared(part.unmoved.cols() > 0, A, B);
      const bool seen = surely_seen || cleared(part.unseen.cols() > 0, A.transpose(), C.transpose());
      part = hidden_part(mode, moved, seen, warnings);
    }
    split.hidden.push_back(std::move(part));
  }
  return split;
}

}  // namespace wellposed
