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
        control_(workspace.state.steps),
        history_(workspace.state.history),
        crossings_(workspace),
        stiffness_(workspace),
        is_fixed_step_((settings_.solver == Solver::rk4 || settings_.solver == Solver::euler) &&
                       !workspace.states().empty()),
        pulses_(workspace, is_fixed_step_) {
    use(control_.solver);
  }

  void advance(double limit) override {
    workspace_.prepare_flow();
    if (is_fixed_step_ && workspace_.statistics.steps == 0) check_fixed_step();
    pulses_.restart();
    crossings_.restart();
    method_->restart(0, workspace_.states());
    slide_steps_ = 0;
    slide_mark_ = 0;
    const double length = limit - workspace_.origin;
    while (true) {
      const std::optional<double> crossing = step_or_land(length);
      const double end = crossing.value_or(method_->to());
      const double t = end == length ? limit : std::min(workspace_.origin + end, limit);
      const double last_row = t - settings_.resolution(t);
      while (rows_.next_time() < last_row) {
        workspace_.move_to(rows_.next_time(), method_->at(rows_.next_time() - workspace_.origin));
        rows_.add_next();
      }
      if (++workspace_.statistics.steps % progress_steps == 0) check_progress(end);
      if (!is_fixed_step_ && all_are_tiny()) check_sizes(end, t);
      const bool ends =
          crossing || end == length || !workspace_.may_go_on(t) || (workspace_.slides() && !may_slide_on(end));
      if (ends) {
        workspace_.move_to(t, method_->at(end));
        history_.forget_from(t);
        if (!workspace_.program.switches.empty()) note_travel(end);
        if (stiffness_.is_due()) review_stiffness(end);
        return;
      }
      if (stiffness_.is_due()) {
        move_to(end);
        review_stiffness(end);
      }
    }
  }

 private:
  static constexpr std::int64_t progress_steps = 1 << 17;

  // Times count from the last instant here, as the method's do.
  void move_to(double t) { workspace_.move_to(workspace_.origin + t, method_->at(t)); }

  void use(Solver solver) {
    control_.solver = solver;
    method_.swap(other_method_);
    if (!method_) method_ = make_method(solver, workspace_);
    if (workspace_.statistics.solver != Solver::stiff) workspace_.statistics.solver = solver;
  }

  // Toward a singular point of its surface a slide may crawl, so that more than 100 million steps would remain.
  bool may_slide_on(double t) {
    constexpr int steps_per_check = 4000;
    if (++slide_steps_ % steps_per_check == 0 && !is_fixed_step_ &&
        t - std::exchange(slide_mark_, t) < steps_per_check * 1e-8 * settings_.span()) {
      workspace_.state.plain_steps.are_due = true;
      return false;
    }
    if (workspace_.state.modes.slides.size() < 2) return true;
    move_to(t);
    return workspace_.sliding.is_additive(workspace_.state.modes);
  }

  void note_travel(double t) {
    const double h = method_->to() - method_->from();
    const double* const before = method_->at(method_->from());
    const double* const after = method_->at(method_->to());
    std::vector<double>& travel = workspace_.state.travel;
    for (std::size_t i = 0; i < travel.size(); ++i) travel[i] = h > 0 ? t * std::abs(after[i] - before[i]) / h : 0;
  }

  void review_stiffness(double t) {
    const bool is_stiff = control_.solver == Solver::stiff;
    if (stiffness_.calls_for_change(*method_, is_stiff)) change_to(is_stiff ? Solver::dopri5 : Solver::stiff, t);
  }

  // At the workspace's point.
  void change_to(Solver solver, double t) {
    control_.proposal = 0;
    use(solver);
    method_->restart(t, workspace_.states());
    stiffness_.restart();
  }

  void take_back_step() {
    move_to(method_->from());
    method_->restart(method_->from(), workspace_.states());
  }

  // `end`, or `limit` if that is earlier or the same instant.
  [[nodiscard]] double within(double end, double limit) const {
    return end >= limit - settings_.resolution(workspace_.origin + limit) ? limit : end;
  }

  // The equations may have no value past a threshold, as sqrt(h) has none past an event at h = 0. Then no step can
  // cross it, and the flow ends on it instead.
  std::optional<double> step_or_land(double limit) {
    try {
      return workspace_.state.loops.empty() ? step_and_search(limit) : step_with_loops(limit);
    } catch (const ComputationFailed&) {
      workspace_.strict = false;
      take_back_step();
      if (!events_.block_flow()) throw;
      control_.proposal = 0;
      return method_->from();
    }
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
      history_.empty() ? method_->step(limit) : step_with_delays(limit);
    } catch (const StepCollapsed&) {
      if (settings_.solver != Solver::automatic || control_.solver == Solver::stiff) throw;
      move_to(method_->to());
      change_to(Solver::stiff, method_->to());
      step_to(limit);
    }
  }

  std::optional<double> step_and_search(double limit) {
    step(limit);
    return workspace_.state.plain_steps.left > 0 ? std::nullopt : crossings_.find(*method_);
  }

  // A switch inside a nonlinear loop has no fixed mode, so a step across it is not smooth, and is taken again up to
  // there.
  std::optional<double> step_with_loops(double limit) {
    move_to(method_->to());
    workspace_.follow_loops();
    const std::optional<double> crossing = step_and_search(limit);
    if (!crossing || *crossing - method_->from() <= 1e-6 * (method_->to() - method_->from())) return crossing;
    for (Watch& watch : workspace_.state.watches) watch.end = Watch::End::none;
    take_back_step();
    pulses_.restart();
    return step_and_search(*crossing);
  }

  // A step that is longer than a delay reads from its own history. It starts from a guess, and is repeated until what
  // it reads is what it records; where that does not converge, it is shortened, down to the delay.
  void step_with_delays(double limit) {
    const double origin = workspace_.origin;
    const double shortest = history_.shortest_delay();
    const History::Sampler sampler = [this](double t, double* inputs) {
      workspace_.move_to(t, method_->at(t - workspace_.origin));
      workspace_.evaluate_finite(workspace_.program.delay_inputs, inputs);
    };
    const double start = method_->to();
    const double* const x = method_->at(start);
    start_states_.assign(x, x + workspace_.states().size());
    const bool worth_it = method_->proposal() > 4.5 * shortest && control_.delay_reach > 4 * shortest;
    double end = within(start + (worth_it ? control_.delay_reach : shortest), limit);
    for (int round = 1;; ++round) {
      method_->step(end);
      end = method_->to();
      if (history_.record(origin + start, origin + end, sampler) <= 1) break;
      method_->restart(start, start_states_);
      if (round % 12 != 0) continue;
      ++workspace_.statistics.rejected;
      history_.forget_from(origin + start);
      control_.delay_reach = (end - start) / 4;
      end = start + std::max(control_.delay_reach, shortest);
    }
    control_.delay_reach = std::min(1.1 * control_.delay_reach, settings_.span());
  }

  void check_fixed_step() {
    const double rate = stiffness_.fastest_rate(0);
    const double stable = (control_.solver == Solver::euler ? 2 : 2.78) / rate;
    if (settings_.step <= stable / 2) return;
    workspace_.statistics.warnings.push_back(
        {fmt::format("a step of {:.6g} is too long for the fastest pole, at about {:.3g} rad/s: {} is {} there",
                     settings_.step, rate, to_text(control_.solver),
                     settings_.step > stable ? "unstable" : "inaccurate"),
         {},
         fmt::format("take a 'step' below {:.2g}, or the solver auto", stable / 10)});
  }

  // Where all states stay small beside atol, the error control lets anything pass.
  [[nodiscard]] bool all_are_tiny() const { return std::abs(control_.largest_value) < settings_.least_accurate_size(); }

  void check_sizes(double end, double t) {
    const double* const x = method_->at(end);
    for (std::size_t i = 0; i < workspace_.states().size(); ++i) {
      if (std::abs(x[i]) > std::abs(control_.largest_value))
        std::tie(control_.largest_value, control_.largest_state) = std::pair(x[i], i);
    }
    if (!all_are_tiny() || t != settings_.stop || control_.largest_value == 0) return;
    const State& state = workspace_.equations.continuous[control_.largest_state];
    workspace_.statistics.warnings.push_back(
        {fmt::format("no state is ever larger than {}, at {:.2g}, so an 'atol' of {:g} leaves few digits right or none",
                     state.name, control_.largest_value, settings_.atol),
         workspace_.equations.origin_of(state.variable).where,
         "set 'atol' to a millionth of the states' size, or take smaller units"});
  }

  void check_progress(double end) {
    const double t = workspace_.origin + end;
    const double mean = (t - std::exchange(control_.progress_mark, t)) / progress_steps;
    const double steps_left = (settings_.stop - t) / mean;
    const double usual = (t - settings_.start) / static_cast<double>(workspace_.statistics.steps);
    const bool outrun = control_.lookahead.has_given_up();  // by a function of time
    const double most = outrun || mean < 1e-2 * usual ? 1e8 : limits::instants;
    if (is_fixed_step_ || steps_left < most) return;
    move_to(end);
    const Equations& equations = workspace_.equations;
    const Origin* origin = &equations.origins[pulses_.culprit()];
    if (outrun) {
      workspace_.fail(*origin,
                      fmt::format("it changes so quickly that the run would pass the limit of {:g} more steps,", most),
                      "make it slower, or the run shorter");
    }
    if (!equations.delays.empty()) origin = &equations.origin_of(equations.delays[0].value);
    if (!equations.continuous.empty()) origin = &equations.origin_of(equations.continuous[0].variable);
    workspace_.fail(*origin,
                    fmt::format("the step has collapsed to {:.3g}, so the run would pass the limit of {:g} more steps,",
                                mean, most),
                    settings_.solver == Solver::automatic || control_.solver == Solver::stiff
                        ? "is a derivative discontinuous here?"
                        : "try the solver stiff");
  }

  Workspace& workspace_;
  const RunSettings& settings_;
  Events& events_;
  RowBuffer& rows_;
  StepControl& control_;
  History& history_;
  CrossingSearch crossings_;
  StiffnessReview stiffness_;
  bool is_fixed_step_;
  PulseWatch pulses_;
  std::unique_ptr<Method> method_, other_method_;  // `automatic` has two
  States start_states_;
  std::int64_t slide_steps_ = 0;  // in this flow
  double slide_mark_ = 0;
};

}  // namespace

std::unique_ptr<Flow> make_stepped_flow(Workspace& workspace, Events& events, RowBuffer& rows) {
  return std::make_unique<SteppedFlow>(workspace, events, rows);
}

}  // namespace wellposed
