#include "input_data.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "../../blocks/block.hpp"
#include "../../core/names.hpp"
#include "../../files/tables/column_words.hpp"
#include "flatten.hpp"

namespace wellposed {
namespace {

// An input `v` must not follow a column because its unit is V.
Headings headings_of(const InputData& data, Files& files) {
  Headings headings = files.headings({data.file, data.options.sheet});
  for (std::vector<std::string>& row : headings.others) std::ranges::replace_if(row, is_unit, "");
  return headings;
}

// The first column is the time, unless another is chosen or headed so.
std::optional<std::size_t> column_called(const Headings& headings, const DataOptions& options,
                                         const std::string& name) {
  std::vector<std::size_t> found = headings.find(name);
  const std::size_t first = headings.filled.at(0);
  const auto is_time = [&](std::size_t j) { return j != first && names_time(headings.names[j]); };
  if (options.time_column.empty() && std::ranges::count(found, first) > 0 &&
      std::ranges::none_of(headings.filled, is_time))
    std::erase(found, first);
  if (found.size() > 1) throw InvalidInput(fmt::format("the data has two columns '{}'", name));
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

// Without a header, the columns beside the time. One named by its number is the time, or else the first.
std::vector<std::size_t> columns_in_order(const Headings& headings, const DataOptions& options) {
  if (!std::ranges::all_of(headings.names, &std::string::empty)) return {};
  std::vector<std::size_t> columns = headings.filled;
  const std::string time = options.time_column.empty() ? std::to_string(columns.at(0)) : options.time_column;
  std::erase_if(columns, [&](std::size_t j) { return std::to_string(j) == time; });
  return columns;
}

}  // namespace

void widen_inputs(Equations& equations, const InputData& data, Files& files) {
  const Headings headings = headings_of(data, files);
  for (const NamedPort& input : equations.declared_inputs) {
    Index& width = equations.netlist.width(input.port);
    if (width != 0) continue;
    while (column_called(headings, data.options, fmt::format("{}[{}]", input.name, width))) ++width;
  }
}

void drive_inputs(Equations& equations, const InputData& data, Files& files, Warnings& warnings) {
  const auto& [file, options] = data;
  const Headings headings = headings_of(data, files);
  const std::vector<std::string> names = names_of(equations, equations.declared_inputs);
  const Exprs signals = signals_of(equations, equations.declared_inputs);
  if (names.empty()) throw InvalidInput("data is given, but the diagram declares no inputs", {}, "add inputs: [u]");
  const std::vector<std::size_t> in_order = columns_in_order(headings, options);
  std::vector<ColumnChoice> columns;
  Exprs driven;
  std::vector<std::string> missing;
  for (std::size_t i = 0; i < names.size(); ++i) {
    auto column = in_order.size() == names.size() ? in_order[i] : column_called(headings, options, names[i]);
    if (!column) column = column_called(headings, options, names[i] + "[0]");
    if (column) {
      columns.push_back({.name = std::to_string(*column), .is_number = true});
      driven.push_back(signals[i]);
    } else {
      missing.push_back(names[i]);
    }
  }
  std::vector<std::string> header = headings.names;
  std::erase(header, "");
  const std::string lack = fmt::format("{} has no column for {:.200}", file.string(), join(missing));
  const std::string present = header.empty() ? "without a header it needs the times and then one column for each input"
                                             : fmt::format("its columns are {:.300}", join(header));
  if (driven.empty()) throw InvalidInput(lack, {}, present);
  if (!missing.empty()) warnings.push_back({lack + "; its value is held", {}, present});

  const auto time_column =
      options.time_column.empty() ? std::nullopt : std::optional(ColumnChoice{options.time_column});
  const Samples samples = files.samples({file, options.sheet}, time_column, columns, options.time_scale);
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
