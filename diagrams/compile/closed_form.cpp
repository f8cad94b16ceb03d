#include "closed_form.hpp"

#include "exosystem.hpp"
#include "parameters.hpp"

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
  degree = exosystem.degree;
  Coefficients dynamics = exosystem.dynamics;
  Coefficients outputs;
  // Outputs may add a few drivers of their own; many would cost more than evaluating each row.
  has_outputs =
      !exosystem.add(program.outputs, outputs) && exosystem.size() <= needed + 30 && exosystem.degree <= plain_degree;
  const std::size_t size = has_outputs ? exosystem.size() : needed;
  if (has_outputs) {
    C = from_triplets(program.outputs.size(), size, outputs.fixed);
    dynamics = std::move(exosystem.dynamics);
  } else {
    outputs = {};
    exosystem.drivers.resize(needed - rules.size());
  }
  M = from_triplets(size, size, dynamics.fixed);
  Layout layout = program.layout;
  drivers = record(graph, exosystem.drivers, layout);
  Exprs terms;
  for (const Coefficients* matrix : {&dynamics, &outputs}) {
    for (const Partial& entry : matrix->open) {
      open_places.push_back({matrix == &outputs, entry.row, entry.column});
      terms.push_back(entry.value);
    }
  }
  open_terms = record_of_parameters(graph, equations, terms);
}

ClosedForm ClosedForm::at(std::span<const double> parameters) const {
  ClosedForm form = *this;
  const std::vector<double> terms = results_at(open_terms, parameters);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (!std::isfinite(terms[k])) throw InvalidInput("these parameters give a gain that is not finite");
    (open_places[k].in_C ? form.C : form.M).coeffRef(open_places[k].row, open_places[k].column) += terms[k];
  }
  for (Index i = M.rows() - std::ssize(drivers.results); i < M.rows(); ++i)
    form.growth = std::max(form.growth, form.M.coeff(i, i));
  return form;
}

ClosedForm closed_form_of(const Program& program, std::span<const double> slots) {
  std::vector<double> parameters;
  parameters.reserve(program.equations->parameters.size());
  for (const State& parameter : program.equations->parameters)
    parameters.push_back(slots[program.layout[parameter.variable]]);
  if (program.closed_form) return program.closed_form->at(parameters);
  Graph extension(&program.equations->graph);
  return ClosedForm(program, extension).at(parameters);
}

}  // namespace wellposed
