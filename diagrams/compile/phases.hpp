// What happens at an instant, and in which order. The program lists its phases, and each back end carries them out.
#pragma once

#include "../../blocks/equations.hpp"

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

}  // namespace wellposed
