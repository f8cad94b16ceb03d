#include "frequency.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>
#include <utility>

#include "../core/limits.hpp"
#include "frequency/walk.hpp"

namespace wellposed {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double undefined_phase = std::numeric_limits<double>::quiet_NaN();

double nearest_branch(double angle, double near) { return angle + full_turn * std::round((near - angle) / full_turn); }

/// A walk just right of the axis, so that a pole or zero on it counts as slightly damped. No step holds a feature of an
/// entry, or of the loops through delays, that is rougher than `roughness(omega)`.
FrequencyWalk phase_walk(const FrequencyEvaluator& response, std::vector<double> knots, double stride,
                         const std::function<double(double)>& roughness) {
  const double farthest = std::min(1e-6 * response.nyquist(), 1e-3 / response.total_delay());
  return {std::move(knots), stride, [=](double omega) { return std::min(1e-6 * omega, farthest); },
          [=](const FrequencySample& a, const FrequencySample& b) {
            if (b.omega() - a.omega() < a.s.real() / 4) return false;
            const double limit = roughness(a.omega());
            for (Index k = 0; k < a.value.size(); ++k) {
              if (a.known(k) && b.known(k) && entry_change(a, b, k).roughness > limit) return true;
            }
            return std::max(a.inner_gain, b.inner_gain) > 0.5 && chi_change(a, b).roughness > limit;
          }};
}

/// The power of s that an entry follows near a sample; whole only on an asymptote.
Complex local_power(const FrequencySample& at, Index entry) { return at.s * at.log_slope(entry); }

/// A frequency at which every entry is on its low asymptote.
double anchor_frequency(FrequencyEvaluator& response) {
  double omega = 1e-3 * response.slowest(response.blur());
  for (int attempt = 0; attempt < 3; ++attempt, omega *= 1e-3) {
    const FrequencySample at = response.sample({0, omega});
    bool settled = true;
    for (Index k = 0; k < at.value.size(); ++k) {
      settled = settled && !(at.known(k) && std::abs(local_power(at, k) - std::round(local_power(at, k).real())) > 0.1);
    }
    if (settled) break;
  }
  return omega;
}

/// On the asymptote c s^k: k quarter turns, and the angle of c within (-180°, 180°].
double asymptotic_phase(const FrequencySample& at, Index entry) {
  const double quarters = std::round(local_power(at, entry).real()) * full_turn / 4;
  return nearest_branch(std::arg(at.value(entry)), quarters + 1e-5);
}

/// The continuous phase of each entry (a row) at each of the rising `knots` (a column); NaN where it is not known.
Matrix track_phase(FrequencyEvaluator& response, const std::vector<double>& knots, Index entries, Warnings& warnings) {
  const double anchor = anchor_frequency(response);
  std::vector<double> visited = knots;
  visited.push_back(anchor);
  Matrix phases = Matrix::Constant(entries, static_cast<Index>(knots.size()), undefined_phase);
  Vector phase = Vector::Zero(entries);
  std::vector<bool> anchored(entries, false);
  FrequencySample last;
  Index next = 0;
  const auto visit = [&](const FrequencySample& at) {
    for (Index k = 0; k < entries; ++k) {
      if (!at.known(k)) continue;
      const bool unbroken = last.value.size() > 0 && last.known(k);
      phase[k] =
          unbroken ? phase[k] + entry_change(last, at, k).phase : nearest_branch(std::arg(at.value(k)), phase[k]);
      if (anchored[k] || at.omega() < anchor) continue;
      const double turns = asymptotic_phase(at, k) - phase[k];
      phase[k] += turns;
      phases.row(k).head(next).array() += turns;
      anchored[k] = true;
    }
    for (; next < phases.cols() && knots[next] <= at.omega(); ++next) phases.col(next) = phase;
    last = at;
  };
  if (!walk_frequencies(response, phase_walk(response, visited, 0.7, [](double) { return 1.0; }), visit)) {
    check::warn(&warnings,
                fmt::format("the phase ripples too often to be followed past {:.6g} rad/s, and is left out there",
                            last.omega()));
  }
  return phases;
}

/// Whether rounding decides an entry. On a zero or a pole itself the digits mean nothing, so it must do so nearby too.
bool is_lost(FrequencyEvaluator& response, const FrequencySample& at) {
  const auto is_noisy = [](const FrequencySample& sample, Index k) {
    return sample.noise(k) > 1e-5 * std::abs(sample.value(k)) + 1e-280;
  };
  std::optional<FrequencySample> nearby;
  for (Index k = 0; k < at.value.size() && at.omega() > 0; ++k) {
    if (!is_noisy(at, k)) continue;
    if (!nearby) nearby = response.sharp_sample({0, 0.99 * at.omega()});
    if (is_noisy(*nearby, k)) return true;
  }
  return false;
}

Bode bode_at(FrequencyEvaluator& response, const DelayedSystem& system, const Vector& omega) {
  const Index m = system.inputs(), p = system.outputs();
  limits::require_dense(static_cast<double>(omega.size()), static_cast<double>(m * p), "the frequency response");
  Bode result{omega, Matrix(omega.size(), m * p), Matrix(omega.size(), m * p), {}};
  const double lowest = 1e-6 * response.slowest(response.blur());  // stands in for 0
  std::vector<double> knots(omega.begin(), omega.end());
  std::replace(knots.begin(), knots.end(), 0.0, lowest);
  std::sort(knots.begin(), knots.end());
  const Matrix phases = track_phase(response, knots, m * p, result.warnings);
  std::vector<double> lost;
  for (Index row = 0; row < omega.size(); ++row) {
    const FrequencySample at = response.sharp_sample({0, omega[row]});
    const ComplexMatrix& g = at.value;
    if (is_lost(response, at)) lost.push_back(omega[row]);
    const Index knot =
        std::lower_bound(knots.begin(), knots.end(), omega[row] > 0 ? omega[row] : lowest) - knots.begin();
    for (Index k = 0; k < g.size(); ++k) {
      const Index column = k % p * m + k / p;
      result.db(row, column) = 20 * std::log10(std::abs(g(k)));
      result.degrees(row, column) = std::isfinite(result.db(row, column))
                                        ? nearest_branch(std::arg(g(k)), phases(k, knot)) * 360 / full_turn
                                        : undefined_phase;
    }
  }
  if (!lost.empty()) {
    const auto [low, high] = std::ranges::minmax(lost);
    check::warn(
        &result.warnings,
        fmt::format("rounding in the matrices may leave fewer than five digits of the gain {}",
                    low == high ? fmt::format("at {:.6g} rad/s", low)
                                : fmt::format("at {} frequencies from {:.6g} to {:.6g} rad/s", lost.size(), low, high)),
        "there it is what is left of far larger terms");
  }
  return result;
}

/// Moves an end of the grid outward by decades, past any zero that lies up to six decades beyond the poles.
double past_far_zeros(FrequencyEvaluator& response, double end, double factor) {
  FrequencySample edge = response.sample({0, end});
  for (int decade = 1; decade <= 7; ++decade) {
    FrequencySample probe = response.sample({0, end * std::pow(factor, decade)});
    for (Index k = 0; k < probe.value.size(); ++k) {
      if (edge.known(k) && std::abs(probe.value(k)) > 1e3 * probe.noise(k) &&
          std::abs(local_power(probe, k) - local_power(edge, k)) > 0.2) {
        edge = std::move(probe);
        break;
      }
    }
  }
  return edge.omega();
}

Vector default_grid(FrequencyEvaluator& response) {
  constexpr double per_decade = 40;
  const double delay = response.total_delay();
  const double low =
      past_far_zeros(response, std::pow(10, std::floor(std::log10(response.slowest(response.blur()))) - 1), 0.1);
  double high = std::pow(10, std::ceil(std::log10(response.fastest())) + 1);
  if (delay == 0 && std::isinf(response.nyquist())) high = past_far_zeros(response, high, 10);
  if (std::isfinite(response.nyquist())) high = response.nyquist();
  if (!(low > 0 && std::isfinite(high))) {
    throw ComputationFailed("the frequencies of this system are out of range", {}, "try another unit of time");
  }

  std::vector<double> knots{high}, grid;
  for (auto k = std::lround(per_decade * std::log10(low)); std::pow(10, k / per_decade) < 0.999 * high; ++k) {
    knots.push_back(std::pow(10, k / per_decade));
  }
  for (const Complex pole : response.poles()) {
    const double damping = std::abs(pole.real() / pole.imag());
    if (pole.imag() > low && pole.imag() < high && damping > 1e-9 && damping < 0.5) knots.push_back(pole.imag());
  }
  // The ripple of delays may never end, so only its first hundred or so periods are drawn.
  const auto roughness = [delay](double omega) { return omega * delay < 1000 ? 0.05 : check::infinity; };
  const auto visit = [&](const FrequencySample& at) {
    // Not on an undamped pole or zero itself, where the gain in decibels is infinite.
    for (Index k = 0; k < at.value.size(); ++k) {
      if (at.known(k) && at.s.real() * std::abs(at.log_slope(k)) > 0.999 &&
          std::abs(at.log_slope(k).imag()) * at.s.real() < 1e-3)
        return;
    }
    grid.push_back(at.omega());
  };
  if (!walk_frequencies(response, phase_walk(response, knots, 0.2, roughness), visit)) {
    throw ComputationFailed("the response has too many peaks for a default grid", {}, "give the frequencies");
  }
  return Eigen::Map<Vector>(grid.data(), static_cast<Index>(grid.size()));
}

}  // namespace

DelayedSystem::DelayedSystem(StateSpace system, std::vector<double> times)
    : core(std::move(system)), delays(std::move(times)) {
  if (inputs() < 0 || outputs() < 0) {
    throw InvalidInput(fmt::format("{} delays need as many inputs and outputs, but the system has {} and {}",
                                   delays.size(), core.inputs(), core.outputs()));
  }
  const std::optional<double> T = core.sample_time();
  for (const double delay : delays) {
    check::delay(delay);
    if (T && std::abs(std::remainder(delay, *T)) > 1e-12 * delay) {
      throw InvalidInput(fmt::format("the delay {} is not a whole number of ticks of {}", delay, *T));
    }
  }
}

std::vector<ComplexMatrix> frequency_response(const DelayedSystem& system, const RealList& omega) {
  check::finite(omega, "the frequencies");
  FrequencyEvaluator response(system);
  std::vector<ComplexMatrix> values;
  values.reserve(omega.size());
  for (const double frequency : omega) values.push_back(response.sharp_sample({0, frequency}).value);
  return values;
}

Bode bode(const DelayedSystem& system) {
  FrequencyEvaluator response(system);
  return bode_at(response, system, default_grid(response));
}

Bode bode(const DelayedSystem& system, const RealList& omega) {
  check::finite(omega, "the frequencies");
  if (omega.size() > 0 && omega.minCoeff() < 0) {
    throw InvalidInput(fmt::format("a frequency must not be negative, but one is {}", omega.minCoeff()));
  }
  FrequencyEvaluator response(system);
  Bode result = bode_at(response, system, omega);
  const double nyquist = std::numbers::pi / system.core.sample_time().value_or(0);
  if ((omega.array() > nyquist * (1 + 1e-9)).any()) {
    result.warnings.push_back(
        {fmt::format("the system is sampled, so above {:.6g} rad/s its response only repeats", nyquist)});
  }
  return result;
}

}  // namespace wellposed
