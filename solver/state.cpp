#include "state.hpp"

#include <fmt/core.h>

#include "workspace.hpp"

namespace wellposed {
namespace {

void warn_of_data_outside(const Equations& equations, const RunSettings& settings, Warnings& warnings) {
  for (const Schedule& data : equations.schedules) {
    const std::vector<double>& times = *data.times;
    if (times.size() <= 2 || (times.front() < settings.stop && times.back() > settings.start)) continue;
    const Origin& origin = equations.origin_of(data.count);
    warnings.push_back(
        {fmt::format("{} has data from t = {} to {}, all outside this run", origin.name, times.front(), times.back()),
         origin.where, "set 'start' and 'stop' to match"});
  }
}

}  // namespace

RunState initial_state(const Program& program, const SimulationOptions& options, std::span<const double> parameters) {
  const Equations& equations = *program.equations;
  const auto settings = std::make_shared<const RunSettings>(program, options);
  std::vector<double> slots(program.layout.size());
  for (std::size_t i = 0; i < parameters.size(); ++i)
    slots[program.layout[equations.parameters[i].variable]] = parameters[i];
  for (const Tape* tape : program.tapes()) load_tape(*tape, slots);
  for (const Slot slot : program.requirements.results) {
    if (slots[slot] == 0 || std::isnan(slots[slot])) throw InvalidInput("a block does not accept these parameters");
  }
  slots[time_slot] = slots[program.layout[equations.tick_time]] = settings->start;
  Calendar calendar(program, *settings, slots.data());
  RunState state{.settings = settings,
                 .slots = std::move(slots),
                 .travel = std::vector<double>(equations.continuous.size()),
                 .kept = std::vector<Kept>(equations.memories.size()),
                 .calendar = std::move(calendar),
                 .history = History(program, *settings),
                 .loops = LoopWatch(program),
                 .modes = ModeSets(program.switches.size()),
                 .watches = std::vector<Watch>(program.switches.size()),
                 .conditions = std::vector<char>(equations.triggers.size()),
                 .accumulation = Accumulation(*settings, program.switches.size()),
                 .steps = {Lookahead(program, *settings),
                           settings->solver == Solver::automatic ? Solver::dopri5 : settings->solver}};
  state.steps.delay_reach = state.history.shortest_delay();
  state.steps.progress_mark = settings->start;
  state.steps.window = 1e-6 * settings->span();
  Workspace(program, state).assign(program.start);
  state.history.begin(state.slots.data());
  warn_of_data_outside(equations, *settings, state.statistics.warnings);
  return state;
}

}  // namespace wellposed
