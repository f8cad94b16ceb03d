#include "run_settings.hpp"

#include <fmt/core.h>

#include "../core/limits.hpp"
#include "../diagrams/option_keys.hpp"

namespace wellposed {

RunSettings::RunSettings(const Program& program, const SimulationOptions& options)
    : start(options.start.value_or(program.options.start.value_or(0))),
      stop(options.stop.value_or(program.options.stop.value_or(10))),
      interval(options.interval.value_or(program.options.interval.value_or(span() / 1000))),
      rtol(std::max(options.rtol.value_or(program.options.rtol.value_or(1e-8)), 1e-15)),
      atol(std::max(options.atol.value_or(program.options.atol.value_or(1e-10)), 1e-300)),
      step(options.step.value_or(program.options.step.value_or(interval))),
      solver(options.solver.value_or(program.options.solver.value_or(Solver::automatic))),
      on_jump(options.on_jump),
      progress(options.progress) {
  for (const OptionKey& key : option_keys) {
    if (const std::optional<double> value = options.*key.member) check_option(key.name, *value);
  }
  if (stop < start) throw InvalidInput(fmt::format("'stop' ({}) is before 'start' ({})", stop, start));
  const auto require_countable = [&](std::string_view what, double gap, const Location& where, bool counted = true) {
    if (counted && !((stop - start) / gap <= limits::instants)) {
      throw InvalidInput(fmt::format("{} of {} comes {:.3g} times in this run, past the limit of 10 billion", what, gap,
                                     (stop - start) / gap),
                         where);
    }
    if (gap <= 2 * resolution(stop)) {
      throw InvalidInput(fmt::format("{} of {} is lost in the rounding of times as large as {}", what, gap,
                                     std::max(std::abs(start), stop)),
                         where);
    }
  };
  require_countable("an 'interval'", interval, {});
  if (solver == Solver::rk4 || solver == Solver::euler) require_countable("a 'step'", step, {});
  const Equations& equations = *program.equations;
  for (const Schedule& schedule : equations.schedules) {
    if (schedule.period == 0) continue;
    const Origin& origin = equations.origin_of(schedule.count);
    require_countable(origin.name + ": a period", schedule.period, origin.where);
    if (schedule.times->size() == 2)
      require_countable(origin.name + ": a width", schedule.times->back() - schedule.times->front(), origin.where,
                        false);
  }
  for (const DelayLine& delay : equations.delays) {
    const Origin& origin = equations.origin_of(delay.value);
    require_countable(origin.name + ": a delay", delay.time, origin.where, false);
  }
}

double RunSettings::scheduled(const Program& program) const {
  double count = 0;
  for (const Schedule& schedule : program.equations->schedules) {
    const Instants instants(schedule, start);
    count += static_cast<double>(instants.count_before(stop) - instants.count_before(start));
  }
  return count;
}

}  // namespace wellposed
