// Delays that close no loop, moved to the inputs. A delayed signal is what a copy of all before it makes of delayed
// inputs.
#pragma once

#include <optional>

#include "../delays.hpp"

namespace wellposed {

struct Unrolled {
  StateSpace system;
  std::vector<PastValue> states, inputs;  ///< what those of `system` are
};

/// None if a delay lies in a loop. No delay is 0. Throws InvalidInput past the limit on a dense matrix.
[[nodiscard]] std::optional<Unrolled> unrolled(const DelayedSystem& system);

/// A finite system with the same static gain, also where delays cancel integrators, as (1 - e^(-s T))/s → T.
[[nodiscard]] inline StateSpace static_twin(const DelayedSystem& system) { return pade(system, 6); }

/// With a further state in the place of each delay: a system with the same pattern of links, and no other meaning.
[[nodiscard]] StateSpace with_delays_as_states(const DelayedSystem& system);

}  // namespace wellposed
