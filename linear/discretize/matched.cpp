// All is worked in δ = z - 1, which keeps the digits of poles and zeros near 1.
#include "matched.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "../lapack.hpp"
#include "../matrix_functions/exponential.hpp"
#include "../structure.hpp"
#include "../support/check.hpp"

namespace wellposed {
namespace {

using RootList = std::vector<Complex>;

/// The factor s - root becomes slope δ - root, which agrees with it at s = 0 and vanishes at z = e^(root T).
Complex matched_slope(Complex root, double T) {
  if (root == 0.0) return 1 / T;
  if (root.real() * T > 700) return 0;
  const Complex delta = exp_minus_one(root * T);
  if (std::abs(root.imag()) * T > 1 && std::abs(delta) < 1e-9) {
    throw ComputationFailed(
        fmt::format("the root at {:.6g} rad/s is sampled to z = 1, so the gain cannot be matched", std::abs(root)), {},
        "use a shorter sample time");
  }
  return root / delta;
}

/// The real poles and those above the axis. The last is the slowest, and each before it is the farthest, in proportion,
/// from those after it (Leja's order), so that Newton's form of the numerator cancels least.
RootList in_chain_order(RootList poles, double T) {
  std::erase_if(poles, [](Complex pole) { return pole.imag() < 0; });
  std::stable_sort(poles.begin(), poles.end(), [](Complex a, Complex b) { return std::abs(a) < std::abs(b); });
  for (auto next = poles.begin(); next != poles.end(); ++next) {
    const auto apartness = [&](Complex pole) {
      double sum = 0;
      const Complex a = exp_minus_one(pole * T);
      for (auto chosen = poles.begin(); chosen != next; ++chosen) {
        const Complex b = exp_minus_one(*chosen * T);
        sum += std::log(a == b ? check::eps : std::abs(a - b) / (std::abs(a) + std::abs(b)));
      }
      return sum;
    };
    const auto best =
        std::max_element(next, poles.end(), [&](Complex a, Complex b) { return apartness(a) < apartness(b); });
    std::rotate(next, best, best + 1);
  }
  return {poles.rbegin(), poles.rend()};
}

/// A - I as a chain in which each state drives the one before, so that the first shows them all.
Matrix observable_chain(const RootList& poles, double T) {
  const auto n = static_cast<Index>(poles.size());
  Matrix A = Matrix::Zero(n, n);
  Index k = 0;
  for (const Complex pole : in_chain_order(poles, T)) {
    const Complex delta = exp_minus_one(pole * T);
    const double link = delta == 0.0 ? T : std::abs(delta);
    if (pole.imag() > 0) {
      A(k, k) = delta.real();
      A(k, k + 1) = link;
      A(k + 1, k) = -delta.imag() * delta.imag() / link;
      ++k;
    }
    A(k, k) = delta.real();
    if (++k < n) A(k - 1, k) = link;
  }
  return A;
}

/// The rows of X with chain X = X step and first row C, one from the other: then both have the same free response.
Matrix state_map(const Matrix& chain, const Matrix& step, const Matrix& C) {
  Matrix X = Matrix::Zero(chain.rows(), chain.rows());
  X.row(0) = C;
  for (Index k = 0; k + 1 < X.rows(); ++k) {
    X.row(k + 1) = (product(X.row(k), step) - product(chain.row(k), X)) / chain(k, k + 1);
  }
  return X;
}

/// The matched system as sections in series.
StateSpace matched_cascade(const RootList& zeros, const RootList& poles, double gain, double T) {
  RootList discrete_zeros, discrete_poles;
  Complex factor = gain;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    if (k < zeros.size()) {
      const Complex slope = matched_slope(zeros[k], T);
      if (slope != 0.0) discrete_zeros.push_back(std::exp(zeros[k] * T));
      factor *= slope != 0.0 ? slope : -zeros[k];
    } else if (k > zeros.size()) {
      discrete_zeros.emplace_back(-1);
      factor /= 2;
    }
    discrete_poles.push_back(std::exp(poles[k] * T));
    factor /= matched_slope(poles[k], T);
  }
  return from_zeros_and_poles(ComplexVector::Map(discrete_zeros.data(), std::ssize(discrete_zeros)),
                              ComplexVector::Map(discrete_poles.data(), std::ssize(discrete_poles)), factor.real(), T);
}

/// Whether the chain's response is the product of its factors, at each root's frequency and a little off the circle.
/// Newton's form cancels at high orders, and where the scales are spread.
bool is_faithful(const Matrix& chain, const Matrix& B, double D, const RootList& zeros, const RootList& poles,
                 double gain, double T) {
  RootList roots = poles;
  roots.insert(roots.end(), zeros.begin(), zeros.end());
  return B.allFinite() && std::ranges::all_of(roots, [&](Complex at) {
           if (at.imag() < 0 || at == 0.0) return true;
           const Complex delta = exp_minus_one(Complex(0.01, 1) * std::min(std::abs(at) * T, 1.0));
           Complex expected = gain;
           for (std::size_t k = 0; k < poles.size(); ++k) {
             if (k < zeros.size()) expected *= matched_slope(zeros[k], T) * delta - zeros[k];
             if (k > zeros.size()) expected *= 1.0 + delta / 2.0;
             expected /= matched_slope(poles[k], T) * delta - poles[k];
           }
           ComplexMatrix shifted = -chain.cast<Complex>();
           shifted.diagonal().array() += delta;
           const Complex found = complex_solve(shifted, B.cast<Complex>())(0, 0) + D;
           return std::abs(found - expected) <= 1e-11 * std::abs(expected);
         });
}

/// The least X with M X = B, as nearly as can be.
Matrix least_solution(const Matrix& M, const Matrix& B) {
  const Svd parts = svd(M);
  const double floor = check::eps * parts.values[0];
  const Vector inverse = parts.values.unaryExpr([&](double value) { return value > floor ? 1 / value : 0; });
  return product(parts.V * inverse.asDiagonal(), parts.U.transpose(), B);
}

}  // namespace

Discretized match_poles_and_zeros(const StateSpace& system, const Matrix& transition, double T) {
  if (system.inputs() != 1 || system.outputs() != 1) {
    throw InvalidInput(fmt::format("matched needs one input and one output, but the system has {} and {}",
                                   system.inputs(), system.outputs()),
                       {}, "use zoh or tustin");
  }
  const Index n = system.states();
  if (n == 0) return {{system.A(), system.B(), system.C(), system.D(), T}, Matrix(0, 0), Matrix(0, 1)};

  const ZeroPoleGain g = zero_pole_gain(system)[0][0];
  RootList zeros(g.zeros.begin(), g.zeros.end()), poles(g.poles.begin(), g.poles.end());
  // A hidden mode stays, as a pole with a zero upon it: it may still be started.
  for (const Eigenvalue& mode :
       static_cast<Index>(poles.size()) < n ? distinct_eigenvalues(system) : std::vector<Eigenvalue>()) {
    poles.insert(poles.end(), mode.hidden, mode.value);
    zeros.insert(zeros.end(), mode.hidden, mode.value);
  }
  if (static_cast<Index>(poles.size()) != n) {
    throw ComputationFailed("matched cannot tell which poles and zeros of the system cancel", {}, "use zoh or tustin");
  }
  const Matrix chain = observable_chain(poles, T), identity = Matrix::Identity(n, n);

  // From the last state to the first, the chain is ∏ links / ∏ (δ - its poles); so B = numerator(chain) e_n / ∏ links.
  const ComplexMatrix complex_chain = chain.cast<Complex>();
  ComplexMatrix b = g.gain * identity.rightCols(1).cast<Complex>();
  Complex d = zeros.size() == poles.size() ? g.gain : 0;
  for (std::size_t k = 0; k < poles.size(); ++k) {
    if (k != zeros.size()) {
      const Complex slope = k < zeros.size() ? matched_slope(zeros[k], T) : 0.5,
                    root = k < zeros.size() ? zeros[k] : -1;
      b = complex_product(complex_chain, b) * slope - b * root;
      d *= slope;
    }
    const Complex pole_slope = matched_slope(poles[k], T);
    b *= 1.0 / (pole_slope * (k > 0 ? chain(k - 1, k) : 1.0));
    d /= pole_slope;
  }
  const Matrix to_chain = state_map(chain, transition - identity, system.C());
  if (is_faithful(chain, b.real(), d.real(), zeros, poles, g.gain, T)) {
    return {{identity + chain, b.real(), identity.topRows(1), Matrix::Constant(1, 1, d.real()), T},
            to_chain,
            Matrix::Zero(n, 1)};
  }
  // Two states have the same free response if they map to the same state of the chain.
  const StateSpace cascade = matched_cascade(zeros, poles, g.gain, T);
  return {cascade, least_solution(state_map(chain, cascade.A() - identity, cascade.C()), to_chain), Matrix::Zero(n, 1)};
}

}  // namespace wellposed
