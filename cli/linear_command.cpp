#include "linear_command.hpp"

#include <fmt/core.h>

#include "../blocks/settings.hpp"
#include "../core/faults.hpp"
#include "../core/limits.hpp"
#include "../core/names.hpp"
#include "layout.hpp"

namespace wellposed::cli {

void LinearCommand::takes_ends() {
  options.push_back({"--from", "Inputs or source blocks (the declared inputs, else all sources)", &from_, "A,B"});
  options.push_back({"--to", "Outputs or signals (the outputs)", &to_, "X,Y"});
}

void LinearCommand::takes_linearizing() {
  options.push_back(
      {"--linearize", "Linearize at the initial state, or at an equilibrium", &linearize_, "initial|equilibrium"});
  takes_trimming();
  options.push_back({"--pade", "Replace each delay by its Padé approximant", &pade_, "ORDER"});
}

void LinearCommand::takes_trimming() {
  options.push_back(
      {"--fix", "An output's value, or vector, at the equilibrium; may be repeated", &fix_, "OUTPUT=VALUE"});
  options.push_back({"--free", "An input that may move for it; one for each --fix", &free_, "INPUT"});
}

void LinearCommand::takes_tolerance() {
  options.push_back(
      {"--tolerance", "The relative error of the matrices, for decisions of structure (1e-12)", &tolerance_, "NUMBER"});
}

RealizeOptions LinearCommand::realizing() const {
  RealizeOptions result{.from = all_entries(from_), .to = all_entries(to_), .trim = trimming()};
  if (!linearize_.empty()) {
    result.linearize = static_cast<Linearize>(
        1 + choice(Node::scalar(linearize_), {"initial", "equilibrium"}, "choice for --linearize"));
  }
  if (!pade_.empty())
    result.pade = static_cast<int>(std::min<std::int64_t>(whole_number_of(pade_, "--pade", 0), 1'000'000));
  return result;
}

RealizeOptions LinearCommand::analyzing() const {
  RealizeOptions result = realizing();
  limits::require_size(result.pade.value_or(0), limits::analyzed_pade, "the order of --pade",
                       "an order of 10 to 20 is usually right to many digits");
  return result;
}

TrimOptions LinearCommand::trimming() const {
  TrimOptions result{.free = all_entries(free_)};
  for (const std::string& entry : all_entries(fix_)) {
    const auto [output, value] = name_and_value(entry, "--fix");
    const ComplexMatrix values = located({}, "--fix", [&, &text = value] { return eval(text); });
    if (values.size() > 1 && std::min(values.rows(), values.cols()) == 1 && values.imag().isZero(0) &&
        values.allFinite()) {
      const Vector entries = values.real().reshaped();
      result.fix_vectors.emplace_back(output, std::vector(entries.begin(), entries.end()));
    } else {
      result.fix.emplace_back(output, number_of(value, "--fix"));
    }
  }
  return result;
}

Tolerance LinearCommand::tolerance() const {
  return tolerance_.empty() ? Tolerance() : Tolerance{number_of(tolerance_, "--tolerance")};
}

std::vector<std::string> all_entries(const std::vector<std::string>& lists) {
  std::vector<std::string> entries;
  for (const std::string& list : lists) std::ranges::copy(split_list(list), std::back_inserter(entries));
  return entries;
}

std::vector<std::string> names_at(const std::vector<std::string>& names, const std::vector<Index>& places) {
  std::vector<std::string> chosen;
  chosen.reserve(places.size());
  for (const Index place : places) chosen.push_back(names.at(place));
  return chosen;
}

std::string culprits_text(const std::vector<std::string>& states) {
  return states.empty() ? "" : fmt::format(", mostly in {:.300}", join(states));
}

Json json_of(const OperatingPoint& point) {
  const auto object = [](const NamedValues& named) {
    Json json = Json::object();
    for (Index i = 0; i < named.values.size(); ++i) json[named.names[i]] = named.values(i);
    return json;
  };
  return {{"states", object(point.states)}, {"inputs", object(point.inputs)}, {"outputs", object(point.outputs)}};
}

std::string point_text(const OperatingPoint& point) {
  Cells cells;
  const auto add = [&](const char* title, const NamedValues& named) {
    for (Index i = 0; i < named.values.size(); ++i) {
      cells.push_back({i == 0 ? title : "", named.names[i], fmt::format("{:.10g}", named.values(i) + 0.0)});
    }
  };
  add("states", point.states);
  add("inputs", point.inputs);
  add("outputs", point.outputs);
  return lined_up(cells, 2);
}

}  // namespace wellposed::cli
