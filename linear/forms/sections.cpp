#include "sections.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "../support/check.hpp"
#include "../support/entries.hpp"

namespace wellposed {
namespace {

using Sections = std::vector<CascadeSection>;

/// About the logarithm of how far the gain of (x - zero)/(x - pole) varies.
double mismatch(Complex zero, Complex pole, const RootScale& size) {
  return std::abs(std::log(size(zero) / size(pole))) + std::abs(zero - pole) / (size(zero) + size(pole));
}

/// The section whose first pole suits `zero` best among those that `fits` accepts, and its mismatch.
template <class Predicate>
std::pair<std::size_t, double> best_home(const Sections& sections, Complex zero, const RootScale& size,
                                         Predicate fits) {
  std::pair<std::size_t, double> best{sections.size(), check::infinity};
  for (std::size_t k = 0; k < sections.size(); ++k) {
    if (!fits(k)) continue;
    const double cost = mismatch(zero, sections[k].poles[0], size);
    if (cost < best.second || best.first == sections.size()) best = {k, cost};
  }
  return best;
}

/// A pair of zeros joins a pair of poles, or two real poles if those are nearer.
void house_pair(Sections& sections, Complex zero, const RootScale& size) {
  const auto single = [&](std::size_t k) { return sections[k].poles.size() == 1; };
  const auto pair =
      best_home(sections, zero, size, [&](std::size_t k) { return !single(k) && sections[k].zeros.empty(); });
  const auto one = best_home(sections, zero, size, single);
  const auto other = best_home(sections, zero, size, [&](std::size_t k) { return single(k) && k != one.first; });
  const bool reals = other.first < sections.size() && !(2 * pair.second < one.second + other.second);
  sections[reals ? one.first : pair.first].zeros = {zero, std::conj(zero)};
  if (!reals) return;
  sections[one.first].poles.push_back(sections[other.first].poles[0]);
  sections.erase(sections.begin() + static_cast<std::ptrdiff_t>(other.first));
}

/// Pairs of zeros choose first, since they need two places; and of each kind, those that have a pole nearest.
Sections paired(const ComplexVector& zeros, const ComplexVector& poles, const RootScale& size) {
  Sections sections;
  for (const Complex p : poles) sections.push_back({p.imag() == 0 ? std::vector{p} : std::vector{p, std::conj(p)}});
  const auto has_room = [&](std::size_t k) { return sections[k].zeros.size() < sections[k].poles.size(); };
  std::vector<std::tuple<bool, double, Index>> turns;
  for (Index k = 0; k < zeros.size(); ++k) {
    turns.emplace_back(zeros[k].imag() == 0, best_home(sections, zeros[k], size, has_room).second, k);
  }
  std::ranges::sort(turns);
  for (const auto& [real, nearness, k] : turns) {
    if (real) sections[best_home(sections, zeros[k], size, has_room).first].zeros.push_back(zeros[k]);
    if (!real) house_pair(sections, zeros[k], size);
  }
  return sections;
}

/// Points on the boundary of stability: across all scales, and beside each root.
std::vector<Complex> boundary_points(const Sections& sections, const RootScale& size) {
  const bool discrete = size.rest != 0;
  const double top = discrete ? std::numbers::pi : 10 * size.fastest;
  const double octaves = std::clamp(std::log2(top) - std::log2(size.slowest) + 3, 1.0, 2000.0);
  std::vector<double> omega{0};
  for (int k = 0; k < 2 * octaves; ++k) omega.push_back(top * std::exp2(-k / 2.0));
  const auto count = static_cast<double>(sections.size());
  for (std::size_t k = 0; k < sections.size(); ++k) {
    if (discrete) omega.push_back(top * (static_cast<double>(k) + 0.5) / count);
    const Complex pole = sections[k].poles[0];
    if (pole.imag() != 0) omega.push_back(discrete ? std::arg(pole) : pole.imag());
  }
  std::ranges::sort(omega);
  // The ordering takes count² steps for each point.
  const auto stride = static_cast<std::size_t>(1 + count * count * static_cast<double>(omega.size()) / 2e9);
  std::vector<Complex> points;
  for (std::size_t k = 0; k < omega.size(); k += stride) {
    points.push_back(discrete ? std::polar(1.0, omega[k]) : Complex(0, omega[k]));
  }
  return points;
}

/// log2 of the gain of each section (a column) at each point. No root counts as less than 1 % damped.
Matrix log_gains(const Sections& sections, const std::vector<Complex>& points, const RootScale& size) {
  const auto height = [&](Complex x, const std::vector<Complex>& roots) {
    double sum = 0;
    for (const Complex root : roots) {
      sum += std::log2(std::max(std::abs(x - root), (root == size.rest ? 1 : 0.01) * size(root)));
    }
    return sum;
  };
  Matrix gains(std::ssize(points), std::ssize(sections));
  for (Index k = 0; k < gains.cols(); ++k) {
    for (Index i = 0; i < gains.rows(); ++i) {
      gains(i, k) = height(points[i], sections[k].zeros) - height(points[i], sections[k].poles);
    }
  }
  return gains;
}

}  // namespace

RootScale::RootScale(const ComplexVector& zeros, const ComplexVector& poles, bool discrete) : rest(discrete ? 1 : 0) {
  std::vector<double> sizes;
  for (const ComplexVector* roots : {&zeros, &poles}) {
    for (const Complex root : *roots) {
      if (root != rest) sizes.push_back(std::abs(root - rest));
    }
  }
  if (sizes.empty()) return;
  slowest = std::ranges::min(sizes);
  fastest = std::ranges::max(sizes);
}

// An error in the signal between two sections is in proportion to the peak gain up to there, and grows by the peak gain
// from there on. Each next section is the one that makes the product of the two least.
Sections cascade_sections(const ComplexVector& zeros, const ComplexVector& poles, const RootScale& size) {
  const Sections unordered = paired(zeros, poles, size);
  const Matrix gains = log_gains(unordered, boundary_points(unordered, size), size);
  Vector before = Vector::Zero(gains.rows()), after = gains.rowwise().sum();
  Sections sections;
  for (Indices left = first_indices(gains.cols()); !left.empty();) {
    std::pair<double, Index> best{check::infinity, left[0]};
    for (const Index k : left) {
      double up_to = -check::infinity, from = -check::infinity;
      for (Index i = 0; i < gains.rows(); ++i) {
        up_to = std::max(up_to, before[i] + gains(i, k));
        from = std::max(from, after[i] - gains(i, k));
      }
      if (up_to + from < best.first - 1e-6) best = {up_to + from, k};
    }
    before += gains.col(best.second);
    after -= gains.col(best.second);
    std::erase(left, best.second);
    sections.push_back(unordered[best.second]);
    sections.back().exponent = static_cast<int>(std::lround(before.maxCoeff()));
  }
  return sections;
}

}  // namespace wellposed
