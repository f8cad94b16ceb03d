#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "crossings.hpp"
#include "flow.hpp"
#include "pulse_watch.hpp"
#include "stiffness.hpp"

namespace wellposed {
namespace {

class SteppedFlow final : public Flow {
 public:
  SteppedFlow(Workspace& workspace, Events& events, RowBuffer& rows)
      : workspace_(workspace),
        settings_(workspace.settings),
        events_(events),
        rows_(rows),
        crossings_(workspace, events),
        stiffness_(workspace),
        is_fixed_step_((settings_.solver == Solver::rk4 || settings_.solver == Solver::euler) &&
                       !workspace.states().empty()),
        pulses_(workspace, is_fixed_step_),
        all_tiny_(!is_fixed_step_),
        delay_reach_(workspace.history.shortest_delay()),
        progress_mark_(settings_.start) {
    use(settings_.solver == Solver::automatic ? Solver::dopri5 : settings_.solver);
  }

  void advance(double limit) override {
    workspace_.prepare_flow();
    if (is_fixed_step_ && workspace_.statistics.steps == 0) check_fixed_step();
    pulses_.restart();
    crossings_.restart();
    method_->restart(workspace_.time(), workspace_.states());
    while (true) {
      const std::optional<double> crossing = workspace_.loops.empty() ? step_and_search(limit) : step_with_loops(limit);
      const double end = crossing.value_or(method_->to());
      const double last_row = end - settings_.resolution(end);
      while (rows_.next_time() < last_row) {
        move_to(rows_.next_time());
        rows_.add_next();
      }
      if (++workspace_.statistics.steps % progress_steps == 0) check_progress(end);
      if (all_tiny_) check_sizes(end);
      if (crossing || end == limit) {
        move_to(end);
        workspace_.history.forget_from(end);
        if (stiffness_.is_due()) review_stiffness();
        return;
      }
      if (stiffness_.is_due()) {
        move_to(end);
        review_stiffness();
      }
    }
  }

 private:
  static constexpr std::int64_t progress_steps = 1 << 17;

  void move_to(double t) { workspace_.move_to(t, method_->at(t)); }

  void use(Solver solver) {
    solver_ = solver;
    method_ = make_method(solver, workspace_);
    method_->restart(workspace_.time(), workspace_.states());
    if (workspace_.statistics.solver != Solver::stiff) workspace_.statistics.solver = solver;
  }

  void review_stiffness() {
    const bool is_stiff = solver_ == Solver::stiff;
    if (stiffness_.calls_for_change(*method_, is_stiff)) change_to(is_stiff ? Solver::dopri5 : Solver::stiff);
  }

  void change_to(Solver solver) {
    use(solver);
    stiffness_.restart();
  }

  void take_back_step() {
    move_to(method_->from());
    method_->restart(workspace_.time(), workspace_.states());
  }

  // `end`, or `limit` if that is earlier or the same instant.
  [[nodiscard]] double within(double end, double limit) const {
    return end >= limit - settings_.resolution(limit) ? limit : end;
  }

  void step(double limit) {
    step_to(within(pulses_.limit(*method_, limit), limit));
    while (const std::optional<double> end = pulses_.earlier_end(*method_)) {
      ++workspace_.statistics.rejected;
      take_back_step();
      step_to(*end);
    }
  }

  void step_to(double limit) {
    try {
      workspace_.history.empty() ? method_->step(limit) : step_with_delays(limit);
    } catch (const StepCollapsed&) {
      if (settings_.solver != Solver::automatic || solver_ == Solver::stiff) throw;
      move_to(method_->to());
      change_to(Solver::stiff);
      step_to(limit);
    }
  }

  std::optional<double> step_and_search(double limit) {
    step(limit);
    return crossings_.find(*method_);
  }

  // A switch inside a nonlinear loop has no fixed mode, so a step across it is not smooth, and is taken again up to
  // there.
  std::optional<double> step_with_loops(double limit) {
    move_to(method_->to());
    workspace_.follow_loops();
    const std::optional<double> crossing = step_and_search(limit);
    if (!crossing || *crossing - method_->from() <= 1e-6 * (method_->to() - method_->from())) return crossing;
    for (Events::Side& side : events_.sides) side.crossed = 0;
    take_back_step();
    pulses_.restart();
    return step_and_search(*crossing);
  }

  // A step that is longer than a delay reads from its own history. It starts from a guess, and is repeated until what
  // it reads is what it records; where that does not converge, it is shortened, down to the delay.
  void step_with_delays(double limit) {
    History& history = workspace_.history;
    const double shortest = history.shortest_delay();
    const History::Sampler sampler = [this](double t, double* inputs) {
      move_to(t);
      workspace_.evaluate_finite(workspace_.program.delay_inputs, inputs);
    };
    const double start = method_->to();
    const double* const x = method_->at(start);
    start_states_.assign(x, x + workspace_.states().size());
    const bool worth_it = method_->proposal() > 4.5 * shortest && delay_reach_ > 4 * shortest;
    double end = within(start + (worth_it ? delay_reach_ : shortest), limit);
    for (int round = 1;; ++round) {
      method_->step(end);
      end = method_->to();
      if (history.record(start, end, sampler) <= 1) break;
      method_->restart(start, start_states_);
      if (round % 12 != 0) continue;
      ++workspace_.statistics.rejected;
      history.forget_from(start);
      delay_reach_ = (end - start) / 4;
      end = start + std::max(delay_reach_, shortest);
    }
    delay_reach_ = std::min(1.1 * delay_reach_, settings_.span());
  }

  void check_fixed_step() {
    const double rate = stiffness_.fastest_rate();
    const double stable = (solver_ == Solver::euler ? 2 : 2.78) / rate;
    if (settings_.step <= stable / 2) return;
    workspace_.statistics.warnings.push_back(
        {fmt::format("a step of {:.6g} is too long for the fastest pole, at about {:.3g} rad/s: {} is {} there",
                     settings_.step, rate, to_text(solver_), settings_.step > stable ? "unstable" : "inaccurate"),
         {},
         fmt::format("take a 'step' below {:.2g}, or the solver auto", stable / 10)});
  }

  // Where all states stay small beside atol, the error control lets anything pass.
  void check_sizes(double t) {
    const double* const x = method_->at(t);
    for (std::size_t i = 0; i < workspace_.states().size(); ++i) {
      if (std::abs(x[i]) > std::abs(largest_.value)) largest_ = {x[i], i};
    }
    all_tiny_ = std::abs(largest_.value) < settings_.least_accurate_size();
    if (!all_tiny_ || t != settings_.stop || largest_.value == 0) return;
    const State& state = workspace_.equations.continuous[largest_.index];
    workspace_.statistics.warnings.push_back(
        {fmt::format("no state is ever larger than {}, at {:.2g}, so an 'atol' of {:g} leaves few digits right or none",
                     state.name, largest_.value, settings_.atol),
         workspace_.equations.origin_of(state.variable).where,
         "set 'atol' to a millionth of the states' size, or take smaller units"});
  }

  void check_progress(double t) {
    const double mean = (t - std::exchange(progress_mark_, t)) / progress_steps;
    const double steps_left = (settings_.stop - t) / mean;
    const double usual = (t - settings_.start) / static_cast<double>(workspace_.statistics.steps);
    if (is_fixed_step_ || steps_left < (mean < 1e-2 * usual ? 1e8 : limits::instants)) return;
    move_to(t);
    const Equations& equations = workspace_.equations;
    const Origin* origin = &equations.origins[pulses_.culprit()];
    if (!equations.delays.empty()) origin = &equations.origin_of(equations.delays[0].value);
    if (!equations.continuous.empty()) origin = &equations.origin_of(equations.continuous[0].variable);
    workspace_.fail(*origin, fmt::format("the step has collapsed to {:.3g}, too short for the run to end,", mean),
                    settings_.solver == Solver::automatic || solver_ == Solver::stiff
                        ? "is a derivative discontinuous here?"
                        : "try the solver stiff");
  }

  Workspace& workspace_;
  const RunSettings& settings_;
  Events& events_;
  RowBuffer& rows_;
  CrossingSearch crossings_;
  StiffnessReview stiffness_;
  bool is_fixed_step_;
  PulseWatch pulses_;
  bool all_tiny_;  // whether no state has yet been large beside atol
  Solver solver_ = Solver::dopri5;
  std::unique_ptr<Method> method_;
  double delay_reach_;  // the longest step that is expected to converge
  States start_states_;
  double progress_mark_;
  struct {
    double value = 0;
    std::size_t index = 0;
  } largest_;  // of the states so far, while all are tiny
};

}  // namespace

std::unique_ptr<Flow> make_stepped_flow(Workspace& workspace, Events& events, RowBuffer& rows) {
  return std::make_unique<SteppedFlow>(workspace, events, rows);
}

}  // namespace wellposed
