#include "margins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "delays.hpp"
#include "frequency/evaluator.hpp"
#include "margins/crossings.hpp"
#include "margins/partial_loops.hpp"
#include "structure.hpp"
#include "support/polynomial.hpp"

namespace wellposed {
namespace {

constexpr Index most_states_for_polynomials = 40;

/// Of a stable loop. A delay turns each crossing of the unit circle clockwise, toward -1.
double least_destabilizing_delay(const DelayedSystem& L, const std::vector<PhaseMargin>& crossings) {
  // Any delay at all makes a loop unstable whose gain stays at 1 or more.
  if (!L.core.is_discrete()) {
    const FrequencySample last = FrequencyEvaluator(L).feedthrough(0);
    if ((L.delays.empty() ? std::abs(last.value(0)) : last.envelope(0)) >= 1) return 0;
  }
  double least = check::infinity;
  for (const auto& [omega, degrees] : crossings) {
    least = std::min(least, (degrees < 0 ? degrees + 360 : degrees) * std::numbers::pi / 180 / omega);
  }
  return least;
}

/// With L in lowest terms, S and T are too.
LoopTransferFunctions loop_transfer_functions(const StateSpace& loop, Warnings& warnings) {
  const TransferFunction L = transfer_function(loop, {}, &warnings)[0][0];
  const Polynomial closed = polynomial::sum(L.den(), L.num());
  const auto over_closed = [&](const Polynomial& num) {
    Polynomial scaled = num, monic = closed;
    for (double& c : scaled) c /= closed.front();
    for (double& c : monic) c /= closed.front();
    return TransferFunction(scaled, monic, L.sample_time());
  };
  return {L, over_closed(L.den()), over_closed(L.num())};
}

}  // namespace

Margins margins(const DelayedSystem& L) {
  if (L.inputs() != L.outputs() || L.inputs() == 0) {
    throw InvalidInput(fmt::format("a loop needs as many outputs as inputs, and at least one, but has {} and {}",
                                   L.outputs(), L.inputs()));
  }
  const DelayedSystem loop = L.core.is_discrete() ? DelayedSystem(pade(L, 0)) : without_zero_delays(L);
  Warnings warnings;
  const DelayedSystem T = closed_loop(loop, &warnings), S = identity_minus(T);
  const bool stable = is_stable_with_delays(T, &warnings), scalar = loop.inputs() == 1;
  const Peak peak_S = peak_gain(S, &warnings), peak_T = peak_gain(T, &warnings);

  std::vector<LoopMargins> loops;
  for (Index channel = 0; channel < loop.inputs(); ++channel) {
    const std::size_t earlier = warnings.size();
    const DelayedSystem single = one_loop_open(loop, channel);
    LoopMargins found = find_crossings(single, warnings);
    found.delay_margin = stable ? least_destabilizing_delay(single, found.phase_margins) : 0;
    found.peak_sensitivity = scalar ? peak_S : peak_gain(identity_minus(closed_loop(single, nullptr)), &warnings);
    loops.push_back(std::move(found));
    for (std::size_t k = earlier; k < warnings.size() && !scalar; ++k) {
      warnings[k].message = fmt::format("in channel {}, {}", channel, warnings[k].message);
    }
  }
  std::optional<LoopTransferFunctions> polynomials;
  if (scalar && loop.delays.empty() && loop.core.states() <= most_states_for_polynomials) {
    polynomials = loop_transfer_functions(loop.core, warnings);
  }
  std::vector<Index> culprits = stable ? std::vector<Index>() : unstable_states(T);
  std::erase_if(culprits, [&](Index state) { return state >= L.core.states(); });
  return {std::move(loops),   stable, S, T, peak_S, peak_T, std::move(polynomials), std::move(warnings),
          std::move(culprits)};
}

}  // namespace wellposed
