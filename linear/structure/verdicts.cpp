// The verdicts that are read off the modes.
#include "verdicts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "../lapack.hpp"
#include "../support/check.hpp"
#include "../support/number_text.hpp"
#include "../support/pattern.hpp"
#include "../support/polynomial.hpp"

namespace wellposed {
namespace {

void warn_if_near_boundary(const Mode& mode, Warnings* warnings) {
  if (!mode.near_boundary) return;
  check::warn_once(warnings,
                   fmt::format("it is a close decision whether the eigenvalue {} lies on the boundary of stability",
                               complex_text(mode.value, 15)),
                   "a larger tolerance puts it there, and a smaller one does not");
}

SplitSystem split_system(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return split_hidden(decompose(system, tolerance, warnings), warnings);
}

}  // namespace

ComplexVector repeated_values(const ModalSystem& system, const std::function<Index(std::size_t)>& count) {
  std::vector<Complex> values;
  for (std::size_t i = 0; i < system.modes.size(); ++i) {
    for (Index k = count(i); k > 0; --k) {
      values.push_back(system.modes[i].value);
      if (!system.modes[i].real) values.push_back(std::conj(system.modes[i].value));
    }
  }
  return Eigen::Map<const ComplexVector>(values.data(), static_cast<Index>(values.size()));
}

std::vector<double> expand_roots(const ComplexVector& roots, double gain) {
  std::vector<double> p = polynomial::with_roots(roots, gain, 64 * std::numeric_limits<double>::epsilon());
  const bool underflow = gain != 0 && p.end()[-1 - (roots.array() == Complex(0)).count()] == 0;
  if (underflow || !std::all_of(p.begin(), p.end(), [](double c) { return std::isfinite(c); })) {
    throw ComputationFailed(fmt::format("a polynomial of degree {} has a coefficient out of range", roots.size()), {},
                            "work with its roots instead");
  }
  return p;
}

Index eigenvector_count(const Mode& mode, Warnings* warnings) {
  if (mode.size() == 1) return 1;
  Uncertain N(mode.N.value, mode.N.error);
  const Index count = N.null_space().cols();
  if (N.doubtful() || count == 0) {
    check::warn_once(
        warnings,
        fmt::format("it is a close decision how many eigenvectors the eigenvalue {} has", complex_text(mode.value)),
        "a larger tolerance finds more, and a smaller one fewer");
  }
  return std::max<Index>(count, 1);
}

std::vector<Eigenvalue> eigenvalues_of(const SplitSystem& system, Warnings* warnings) {
  std::vector<Eigenvalue> list;
  for (std::size_t i = 0; i < system.modes.size(); ++i) {
    const Mode& mode = system.modes[i];
    if (mode.size() > 1) require_separable(system);
    Complex s = mode.value;
    if (const auto sample_time = system.scaled.sample_time()) {
      s = Complex(mode.growth == Growth::stays ? 0 : std::log(std::abs(s)), std::arg(s)) / *sample_time;
    }
    Eigenvalue entry{.value = mode.value,
                     .algebraic = mode.size(),
                     .geometric = eigenvector_count(mode, warnings),
                     .omega = std::abs(s),
                     .uncontrollable = system.hidden[i].unmoved.cols(),
                     .unobservable = system.hidden[i].unseen.cols(),
                     .hidden = system.hidden[i].size(),
                     .state = mode.state};
    if (entry.omega > 0) entry.damping = std::isinf(entry.omega) ? 1 : 0 - s.real() / entry.omega;
    list.push_back(entry);
    entry.value = std::conj(entry.value);
    if (!mode.real) list.push_back(entry);
  }
  return list;
}

ComplexVector spectrum_of(const ModalSystem& system) {
  return repeated_values(system, [&](std::size_t i) { return system.modes[i].size(); });
}

std::vector<double> characteristic_polynomial_of(const ModalSystem& system) {
  return expand_roots(spectrum_of(system), 1);
}

Stability stability_of(const ModalSystem& system, Warnings* warnings) {
  const auto surely_grows = [](const Mode& mode) { return mode.growth == Growth::grows && !mode.near_boundary; };
  if (std::any_of(system.modes.begin(), system.modes.end(), surely_grows)) return Stability::unstable;
  Stability verdict = Stability::asymptotic;
  for (const Mode& mode : system.modes) {
    warn_if_near_boundary(mode, warnings);
    if (mode.growth == Growth::decays) continue;
    if (mode.size() > 1) require_separable(system);
    if (mode.growth == Growth::grows || eigenvector_count(mode, warnings) < mode.size()) return Stability::unstable;
    verdict = Stability::marginal;
  }
  return verdict;
}

// A state's part in a mode is its entry on the diagonal of the projector V W, which units do not change.
std::vector<Index> unstable_states_of(const ModalSystem& system, Index count) {
  if (!system.separable || count == 0) return {};
  const auto badness = [](const Mode& mode) {
    if (mode.growth != Growth::stays) return mode.growth == Growth::grows ? 2 : 0;
    return eigenvector_count(mode, nullptr) < mode.size() ? 2 : 1;
  };
  int worst = 1;
  for (const Mode& mode : system.modes) worst = std::max(worst, badness(mode));
  std::set<Index> states;
  for (const Mode& mode : system.modes) {
    if (badness(mode) < worst) continue;
    Vector parts = magnitudes(mode.V.cwiseProduct(mode.W.transpose()).rowwise().sum()).topRows(count);
    if (mode.growth == Growth::stays && worst == 2) {
      // Only the states in a chain grow, or make others grow.
      const Matrix chain = magnitudes(complex_product(complex_product(mode.V, mode.N.value), mode.W));
      for (Index i = 0; i < count; ++i) parts[i] *= chain.row(i).isZero(0) && chain.col(i).isZero(0) ? 0 : 1;
    }
    for (Index i = 0; i < count; ++i) {
      if (parts[i] > 0.3 * parts.maxCoeff()) states.insert(i);
    }
  }
  return {states.begin(), states.end()};
}

bool bibo_stability_of(const SplitSystem& system, Warnings* warnings) {
  for (std::size_t i = 0; i < system.modes.size(); ++i) {
    if (system.hidden[i].size() == system.modes[i].size()) continue;
    warn_if_near_boundary(system.modes[i], warnings);
    if (system.modes[i].growth != Growth::decays) return false;
  }
  return true;
}

Reach reach_of(const SplitSystem& system) {
  const Index n = system.scaled.states();
  Reach result{.controllable_states = n, .observable_states = n};
  for (std::size_t i = 0; i < system.modes.size(); ++i) {
    const Mode& mode = system.modes[i];
    const Index unmoved = system.hidden[i].unmoved.cols(), unseen = system.hidden[i].unseen.cols();
    result.controllable_states -= mode.copies() * unmoved;
    result.observable_states -= mode.copies() * unseen;
    if (unmoved + unseen > 0) warn_if_near_boundary(mode, &result.warnings);
    if (mode.growth != Growth::decays && unmoved > 0) result.stabilizable = false;
    if (mode.growth != Growth::decays && unseen > 0) result.detectable = false;
  }
  result.controllable = result.controllable_states == n;
  result.observable = result.observable_states == n;
  return result;
}

ComplexVector poles_of(const SplitSystem& system) {
  return repeated_values(system, [&](std::size_t i) { return system.modes[i].size() - system.hidden[i].size(); });
}

std::vector<Eigenvalue> distinct_eigenvalues(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return eigenvalues_of(split_system(system, tolerance, warnings), warnings);
}

std::vector<double> characteristic_polynomial(const StateSpace& system, Tolerance tolerance) {
  return characteristic_polynomial_of(decompose(dynamics_only(system.A(), system.sample_time()), tolerance, nullptr));
}

Stability stability(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return stability_of(decompose(dynamics_only(system.A(), system.sample_time()), tolerance, warnings), warnings);
}

bool is_bibo_stable(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return bibo_stability_of(split_system(connected_part(system), tolerance, warnings), warnings);
}

Reach reach(const StateSpace& system, Tolerance tolerance) {
  Warnings warnings;
  Reach result = reach_of(split_system(system, tolerance, &warnings));
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

ComplexVector poles(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return poles_of(split_system(connected_part(system), tolerance, warnings));
}

ComplexVector zeros(const StateSpace& system, Tolerance tolerance, Warnings* warnings) {
  return zeros_of(split_system(connected_part(system), tolerance, warnings), warnings);
}

}  // namespace wellposed
