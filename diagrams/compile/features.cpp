#include "features.hpp"

#include <set>

#include "../../core/invariant.hpp"
#include "../../equations/graph/opaque.hpp"
#include "program.hpp"

namespace wellposed {

std::vector<FeatureUse> features_of(const Program& program) {
  const Equations& equations = *program.equations;
  std::vector<FeatureUse> uses;
  const auto use = [&](Feature feature, const Expr& variable) {
    uses.push_back({feature, equations.graph[variable.id()].origin});
  };
  for (const Clock& clock : equations.clocks) {
    use(&clock == equations.clocks.data() ? Feature::sampling : Feature::several_clocks, clock.due);
  }
  for (const Switch& each : program.switches) uses.push_back({Feature::switches, each.origin});
  for (const Trigger& trigger : equations.triggers) uses.push_back({Feature::events, trigger.origin});
  for (const State& memory : equations.memories) use(Feature::memories, memory.variable);
  for (const DelayLine& delay : equations.delays) use(Feature::delays, delay.value);
  for (const State& parameter : equations.parameters) use(Feature::open_parameters, parameter.variable);
  // The first call of each origin tells its kind: that of a Jacobian comes after the call that it differentiates.
  std::set<std::uint32_t> callers;
  for (const Tape* tape : program.tapes()) {
    for (std::size_t k = 0; !tape->calls.empty() && k < tape->code.size(); ++k) {
      if (tape->code[k].op != Op::call || !callers.insert(tape->origins[k]).second) continue;
      const bool iterates = tape->calls[tape->code[k].a].function->is_loop();
      uses.push_back({iterates ? Feature::nonlinear_loops : Feature::callbacks, tape->origins[k]});
    }
  }
  return uses;
}

std::vector<FeatureUse> uses_beyond(const Program& program, std::initializer_list<Feature> supported) {
  std::vector<FeatureUse> uses = program.features;
  std::erase_if(uses, [&](const FeatureUse& use) { return std::ranges::count(supported, use.feature) > 0; });
  return uses;
}

FeatureWords words_for(Feature feature) {
  switch (feature) {
    case Feature::sampling: return {"a sampled block"};
    case Feature::several_clocks: return {"a second sample time or offset"};
    case Feature::switches: return {"a switch between ticks"};
    case Feature::events: return {"an event"};
    case Feature::memories: return {"a block with memory"};
    case Feature::delays:
      return {"a continuous delay", "use a sampled delay, such as unit_delay, or a Padé approximant"};
    case Feature::nonlinear_loops:
      return {"a nonlinear algebraic loop, which needs Newton's method,",
              "solve it for its signal, or break it with a lag or a unit_delay"};
    case Feature::callbacks: return {"a C++ callback", "state its equations in a function or an ode block"};
    case Feature::open_parameters: return {"a parameter without a fixed value"};
  }
  broken_invariant("each feature has its words");
}

}  // namespace wellposed
