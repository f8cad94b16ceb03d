#include "../delays.hpp"
#include "../structure/verdicts.hpp"

namespace wellposed {

std::vector<Index> unstable_states(const DelayedSystem& system, Tolerance tolerance) {
  const StateSpace finite = pade(system, 12);
  return unstable_states_of(decompose(dynamics_only(finite.A(), finite.sample_time()), tolerance, nullptr),
                            system.core.states());
}

}  // namespace wellposed
