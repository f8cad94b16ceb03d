// The program's equations, evaluated at the point where a run is.
#pragma once

#include "modes/sliding.hpp"

namespace wellposed {

/// The continuous states, as Odeint takes them.
using States = std::vector<double>;

/// Makes a tape ready to run on these slots.
inline void load_tape(const Tape& tape, std::vector<double>& slots) {
  tape.load(slots);
  tape.run(slots.data(), Changed::parameters, Changed::parameters);
}

class Workspace {
 public:
  Workspace(const Program& program, RunState& state);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  const Program& program;
  const Equations& equations;
  RunState& state;
  const RunSettings& settings;
  std::vector<double>& slots;
  Statistics& statistics;
  Sliding sliding;
  double origin = 0;    ///< the time of the last instant, from which the time of a step counts
  bool strict = false;  ///< whether `derivatives` throws where one is not finite

  [[nodiscard]] double time() const { return slots[time_slot]; }
  [[nodiscard]] std::span<double> states() { return {slots.data() + first_state_slot, state_count_}; }
  [[nodiscard]] bool slides() const { return !state.modes.slides.empty(); }

  void move_to(double t, const double* x) {
    if (!is_simple_ && t < time()) state.loops.rewind(slots.data());
    slots[time_slot] = t;
    double* const to = slots.data() + first_state_slot;
    for (std::size_t i = 0; i < state_count_; ++i) to[i] = x[i];
    if (!is_simple_) update_point();
  }
  /// After anything but the time and the states has changed.
  void update();
  /// Starts a flow here: computes what holds until the next instant, for `derivatives` and `read_watched`.
  void prepare_flow();

  /// At a point that the run has really reached.
  void follow_loops() {
    if (!state.loops.empty()) state.loops.follow(program, slots.data(), statistics.warnings);
  }

  /// The results of a tape; while the run slides, their average.
  void evaluate(const Tape& tape, double* out, Changed changed = Changed::held) {
    if (slides()) return sliding.average(state.modes, tape, out);
    tape.run(slots.data(), changed);
    tape.gather(slots.data(), out);
  }
  /// The same; throws ComputationFailed, naming the block, if one is not finite.
  void evaluate_finite(const Tape& tape, double* out) {
    evaluate(tape, out);
    if (!all_finite(out, tape.results.size())) rescue(tape, out, true);
  }
  /// Tells whether any value changed.
  bool assign(const Assignment& assignment);
  /// At the time `since` the origin.
  void derivatives(double since, const double* x, double* out) {
    ++statistics.evaluations;
    move_to(origin + since, x);
    slides() ? sliding.derivatives(out) : evaluate(program.derivatives, out, Changed::continuous);
    if ((strict || !program.switches.empty()) && !all_finite(out, state_count_))
      rescue(program.derivatives, out, strict);
  }
  /// The value of each of the state's watches.
  void read_watched(double* out);

  /// Counts a step or the like, tells `progress` of the time `t` when that is due, and gives false to cancel the run.
  [[nodiscard]] bool may_go_on(double t) { return --work_until_report_ > 0 || report_progress(t); }
  void warn_once(Doubt doubt, Diagnostic warning);
  /// Throws ComputationFailed: "ORIGIN: PROBLEM at t = ...".
  [[noreturn]] void fail(const Origin& culprit, std::string_view problem, std::string hint = {}) const;
  /// Throws if a continuous state is not finite.
  void require_finite_states();

  [[nodiscard]] static bool all_finite(const double* values, std::size_t count) {
    double zero = 0;
    for (std::size_t i = 0; i < count; ++i) zero += values[i] * 0;
    return zero == 0;
  }

 private:
  void update_point();
  bool report_progress(double t);
  void rescue(const Tape& tape, double* out, bool or_fail);
  [[noreturn]] void fail_in(const Tape& tape, std::size_t result);

  std::size_t state_count_;
  bool is_simple_;  // whether the time and the states are all that moves: no delays, loops or switches
  std::int64_t work_until_report_ = 1;
  std::vector<double> assigned_;
  ModeSets saved_modes_;
};

}  // namespace wellposed
