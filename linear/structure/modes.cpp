#include "modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "../../core/limits.hpp"
#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/number_text.hpp"
#include "../support/pattern.hpp"
#include "../support/scaling.hpp"

namespace wellposed {
namespace {

/// A residual measures the error that was made. This multiple keeps a number that is all error from being a close call.
constexpr double residual_room = 2 * close_call;

/// As many states as the cluster has, which take the greatest part in it: pivots on the diagonal of its projector V W,
/// which the units of the states do not change.
Indices leading_states(ComplexMatrix V, const ComplexMatrix& W) {
  Indices states;
  while (static_cast<Index>(states.size()) < V.cols()) {
    const ComplexVector shares = V.cwiseProduct(W.transpose()).rowwise().sum();
    Index state = 0;
    magnitudes(shares).col(0).maxCoeff(&state);
    V -= complex_product(complex_product(V, W.col(state)), V.row(state) / shares[state]);
    states.push_back(state);
  }
  return states;
}

/// Makes those states the cluster's coordinates. That basis is real if the cluster is, and keeps the zeros of A.
/// Returns the mean of the eigenvalues and the first such state.
std::pair<Complex, Index> use_state_coordinates(const ComplexMatrix& A, const Cluster& cluster, BlockDiagonal& form) {
  const Index k = cluster.size;
  ComplexMatrix V = form.V.middleCols(cluster.first, k), W = form.W.middleRows(cluster.first, k);
  auto block = form.D.block(cluster.first, cluster.first, k, k);
  Complex mean = block.trace() / static_cast<double>(k);
  const Indices states = leading_states(V, W);
  const ComplexMatrix rows = V(states, first_indices(k));
  V = complex_solve(rows.transpose(), V.transpose()).transpose();
  for (Index j = 0; j < k; ++j) V.row(states[j]) = ComplexVector::Unit(k, j);
  W = complex_product(rows, W);
  W = complex_solve(complex_product(W, V), W);
  if (cluster.real) {
    mean.imag(0);
    V.imag().setZero();
    W.imag().setZero();
  }
  block.setZero();
  if (k > 1) block = complex_product(W, complex_product(A, V) - mean * V);
  block.diagonal().array() += mean;
  form.V.middleCols(cluster.first, k) = V;
  form.W.middleRows(cluster.first, k) = W;
  return {mean, states[0]};
}

/// The block diagonal form as the inputs meet it; transposed, it serves for the outputs.
class ModalSide {
 public:
  ModalSide(const Matrix& A, const Matrix& A_error, BlockDiagonal form, const Matrix& B, const Matrix& B_error)
      : form_(std::move(form)), B_(complex_product(form_.W, B.cast<Complex>())) {
    const Matrix left = magnitudes(form_.W);
    B_error_ = product(left, B_error);
    const ComplexMatrix residual = complex_product(form_.W, A.cast<Complex>()) - complex_product(form_.D, form_.W);
    disturbance_ = product(left, A_error) + residual_room * magnitudes(residual);
  }

  /// A bound on W A - D W, for the cluster's rows.
  [[nodiscard]] Matrix disturbance(const Cluster& c) const { return disturbance_.middleRows(c.first, c.size); }

  /// W B. An error E in A turns W, to first order, by the sum of N^j W E S^(j+1), where S inverts A - mean on the
  /// other clusters.
  [[nodiscard]] Bounded coupling(const Cluster& c, Complex mean, const ComplexMatrix& N) const {
    constexpr Index most_terms = 8;
    Bounded result{B_.middleRows(c.first, c.size), B_error_.middleRows(c.first, c.size)};
    if (B_.cols() == 0) return result;
    ComplexMatrix others = B_, power = ComplexMatrix::Identity(c.size, c.size);
    others.middleRows(c.first, c.size).setZero();
    for (Index j = 0; j < std::min(c.size, most_terms); ++j) {
      for (const Cluster& other : form_.clusters) {
        if (other.first != c.first) divide(other, mean, others);
      }
      result.error += product(magnitudes(power), disturbance(c), magnitudes(complex_product(form_.V, others)));
      power = complex_product(power, N);
    }
    return result;
  }

 private:
  void divide(const Cluster& c, Complex shift, ComplexMatrix& M) const {
    if (c.size == 1) {
      M.row(c.first) *= 1.0 / (form_.D(c.first, c.first) - shift);
      return;
    }
    ComplexMatrix block = form_.D.block(c.first, c.first, c.size, c.size);
    block.diagonal().array() -= shift;
    M.middleRows(c.first, c.size) = complex_solve(block, M.middleRows(c.first, c.size));
  }

  BlockDiagonal form_;
  ComplexMatrix B_;
  Matrix B_error_, disturbance_;
};

/// `allowed` is the part of the error that the value may be moved by.
void place_against_boundary(Mode& mode, double error, double allowed, bool discrete) {
  const double margin = discrete ? std::abs(mode.value) - 1 : mode.value.real();
  mode.near_boundary = std::abs(margin) > allowed / close_call && std::abs(margin) < error * close_call;
  if (std::abs(mode.value.real()) <= allowed) mode.value.real(0);
  if (std::abs(margin) <= allowed) {
    mode.growth = Growth::stays;
    if (discrete && mode.value != 0.0) mode.value /= std::abs(mode.value);
  } else {
    mode.growth = margin < 0 ? Growth::decays : Growth::grows;
  }
}

std::vector<Mode> bounded_modes(const StateSpace& system, const SystemError& error, Tolerance tolerance,
                                BlockDiagonal form, Warnings* warnings) {
  const ComplexMatrix A = system.A().cast<Complex>();
  std::vector<std::pair<Complex, Index>> centres;
  centres.reserve(form.clusters.size());
  for (const Cluster& c : form.clusters) centres.push_back(use_state_coordinates(A, c, form));
  const ModalSide in(system.A(), error.A, form, system.B(), error.B);
  const ModalSide out(system.A().transpose(), error.A.transpose(),
                      {form.W.transpose(), form.V.transpose(), form.D.transpose(), form.clusters},
                      system.C().transpose(), error.C.transpose());

  std::vector<Mode> modes;
  for (std::size_t index = 0; index < centres.size(); ++index) {
    const Cluster& c = form.clusters[index];
    const auto [mean, state] = centres[index];
    if (mean.imag() < 0) continue;
    const ComplexMatrix identity = ComplexMatrix::Identity(c.size, c.size);
    const ComplexMatrix V = form.V.middleCols(c.first, c.size), W = form.W.middleRows(c.first, c.size);
    const ComplexMatrix N = form.D.block(c.first, c.first, c.size, c.size) - mean * identity;
    const Matrix skew = residual_room * magnitudes(complex_product(W, V) - identity);
    const Bounded B = in.coupling(c, mean, N), Ct = out.coupling(c, mean, N.transpose());
    Matrix N_error = product(magnitudes(W), out.disturbance(c).transpose()) + product(skew, magnitudes(N));
    const double value_error = N_error.trace() / static_cast<double>(c.size);
    N_error.diagonal().array() += value_error;

    // Bounds of first order mean nothing once an eigenvalue could move a good part of the way to the next, and would
    // hide modes that are there. Such a mode is taken more nearly at its word.
    const double trust = std::min(1.0, 100 * std::sqrt(tolerance.relative) * c.gap / value_error);
    if (trust < 1e-3) {
      check::warn_once(
          warnings,
          fmt::format("the eigenvalue {} is so sensitive to rounding that a cancellation may be missed",
                      complex_text(mean)),
          "a polynomial of high order is the usual cause: give its zeros and poles, or its factors in series");
    }
    Mode mode{.value = mean,
              .real = c.real,
              .V = V,
              .W = W,
              .N = {N, trust * N_error},
              .B = {B.value, trust * (B.error + product(skew, magnitudes(B.value)))},
              .C = {Ct.value.transpose(), trust * Ct.error.transpose()},
              .state = state};
    place_against_boundary(mode, value_error, trust * value_error, system.is_discrete());
    modes.push_back(std::move(mode));
  }
  return modes;
}

std::vector<Mode> bare_modes(const BlockDiagonal& form, Tolerance tolerance, bool discrete) {
  std::vector<Mode> modes;
  for (const Cluster& c : form.clusters) {
    Mode mode;
    mode.value = form.D(c.first, c.first);
    if (mode.value.imag() < 0) continue;
    mode.real = c.real;
    mode.V.resize(0, c.size);
    const double error = tolerance.relative * std::abs(mode.value);
    place_against_boundary(mode, error, error, discrete);
    modes.push_back(std::move(mode));
  }
  return modes;
}

bool is_finite_mode(const Mode& mode) {
  return mode.N.error.allFinite() && mode.B.error.allFinite() && mode.C.error.allFinite();
}

}  // namespace

SystemError assumed_error(const StateSpace& system, Tolerance tolerance) {
  check::tolerance(tolerance);
  const auto error = [&](const Matrix& M) -> Matrix { return tolerance.relative * M.cwiseAbs(); };
  SystemError assumed{error(system.A()), error(system.B()), error(system.C()), error(system.D())};
  // A multiple of the identity comes out of a change of basis with nothing but rounding error beside its diagonal.
  for (const Indices& group : coupled_groups(system.A())) {
    Matrix block = submatrix(system.A(), group, group);
    const double allowed = tolerance.relative * std::abs(block(0, 0));
    block.diagonal().array() -= system.A()(group[0], group[0]);
    if (largest_entry(block) > allowed) continue;
    for (const Index i : group) {
      for (const Index j : group) assumed.A(i, j) = allowed;
    }
  }
  return assumed;
}

ModalSystem decompose(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  limits::require_modal(system.states());
  return decompose(system, assumed_error(system, tolerance), tolerance, warnings);
}

ModalSystem decompose(const StateSpace& system, const SystemError& error, Tolerance tolerance, Warnings* warnings) {
  const auto [scaled, scale] = scale_states(system);
  ModalSystem result{scaled, scale, tolerance};
  if (system.states() == 0) return result;
  const Vector inverse = scale.cwiseInverse();
  const SystemError scaled_error{inverse.asDiagonal() * error.A * scale.asDiagonal(), inverse.asDiagonal() * error.B,
                                 error.C * scale.asDiagonal(), error.D};

  BlockDiagonal form = block_diagonalize(scaled.A(), scaled_error.A);
  result.separable = form.V.allFinite() && form.W.allFinite();
  if (result.separable) {
    refine(scaled.A(), form);
    result.modes = bounded_modes(scaled, scaled_error, tolerance, form, warnings);
    result.separable = std::all_of(result.modes.begin(), result.modes.end(), is_finite_mode);
  }
  if (!result.separable) result.modes = bare_modes(form, tolerance, system.is_discrete());
  for (const Cluster& c : form.clusters) {
    if (!c.doubtful) continue;
    check::warn_once(warnings,
                     fmt::format("it is a close decision whether the roots near {} are repeated or distinct",
                                 complex_text(form.D(c.first, c.first))),
                     "a larger tolerance joins them, and a smaller one parts them");
  }
  std::sort(result.modes.begin(), result.modes.end(), [](const Mode& a, const Mode& b) {
    return std::pair{a.value.real(), a.value.imag()} < std::pair{b.value.real(), b.value.imag()};
  });
  return result;
}

void require_separable(const ModalSystem& system) {
  if (system.separable) return;
  throw ComputationFailed("the modes of this system cannot be separated: its eigenvectors overflow", {},
                          "a long chain of nearly equal lags does this; analyze a shorter one");
}

StateSpace dynamics_only(const Matrix& A, std::optional<double> sample_time) {
  return {A, Matrix(), Matrix(), Matrix(), sample_time};
}

std::vector<Bounded> mode_weights(const Mode& mode, double unit) {
  const Uncertain N(mode.N.value / unit, mode.N.error / unit, 1), B(mode.B.value, mode.B.error, 2);
  Uncertain left(mode.C.value, mode.C.error, 3);
  std::vector<Bounded> weights;
  for (Index power = 0; power < mode.size(); ++power) {
    Uncertain whole = left;
    whole.multiply_by(B);
    weights.push_back(whole.cleaned());
    left.multiply_by(N);
  }
  return weights;
}

}  // namespace wellposed
