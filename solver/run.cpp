#include "run.hpp"

#include <fmt/core.h>

#include "../core/stopwatch.hpp"
#include "subnormals.hpp"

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

Run::Run(const Program& program, const SimulationOptions& options, const RowSink* sink,
         std::span<const double> parameters)
    : settings_(program, options),
      workspace_(program, settings_, parameters),
      calendar_(program, settings_, workspace_.slots.data()),
      events_(workspace_),
      rows_(workspace_, sink),
      tick_time_(program.layout[program.equations->tick_time]) {
  warn_of_data_outside(*program.equations, settings_, workspace_.statistics.warnings);
  const bool exact =
      settings_.solver == Solver::exact || (settings_.solver == Solver::automatic && exact_is_best(program, settings_));
  flow_ = exact ? make_exact_flow(workspace_, rows_) : make_stepped_flow(workspace_, events_, rows_);
  tick_loop_ = TickLoop::find(workspace_, calendar_, rows_);
}

void Run::read_delay_inputs(std::vector<double>& values) {
  const std::size_t count = workspace_.equations.delays.size();
  values.resize(2 * count);
  workspace_.evaluate_finite(workspace_.program.delay_inputs, values.data());
  workspace_.evaluate(workspace_.program.delay_slopes, values.data() + count);
}

// Takes note of the values from before the instant.
void Run::arrive() {
  pending_ = true;
  if (!workspace_.history.empty()) read_delay_inputs(delays_before_);
  if (settings_.on_jump) {
    outputs_before_.resize(workspace_.program.outputs.size());
    workspace_.evaluate(workspace_.program.output_values, outputs_before_.data());
  }
  if (!events_.idle()) events_.arrive();
}

void Run::report_jump() {
  outputs_after_.resize(outputs_before_.size());
  workspace_.evaluate_finite(workspace_.program.output_values, outputs_after_.data());
  const auto same = [](double a, double b) { return !(std::abs(a - b) > 1e-9 * (std::abs(a) + std::abs(b))); };
  if (std::ranges::equal(outputs_before_, outputs_after_, same)) return;
  rows_.flush();
  settings_.on_jump(workspace_.time(), outputs_before_, outputs_after_);
}

void Run::settle() {
  if (!pending_) return;
  pending_ = false;
  const double t = workspace_.time();
  const double latest = std::max(t, t + settings_.resolution(t));  // a subnormal sum is flushed to 0
  History& history = workspace_.history;
  if (!history.empty()) {
    history.arrive(latest);
    workspace_.update();
  }
  if (calendar_.pass(latest, workspace_.slots.data())) {
    workspace_.slots[tick_time_] = t;
    if (!events_.idle()) events_.follow(started_);
    workspace_.assign(workspace_.program.tick);
  }
  if (!events_.idle()) {
    if (!started_) {
      events_.follow(false);
      events_.arm();
    }
    stopped_ = events_.settle();
  }
  if (!history.empty()) {
    read_delay_inputs(delays_after_);
    history.mark(t, delays_before_, delays_after_);
  }
  workspace_.follow_loops();
  if (started_ && settings_.on_jump) report_jump();
  started_ = true;
}

void Run::advance_to(double end) {
  [[maybe_unused]] const FlushSubnormals scope;
  const double same_as_end = end - settings_.resolution(end);
  while (workspace_.time() < same_as_end) {
    settle();
    if (stopped_) return;
    if (tick_loop_) tick_loop_->run(same_as_end);
    const double next =
        workspace_.history.empty() ? calendar_.next() : std::min(calendar_.next(), workspace_.history.next_arrival());
    flow_->advance(next < same_as_end ? next : end);
    if (workspace_.time() < same_as_end) ++workspace_.statistics.events;
    arrive();
  }
}

void Run::finish() {
  try {
    advance_to(settings_.stop);
    const bool reached = !stopped_;
    settle();
    const double t = workspace_.time();
    const bool on_grid = std::abs(rows_.next_time() - t) <= settings_.resolution(t);
    rows_.add_last(reached ? settings_.stop : (on_grid ? rows_.next_time() : t));
  } catch (...) {
    rows_.flush();
    throw;
  }
  rows_.flush();
}

void Run::set(Slot input, double value) {
  if (!pending_ && !stopped_) arrive();
  workspace_.slots[input] = value;
}

Statistics simulate(const Program& program, const SimulationOptions& options, const RowSink& sink,
                    std::span<const double> parameters) {
  const Stopwatch watch;
  Run run(program, options, &sink, parameters);
  run.finish();
  Statistics statistics = std::move(run.workspace().statistics);
  statistics.solve_seconds = watch.seconds() - run.seconds_in_sink();
  return statistics;
}

}  // namespace wellposed
