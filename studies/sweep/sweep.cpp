#include "../sweep.hpp"

#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "tally.hpp"
#include "workers.hpp"

namespace wellposed {

Sweep::Sweep(const Diagram& diagram, const SweepOptions& options)
    : plan_(std::make_shared<const SweepPlan>(diagram, options)) {}

std::int64_t Sweep::size() const { return plan_->points.size(); }
const std::vector<std::string>& Sweep::parameter_names() const { return plan_->parameter_names; }
const std::vector<std::string>& Sweep::metric_names() const { return plan_->metric_names; }
const Warnings& Sweep::warnings() const { return plan_->warnings; }

std::vector<std::filesystem::path> Sweep::files() const {
  std::vector<std::filesystem::path> paths = plan_->files->paths();
  if (const auto& source = Description::of(plan_->diagram).root.where.source) paths.emplace_back(source->name);
  if (!plan_->options.input_file.empty()) paths.push_back(plan_->options.input_file);
  return paths;
}

void Sweep::run(const SweepSink& sink, const std::function<bool(std::int64_t)>& progress, SweepShare share) const {
  if (share.index < 0 || share.index >= share.count) {
    throw InvalidInput(fmt::format("there is no share {} among {}, which count from 0", share.index, share.count));
  }
  run_on_threads(*plan_, sink, progress, share);
}

Vector SweepTable::operator[](std::string_view name) const { return values.col(index_of_name(names, name, "column")); }

SweepTable sweep(const Diagram& diagram, const SweepOptions& options) {
  const Sweep runs(diagram, options);
  SweepTable table{.names = runs.parameter_names(), .warnings = runs.warnings()};
  table.names.insert(table.names.end(), runs.metric_names().begin(), runs.metric_names().end());
  limits::require_dense(runs.size(), std::ssize(table.names), "without a sink, the rows of this sweep");
  table.values.resize(runs.size(), std::ssize(table.names));
  SweepTally tally;
  runs.run([&](const SweepRow& row) {
    Index column = 0;
    for (const double value : row.parameters) table.values(row.run, column++) = value;
    for (const double value : row.metrics) table.values(row.run, column++) = value;
    table.causes.push_back(row.cause);
    tally.add(row);
  });
  std::ranges::move(tally.warnings(), std::back_inserter(table.warnings));
  return table;
}

}  // namespace wellposed
