#include "realization.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "../core/names.hpp"
#include "../files/matrices/matrix_file.hpp"
#include "description.hpp"

namespace wellposed {
namespace {

// `next` under the names of `system`; its states are new ones, which start at `initial`.
Realization with_new_states(const Realization& system, const StateSpace& next, Vector initial,
                            const Warnings& warnings) {
  Realization result{next, {}, system.input_names, system.output_names, std::move(initial), system.operating_point,
                     {},   {}, system.warnings};
  for (Index i = 0; i < next.states(); ++i) result.state_names.push_back(fmt::format("x[{}]", i));
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  return result;
}

Realization transformed(const Realization& system, const Transformed& change) {
  Realization result = with_new_states(system, change.system, change.T * system.initial, change.warnings);
  result.T = change.T;
  return result;
}

Realization from_rest(const Realization& system, const StateSpace& next, Warnings warnings) {
  if (!system.initial.isZero(0))
    warnings.push_back({"the initial state has no place in this form, so it starts at rest"});
  return with_new_states(system, next, Vector::Zero(next.states()), warnings);
}

// Runs of "y[0]", "y[1]"... as one vector each, under a name that a diagram may declare.
std::vector<std::pair<std::string, Index>> vectors_among(const std::vector<std::string>& names,
                                                         std::vector<std::string> taken) {
  std::vector<std::pair<std::string, Index>> vectors;
  for (std::size_t i = 0; i < names.size();) {
    std::string name = names[i].ends_with("[0]") ? names[i].substr(0, names[i].size() - 3) : names[i];
    Index width = 1;
    while (i + width < names.size() && names[i] != name && names[i + width] == fmt::format("{}[{}]", name, width))
      ++width;
    i += width;
    if (!is_name(name))
      std::ranges::replace_if(
          name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    if (!is_name(name)) name = fmt::format("_{}", name);
    while (std::ranges::count(taken, name) > 0) name += "_";
    taken.push_back(name);
    vectors.emplace_back(name, width);
  }
  return vectors;
}

// What a state-space block has no setting for.
std::string description_of(const Realization& system) {
  std::string text = fmt::format("States: {}.", system.state_names.empty() ? "none" : join(system.state_names));
  if (const auto& point = system.operating_point) {
    std::vector<std::string> values;
    for (const NamedValues* named : {&point->states, &point->inputs, &point->outputs}) {
      for (Index i = 0; i < named->values.size(); ++i) {
        values.push_back(fmt::format("{} = {}", named->names[i], named->values(i)));
      }
    }
    text += fmt::format(" In deviations from {}.", join(values));
  }
  return text;
}

}  // namespace

double NamedValues::operator[](std::string_view name) const { return values(index_of_name(names, name, "value")); }

Realization discretize(const Realization& system, double sample_time, Discretization method,
                       std::optional<double> prewarp) {
  const Discretized converted = discretize_with_state(system, sample_time, method, prewarp);
  Realization result = with_new_states(system, converted.system, converted.from_state * system.initial, {});
  if (method != Discretization::matched) result.state_names = system.state_names;
  return result;
}

Realization change_form(const Realization& system, Form form, Tolerance tolerance) {
  switch (form) {
    case Form::controllable: return transformed(system, controllable_form(system, tolerance));
    case Form::observable: return transformed(system, observable_form(system, tolerance));
    case Form::modal: return transformed(system, modal_form(system, tolerance));
    case Form::jordan: return transformed(system, jordan_form(system, tolerance));
    case Form::kalman: {
      const KalmanForm parts = kalman_form(system, tolerance);
      Realization result = transformed(system, parts);
      result.sizes = parts.sizes;
      return result;
    }
    case Form::dual: {
      Realization result = from_rest(system, dual(system), {});
      result.input_names.swap(result.output_names);
      return result;
    }
    default: {
      Realization same = system;
      const StateSpace least = minimal_realization(system, tolerance, &same.warnings);
      return least.states() == system.states() ? same : from_rest(same, least, {});
    }
  }
}

Realization change_basis(const Realization& system, const Matrix& T) {
  return transformed(system, change_basis(static_cast<const StateSpace&>(system), T));
}

Diagram to_diagram(const Realization& system) {
  Diagram diagram;
  Description::edit(diagram).root.add("description", Node::scalar(description_of(system)));
  std::vector<Signal> inputs;
  for (const auto& [name, width] : vectors_among(system.input_names, {"t", "system"}))
    inputs.push_back(diagram.input(name, {.width = width}));
  const Signal block = diagram.add("system", system);
  if (!inputs.empty()) diagram.connect(inputs.size() == 1 ? inputs[0] : mux(inputs), block);
  Index first = 0;
  for (const auto& [name, width] : vectors_among(system.output_names, {"t"})) {
    diagram.output(name, width == 1 ? block[first] : Signal(fmt::format("system[{}:{}]", first, first + width)));
    first += width;
  }
  return diagram;
}

void save_mat(const Realization& system, const std::filesystem::path& file) {
  std::vector<MatVariable> variables{
      {"A", system.A()},
      {"B", system.B()},
      {"C", system.C()},
      {"D", system.D()},
      {"initial", Matrix(system.initial)},
      {"sample_time",
       system.is_discrete() ? Matrix(Matrix::Constant(1, 1, system.sample_time().value_or(0))) : Matrix()},
      {"states", system.state_names},
      {"inputs", system.input_names},
      {"outputs", system.output_names}};
  if (system.T) variables.push_back({"T", *system.T});
  if (const auto& point = system.operating_point) {
    for (const auto& [part, named] :
         {std::pair("states", &point->states), {"inputs", &point->inputs}, {"outputs", &point->outputs}}) {
      variables.push_back({fmt::format("operating_{}", part), Matrix(named->values)});
      variables.push_back({fmt::format("operating_{}_names", part), named->names});
    }
  }
  write_mat(file, variables);
}

}  // namespace wellposed
