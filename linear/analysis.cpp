#include "analysis.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "delays/unrolled.hpp"
#include "lyapunov.hpp"
#include "structure/verdicts.hpp"
#include "support/check.hpp"

namespace wellposed {
namespace {

/// Decomposes the system when a part first needs it, and only once.
class Analyst {
 public:
  Analyst(const StateSpace& system, const AnalysisOptions& options, Analysis& result)
      : system_(system), options_(options), result_(result), warnings_(&result.warnings) {}

  void compute(const std::string& key) {
    const bool polynomials = system_.states() <= options_.polynomial_states;
    if (key == "eigenvalues") result_.eigenvalues = eigenvalues_of(split(), warnings_);
    if (key == "stability") result_.stability = stability_of(modal(), warnings_);
    if (key == "stability" && result_.stability == Stability::unstable) {
      result_.unstable_states = unstable_states_of(modal(), system_.states());
    }
    if (key == "bibo_stable") result_.bibo_stable = bibo_stable();
    if (key == "controllable") result_.controllable = reached().controllable;
    if (key == "observable") result_.observable = reached().observable;
    if (key == "stabilizable") result_.stabilizable = reached().stabilizable;
    if (key == "detectable") result_.detectable = reached().detectable;
    if (key == "controllable_states") result_.controllable_states = reached().controllable_states;
    if (key == "observable_states") result_.observable_states = reached().observable_states;
    if (key == "poles") result_.poles = poles_of(split());
    if (key == "zeros") result_.zeros = zeros_of(split(), warnings_);
    if (key == "dc_gain") result_.dc_gain = dc_gain_of(modal());
    if (key == "transfer_function" && polynomials) {
      result_.transfer_function =
          expanded(result_.factored.emplace(zero_pole_gain(system_, options_.tolerance, warnings_)), warnings_);
    }
    if (key == "characteristic_polynomial" && polynomials) {
      result_.characteristic_polynomial = characteristic_polynomial_of(modal());
    }
    if (key == "routh" && polynomials && !system_.is_discrete()) result_.routh = checked_routh();
    if (key == "step") result_.step = step_figures(system_, options_.tolerance, warnings_);
    if (key == "hankel_singular_values" && stability_of(modal(), warnings_) == Stability::asymptotic) {
      result_.hankel_singular_values = hankel_singular_values(system_);
    }
  }

 private:
  const ModalSystem& modal() {
    if (!modal_) modal_ = decompose(system_, options_.tolerance, warnings_);
    return *modal_;
  }

  const SplitSystem& split() {
    if (!split_) split_ = split_hidden(modal(), warnings_);
    return *split_;
  }

  bool bibo_stable() {
    return stability_of(modal(), warnings_) == Stability::asymptotic || bibo_stability_of(split(), warnings_);
  }

  Reach reached() {
    Reach result = reach_of(split());
    for (const Diagnostic& warning : result.warnings) check::warn_once(warnings_, warning.message, warning.hint);
    return result;
  }

  /// The eigenvalues are the sounder count.
  RouthTable checked_routh() {
    RouthTable table = routh(characteristic_polynomial_of(modal()), options_.tolerance);
    const Index growing = (spectrum_of(modal()).real().array() > 0).count();
    if (growing != table.right_half_plane) {
      check::warn_once(
          warnings_,
          fmt::format("rounding has spoiled the Routh table: it has {} changes of sign, but {} eigenvalues lie in "
                      "the right half-plane",
                      table.right_half_plane, growing),
          "the count that is given is that of the eigenvalues");
      table.right_half_plane = growing;
    }
    return table;
  }

  const StateSpace& system_;
  const AnalysisOptions& options_;
  Analysis& result_;
  Warnings* warnings_;
  std::optional<ModalSystem> modal_;
  std::optional<SplitSystem> split_;
};

}  // namespace

std::vector<std::string> analysis_keys() {
  return {"eigenvalues",
          "stability",
          "bibo_stable",
          "controllable",
          "observable",
          "stabilizable",
          "detectable",
          "controllable_states",
          "observable_states",
          "poles",
          "zeros",
          "dc_gain",
          "transfer_function",
          "characteristic_polynomial",
          "routh",
          "step",
          "hankel_singular_values"};
}

Analysis analyze(const StateSpace& system, const AnalysisOptions& options) {
  check::tolerance(options.tolerance);
  Analysis result{.keys = analysis_keys()};
  for (const std::string& key : options.only) {
    if (std::count(result.keys.begin(), result.keys.end(), key) > 0) continue;
    throw InvalidInput(fmt::format("the analysis has no key '{}'", key), {},
                       fmt::format("the keys are {}", fmt::join(result.keys, ", ")));
  }
  if (!options.only.empty()) {
    std::erase_if(result.keys,
                  [&](const auto& key) { return std::count(options.only.begin(), options.only.end(), key) == 0; });
  }
  Analyst analyst(system, options, result);
  for (const std::string& key : result.keys) {
    try {
      analyst.compute(key);
    } catch (const ComputationFailed& failure) {
      const Diagnostic& fault = failure.faults()[0];
      check::warn(&result.warnings, fmt::format("'{}' is left out: {}", key, fault.message), fault.hint);
    }
  }
  return result;
}

Analysis analyze_with_delays(const DelayedSystem& system, const AnalysisOptions& options) {
  if (system.delays.empty() || system.core.is_discrete()) return analyze(pade(system, 0), options);
  const auto asked = [&](const char* key) { return std::ranges::count(options.only, key); };
  if (options.only.empty() || asked("step") + asked("dc_gain") < std::ssize(options.only)) {
    throw InvalidInput("with a delay there is no finite system to analyze", {},
                       "approximate it with --pade ORDER, or ask --only step,dc_gain, which are exact");
  }
  Analysis result;
  if (asked("dc_gain") > 0)
    result = analyze(static_twin(system), {.only = {"dc_gain"}, .tolerance = options.tolerance});
  if (asked("step") > 0) {
    result.keys.emplace_back("step");
    result.step = step_figures_with_delays(system, options.tolerance, &result.warnings);
  }
  return result;
}

}  // namespace wellposed
