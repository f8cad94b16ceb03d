#include "loop_part.hpp"

namespace wellposed {
namespace {

using Links = std::vector<std::vector<NodeId>>;

// For each node, those that it depends on; or, `reversed`, those that depend on it.
Links links_of(const Equations& equations, bool reversed) {
  const Graph& graph = equations.graph;
  Links links(graph.size());
  const auto link = [&](NodeId node, NodeId needed) {
    links[reversed ? needed : node].push_back(reversed ? node : needed);
  };
  const auto follows = [&](const Expr& variable, const Expr& rule) {
    if (!rule.is_number()) link(variable.id(), rule.id());
  };
  for (NodeId id = 0; id < links.size(); ++id) {
    for (const Term& operand : graph[id].operands) link(id, operand.node);
  }
  for (const Definition& definition : equations.definitions) follows(definition.variable, definition.value);
  for (const auto* states : {&equations.continuous, &equations.sampled, &equations.holds, &equations.memories}) {
    for (const State& state : *states) follows(state.variable, state.rule);
  }
  for (const DelayLine& delay : equations.delays) {
    follows(delay.value, delay.input);
    follows(delay.slope, delay.value);
  }
  for (const Trigger& trigger : equations.triggers) {
    for (const auto& [state, value] : trigger.assignments) {
      follows(state, trigger.condition);
      follows(state, value);
    }
  }
  return links;
}

std::vector<bool> reached_from(const Links& links, const Exprs& signals) {
  std::vector<bool> reached(links.size());
  std::vector<NodeId> pending;
  for (const Expr& signal : signals) pending.push_back(signal.id());
  while (!pending.empty()) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (reached[id]) continue;
    reached[id] = true;
    pending.insert(pending.end(), links[id].begin(), links[id].end());
  }
  return reached;
}

}  // namespace

Exprs signals_behind(Equations& equations, const NamedPort& port) {
  Exprs signals = signals_of(equations, {port});
  const Port& named = equations.netlist.ports[port.port];
  if (!named.is_wired || named.is_read || named.is_input) return signals;
  for (Expr& each : signals) {
    const Expr shown = equations.definition(each.id()).value;
    if (!shown.is_number() && equations.graph[shown.id()].op == Op::variable && shown.uses(role_signal)) each = shown;
  }
  return signals;
}

std::vector<bool> upstream_of(const Equations& equations, const Exprs& signals) {
  return reached_from(links_of(equations, false), signals);
}

std::vector<bool> loop_through(const Equations& equations, const Exprs& signals) {
  std::vector<bool> loop = upstream_of(equations, signals);
  const std::vector<bool> downstream = reached_from(links_of(equations, true), signals);
  for (std::size_t id = 0; id < loop.size(); ++id) loop[id] = loop[id] && downstream[id];
  return loop;
}

void keep_only(Equations& equations, const std::vector<bool>& kept, const Vector& constants) {
  const auto goes = [&](const Expr& variable) { return !kept[variable.id()]; };
  Exprs left;
  for (Index i = 0; i < std::ssize(equations.definitions); ++i) {
    Definition& definition = equations.definitions[i];
    if (goes(definition.variable)) definition.value = constants.size() > 0 ? constants(i) : 0;
    left.push_back(definition.value);
  }
  for (auto* states : {&equations.continuous, &equations.sampled, &equations.holds, &equations.memories}) {
    std::erase_if(*states, [&](const State& state) { return goes(state.variable); });
    std::ranges::copy(rules_of(*states), std::back_inserter(left));
  }
  std::erase_if(equations.delays, [&](const DelayLine& delay) { return goes(delay.value); });
  std::erase_if(equations.triggers, [&](const Trigger& trigger) {
    return std::ranges::all_of(trigger.assignments, goes, &std::pair<Expr, Expr>::first);
  });
  const std::vector<NodeId> used = reachable(equations.graph, left);
  std::erase_if(equations.clocks,
                [&](const Clock& clock) { return !std::ranges::binary_search(used, clock.due.id()); });
}

}  // namespace wellposed
