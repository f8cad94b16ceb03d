#include "flatten.hpp"

#include <fmt/core.h>

#include <set>

#include "../../blocks/settings.hpp"
#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../files/text/text.hpp"
#include "../option_keys.hpp"
#include "hierarchy.hpp"
#include "input_data.hpp"
#include "widths.hpp"
#include "wiring.hpp"

namespace wellposed {
namespace {

SimulationOptions read_simulation(Scope& top, const Node& root) {
  SimulationOptions options;
  const Node* section = root.find("simulation");
  if (section == nullptr) return options;
  Faults& faults = top.assembly.faults;
  std::vector<std::string> keys{"solver"};
  for (const OptionKey& key : option_keys) {
    keys.emplace_back(key.name);
    const Node* given = section->find(key.name);
    if (given == nullptr) continue;
    faults.attempt([&] {
      located(given->where, {},
              [&] { check_option(key.name, (options.*key.member).emplace(top.constant(*given).number())); });
    });
  }
  faults.attempt([&] { check_keys(*section, keys, "simulation"); });
  if (const Node* solver = section->find("solver")) {
    faults.attempt([&] { options.solver = static_cast<Solver>(choice(*solver, solver_names(), "solver")); });
  }
  return options;
}

void open_parameter(Scope& top, const std::string& name) {
  Entity* parameter = top.find(name);
  if (parameter == nullptr) throw InvalidInput(fmt::format("the diagram has no parameter '{}'", name));
  Equations& equations = top.assembly.equations;
  const Value given = top.constant(*parameter->node);
  Exprs variables;
  for (Index i = 0; i < given.size(); ++i) {
    variables.push_back(equations.graph.variable(role_parameter));
    equations.parameters.push_back({entry_name(name, i, given.size()), variables.back(), given[i], 0});
  }
  const Value open = Value::build(given.rows(), given.columns(), given.is_flat(),
                                  [&](Index row, Index column) { return variables[row + column * given.rows()]; });
  parameter->value = given.is_typed_row() ? open.as_typed_row() : open;
  parameter->progress = Entity::Progress::done;
}

NamedPort observe(Scope& top, const std::string& text) {
  Equations& equations = top.assembly.equations;
  const auto output = std::ranges::find(equations.outputs, text, &NamedPort::name);
  if (output != equations.outputs.end()) return *output;
  const NameLookup lookup = [&](const std::string& name, const Location& where) -> Meaning {
    const auto named = std::ranges::find(equations.outputs, name, &NamedPort::name);
    if (named != equations.outputs.end()) return named->port;
    const Expression bound = top.signal({Expression::Kind::name, where, name});
    return bound.kind == Expression::Kind::port ? Meaning(bound.port) : Meaning(bound.value);
  };
  equations.speak_as(text, {});
  Expression signal = bind_names(parse_expression(text), lookup, top.assembly.warnings);
  walk(signal, [&](const Expression& part) {
    if (part.kind == Expression::Kind::port) equations.netlist.ports[part.port].is_read = true;
  });
  if (signal.kind == Expression::Kind::port) return {text, signal.port};
  const PortId port = equations.netlist.add_port(text, {});
  add_wire(equations.netlist, std::move(signal), port, {});
  return {text, port};
}

void make_signals(Equations& equations) {
  Netlist& netlist = equations.netlist;
  Index total = 0;
  for (PortId port = 0; port < netlist.ports.size(); ++port) total += netlist.width(port);
  if (total > limits::signals) {
    throw InvalidInput(fmt::format("the diagram has {} scalar signals, past the limit of {}", total, limits::signals));
  }
  equations.definitions.reserve(total);
  for (PortId port = 0; port < netlist.ports.size(); ++port) {
    for (Index i = 0; i < netlist.width(port); ++i) {
      equations.definitions.push_back({equations.graph.variable(role_signal), 0, port, i});
      netlist.ports[port].signals.push_back(equations.definitions.back().variable);
    }
  }
}

// Who is to blame for the expression on the wire to a port.
std::string speaker_for(const Port& port) {
  const auto before = [&](std::string_view end) { return port.name.substr(0, port.name.size() - end.size()); };
  if (port.is_input) return "the wire to " + port.name;
  if (port.name.ends_with("'")) return "the rule for " + before("'");
  return port.name.ends_with(".when") ? "an event of " + before(".when") : port.name;
}

// A wide port may be read by as many wires as it has entries, so its value is kept.
class PortValues {
 public:
  explicit PortValues(const Netlist& netlist) : netlist_(netlist) {}

  Value operator()(PortId port) {
    constexpr std::size_t narrow = 16;
    const Exprs& signals = netlist_.ports[port].signals;
    return signals.size() <= narrow ? Value(signals) : wide_.try_emplace(port, signals).first->second;
  }

 private:
  const Netlist& netlist_;
  std::map<PortId, Value> wide_;
};

void state_wire(Equations& equations, const Wire& wire, PortValues& ports, Warnings& warnings) {
  const Port& port = equations.netlist.ports[wire.to];
  equations.speak_as(speaker_for(port), wire.where);
  equations.origins.back().is_sampled = wire.is_sampled;
  const Value value = evaluate(wire.from, std::ref(ports), &warnings);
  const Index width = std::ssize(port.signals);
  if (!value.is_vector() || value.is_complex() || !value.is_finite()) {
    const std::string what = value.is_complex() ? "complex" : (value.is_vector() ? "not finite" : value.shape());
    throw InvalidInput(fmt::format("the signal for {} is {}", port.name, what), wire.where);
  }
  if (value.size() != width && !(wire.spreads && value.size() == 1)) {
    throw InvalidInput(
        fmt::format("{} has width {}, but the signal wired to it has width {}", port.name, width, value.size()),
        wire.where,
        value.size() == 1 ? fmt::format("ones({}, 1)*x spreads a scalar, and mux(a, b) joins signals", width)
                          : "x[i] and x[i:j] pick entries, and mux(a, b) joins signals");
  }
  for (Index i = 0; i < width; ++i) equations.definition(port.signals[i].id()).value = value[i];
}

void hold_inputs(Scope& top) {
  Equations& equations = top.assembly.equations;
  for (const Entity& input : top.entities) {
    if (input.kind != Entity::Kind::input) continue;
    const Exprs& signals = equations.netlist.ports[input.outputs[0].port].signals;
    for (Index i = 0; i < std::ssize(signals); ++i) {
      equations.inputs.push_back({entry_name(input.name, i, std::ssize(signals)), equations.graph.variable(role_held),
                                  input.value.value_or(0)[i], 0});
      equations.definition(signals[i].id()).value = equations.inputs.back().variable;
    }
  }
}

// The sources whose entries may differ though no setting is a vector: inputs and noise.
std::vector<PortId> free_sources(const Assembly& assembly) {
  std::vector<PortId> ports;
  ports.reserve(assembly.equations.declared_inputs.size());
  for (const NamedPort& input : assembly.equations.declared_inputs) ports.push_back(input.port);
  for (const Block& block : assembly.blocks) {
    const bool is_noise = block.sample_time() && block.inputs().empty() && !block.has("states");
    if (is_noise && !block.outputs().empty()) ports.push_back(block.outputs()[0].port);
  }
  return ports;
}

Diagnostic widened_by_use(const Port& state) {
  return {fmt::format(
              "{} starts as a scalar and no vector drives it, but it is used as a vector of {}, so it has that width",
              state.name, state.width),
          state.where,
          fmt::format("start it as a vector, such as zeros({0}, 1), or write ones({0}, 1)*x where a vector is needed, "
                      "and give an input that drives it a width",
                      state.width)};
}

bool rests_on_a_guess(const Netlist& netlist, const Wire& wire) {
  bool guessed = netlist.ports[wire.to].width_is_guessed;
  walk(wire.from, [&](const Expression& part) {
    guessed |= part.kind == Expression::Kind::port && netlist.ports[part.port].width_is_guessed;
  });
  return guessed;
}

// After a fault, wires are missing, and a guessed width may be wrong for that reason alone. So only the wires between
// implied widths are then judged.
void state_all_equations(Scope& top, const InputData& input) {
  Equations& equations = top.assembly.equations;
  Files& files = top.assembly.files;
  Warnings& warnings = top.assembly.warnings;
  Faults& faults = top.assembly.faults;
  const bool driven = !input.file.empty() && !faults.any();
  if (driven) faults.attempt([&] { widen_inputs(equations, input, files); });
  for (const PortId state : infer_widths(equations.netlist, faults, free_sources(top.assembly))) {
    warnings.push_back(widened_by_use(equations.netlist.ports[state]));
  }
  const bool whole = !faults.any();
  make_signals(equations);
  hold_inputs(top);
  if (driven && whole) faults.attempt([&] { drive_inputs(equations, input, files, warnings); });
  PortValues ports(equations.netlist);
  for (const Wire& wire : equations.netlist.wires) {
    if (whole || !rests_on_a_guess(equations.netlist, wire))
      faults.attempt([&] { state_wire(equations, wire, ports, warnings); });
  }
  equations.netlist.wires.clear();
  for (Block& block : top.assembly.blocks) faults.attempt([&] { block.state_equations(); });
}

// An unknown key ends the reading, unless it is a slip in a section on which no other depends.
void check_sections(const Node& root, Faults& faults) {
  if (faults.attempt([&] { check_keys(root, top_level_keys(), "a diagram"); })) return;
  const auto is_harmless = [](const Node& key) {
    return std::ranges::any_of(top_level_keys(), [&](const std::string& word) { return same_word(word, key.text); }) ||
           !did_you_mean(key.text, {"name", "description", "outputs", "simulation"}).empty();
  };
  if (!std::ranges::all_of(root.keys, is_harmless)) throw ConsequentFault();
}

void warn_of_idle_parts(Assembly& assembly) {
  for (const auto& scope : assembly.scopes) {
    for (const Entity& entity : scope->entities) {
      if (entity.is_used || entity.kind == Entity::Kind::input) continue;
      assembly.warnings.push_back({entity.kind == Entity::Kind::parameter
                                       ? fmt::format("the parameter '{}' is not used", entity.name)
                                       : fmt::format("the block '{}' feeds nothing, and is no output", entity.name),
                                   entity.where});
    }
  }
}

// A file that is used twice, or an expression that is evaluated twice, warns once. Many of a kind are cut short.
void drop_repeats(Warnings& warnings) {
  constexpr std::size_t enough = 20;
  std::set<std::tuple<const SourceText*, std::size_t, std::string>> seen;
  std::erase_if(warnings, [&](const Diagnostic& each) {
    return !seen.emplace(each.where.source.get(), each.where.offset, each.message).second;
  });
  if (warnings.size() <= enough) return;
  warnings[enough] = {fmt::format("and {} more", warnings.size() - enough)};
  warnings.resize(enough + 1);
}

}  // namespace

Flat flatten(const Diagram& diagram, Files& files, const FlattenOptions& options) {
  const Description& description = Description::of(diagram);
  const Node& root = description.root;
  check_version(root);

  Flat flat;
  Equations& equations = *flat.equations;
  Assembly assembly{equations, files, description.callbacks, flat.warnings};
  Faults& faults = assembly.faults;
  Scope& top = assembly.add_scope("", options.outer);
  faults.attempt([&] {
    check_sections(root, faults);
    check_expansion(root, files);
    declare_parameters(top, root);
    for (const std::string& name : options.open_parameters) open_parameter(top, name);
    equations.outputs =
        options.lone_block.empty() ? read_scope(top, root) : read_lone_block(top, root, options.lone_block);
    if (!faults.any()) {
      for (const std::string& text : options.signals) flat.signals.push_back(observe(top, text));
      if (equations.netlist.ports.empty()) {
        throw InvalidInput("the diagram is empty: it has no blocks", root.where, "add blocks: {ref: {type: step}}");
      }
    }
    for (const Entity& input : top.entities) {
      if (input.kind == Entity::Kind::input) equations.declared_inputs.push_back(input.outputs[0]);
    }
    faults.attempt([&] { state_all_equations(top, options.input); });
    flat.options = read_simulation(top, root);
  });
  faults.raise();

  warn_of_idle_parts(assembly);
  drop_repeats(flat.warnings);
  return flat;
}

Exprs signals_of(const Equations& equations, const std::vector<NamedPort>& ports) {
  Exprs all;
  for (const NamedPort& port : ports)
    std::ranges::copy(equations.netlist.ports[port.port].signals, std::back_inserter(all));
  return all;
}

std::vector<std::string> names_of(const Equations& equations, const std::vector<NamedPort>& ports) {
  std::vector<std::string> names;
  for (const NamedPort& port : ports) {
    const Index width = equations.netlist.width(port.port);
    for (Index i = 0; i < width; ++i) names.push_back(entry_name(port.name, i, width));
  }
  return names;
}

std::vector<std::pair<std::string, ComplexMatrix>> parameter_values(const Diagram& diagram, Files& files) {
  const Description& description = Description::of(diagram);
  Equations equations;
  Warnings unheard;
  Assembly assembly{equations, files, description.callbacks, unheard};
  Scope& top = assembly.add_scope("", nullptr);
  declare_parameters(top, description.root);
  std::vector<std::pair<std::string, ComplexMatrix>> values;
  for (Entity& parameter : top.entities) {
    top.evaluate_parameter(parameter);
    assembly.faults.raise();
    const Value value = parameter.value.value_or(0);
    values.emplace_back(parameter.name, value.is_numeric()
                                            ? value.complex_matrix()
                                            : ComplexMatrix::Constant(value.rows(), value.columns(), NAN));
  }
  return values;
}

ComplexMatrix eval(const std::string& expression, const Diagram& in, Warnings* warnings) {
  const Description& description = Description::of(in);
  check_top_level(description.root);
  Equations equations;
  Files files;
  Warnings own;
  Assembly assembly{equations, files, description.callbacks, warnings != nullptr ? *warnings : own};
  Scope& top = assembly.add_scope("", nullptr);
  declare_parameters(top, description.root);
  Value value;
  assembly.faults.attempt([&] { value = top.constant(Node::scalar(make_text("", expression)->text)); });
  assembly.faults.raise();
  if (!value.is_finite(true)) throw ComputationFailed("the result is not a number");
  return value.complex_matrix();
}

}  // namespace wellposed
