// Minimal realizations: some of the given states are kept, and the hidden ones expressed by them.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "../forms.hpp"
#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/pattern.hpp"
#include "hidden_modes.hpp"

namespace wellposed {
namespace {

/// Vectors that have been made [I; M] by combining them: M stands in the rows `kept`, and I in the rows `dropped`.
struct Dependence {
  Indices dropped, kept;
  Matrix M, M_size;
};

Dependence dependence_of(Matrix vectors, Warnings* warnings) {
  const Index count = vectors.cols();
  for (Index j = 0; j < count; ++j) vectors.col(j) /= binary_unit(largest_entry(vectors.col(j)));
  const Indices order = qr_pivoted(vectors.transpose()).columns, all = first_indices(count);
  Dependence d{{order.begin(), order.begin() + count}, {order.begin() + count, order.end()}, {}, {}};
  std::sort(d.kept.begin(), d.kept.end());
  const Solution solved =
      solve_refined(submatrix(vectors, d.dropped, all).transpose(), submatrix(vectors, d.kept, all).transpose());
  if (solved.rcond == 0) throw ComputationFailed("the hidden modes cannot be separated from the others");
  if (solved.rcond < 1e-8) {
    check::warn_once(warnings,
                     fmt::format("removing the hidden modes has the condition number {:.1e}", 1 / solved.rcond),
                     "expect the minimal system to have lost as many digits");
  }
  d.M = solved.X.transpose();
  d.M_size = d.M.unaryExpr([](double x) { return x == 0 ? 0 : 1 + std::abs(x); });
  return d;
}

/// Restricts the system to the states x with w' x = 0, on which x(dropped) = -M' x(kept).
void restrict_states(Reduced& reduced, const Dependence& d, Tolerance tolerance) {
  const StateSpace& g = reduced.system;
  const auto fold = [&](const Matrix& X, Matrix& error, const Indices& rows) {
    const Matrix dropped = submatrix(X, rows, d.dropped);
    const Matrix folded = submatrix(X, rows, d.kept) - product(dropped, d.M.transpose());
    const Matrix dropped_error = submatrix(error, rows, d.dropped).cwiseMax(tolerance.relative * dropped.cwiseAbs());
    error = submatrix(error, rows, d.kept) + product(dropped_error, d.M_size.transpose());
    // What is left of a cancellation would pass for an exact, tiny entry.
    return Matrix((folded.cwiseAbs().array() < error.array() / close_call).select(0, folded));
  };
  const Indices inputs = first_indices(g.inputs());
  reduced.error.B = submatrix(reduced.error.B, d.kept, inputs);
  reduced.system = {fold(g.A(), reduced.error.A, d.kept), submatrix(g.B(), d.kept, inputs),
                    fold(g.C(), reduced.error.C, first_indices(g.outputs())), g.D(), g.sample_time()};
}

Reduced dual_of(const Reduced& r) {
  return {dual(r.system), {r.error.A.transpose(), r.error.C.transpose(), r.error.B.transpose(), r.error.D.transpose()}};
}

}  // namespace

Reduced without_hidden(const SplitSystem& system, Warnings* warnings) {
  Reduced reduced{system.scaled, assumed_error(system.scaled, system.tolerance)};
  const Matrix unmoved = system.basis(&HiddenPart::unmoved);
  Matrix unseen = system.basis(&HiddenPart::moved_unseen);
  Matrix scale = system.scale;
  if (unmoved.cols() > 0) {
    const Dependence d = dependence_of(unmoved, warnings);
    restrict_states(reduced, d, system.tolerance);
    unseen = submatrix(unseen, d.kept, first_indices(unseen.cols()));
    scale = submatrix(scale, d.kept, {0});
  }
  if (unseen.cols() > 0) {
    const Dependence d = dependence_of(unseen, warnings);
    reduced = dual_of(reduced);
    restrict_states(reduced, d, system.tolerance);
    reduced = dual_of(reduced);
    scale = submatrix(scale, d.kept, {0});
  }
  const Vector to_user = scale, from_user = to_user.cwiseInverse();
  const auto rows = [&](const Matrix& M) -> Matrix { return to_user.asDiagonal() * M; };
  const auto columns = [&](const Matrix& M) -> Matrix { return M * from_user.asDiagonal(); };
  const auto& [g, error] = reduced;
  return {{rows(columns(g.A())), rows(g.B()), columns(g.C()), g.D(), g.sample_time()},
          {rows(columns(error.A)), rows(error.B), columns(error.C), error.D}};
}

StateSpace minimal_realization(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  StateSpace connected = connected_part(system);
  const SplitSystem split = split_hidden(decompose(connected, tolerance, warnings), warnings);
  return split.hidden_states() == 0 ? std::move(connected) : without_hidden(split, warnings).system;
}

}  // namespace wellposed
