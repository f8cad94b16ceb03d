// What happens at an instant, and in which order. The program lists its phases, and each back end carries them out.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../core/invariant.hpp"

namespace wellposed {

enum class Phase {
  arrive,   ///< the flow ends: guards land on their thresholds, and memories keep what came before
  sources,  ///< inputs, sources and the outputs of delays jump, and clocks fall due
  ticks,    ///< the sampled blocks that are due compute their outputs and their next states
  events,   ///< events fire, memories are renewed and modes are chosen, until all agree
  depart,   ///< delays take note of what has jumped, and nonlinear loops of their solution
};

/// Those that have work to do, in order. `switches` tells whether the flow has any.
[[nodiscard]] std::vector<Phase> phases_of(const Equations& equations, bool switches, bool nonlinear_loops);

/// For a back end to call in a phase that none of its features needs.
[[noreturn]] inline void phase_of_no_supported_feature() {
  broken_invariant("a back end that has a program's features has its phases too");
}

}  // namespace wellposed
