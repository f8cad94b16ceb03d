// No piece is longer than a delay, so what the delays give is known on it as a polynomial, and the matrix exponential
// carries the states across. Pieces end where a jump or a kink comes round again.
#include "piecewise_step.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "../frequency/evaluator.hpp"
#include "../lapack.hpp"
#include "../matrix_functions.hpp"
#include "../structure.hpp"
#include "../support/entries.hpp"
#include "unrolled.hpp"

namespace wellposed {
namespace {

constexpr Index piece_nodes = 8;
/// Chebyshev's points, (1 - cos(k π/7))/2, and then two between them at which the polynomials are checked.
constexpr std::array<double, piece_nodes + 2> piece_points{0,
                                                           0.04951556604879043,
                                                           0.1882550990706332,
                                                           0.3887395330218428,
                                                           0.6112604669781572,
                                                           0.8117449009293668,
                                                           0.9504844339512096,
                                                           1,
                                                           0.02,
                                                           0.5};

/// The same system, with the input of each delay as a further output.
DelayedSystem showing_delays(const DelayedSystem& system) {
  const StateSpace& g = system.core;
  Indices rows = first_indices(g.outputs());
  std::ranges::copy(index_range(1, g.outputs() - 1), std::back_inserter(rows));
  return {{g.A(), g.B(), submatrix(g.C(), rows, first_indices(g.states())),
           submatrix(g.D(), rows, first_indices(g.inputs()))},
          system.delays};
}

class MethodOfSteps {
 public:
  explicit MethodOfSteps(const DelayedSystem& system)
      : g_(system.core), delays_(system.delays), longest_(std::ranges::min(delays_)), x_(Vector::Zero(g_.states())) {
    const DelayedSystem shown = showing_delays(system);
    finals_ = dc_gain(static_twin(shown));
    sizes_ = finals_.cwiseAbs();
    FrequencyEvaluator response(shown);
    std::vector<double> omega{1 / response.total_delay(), 1 / longest_};
    for (const Complex pole : response.poles()) omega.push_back(std::abs(pole));
    for (const double w : omega) sizes_ = sizes_.cwiseMax(magnitudes(response.value({0.3 * std::min(w, omega[0]), w})));
    if (!sizes_.allFinite()) throw ComputationFailed("a signal inside it does not settle");
    breaks_[0] = 0;
  }

  std::vector<ResponsePiece> run() && {
    constexpr std::size_t most_pieces = 1'000'000;
    const double memory = std::ranges::max(delays_);
    double t = 0, h = longest_, unsettled = 0;
    while (t <= std::max(unsettled + memory, 1.25 * unsettled)) {
      if (pieces_.size() == most_pieces)
        throw ComputationFailed("the response lasts too many times its shortest delay");
      pass_breaks(t);
      const double next = breaks_.empty() ? check::infinity : breaks_.begin()->first;
      while (!try_piece(t, std::min(h, next - t))) h = longest_ * binary_unit(0.75 * std::min(h, next - t) / longest_);
      t = next - t <= h ? next : t + h;
      if (!has_settled(pieces_.back())) unsettled = t;
      if (error_ < 1e-2) h = std::min(2 * h, longest_);
    }
    return std::move(pieces_);
  }

 private:
  // Each passage through a delay is a generation. After some, what is left is smooth, unless a jump goes round.
  void pass_breaks(double t) {
    const double near = 1e-12 * (t + longest_);
    while (!breaks_.empty() && breaks_.begin()->first <= t + near) {
      const auto [time, generation] = *breaks_.begin();
      breaks_.erase(breaks_.begin());
      const bool jumps_go_round = !g_.D().bottomRightCorner(g_.outputs() - 1, g_.inputs() - 1).isZero(0);
      if ((generation > 3 * piece_nodes && !jumps_go_round) || breaks_.size() > 3000) continue;
      for (const double delay : delays_) {
        const auto known = breaks_.lower_bound(time + delay - near);
        if (known == breaks_.end() || known->first > time + delay + near) breaks_[time + delay] = generation + 1;
      }
    }
  }

  // The input of a delay at `time`, on the side of a jump that `inside` is on.
  [[nodiscard]] double past(Index delay, double time, double inside) const {
    if (inside < 0) return 0;
    const auto piece = std::ranges::upper_bound(pieces_, inside, {}, &ResponsePiece::start) - 1;
    return piece->at((time - piece->start) / piece->length, 1 + delay);
  }

  // The states at each point, from the states at the start, the step, and each delay's values at the nodes.
  const Matrix& propagator(double h) {
    if (const auto found = propagators_.find(h); found != propagators_.end()) return found->second;
    if (propagators_.size() > 200) propagators_.clear();
    const Index n = g_.states(), k = std::ssize(delays_), size = n + 1 + k * piece_nodes;
    Matrix M = Matrix::Zero(size, size), to_derivatives = Matrix::Identity(size, size),
           taylor(piece_nodes, piece_nodes);
    for (Index i = 0; i < piece_nodes; ++i) {
      for (Index j = 0; j < piece_nodes; ++j)
        taylor(i, j) = j == 0 ? 1 : taylor(i, j - 1) * piece_points.at(i) / static_cast<double>(j);
    }
    const Matrix from_values = solve(taylor, Matrix::Identity(piece_nodes, piece_nodes));
    M.topLeftCorner(n, n + 1) << h * g_.A(), h * g_.B().col(0);
    for (Index j = 0, at = n + 1; j < k; ++j, at += piece_nodes) {
      M.col(at).head(n) = h * g_.B().col(1 + j);
      M.block(at, at + 1, piece_nodes - 1, piece_nodes - 1).setIdentity();
      to_derivatives.block(at, at, piece_nodes, piece_nodes) = from_values;
    }
    Matrix all(n * std::ssize(piece_points), size);
    for (Index i = 0; i < std::ssize(piece_points); ++i) {
      all.middleRows(i * n, n) = product(expm(piece_points.at(i) * M).topRows(n), to_derivatives);
    }
    return propagators_[h] = std::move(all);
  }

  bool try_piece(double t, double h) {
    const Index n = g_.states(), k = std::ssize(delays_), count = std::ssize(piece_points);
    Matrix inputs = Matrix::Ones(1 + k, count);
    const double nudge = std::min(1e-11 * (t + longest_), h / 100);
    for (Index i = 0; i < count; ++i) {
      const double time = t + h * piece_points.at(i), inside = std::clamp(time, t + nudge, t + h - nudge);
      for (Index j = 0; j < k; ++j) inputs(1 + j, i) = past(j, time - delays_[j], inside - delays_[j]);
    }
    const Matrix delayed = inputs.bottomLeftCorner(k, piece_nodes);
    Vector known(n + 1 + k * piece_nodes);
    known << x_, 1, delayed.transpose().reshaped();
    const Matrix states = product(propagator(h), known).reshaped(n, count);
    const Matrix signals = product(g_.C(), states) + product(g_.D(), inputs);
    ResponsePiece piece{t, h, signals.leftCols(piece_nodes)};
    const ResponsePiece arriving{t, h, delayed};
    const Vector sizes = sizes_.cwiseMax(signals.cwiseAbs().rowwise().maxCoeff());
    error_ = 0;
    for (Index i = piece_nodes; i < count; ++i) {
      for (Index r = 0; r <= k; ++r) {
        double miss = std::abs(piece.at(piece_points.at(i), r) - signals(r, i));
        if (r > 0) miss = std::max(miss, std::abs(arriving.at(piece_points.at(i), r - 1) - inputs(r, i)));
        if (miss > 0) error_ = std::max(error_, miss / (1e-9 * sizes[r]));
      }
    }
    if (error_ > 1 && h > 1e-12 * (t + longest_)) return false;
    sizes_ = sizes;
    x_ = states.col(piece_nodes - 1);
    pieces_.push_back(std::move(piece));
    return true;
  }

  [[nodiscard]] bool has_settled(const ResponsePiece& piece) const {
    Vector band = 1e-7 * sizes_;
    if (finals_[0] != 0) band[0] = std::min(band[0], 1e-3 * std::abs(finals_[0]));
    return ((piece.values.colwise() - finals_).cwiseAbs().rowwise().maxCoeff().array() <= band.array()).all();
  }

  const StateSpace& g_;
  const std::vector<double>& delays_;
  double longest_;  // of a piece
  Vector x_, finals_, sizes_;
  double error_ = 0;  // of the last try, as a part of what is allowed
  std::vector<ResponsePiece> pieces_;
  std::map<double, Index> breaks_;  // to come, each with its generation
  std::map<double, Matrix> propagators_;
};

}  // namespace

// The barycentric formula.
double ResponsePiece::at(double part, Index signal) const {
  double sum = 0, weights = 0;
  for (Index i = 0; i < piece_nodes; ++i) {
    if (part == piece_points.at(i)) return values(signal, i);
    const double weight =
        (i % 2 == 0 ? 1 : -1) * (i == 0 || i == piece_nodes - 1 ? 0.5 : 1) / (part - piece_points.at(i));
    sum += weight * values(signal, i);
    weights += weight;
  }
  return sum / weights;
}

std::vector<ResponsePiece> piecewise_step(const DelayedSystem& system) { return MethodOfSteps(system).run(); }

}  // namespace wellposed
