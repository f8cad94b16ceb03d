// All that a run remembers, as a plain value: a copy saves it, forks it or rewinds it. The parts of the solver hold
// only scratch beside it.
#pragma once

#include "flow/history.hpp"
#include "flow/loop_watch.hpp"
#include "flow/propagator.hpp"
#include "flow/step_limits.hpp"
#include "instants/accumulation.hpp"
#include "instants/calendar.hpp"
#include "modes/mode_sets.hpp"
#include "simulate.hpp"

namespace wellposed {

/// What the choice of steps and methods carries from one flow to the next.
struct StepControl {
  Lookahead lookahead;
  Solver solver;                       ///< never `automatic`
  double proposal = 0;                 ///< for the length of the next step; 0 before the first
  double window = 0;                   ///< of the search for crossings
  double delay_reach = 0;              ///< the longest step past the shortest delay that is expected to converge
  double progress_mark = 0;            ///< the time at the last check that the run can end
  double spreading_since = -HUGE_VAL;  ///< when motion last began to pass down a chain toward a guard at rest
  std::int64_t next_stiffness_review = 0;
  int votes_for_change = 0;  ///< of method, in a row
  double largest_value = 0;  ///< of any state so far, while all are tiny beside atol
  std::size_t largest_state = 0;
};

/// A stretch that the rules of switching cannot decide, and that is crossed in short steps with an instant after each.
struct PlainSteps {
  int left = 0;
  double length = 0;
  double ended = -HUGE_VAL;  ///< the time at which the last stretch did
  bool are_due = false;      ///< whether the flow has given up
  int repeats = 0;           ///< stretches that have followed each other closely
};

/// What a memory keeps beside its value.
struct Kept {
  double rounding = 0;  ///< the bound that the value had
  double offset = 0;    ///< the side to which the signal had just left that value
};

/// Of these a run warns only once.
enum class Doubt { pulse, plain_steps, rest, endless_event, delayed_chatter, count };

struct RunState {
  std::shared_ptr<const RunSettings> settings;
  std::vector<double> slots;   ///< the time and all variables, then what the tapes compute
  std::vector<double> travel;  ///< each continuous state's rate, times the time since the instant before
  std::vector<Kept> kept;      ///< for each memory
  Calendar calendar;
  History history;
  LoopWatch loops;
  ModeSets modes;
  std::vector<Watch> watches;    ///< the guards of each set of modes; two for each slide; the turns
  std::vector<char> conditions;  ///< whether that of each trigger was true
  Accumulation accumulation;
  StepControl steps;
  PlainSteps plain_steps = {};
  std::optional<Propagator> propagator = {};
  std::vector<std::pair<Slot, double>> new_inputs = {};  ///< for the pending instant
  Statistics statistics = {};
  std::array<bool, static_cast<std::size_t>(Doubt::count)> warned = {};
  bool started = false;
  bool pending = true;  ///< whether the present instant has yet to happen
  bool stopped = false;
};

/// Before the first instant, with every variable at its initial value. `parameters` has a value for each open one.
/// Throws InvalidInput if the options do not fit, or a block does not accept the parameters.
[[nodiscard]] RunState initial_state(const Program& program, const SimulationOptions& options,
                                     std::span<const double> parameters = {});

}  // namespace wellposed
