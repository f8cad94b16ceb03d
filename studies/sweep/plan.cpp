#include "plan.hpp"

#include <fmt/core.h>

#include <set>

#include "../../diagrams/compile/closed_form.hpp"
#include "../../solver/native_code.hpp"
#include "../../solver/run.hpp"
#include "lanes.hpp"

namespace wellposed {

SweepPlan::SweepPlan(Diagram swept, SweepOptions given)
    : diagram(std::move(swept)), options(std::move(given)), points(options, warnings) {
  options.simulation.on_jump = {};
  for (const Variation& variation : options.vary) {
    if (std::ranges::count(parameter_names, variation.name) > 0) {
      throw InvalidInput(fmt::format("the parameter '{}' is varied twice", variation.name));
    }
    parameter_names.push_back(variation.name);
  }
  const Diagram first = diagram_for(points[0]);  // which refuses an unknown name
  compile_options.input_file = options.input_file;
  compile_options.input_options = options.input_options;
  for (const Metric& metric : options.metrics) compile_options.outputs.push_back(metric.signal);

  try {
    open = compile(first, compile_options, files, parameter_names);
  } catch (const Error&) {
    const Flat flat = flatten_any_run();
    name_columns(*flat.equations, options.metrics.empty() ? flat.equations->outputs : flat.signals);
    warnings.insert(warnings.end(), flat.warnings.begin(), flat.warnings.end());
    return;
  }
  const Program& program = Program::of(*open);
  name_columns(*program.equations, program.equations->outputs);
  warnings.insert(warnings.end(), program.warnings.begin(), program.warnings.end());
  choose_ways(program);
  if (options.native && !uses_lanes) open = with_native_code(*open, *options.native, &warnings);
}

Diagram SweepPlan::diagram_for(std::span<const double> values) const {
  Diagram own = diagram;
  for (std::size_t i = 0; i < values.size(); ++i) own.set(parameter_names[i], values[i]);
  return own;
}

// A fault counts as the diagram's own where its own values and runs from all over the sweep have one.
Flat SweepPlan::flatten_any_run() const {
  constexpr std::int64_t tries = 64;
  const FlattenOptions wanted{input_data(compile_options), compile_options.outputs};
  std::exception_ptr first_fault;
  for (std::int64_t k = 0, count = std::min(tries, points.size()); k < count; ++k) {
    try {
      return flatten(diagram_for(points[k * (points.size() - 1) / std::max<std::int64_t>(count - 1, 1)]), *files,
                     wanted);
    } catch (const Error&) {
      if (!first_fault) first_fault = std::current_exception();
    }
  }
  try {
    return flatten(diagram, *files, wanted);
  } catch (const Error&) {
    std::rethrow_exception(first_fault);
  }
}

void SweepPlan::name_columns(const Equations& equations, const std::vector<NamedPort>& signals) {
  output_names = names_of(equations, signals);
  for (std::size_t k = 0; k < signals.size(); ++k) {
    const Metric metric = options.metrics.empty() ? Metric{"final(" + signals[k].name + ")"} : options.metrics[k];
    if (metric.name.empty()) throw InvalidInput(fmt::format("the metric of '{}' needs a name", metric.signal));
    for (const std::string& name : names_of(equations, {{metric.name, signals[k].port}})) {
      metric_names.push_back(name);
      meters.emplace_back(metric.measure, meters.size());
    }
  }
  std::set<std::string> taken(parameter_names.begin(), parameter_names.end());
  taken.insert({"run", "status"});
  for (const std::string& name : metric_names) {
    if (taken.insert(name).second) continue;
    throw InvalidInput(fmt::format("two columns would be named '{}'", name), {}, "give the metric another name");
  }
}

void SweepPlan::choose_ways(const Program& program) {
  const RunSettings settings(program, options.simulation);
  const bool automatic = settings.solver == Solver::automatic;
  exact_applies = automatic && exact_is_best(program, settings);
  // Where M is the same in all runs, the exponential is the quicker way.
  if (exact_applies && program.closed_form->open_places.empty()) return;
  uses_lanes = options.lanes && (automatic || settings.solver == Solver::dopri5) && lanes_can_serve(program);
}

void SweepPlan::measure(const Program& program, std::span<const double> values, SweepRow& row,
                        const std::atomic<bool>& stop) const {
  Meters own = meters;
  const RowSink sink = [&](const Rows& passing) {
    for (Meter& meter : own) {
      for (std::size_t k = 0; k < passing.times.size(); ++k) {
        meter.add(passing.times[k], passing.values[k * own.size() + meter.output()]);
      }
    }
  };
  SimulationOptions simulation = options.simulation;
  simulation.progress = [&](double /*time*/) { return !stop; };
  row.warnings = simulate(program, simulation, sink, values).warnings;
  row.metrics = values_of(own);
}

void SweepPlan::run_alone(SweepRow& row, const std::atomic<bool>& stop) const {
  const auto fail = [&](SweepRow::Status status, std::string cause) {
    std::ranges::replace(cause, '\n', ' ');
    row.status = status;
    row.cause = std::move(cause);
    row.metrics.assign(meters.size(), NAN);
  };
  if (open) {
    try {
      return measure(Program::of(*open), row.parameters, row, stop);
    } catch (const Error&) {
      // A block may take another form at these values, as a pid without kd does.
    }
  }
  try {
    const Model own = compile(diagram_for(row.parameters), compile_options, files, {});
    if (own.output_names() != output_names) {
      throw InvalidInput("the metrics' signals have other widths than in the other runs");
    }
    measure(Program::of(own), {}, row, stop);
    for (const Diagnostic& warning : own.warnings()) {
      if (std::ranges::count(warnings, warning.message, &Diagnostic::message) == 0) row.warnings.push_back(warning);
    }
  } catch (const IllPosed& error) {
    fail(SweepRow::Status::ill_posed, error.faults()[0].message);
  } catch (const ComputationFailed& error) {
    fail(SweepRow::Status::computation_failed, error.faults()[0].message);
  } catch (const Error& error) {
    fail(SweepRow::Status::invalid_input, error.faults()[0].message);
  }
}

std::vector<SweepRow> SweepPlan::rows(std::span<const std::int64_t> runs, const std::atomic<bool>& stop) const {
  std::vector<SweepRow> made;
  made.reserve(runs.size());
  for (const std::int64_t run : runs) made.push_back({run, points[run]});
  if (open && uses_lanes) {
    const Program& program = Program::of(*open);
    run_in_lanes({program, RunSettings(program, options.simulation), meters, exact_applies, stop}, made);
  }
  std::vector<SweepRow> finished;
  finished.reserve(made.size());
  for (SweepRow& row : made) {
    if (!row.in_lanes && !stop) run_alone(row, stop);
    if (row.in_lanes || !stop) finished.push_back(std::move(row));
  }
  return finished;
}

}  // namespace wellposed
