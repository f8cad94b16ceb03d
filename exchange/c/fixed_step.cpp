#include "fixed_step.hpp"

#include <fmt/core.h>

#include <set>

#include "../../core/names.hpp"
#include "../../solver/simulate.hpp"

namespace wellposed {
namespace {

constexpr double most_steps_in_a_tick = 1e6;  // where the base tick is found, not given

std::optional<std::int64_t> whole_steps(double time, double step) {
  const double count = std::round(time / step);
  if (!(count < 1e15) || std::abs(time / step - count) > 4 * time_resolution(count)) return std::nullopt;
  return static_cast<std::int64_t>(count);
}

// The longest time of which each sample time and offset is a whole multiple.
std::optional<double> base_tick(const Equations& equations) {
  std::optional<double> tick;
  for (const Schedule& schedule : equations.schedules) {
    if (!schedule.from_start) continue;
    if (!tick) tick = schedule.period;
    for (const double time : {schedule.period, schedule.times->front()}) {
      double parts = 1;
      while (parts < most_steps_in_a_tick && !whole_steps(time, *tick / parts)) ++parts;
      if (parts >= most_steps_in_a_tick) {
        const Origin& origin = equations.origin_of(schedule.count);
        throw InvalidInput(fmt::format("{}: its ticks share no base tick with those every {}", origin.name, *tick),
                           origin.where, "make the sample times and offsets whole multiples of one time");
      }
      *tick /= parts;
    }
  }
  return tick;
}

double default_step(const Program& program, double start) {
  const SimulationOptions& given = program.options;
  const double span = given.stop.value_or(10) - given.start.value_or(start);
  const double fine = (span > 0 ? span : 1) / 1000;
  // No trial shows what a switch costs, so rows far apart must not set the step.
  const bool switches = !program.switches.empty() || !program.equations->triggers.empty();
  const double longest = given.step.value_or(std::min(given.interval.value_or(fine), switches ? fine : HUGE_VAL));
  const std::optional<double> tick = base_tick(*program.equations);
  if (!tick) return longest;
  const double parts = program.equations->continuous.empty() ? 1 : std::ceil(*tick / longest * (1 - 1e-12));
  return TimeGrid(0, *tick / parts)[1];
}

std::optional<Diagnostic> doubt_about_switches(const Program& program) {
  const Equations& equations = *program.equations;
  std::set<std::uint32_t> origins;
  for (const Switch& each : program.switches) {
    if (each.guard.uses(role_state)) origins.insert(each.origin);
  }
  for (const Trigger& trigger : equations.triggers) {
    if (!equations.continuous.empty()) origins.insert(trigger.origin);
  }
  if (origins.empty()) return std::nullopt;
  std::vector<std::string> names;
  names.reserve(origins.size());
  for (const std::uint32_t origin : origins) names.push_back(equations.origins[origin].name);
  return Diagnostic{fmt::format("a fixed step does not locate the switching of {:.200}", join(names)),
                    equations.origins[*origins.begin()].where,
                    "a jump or an event can be up to one step late; compare the code with a run"};
}

// The first steps by rk4, beside the same by a solver that controls its error. Throws where that one fails.
std::optional<Diagnostic> doubt_about_length(const FixedStep& fixed, const Model& model) {
  const double until = Program::of(model).options.stop.value_or(HUGE_VAL);
  const double trial_steps = std::clamp(std::round((until - fixed.start) / fixed.step), 1.0, 1000.0);
  constexpr double tolerated = 1e-3;
  SimulationOptions trial{.start = fixed.start,
                          .stop = fixed.start + trial_steps * fixed.step,
                          .interval = fixed.step,
                          .solver = Solver::automatic,
                          .step = fixed.step};
  const std::string too_long = fmt::format("a step of {} is too long for this diagram", fixed.step);
  const std::string hint = "give a shorter step";
  const Trajectory right = simulate(model, trial);
  trial.solver = Solver::rk4;
  try {
    const Trajectory stepped = simulate(model, trial);
    const Index rows = std::min(right.values.rows(), stepped.values.rows());
    for (Index j = 0; j < right.values.cols(); ++j) {
      const double size = right.values.col(j).cwiseAbs().maxCoeff();
      const double error = (right.values.col(j).head(rows) - stepped.values.col(j).head(rows)).cwiseAbs().maxCoeff();
      if (error <= tolerated * size + 1e-9) continue;
      return Diagnostic{fmt::format("{}: within {} steps {} is off by {:.2g}, where it reaches {:.2g}", too_long,
                                    trial_steps, right.names[j], error, size),
                        {},
                        hint};
    }
  } catch (const ComputationFailed&) {
    return Diagnostic{too_long + ": rk4 diverges", {}, hint};
  }
  return std::nullopt;
}

}  // namespace

FixedStep::FixedStep(const Program& program, const ExportOptions& options)
    : start(options.start.value_or(program.options.start.value_or(0))),
      step(options.step ? *options.step : default_step(program, start)) {
  if (!std::isfinite(start)) throw InvalidInput("the start must be a finite number");
  if (!std::isfinite(step) || step <= 0) throw InvalidInput(fmt::format("the step must be positive, not {}", step));
  if (step <= std::max(16 * time_resolution(start), 1e-290)) {
    throw InvalidInput(fmt::format("a step of {} is lost in the rounding of a start of {}", step, start));
  }
  const Equations& equations = *program.equations;
  for (std::size_t k = 0; k < equations.schedules.size(); ++k) {
    const Schedule& schedule = equations.schedules[k];
    if (!schedule.from_start) continue;
    const auto period = whole_steps(schedule.period, step);
    const auto offset = whole_steps(schedule.times->front(), step);
    if (!period || !offset) {
      const Origin& origin = equations.origin_of(schedule.count);
      throw InvalidInput(fmt::format("{}: its {} of {} is not a whole number of steps of {}", origin.name,
                                     period ? "sample offset" : "sample time",
                                     period ? schedule.times->front() : schedule.period, step),
                         origin.where, fmt::format("the base tick is {}", base_tick(equations).value_or(step)));
    }
    ticks[k] = {*period, *offset};
  }
}

FixedStep tried_step(const Model& model, const ExportOptions& options, Warnings& warnings) {
  const Program& program = Program::of(model);
  FixedStep fixed(program, options);
  if (const auto doubt = doubt_about_switches(program)) warnings.push_back(*doubt);
  if (program.equations->continuous.empty()) return fixed;
  try {
    const std::optional<Diagnostic> doubt = doubt_about_length(fixed, model);
    if (!doubt) return fixed;
    for (const double parts : {2, 5, 10, 20, 50, 100, 200, 500, 1000}) {
      if (options.step || program.options.step) break;
      FixedStep shorter(program, {.step = TimeGrid(0, fixed.step / parts)[1], .start = fixed.start});
      if (!doubt_about_length(shorter, model)) return shorter;
    }
    warnings.push_back(*doubt);
  } catch (const Error& error) {
    warnings.push_back({"the step could not be checked against a run: " + error.faults()[0].message});
  }
  return fixed;
}

}  // namespace wellposed
