// A delay of d ticks and a fraction f, in a sampled diagram.
//
//   behind a hold:    d unit delays, and then a hold that ticks f later
//   before a sampler: a hold that ticks f earlier, and then d unit delays
#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../compile/loops.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

class DelayChain {
 public:
  DelayChain(Opened& opened, const DelayLine& delay)
      : opened_(opened),
        equations_(opened.equations),
        name_(equations_.origin_of(delay.value).name),
        delay_(delay.value.id()),
        rest_(opened.point[delay_]) {
    equations_.graph.origin = equations_.graph[delay.value.id()].origin;
  }

  Expr hold(const Expr& input, std::size_t clock) {
    const Expr held = variable();
    equations_.holds.push_back(
        {name_, held, rest_, equations_.graph.make(Op::latch, Exprs{equations_.clocks[clock].due, input, held})});
    return equations_.holds.back().rule;
  }

  Expr unit_delays(Expr signal, Index count) {
    for (Index k = 0; k < count; ++k) {
      const Expr x = variable();
      equations_.sampled.push_back(
          {entry_name(name_ + ".x", k, count), x, rest_, select(equations_.clocks[0].due, signal, x)});
      signal = x;
    }
    return count > 0 ? hold(signal, 0) : signal;
  }

 private:
  Expr variable() {
    const Expr made = equations_.graph.variable(role_held);
    opened_.point[made.id()] = rest_;
    opened_.stands_for[made.id()] = delay_;
    return made;
  }

  Opened& opened_;
  Equations& equations_;
  std::string name_;
  NodeId delay_;
  double rest_;
};

bool depends_on(const Graph& graph, const Exprs& roots, const Expr& variable) {
  return std::ranges::binary_search(reachable(graph, roots), variable.id());
}

}  // namespace

void sample_delays(Opened& opened) {
  Equations& equations = opened.equations;
  if (equations.clocks.size() != 1 || equations.delays.empty()) return;
  const Clock clock = equations.clocks[0];
  Resolution between_ticks(equations);
  Exprs flowing = rules_of(equations.continuous);
  for (const DelayLine& delay : equations.delays) flowing.push_back(delay.input);
  flowing = between_ticks(flowing);

  std::map<NodeId, Expr> replacements;
  std::erase_if(equations.delays, [&](const DelayLine& delay) {
    const bool behind_hold = !between_ticks(delay.input).uses(role_state | role_delayed);
    if (!behind_hold && depends_on(equations.graph, flowing, delay.value)) return false;
    const double ticks = std::floor(delay.time / clock.period * (1 + 1e-12));
    const double fraction = delay.time - ticks * clock.period;
    limits::require_dense(ticks, ticks, fmt::format("a delay of {} ticks", ticks),
                          equations.origin_of(delay.value).where);
    DelayChain chain(opened, delay);
    const bool whole = fraction <= 1e-12 * delay.time;
    Expr signal = delay.input;
    if (!whole && !behind_hold)
      signal = chain.hold(signal, equations.clock(clock.period, clock.offset + clock.period - fraction));
    signal = chain.unit_delays(signal, static_cast<Index>(ticks));
    if (!whole && behind_hold) signal = chain.hold(signal, equations.clock(clock.period, clock.offset + fraction));
    replacements[delay.value.id()] = signal;
    return true;
  });
  opened.replace(replacements);
}

}  // namespace wellposed
