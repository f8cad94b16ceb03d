// How the runs of a sweep are made. There are three ways, and a run that one cannot finish goes on to the next:
//   1. side by side in vector lanes, on the open model, in which the varied parameters are variables;
//   2. alone, on the open model;
//   3. alone, on a model compiled for its own values. Only this way can make a run fail.
#pragma once

#include <atomic>

#include "../../diagrams/compile/program.hpp"
#include "meter.hpp"
#include "points.hpp"

namespace wellposed {

struct SweepPlan {
  SweepPlan(Diagram swept, SweepOptions given);

  Diagram diagram;
  SweepOptions options;
  Warnings warnings;
  SweepPoints points;
  std::shared_ptr<Files> files = std::make_shared<Files>();
  CompileOptions compile_options;
  std::vector<std::string> parameter_names, output_names, metric_names;
  Meters meters;  ///< before their first row

  std::optional<Model> open;  ///< none where a parameter decides the structure
  bool uses_lanes = false;
  bool exact_applies = false;  ///< whether `auto` takes the solver `exact` in the second way

  /// The rows of these runs, of which there are at most `most_lanes`. Once `stop` is set, only of the finished ones.
  [[nodiscard]] std::vector<SweepRow> rows(std::span<const std::int64_t> runs, const std::atomic<bool>& stop) const;

 private:
  [[nodiscard]] Diagram diagram_for(std::span<const double> values) const;
  [[nodiscard]] Flat flatten_any_run() const;
  void name_columns(const Equations& equations, const std::vector<NamedPort>& signals);
  void choose_ways(const Program& program);
  void measure(const Program& program, std::span<const double> values, SweepRow& row,
               const std::atomic<bool>& stop) const;
  void run_alone(SweepRow& row, const std::atomic<bool>& stop) const;
};

}  // namespace wellposed
