#include "run.hpp"

#include <numbers>

#include "../core/stopwatch.hpp"
#include "subnormals.hpp"

namespace wellposed {

Run::Run(const Program& program, RunState state, const RowSink* sink)
    : state_(std::move(state)),
      settings_(*state_.settings),
      workspace_(program, state_),
      events_(workspace_),
      rows_(workspace_, sink),
      tick_time_(program.layout[program.equations->tick_time]) {
  const bool exact =
      settings_.solver == Solver::exact || (settings_.solver == Solver::automatic && exact_is_best(program, settings_));
  flow_ = exact ? make_exact_flow(workspace_, rows_) : make_stepped_flow(workspace_, events_, rows_);
  tick_loop_ = TickLoop::find(workspace_, state_.calendar, rows_);
}

void Run::read_delay_inputs(std::vector<double>& values) {
  const std::size_t count = workspace_.equations.delays.size();
  values.resize(2 * count);
  workspace_.evaluate_finite(workspace_.program.delay_inputs, values.data());
  workspace_.evaluate(workspace_.program.delay_slopes, values.data() + count);
}

void Run::report_jump() {
  outputs_after_.resize(outputs_before_.size());
  workspace_.evaluate_finite(workspace_.program.output_values, outputs_after_.data());
  const auto same = [](double a, double b) { return !(std::abs(a - b) > 1e-9 * (std::abs(a) + std::abs(b))); };
  if (std::ranges::equal(outputs_before_, outputs_after_, same)) return;
  rows_.flush();
  settings_.on_jump(workspace_.time(), outputs_before_, outputs_after_);
}

inline void Run::jump_sources() {
  const double t = workspace_.time();
  const double latest = std::max(t, t + settings_.resolution(t));  // a subnormal sum is flushed to 0
  for (const auto& [slot, value] : state_.new_inputs) state_.slots[slot] = value;
  state_.new_inputs.clear();
  ticks_ = state_.calendar.pass(latest, state_.slots.data());
  if (state_.history.empty()) return;
  state_.history.arrive(latest, [this](Slot delay) {
    if (!workspace_.program.switches.empty()) workspace_.sliding.along.mark(delay);
  });
  workspace_.update();
}

[[gnu::always_inline]] inline void Run::carry_out(Phase phase) {
  switch (phase) {
    case Phase::arrive:
      if (!state_.started) break;
      if (!state_.history.empty()) read_delay_inputs(delays_before_);
      events_.arrive();
      break;
    case Phase::sources: jump_sources(); break;
    case Phase::ticks:
      if (!ticks_) break;
      state_.slots[tick_time_] = workspace_.time();
      workspace_.program.switches.empty() ? (void)workspace_.assign(workspace_.program.tick) : events_.tick();
      break;
    case Phase::events: events_.iterate(); break;
    case Phase::depart:
      if (!state_.history.empty()) {
        read_delay_inputs(delays_after_);
        state_.history.mark(workspace_.time(), delays_before_, delays_after_);
      }
      workspace_.follow_loops();
      break;
  }
}

void Run::happen() {
  if (!std::exchange(state_.pending, false)) return;
  const bool reports_jumps = state_.started && settings_.on_jump;
  if (reports_jumps) {
    outputs_before_.resize(workspace_.program.outputs.size());
    workspace_.evaluate(workspace_.program.output_values, outputs_before_.data());
  }
  for (const Phase phase : workspace_.program.instant) carry_out(phase);
  if (reports_jumps) report_jump();
  state_.started = true;
}

// Of those that are known in advance. Plain steps vary in length, so that they lock onto no pattern.
inline double Run::next_instant() const {
  double next = state_.calendar.next();
  if (!state_.history.empty()) next = std::min(next, state_.history.next_arrival());
  if (const PlainSteps& plain = state_.plain_steps; plain.left > 0) {
    next = std::min(next, workspace_.time() + plain.length * (0.5 + std::fmod(plain.left * std::numbers::phi, 1)));
  }
  return next;
}

void Run::advance_to(double end) {
  [[maybe_unused]] const FlushSubnormals scope;
  const double same_as_end = end - settings_.resolution(end);
  state_.statistics.cancelled = false;
  while (workspace_.time() < same_as_end && !state_.statistics.cancelled) {
    happen();
    if (state_.stopped) return;
    if (tick_loop_) tick_loop_->run(same_as_end);
    if (!workspace_.may_go_on(workspace_.time())) return;
    const double next = next_instant();
    flow_->advance(next < same_as_end ? next : end);
    if (workspace_.time() < same_as_end) ++state_.statistics.events;
    state_.pending = true;
  }
}

void Run::finish() {
  try {
    advance_to(settings_.stop);
    if (!state_.statistics.cancelled) {
      const bool reached = !state_.stopped;
      happen();
      const double t = workspace_.time();
      const bool on_grid = std::abs(rows_.next_time() - t) <= settings_.resolution(t);
      rows_.add_last(reached ? settings_.stop : (on_grid ? rows_.next_time() : t));
    }
  } catch (...) {
    rows_.flush();
    throw;
  }
  rows_.flush();
}

void Run::set(Slot input, double value) {
  if (state_.stopped) {
    state_.slots[input] = value;
    return;
  }
  state_.new_inputs.emplace_back(input, value);
  state_.pending = true;
}

Statistics simulate(const Program& program, const SimulationOptions& options, const RowSink& sink,
                    std::span<const double> parameters) {
  const Stopwatch watch;
  Run run(program, initial_state(program, options, parameters), &sink);
  run.finish();
  Statistics statistics = std::move(run.workspace().statistics);
  statistics.solve_seconds = watch.seconds() - run.seconds_in_sink();
  return statistics;
}

}  // namespace wellposed
