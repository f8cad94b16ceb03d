#include "closed_form.hpp"

#include "exosystem.hpp"

namespace wellposed {
namespace {

Diagnostic obstacle_at(const Origin& origin, const std::string& reason) {
  return {"the solver exact does not apply: " + origin.name + " " + reason, origin.where, "take the solver auto"};
}

}  // namespace

ClosedForm::ClosedForm(const Program& program, Graph& graph) {
  const Equations& equations = *program.equations;
  if (!program.switches.empty()) {
    obstacle = obstacle_at(equations.origins[program.switches[0].origin], "switches between ticks");
    return;
  }
  if (!equations.delays.empty()) {
    obstacle = obstacle_at(equations.origin_of(equations.delays[0].value), "is a delay");
    return;
  }
  Exprs rules;
  for (const State& state : equations.continuous) rules.push_back(state.rule);
  Exosystem exosystem(graph, equations, equations.continuous);
  if (const auto misfit = exosystem.add(rules, exosystem.dynamics)) {
    const Operation& atom = graph[*misfit];
    obstacle = obstacle_at(equations.origins[atom.origin],
                           (atom.uses & role_state) != 0 ? "is not linear and time-invariant"
                                                         : "is a function of time that no linear system generates");
    return;
  }
  const std::size_t needed = exosystem.size();
  const std::size_t entries = exosystem.dynamics.size();
  Triplets outputs;
  // Outputs may add a few drivers of their own; many would cost more than evaluating each row.
  has_outputs = !exosystem.add(program.outputs, outputs) && exosystem.size() <= needed + 30;
  const std::size_t size = has_outputs ? exosystem.size() : needed;
  if (has_outputs) {
    C = from_triplets(program.outputs.size(), size, outputs);
  } else {
    exosystem.dynamics.resize(entries);
    exosystem.drivers.resize(needed - rules.size());
  }
  M = from_triplets(size, size, exosystem.dynamics);
  for (Index i = std::ssize(rules); i < M.rows(); ++i) growth = std::max(growth, M.coeff(i, i));
  Layout layout = program.layout;
  drivers = record(graph, exosystem.drivers, layout);
}

std::shared_ptr<const ClosedForm> closed_form_of(const Program& program) {
  if (program.closed_form) return program.closed_form;
  Graph extension(&program.equations->graph);
  return std::make_shared<const ClosedForm>(program, extension);
}

}  // namespace wellposed
