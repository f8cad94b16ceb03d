#include "parameters.hpp"

#include <limits>

#include "../../equations/graph/algebra.hpp"

namespace wellposed {

Tape record_of_parameters(Graph& graph, const Equations& equations, const Exprs& roots) {
  Layout layout;
  for (const State& parameter : equations.parameters) layout.place(parameter.variable);
  return record(graph, roots, layout);
}

std::vector<double> results_at(const Tape& tape, std::span<const double> parameters) {
  std::vector<double> slots(parameters.begin(), parameters.end());
  std::vector<double> results(tape.results.size());
  tape.load(slots);
  tape.run(slots.data(), Changed::parameters);
  tape.gather(slots.data(), results.data());
  return results;
}

std::vector<double> values_as_compiled(const Equations& equations) {
  std::vector<double> values;
  values.reserve(equations.parameters.size());
  for (const State& parameter : equations.parameters) values.push_back(parameter.initial.number());
  return values;
}

Exprs conditions_of_same_form(Equations& equations) {
  if (equations.parameters.empty()) return {};
  Graph& graph = equations.graph;
  Exprs conditions = equations.requirements;
  for (NodeId id = 0, end = graph.size(); id < end; ++id) {
    const Operation& operation = graph[id];
    if (operation.uses == role_parameter && operation.op != Op::call) {
      conditions.push_back(less_equal(apply(Op::abs, graph.expr(id)), std::numeric_limits<double>::max()));
    }
    if ((operation.uses & (role_signal | roles_continuous)) == 0) continue;
    for (std::size_t i = 0; i < operation.operands.size(); ++i) {
      if (graph[operation.operands[i].node].uses != role_parameter) continue;
      const Expr given = graph.expr(operation.operands[i].node);
      if (operation.op == Op::multiply || operation.op == Op::divide) conditions.push_back(given);
      if (operation.op == Op::power && i == 1) conditions.push_back(given - apply(Op::floor, given));
      if (operation.op == Op::select && i == 0) conditions.emplace_back(0);
    }
  }
  return conditions;
}

}  // namespace wellposed
