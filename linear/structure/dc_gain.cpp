// The static gain, by one linear solve.
#include <algorithm>
#include <cmath>
#include <limits>

#include "../lapack.hpp"
#include "../support/pattern.hpp"
#include "verdicts.hpp"

namespace wellposed {
namespace {

/// D + C M⁻¹ B, with zero for an entry that is within its error.
Matrix gain_through(const Matrix& M, const StateSpace& g, const SystemError& error, Tolerance tolerance) {
  const Matrix X = solve_refined(M, g.B()).X;
  const Matrix right = X.cwiseAbs(), left = solve(M.transpose(), g.C().transpose()).transpose().cwiseAbs();
  const Matrix residual = g.B() - product(M, X);
  const Matrix gain = g.D() + product(g.C(), X);
  // The default tolerance has room to spare, which would take the static gain of a strong lead for zero.
  const double share = tolerance.relative <= Tolerance().relative && !g.D().isZero(0) ? 4e-3 : 1;
  const Matrix bound = share * (error.D + product(error.C, right) + product(left, error.B + product(error.A, right))) +
                       2 * product(left, residual.cwiseAbs());
  if (!bound.allFinite()) throw ComputationFailed("the static gain overflows");
  // Where M is nearly singular the bound can pass any gain, so a zero must also be small beside its own terms.
  const Matrix terms = product(g.C().cwiseAbs().rowwise().sum(), right.colwise().maxCoeff()) + g.D().cwiseAbs();
  const Matrix zero_below = bound.cwiseMin(std::sqrt(tolerance.relative) * terms);
  return (gain.cwiseAbs().array() <= zero_below.array()).select(0, gain);
}

/// Beside sensitive modes the weight of an integrator is lost in its error bound, though the channel clearly has it.
/// `beside` is sI - A just past the integrator, where the gain has the sign of the integral.
void add_faint_integrals(Matrix& gain, const ModalSystem& system, const Mode& integrator, const Matrix& beside) {
  const StateSpace& g = system.scaled;
  if (std::pow(static_cast<double>(g.states()), 3) * static_cast<double>(gain.size()) > 1e8) return;
  for (Index j = 0; j < gain.cols(); ++j) {
    for (Index i = 0; i < gain.rows(); ++i) {
      if (std::isinf(gain(i, j)) || !clearly_moved(g.A(), g.B().col(j), integrator, system.tolerance) ||
          !clearly_moved(g.A().transpose(), g.C().row(i).transpose(), integrator, system.tolerance)) {
        continue;
      }
      const double near = product(g.C().row(i), solve(beside, g.B().col(j)))(0, 0);
      gain(i, j) = std::copysign(std::numeric_limits<double>::infinity(), near);
    }
  }
}

}  // namespace

Matrix dc_gain_of(const ModalSystem& system) {
  const StateSpace& g = system.scaled;
  if (g.states() == 0 || g.D().size() == 0) return g.D();
  const double rest = g.is_discrete() ? 1 : 0;
  const Matrix M = rest * Matrix::Identity(g.states(), g.states()) - g.A();
  SystemError error = assumed_error(g, system.tolerance);
  const Mode* integrator = nullptr;
  double nearest = std::numeric_limits<double>::infinity();
  for (const Mode& mode : system.modes) {
    if (mode.value == rest) integrator = &mode;
    if (mode.value != rest) nearest = std::min(nearest, std::abs(mode.value - rest));
  }
  if (integrator == nullptr) return gain_through(M, g, error, system.tolerance);

  // A channel that does not see the integrator is the same with that mode moved away.
  require_separable(system);
  const double link = largest_entry(magnitudes(integrator->N.value));
  const double shift = std::max(link, std::isfinite(nearest) ? nearest : 1);
  const Matrix V = integrator->V.real(), W = integrator->W.real();
  error.A += system.tolerance.relative * shift * product(V.cwiseAbs(), W.cwiseAbs());
  error.B += product(V.cwiseAbs(), integrator->B.error);
  error.C += product(integrator->C.error, W.cwiseAbs());
  Matrix gain = gain_through(M + shift * product(V, W), g, error, system.tolerance);
  for (const Bounded& weight : mode_weights(*integrator, binary_unit(link))) {
    for (Index k = 0; k < gain.size(); ++k) {
      if (weight.value(k) != 0.0)
        gain(k) = std::copysign(std::numeric_limits<double>::infinity(), weight.value(k).real());
    }
  }
  add_faint_integrals(gain, system, *integrator,
                      M + 1e-6 * std::min(shift, nearest) * Matrix::Identity(M.rows(), M.cols()));
  return gain;
}

Matrix dc_gain(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return dc_gain_of(decompose(connected_part(system), tolerance, warnings));
}

}  // namespace wellposed
