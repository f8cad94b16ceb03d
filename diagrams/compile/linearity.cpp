#include "linearity.hpp"

#include <algorithm>

namespace wellposed {

Linearity judge_linearity(const Equations& equations, const std::vector<PortId>& ignored,
                          const std::vector<bool>& moving) {
  const Graph& graph = equations.graph;
  std::vector<bool> skipped(equations.netlist.ports.size());
  for (const PortId port : ignored) skipped[port] = true;
  Exprs roots;
  for (const Definition& definition : equations.definitions) {
    if (!skipped[definition.port]) roots.push_back(definition.value);
  }
  std::vector<bool> varies(graph.size());  // with a signal or a state
  for (const auto* states : {&equations.continuous, &equations.sampled}) {
    for (const State& state : *states) {
      roots.push_back(state.rule);
      varies[state.variable.id()] = true;
    }
  }
  std::vector<bool> is_due(graph.size());
  for (const Clock& clock : equations.clocks) is_due[clock.due.id()] = true;

  Linearity verdict;
  if (!equations.triggers.empty()) verdict.nonlinear = &equations.origins[equations.triggers[0].origin];
  for (const NodeId id : reachable(graph, roots)) {
    const Operation& operation = graph[id];
    const auto x = operation.operands;
    const auto count = std::ranges::count_if(x, [&](const Term& term) { return varies[term.node]; });
    const bool is_signal = operation.op == Op::variable && (operation.uses & (role_signal | role_delayed)) != 0;
    if (count > 0 || (is_signal && (moving.empty() || (id < moving.size() && moving[id])))) varies[id] = true;
    if (count == 0 || is_linear(operation.op) || is_due[x[0].node]) continue;
    // A factor, a divisor or a condition that is a function of time alone leaves it linear.
    const bool scaled = (operation.op == Op::multiply && count == 1) ||
                        (operation.op == Op::divide && !varies[x[1].node]) ||
                        (operation.op == Op::select && !varies[x[0].node]);
    const Origin*& first = scaled ? verdict.time_varying : verdict.nonlinear;
    if (first == nullptr) first = &equations.origins[operation.origin];
  }
  return verdict;
}

}  // namespace wellposed
