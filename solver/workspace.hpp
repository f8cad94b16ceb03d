// The values of one run at one point in time, and the model's equations evaluated there.
#pragma once

#include "flow/history.hpp"
#include "flow/loop_watch.hpp"
#include "instants/sliding.hpp"
#include "simulate.hpp"

namespace wellposed {

/// The continuous states, as Odeint takes them.
using States = std::vector<double>;

class Workspace {
 public:
  /// At the start, with every variable at its initial value. `parameters` has a value for each open one; throws
  /// InvalidInput if a block does not accept them.
  Workspace(const Program& program, const RunSettings& settings, std::span<const double> parameters);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  const Program& program;
  const Equations& equations;
  const RunSettings& settings;
  std::vector<double> slots;
  History history;
  Sliding sliding;
  LoopWatch loops;
  Statistics statistics;
  bool strict = false;  ///< whether `derivatives` throws where one is not finite

  [[nodiscard]] double time() const { return slots[time_slot]; }
  [[nodiscard]] std::span<double> states() { return {slots.data() + first_state_slot, equations.continuous.size()}; }
  [[nodiscard]] std::span<double> modes() { return {slots.data() + first_mode_, program.switches.size()}; }

  /// Makes a tape that is not one of the model's own ready to run.
  void load(const Tape& tape);
  void move_to(double t, const double* x) {
    if (!loops.empty() && t < time()) loops.rewind();
    slots[time_slot] = t;
    double* const to = slots.data() + first_state_slot;
    for (std::size_t i = 0; i < state_count_; ++i) to[i] = x[i];
    if (!history.empty() || !sliding.empty()) update();
  }
  /// After anything but the time and the states has changed.
  void update();
  /// Computes what holds until the next instant, for `derivatives` and `guards`.
  void prepare_flow();

  /// At a point that the run has really reached.
  void follow_loops() {
    if (!loops.empty()) loops.follow(statistics.warnings);
  }

  /// The results of a tape; while the run slides, their average.
  void evaluate(const Tape& tape, double* out, Changed changed = Changed::held) {
    if (!sliding.empty()) return sliding.average(tape, out);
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
  void derivatives(double t, const double* x, double* out) {
    ++statistics.evaluations;
    move_to(t, x);
    evaluate(program.derivatives, out, Changed::continuous);
    if ((strict || !program.switches.empty()) && !all_finite(out, state_count_))
      rescue(program.derivatives, out, strict);
  }

  /// Throws ComputationFailed: "ORIGIN: PROBLEM at t = ...".
  [[noreturn]] void fail(const Origin& origin, std::string_view problem, std::string hint = {}) const;
  /// Throws if a continuous state is not finite.
  void require_finite_states();

  [[nodiscard]] static bool all_finite(const double* values, std::size_t count) {
    double zero = 0;
    for (std::size_t i = 0; i < count; ++i) zero += values[i] * 0;
    return zero == 0;
  }

 private:
  void rescue(const Tape& tape, double* out, bool or_fail);
  [[noreturn]] void fail_in(const Tape& tape, std::size_t result);

  std::size_t state_count_;
  Slot first_mode_;
  std::vector<double> assigned_, saved_modes_;
};

}  // namespace wellposed
