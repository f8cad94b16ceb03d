#include "input_data.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "../../blocks/block.hpp"
#include "../../core/names.hpp"
#include "../../files/tables/column_words.hpp"
#include "flatten.hpp"

namespace wellposed {
namespace {

// The first column is the time, unless another is headed so.
std::optional<std::size_t> column_called(const std::vector<std::string>& header, const std::string& name) {
  std::vector<std::size_t> found = columns_named(header, name);
  if (found.empty()) found = columns_named_without_unit(header, name);
  if (!found.empty() && found[0] == 0 && std::none_of(header.begin() + 1, header.end(), names_time))
    std::erase(found, 0);
  if (found.size() > 1) throw InvalidInput(fmt::format("the data has two columns '{}'", name));
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

}  // namespace

void widen_inputs(Equations& equations, const std::filesystem::path& file, Files& files) {
  const std::vector<std::string> header = files.header(file);
  for (const NamedPort& input : equations.declared_inputs) {
    Index& width = equations.netlist.width(input.port);
    if (width != 0) continue;
    while (column_called(header, fmt::format("{}[{}]", input.name, width))) ++width;
  }
}

void drive_inputs(Equations& equations, const std::filesystem::path& file, Files& files, Warnings& warnings) {
  const std::vector<std::string> header = files.header(file);
  const std::vector<std::string> names = names_of(equations, equations.declared_inputs);
  const Exprs signals = signals_of(equations, equations.declared_inputs);
  if (names.empty()) throw InvalidInput("data is given, but the diagram declares no inputs", {}, "add inputs: [u]");
  const bool in_order = std::ranges::all_of(header, &std::string::empty) && header.size() == names.size() + 1;
  std::vector<ColumnChoice> columns;
  Exprs driven;
  std::vector<std::string> missing;
  for (std::size_t i = 0; i < names.size(); ++i) {
    auto column = in_order ? std::optional(i + 1) : column_called(header, names[i]);
    if (!column) column = column_called(header, names[i] + "[0]");
    if (column) {
      columns.push_back({in_order ? std::to_string(*column) : header[*column]});
      driven.push_back(signals[i]);
    } else {
      missing.push_back(names[i]);
    }
  }
  const std::string lack = fmt::format("{} has no column for {:.200}", file.string(), join(missing));
  const std::string present = header.empty() || header.back().empty()
                                  ? "without a header it needs the times and then one column for each input"
                                  : fmt::format("its columns are {:.300}", join(header));
  if (driven.empty()) throw InvalidInput(lack, {}, present);
  if (!missing.empty()) warnings.push_back({lack + "; its value is held", {}, present});

  const Samples samples = files.samples(file, {}, columns, {});
  warnings.insert(warnings.end(), samples.warnings.begin(), samples.warnings.end());
  equations.speak_as(file.string(), {});
  const Expr count = equations.schedule(samples.times);
  std::unordered_set<NodeId> replaced;
  for (std::size_t i = 0; i < driven.size(); ++i) {
    Expr& value = equations.definition(driven[i].id()).value;
    replaced.insert(value.id());
    value = follow(samples.times, samples.columns[i], false, count, equations.time);
  }
  std::erase_if(equations.inputs, [&](const State& input) { return replaced.contains(input.variable.id()); });
}

}  // namespace wellposed
