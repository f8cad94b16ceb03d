#include "algebraic_loop.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "../lapack.hpp"
#include "entries.hpp"
#include "pattern.hpp"

namespace wellposed {
namespace {

/// Of a matrix without negative entries, irreducible and with a positive diagonal: the power method, whose least and
/// greatest ratios bound the answer. Returns the upper bound.
double perron_root(const Matrix& M) {
  Vector x = Vector::Ones(M.rows());
  double upper = 0;
  for (int step = 0; step < 200; ++step) {
    const Vector y = product(M, x);
    const Vector ratios = y.cwiseQuotient(x);
    upper = ratios.maxCoeff();
    if (!(upper > 1.001 * ratios.minCoeff())) break;
    x = y / y.maxCoeff();
  }
  return upper;
}

/// For signals that all depend on each other.
LoopInverse invert_group(const Matrix& gain, Matrix magnitude) {
  const Matrix identity = Matrix::Identity(gain.rows(), gain.rows());
  const Vector diagonal = magnitude.diagonal();
  magnitude.diagonal().setZero();
  auto [sizes, units] = balance(std::move(magnitude));
  sizes.diagonal() = diagonal.array() + 1;
  const Matrix M = identity - units.cwiseInverse().asDiagonal() * gain * units.asDiagonal();

  Matrix inverse = solve(M, identity);
  if (!inverse.allFinite()) return {identity, 0};
  // One step of refinement makes the error small in each entry, not only in norm.
  inverse += product(inverse, identity - product(M, inverse));
  const double radius = perron_root(product(inverse.cwiseAbs(), sizes));
  return {units.asDiagonal() * inverse * units.cwiseInverse().asDiagonal(), std::isfinite(radius) ? 1 / radius : 0};
}

}  // namespace

LoopInverse invert_loop(const Matrix& gain, const Matrix& magnitude) {
  const Index n = gain.rows();
  if (!gain.allFinite() || !magnitude.allFinite()) return {Matrix::Identity(n, n), 0};
  if (n == 1) {
    const double gap = 1 - gain(0, 0);
    return {Matrix::Constant(1, 1, gap == 0 ? 1 : 1 / gap), std::abs(gap) / (1 + magnitude(0, 0))};
  }
  LoopInverse whole{Matrix::Zero(n, n), 1};
  const auto groups = coupled_groups(magnitude);
  for (auto group = groups.rbegin(); group != groups.rend(); ++group) {
    const LoopInverse part = invert_group(submatrix(gain, *group, *group), submatrix(magnitude, *group, *group));
    whole.distance = std::min(whole.distance, part.distance);
    if (groups.size() > 1) {
      whole.inverse(*group, Eigen::all) = product(part.inverse, product(gain(*group, Eigen::all), whole.inverse));
    }
    whole.inverse(*group, *group) = part.inverse;
  }
  return whole;
}

bool singular_to_rounding(double distance, Index operations) {
  return !(distance > static_cast<double>(operations + 2) * std::numeric_limits<double>::epsilon());
}

}  // namespace wellposed
