#include "phases.hpp"

namespace wellposed {

std::vector<Phase> phases_of(const Equations& equations, bool switches, bool nonlinear_loops) {
  const bool iterates = switches || !equations.triggers.empty() || !equations.memories.empty();
  std::vector<Phase> phases;
  if (iterates || !equations.delays.empty()) phases.push_back(Phase::arrive);
  phases.push_back(Phase::sources);
  if (!equations.clocks.empty()) phases.push_back(Phase::ticks);
  if (iterates) phases.push_back(Phase::events);
  if (nonlinear_loops || !equations.delays.empty()) phases.push_back(Phase::depart);
  return phases;
}

}  // namespace wellposed
