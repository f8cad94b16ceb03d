#include "opened.hpp"

#include <fmt/core.h>

#include "../../core/names.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../compile/linearity.hpp"
#include "../compile/loops.hpp"
#include "equilibrium.hpp"
#include "loop_part.hpp"

namespace wellposed {
namespace {

FlattenOptions observing(FlattenOptions options, const RealizeOptions& request) {
  std::ranges::copy(request.to, std::back_inserter(options.signals));
  for (const auto& fixed : request.trim.fix) options.signals.push_back(fixed.first);
  for (const auto& fixed : request.trim.fix_vectors) options.signals.push_back(fixed.first);
  return options;
}

}  // namespace

Opened::Opened(const Diagram& diagram, Files& files, FlattenOptions options, const RealizeOptions& request,
               bool only_loop)
    : flat(flatten(diagram, files, observing(std::move(options), request))), point(initial_point(flat)) {
  flat.warnings.clear();  // the model has told them
  const TrimOptions& trim = request.trim;
  if (request.linearize != Linearize::equilibrium &&
      !(trim.fix.empty() && trim.fix_vectors.empty() && trim.free.empty())) {
    throw InvalidInput("outputs are fixed and inputs freed only for an equilibrium", {}, "add --linearize equilibrium");
  }
  std::vector<bool> loop;
  if (only_loop) {
    loop_signals = signals_behind(equations, flat.signals[0]);
    loop = loop_through(equations, loop_signals);
    // What feeds the loop has a say in the point at which it is linearized.
    keep_only(equations,
              request.linearize == Linearize::no ? loop : upstream_of(equations, signals_of(equations, flat.signals)));
  }
  if (request.linearize == Linearize::no) {
    std::vector<PortId> unobserved;
    for (const NamedPort& output : equations.outputs) {
      const Port& port = equations.netlist.ports[output.port];
      const bool asked = flat.signals.empty() || std::ranges::count(flat.signals, output.port, &NamedPort::port) > 0;
      if (!asked && !port.is_read) unobserved.push_back(output.port);
    }
    require_linear(unobserved, loop);
  }
  for (const auto* ports : {&equations.declared_inputs, &equations.sources}) {
    for (const NamedPort& port : *ports) {
      const Exprs& signals = equations.netlist.ports[port.port].signals;
      for (Index i = 0; i < std::ssize(signals); ++i) {
        entries.push_back({entry_name(port.name, i, std::ssize(signals)), port.name, signals[i],
                           equations.graph.variable(role_held)});
        Expr& value = equations.definition(signals[i].id()).value;
        value = value + entries.back().variable;
      }
    }
  }
  if (request.linearize == Linearize::no) return;
  if (request.linearize == Linearize::equilibrium) find_point(trim);
  const Vector held = values_of(rules_of(equations.holds));
  for (Index i = 0; i < held.size(); ++i) point[equations.holds[i].variable.id()] = held(i);
  describe_point();
  if (!only_loop) return;
  Exprs signals;
  for (const Definition& definition : equations.definitions) signals.push_back(definition.variable);
  keep_only(equations, loop, values_of(signals));
}

void Opened::find_point(const TrimOptions& trim) {
  std::vector<Fixed> fixed;
  auto port = flat.signals.end() - std::ssize(trim.fix) - std::ssize(trim.fix_vectors);
  for (const auto& [name, value] : trim.fix) {
    for (const Expr& signal : signals_of(equations, {*port})) fixed.push_back({port->name, signal, value});
    ++port;
  }
  for (const auto& [name, values] : trim.fix_vectors) {
    const Exprs signals = signals_of(equations, {*port});
    if (signals.size() != values.size()) {
      throw InvalidInput(
          fmt::format("'{}' has width {}, but is fixed at {} values", name, signals.size(), values.size()));
    }
    for (std::size_t i = 0; i < values.size(); ++i) fixed.push_back({port->name, signals[i], values[i]});
    ++port;
  }
  Exprs freed;
  for (const Entry& entry : pick(trim.free)) freed.push_back(entry.variable);
  if (freed.size() != fixed.size()) {
    throw InvalidInput(fmt::format("{} outputs are fixed and {} inputs freed; they come in equal numbers", fixed.size(),
                                   freed.size()));
  }
  is_multiple_root = find_equilibrium(equations, fixed, freed, point);
}

void Opened::require_linear(const std::vector<PortId>& unobserved, const std::vector<bool>& moving) const {
  const Linearity verdict = judge_linearity(equations, unobserved, moving);
  const Origin* origin = verdict.nonlinear != nullptr ? verdict.nonlinear : verdict.time_varying;
  if (origin == nullptr) return;
  throw InvalidInput(fmt::format("{} {}, so the diagram has no overall linear system", origin->name,
                                 verdict.nonlinear != nullptr ? "is nonlinear" : "varies with time"),
                     origin->where, "linearize it, with --linearize initial or --linearize equilibrium");
}

std::vector<Opened::Entry> Opened::pick(const std::vector<std::string>& names) const {
  std::vector<Entry> picked;
  for (const std::string& name : names) {
    const std::size_t before = picked.size();
    const auto named = [&](const Entry& entry) {
      return entry.name == name || entry.owner == name || entry.owner + ".y" == name;
    };
    if (std::ranges::any_of(picked, named)) throw InvalidInput(fmt::format("'{}' is named twice", name));
    std::ranges::copy_if(entries, std::back_inserter(picked), named);
    if (picked.size() > before) continue;
    std::vector<std::string> known;
    for (const Entry& entry : entries) known.push_back(entry.name);
    throw InvalidInput(fmt::format("'{}' is no input or source block", name), {},
                       known.empty() ? "the diagram has none" : fmt::format("there are {:.300}", join(known)));
  }
  return picked;
}

void Opened::replace(const std::map<NodeId, Expr>& replacements) {
  for (Definition& definition : equations.definitions) {
    const auto found = definition.value.is_number() ? replacements.end() : replacements.find(definition.value.id());
    if (found != replacements.end()) definition.value = found->second;
  }
}

Vector Opened::values_of(const Exprs& signals) {
  return Differentiated(equations, Resolution(equations, Exprs(equations.clocks.size(), 1))(signals), {}).values(point);
}

void Opened::describe_point() {
  OperatingPoint& described = operating_point.emplace();
  const auto states = equations.states_in_order();
  described.states.values.resize(std::ssize(states));
  for (Index i = 0; i < std::ssize(states); ++i) {
    described.states.names.push_back(states[i]->name);
    described.states.values(i) = point[states[i]->variable.id()];
  }
  Exprs inputs;
  for (const Entry& entry : entries) {
    described.inputs.names.push_back(entry.name);
    inputs.push_back(entry.signal);
  }
  const Vector values = values_of(joined({inputs, signals_of(equations, equations.outputs)}));
  described.inputs.values = values.head(inputs.size());
  described.outputs = {names_of(equations, equations.outputs), values.tail(values.size() - inputs.size())};
}

OpenSystem overall_system(Opened& opened, const RealizeOptions& request) {
  const Equations& equations = opened.equations;
  std::vector<Opened::Entry> from = opened.pick(request.from);
  if (request.from.empty()) {
    from = opened.entries;
    if (!equations.declared_inputs.empty()) from.resize(signals_of(equations, equations.declared_inputs).size());
  }
  const std::vector<NamedPort>& observed = opened.flat.signals;
  const auto to =
      request.to.empty() ? equations.outputs : std::vector(observed.begin(), observed.begin() + std::ssize(request.to));
  Exprs inputs;
  for (const Opened::Entry& entry : from) inputs.push_back(entry.variable);
  OpenSystem system = linear_system(opened, inputs, signals_of(equations, to), request.pade);
  for (const Opened::Entry& entry : from) system.core.input_names.push_back(entry.name);
  system.core.output_names = names_of(equations, to);
  return system;
}

}  // namespace wellposed
