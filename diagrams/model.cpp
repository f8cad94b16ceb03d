#include <unordered_map>

#include "../blocks/settings.hpp"
#include "../equations/language/evaluate.hpp"
#include "compile/closed_form.hpp"
#include "compile/parameters.hpp"

namespace wellposed {
namespace {

template <class Owner>
auto tapes_of(Owner& p) {
  return std::vector{&p.requirements,
                     &p.start.tape,
                     &p.derivatives,
                     &p.output_values,
                     &p.guards,
                     &p.turns,
                     &p.tick.tape,
                     &p.memories.tape,
                     &p.conditions,
                     &p.trigger_values,
                     &p.delay_inputs,
                     &p.delay_slopes,
                     &p.loop_solutions,
                     &p.pulses_in_time.leaves,
                     &p.pulses_in_motion.leaves};
}

std::vector<Model::Variable> with_widths(const Equations& equations, const std::vector<NamedPort>& ports) {
  std::vector<Model::Variable> variables;
  variables.reserve(ports.size());
  for (const NamedPort& port : ports) variables.push_back({port.name, equations.netlist.width(port.port)});
  return variables;
}

// Its value, if it is real, uses no name, and is small enough to be a variable for each entry.
std::optional<Value> plain_numbers(const Quantity& quantity, Files& files) {
  constexpr Index most_entries = 1000;
  const NameLookup no_names = [](const std::string& name, const Location&) -> Meaning { throw InvalidInput(name); };
  try {
    Warnings unheard;
    const Value value = bind_names(read_expression(Description::node(quantity), files), no_names, unheard).value;
    if (!value.is_complex() && value.size() <= most_entries) return value;
  } catch (const Error&) {
    // The compile will tell, if it is a fault.
  }
  return std::nullopt;
}

auto form_of(const Value& value) {
  return std::tuple(value.rows(), value.columns(), value.is_flat(), value.is_typed_row());
}

bool has_same_form(const Program& open, std::span<const double> values) {
  return std::ranges::all_of(results_at(open.same_form, values), [](double result) { return std::abs(result) > 0; });
}

std::shared_ptr<const Program> compiled_anew(const Instance& instance, const std::vector<std::string>& open = {}) {
  const Program& old = *instance.program;
  return Instance::of(compile(instance.diagram, old.compile_options, old.files, open)).program;
}

// Null where the changed parameters decide the structure, or would rule out the solver `exact` by being open.
std::shared_ptr<const Program> compiled_open(const Instance& instance) {
  std::vector<std::string> names;
  names.reserve(instance.changed.size());
  for (const auto& [name, value] : instance.changed) names.push_back(name);
  if (names.empty()) return nullptr;
  try {
    auto open = compiled_anew(instance, names);
    const auto is_exact = [](const Program& program) { return program.closed_form && !program.closed_form->obstacle; };
    if (is_exact(*open) || !has_same_form(*open, instance.values) || !is_exact(*compiled_anew(instance))) return open;
  } catch (const Error&) {
    // Likewise.
  }
  return nullptr;
}

}  // namespace

std::vector<const Tape*> Program::tapes() const { return tapes_of(*this); }
std::vector<Tape*> Program::tapes() { return tapes_of(*this); }

bool Model::is_linear() const { return instance_->program->is_linear; }
std::size_t Model::block_count() const { return instance_->program->equations->blocks; }
const std::vector<std::string>& Model::state_names() const { return instance_->program->state_names; }
const std::vector<std::string>& Model::input_names() const { return instance_->program->input_names; }
const std::vector<std::string>& Model::output_names() const { return instance_->program->output_names; }
bool Model::output_is_held(std::size_t output) const { return instance_->program->held_outputs.at(output); }
const std::vector<AlgebraicLoop>& Model::algebraic_loops() const { return instance_->program->loops; }
const Warnings& Model::warnings() const { return instance_->program->warnings; }
const Diagram& Model::diagram() const { return instance_->diagram; }

std::vector<Model::Variable> Model::inputs() const {
  const Equations& equations = *instance_->program->equations;
  return with_widths(equations, equations.declared_inputs);
}

std::vector<Model::Variable> Model::outputs() const {
  const Equations& equations = *instance_->program->equations;
  return with_widths(equations, equations.outputs);
}

std::vector<Model::Variable> Model::states() const {
  std::vector<Variable> states;
  std::unordered_map<std::string, std::size_t> places;
  for (const std::string& entry : state_names()) {
    const std::string name = entry.ends_with(']') ? entry.substr(0, entry.rfind('[')) : entry;  // undoes `entry_name`
    const auto [place, fresh] = places.try_emplace(name, states.size());
    if (fresh) states.push_back({name, 0});
    ++states[place->second].width;
  }
  return states;
}

std::vector<Model::Parameter> Model::parameters() const {
  std::vector<Parameter> parameters;
  for (auto& [name, value] : parameter_values(diagram(), *instance_->program->files)) {
    parameters.push_back({std::move(name), std::move(value)});
  }
  return parameters;
}

Model Model::with_parameters(const std::vector<std::pair<std::string, Quantity>>& values) const {
  if (values.empty()) return *this;
  Instance next = *instance_;
  const auto place_in = [](auto& list, const std::string& name) {
    return std::ranges::find_if(list, [&](const auto& entry) { return entry.first == name; });
  };
  // One that decides the structure must not keep the others from being open, once it is left alone.
  const auto is_left_alone = [&](const auto& entry) { return place_in(values, entry.first) == values.end(); };
  bool as_before = next.open || std::erase_if(next.changed, is_left_alone) == 0;
  for (const auto& [name, quantity] : values) {
    next.diagram.set(name, quantity);
    const std::optional<Value> value = plain_numbers(quantity, *next.program->files);
    const auto known = place_in(next.changed, name);
    if (value && known != next.changed.end() && form_of(*value) == form_of(known->second)) {
      known->second = *value;
      continue;
    }
    as_before = false;
    if (known != next.changed.end()) next.changed.erase(known);
    if (value) next.changed.emplace_back(name, *value);
  }
  next.values.clear();
  for (const auto& [name, value] : next.changed) {
    for (Index i = 0; i < value.size(); ++i) next.values.push_back(value[i].number());
  }
  if (!as_before) next.open = compiled_open(next);
  const bool serves = next.open && has_same_form(*next.open, next.values);
  next.program = serves ? next.open : compiled_anew(next);
  if (!serves) next.values.clear();
  return Instance::model(std::move(next));
}

Model with_fixed_parameters(const Model& model) {
  const Instance& instance = Instance::of(model);
  return instance.values.empty() ? model : Instance::model({instance.diagram, compiled_anew(instance)});
}

std::vector<std::filesystem::path> Model::files() const {
  std::vector<std::filesystem::path> paths = instance_->program->files->paths();
  if (const auto& source = Description::of(diagram()).root.where.source) paths.emplace_back(source->name);
  return paths;
}

}  // namespace wellposed
