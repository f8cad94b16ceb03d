#include "events.hpp"

#include <fmt/core.h>

namespace wellposed {

Events::Events(Workspace& workspace)
    : workspace_(workspace),
      program_(workspace.program),
      state_(workspace.state),
      has_switches_(!program_.switches.empty()),
      ticks_read_modes_(false),
      modes_(workspace),
      first_value_(1),
      values_(program_.trigger_values.results.size()) {
  const Equations& equations = workspace.equations;
  for (const Trigger& trigger : equations.triggers)
    first_value_.push_back(first_value_.back() + trigger.assignments.size());
  for (const auto* states : {&equations.sampled, &equations.holds}) {
    ticks_read_modes_ |= std::ranges::any_of(*states, [](const State& each) { return each.rule.uses(role_mode); });
  }
}

void Events::follow_values() {
  if (has_switches_) modes_.follow_values();
}

void Events::arrive() {
  PlainSteps& plain = state_.plain_steps;
  if (modes_.takes_plain_steps()) {
    workspace_.sliding.along.load_unmarked();
    renew_memories();
    if (--plain.left == 0) plain.ended = workspace_.time();
    return;
  }
  if (has_switches_) modes_.thresholds.arrive();
  renew_memories();
  if (has_switches_) modes_.land_arrivals();
}

void Events::tick() {
  const auto assign = [this] { workspace_.assign(program_.tick); };
  if (ticks_read_modes_) follow_values();
  if (!ticks_read_modes_ || !state_.started) return assign();
  modes_.look_ahead(assign);
}

// While the run slides, a condition is true if it is so on any side.
void Events::read_conditions() {
  const Tape& conditions = program_.conditions;
  sets_true_.assign(conditions.results.size(), 0);
  for (std::size_t set = state_.modes.size(); set-- > 0 && !sets_true_.empty();) {
    take_modes(program_, state_.modes[set], state_.slots.data());
    conditions.run(state_.slots.data());
    for (std::size_t k = 0; k < sets_true_.size(); ++k) {
      const double condition = state_.slots[conditions.results[k]];
      if (std::isnan(condition)) {
        const Equations& equations = workspace_.equations;
        workspace_.fail(equations.origins[equations.triggers[k].origin], "the condition of an event is not a number");
      }
      sets_true_[k] += condition > 0 ? 1 : 0;
      state_.conditions[k] = static_cast<char>(sets_true_[k] > 0);
    }
  }
}

bool Events::fire() {
  were_true_ = state_.conditions;
  read_conditions();
  bool fired = false;
  for (std::size_t k = 0; k < were_true_.size(); ++k) {
    if (state_.conditions[k] == 0 || were_true_[k] != 0) continue;
    const Trigger& trigger = workspace_.equations.triggers[k];
    workspace_.evaluate(program_.trigger_values, values_.data());
    for (std::size_t j = 0; j < trigger.assignments.size(); ++j) {
      const Slot slot = program_.layout[trigger.assignments[j].first];
      const double value = values_[first_value_[k] + j];
      has_reset_ |= std::abs(std::exchange(state_.slots[slot], value) - value) > rounding_share * std::abs(value);
      state_.travel[slot - first_state_slot] = 0;
      if (has_switches_) workspace_.sliding.along.mark(slot);
    }
    workspace_.require_finite_states();
    workspace_.update();
    state_.stopped |= trigger.stops;
    fired = true;
    fired_ = k;
  }
  return fired;
}

// While the run slides, they see one side after the other. Tells whether any has changed.
bool Events::renew_memories() {
  const Assignment& memories = program_.memories;
  if (memories.targets.empty()) return false;
  if (has_switches_) {
    Taylor& along = workspace_.sliding.along;
    along.take(state_.modes[0]);
    along.expand(memories.tape, 0);
    for (std::size_t k = 0; k < memories.targets.size(); ++k) {
      const Series& rule = along.result(memories.tape, k);
      if (rule.value[0] != state_.slots[memories.targets[k]])
        state_.kept[k] = {std::isfinite(rule.error[0]) ? rule.error[0] : 0};
    }
  }
  if (!workspace_.slides()) return workspace_.assign(memories);
  double* const slots = state_.slots.data();
  before_.clear();
  for (const Slot slot : memories.targets) before_.push_back(slots[slot]);
  std::vector<double> renewed(before_.size());
  for (std::size_t set = state_.modes.size(); set-- > 0;) {
    take_modes(program_, state_.modes[set], slots);
    memories.tape.run(slots);
    memories.tape.gather(slots, renewed.data());
    for (std::size_t k = 0; k < renewed.size(); ++k) slots[memories.targets[k]] = renewed[k];
  }
  return renewed != before_;
}

Events::Outcome Events::agree() {
  Outcome outcome = Outcome::under_way;
  for (std::size_t round = 0; round < 1000 + 10 * program_.switches.size(); ++round) {
    if (state_.stopped) return Outcome::agreed;
    if (fire() || renew_memories()) {
      follow_values();
      outcome = Outcome::under_way;
    } else if (outcome != Outcome::under_way) {
      return outcome;
    } else {
      outcome = has_switches_ ? modes_.advance() : Outcome::agreed;
      if (outcome == Outcome::undecided || outcome == Outcome::ambiguous) return outcome;
    }
  }
  if (fired_ || modes_.takes_plain_steps())
    workspace_.fail(workspace_.equations.origins[actor()], "events accumulate: each brings about another");
  return Outcome::undecided;
}

// An average leaves out what chatter does to a memory that follows it, as a rate limiter's does, and to the states that
// a chattering event keeps setting.
bool Events::is_average_defined() {
  Sliding& sliding = workspace_.sliding;
  const ModeSets& sets = state_.modes;
  const Equations& equations = workspace_.equations;
  if (!sliding.is_additive(sets)) return false;
  const auto chatters = [&](std::size_t count) { return count > 0 && count < sets.size(); };
  const int order = std::ranges::any_of(sets_true_, chatters) ? sliding.highest_order(sets) : 1;
  if (order == 1 && program_.memories.targets.empty()) return true;
  for (int k = 1; k <= order; ++k) sliding.extend(sets, k);
  workspace_.evaluate(program_.trigger_values, values_.data());
  for (std::size_t k = 0; k < sets_true_.size(); ++k) {
    const Trigger& trigger = equations.triggers[k];
    for (std::size_t j = 0; chatters(sets_true_[k]) && j < trigger.assignments.size(); ++j) {
      const Series& x = sliding.along.state(program_.layout[trigger.assignments[j].first] - first_state_slot);
      const double tolerance = workspace_.settings.atol + workspace_.settings.rtol * std::abs(x.value[0]);
      if (std::abs(x.value[0] - values_[first_value_[k] + j]) > tolerance) {
        warn(Doubt::endless_event, trigger.origin,
             "has an event whose condition chatters, so that it would fire without end; it fires only once",
             "compare with a small margin, as in abs(v) < 1e-6");
      } else if (x.heading(order) != 0) {
        return false;
      }
    }
  }
  const Tape& memories = program_.memories.tape;
  below_.clear();
  for (std::size_t set = 0; set < sets.size(); ++set) {
    sliding.along.take(sets[set]);
    sliding.along.expand(memories, 1);
    for (std::size_t k = 0; k < memories.results.size(); ++k) {
      if (set == 0) below_.push_back(sliding.along.result(memories, k));
      const Series difference = sliding.along.result(memories, k) - below_[k];
      if (difference.vanishes(0) && std::abs(difference.heading(1)) == 1) return false;
    }
  }
  return true;
}

// A delay records the average of what chatters, and a nonlinear block after it would need the chatter itself.
void Events::check_delays() {
  const Tape& inputs = program_.delay_inputs;
  if (!program_.distorts_delayed) return;
  before_.resize(inputs.results.size());
  for (std::size_t set = state_.modes.size(); set-- > 0;) {
    take_modes(program_, state_.modes[set], state_.slots.data());
    inputs.run(state_.slots.data());
    for (std::size_t k = 0; k < before_.size(); ++k) {
      const double input = state_.slots[inputs.results[k]];
      const double jump = std::abs(std::exchange(before_[k], input) - input);
      if (set + 1 == state_.modes.size() ||
          jump <= 100 * (workspace_.settings.atol + workspace_.settings.rtol * std::abs(input)))
        continue;
      warn(Doubt::delayed_chatter, workspace_.equations.graph[workspace_.equations.delays[k].value.id()].origin,
           "passes on the average of an input that chatters, which is not what a nonlinear block after it would see",
           "put the delay after the nonlinear block");
    }
  }
}

void Events::warn(Doubt doubt, std::uint32_t origin, std::string_view problem, std::string hint) {
  const Origin& who = workspace_.equations.origins[origin];
  workspace_.warn_once(
      doubt, {fmt::format("from t = {:.6g}, {} {}", workspace_.time(), who.name, problem), who.where, std::move(hint)});
}

// The origin of what last happened at this instant.
std::uint32_t Events::actor() const {
  if (fired_) return workspace_.equations.triggers[*fired_].origin;
  const std::size_t slid = workspace_.slides() ? state_.modes.slides.back().leader : 0;
  return has_switches_ ? program_.switches[modes_.last_moved().value_or(slid)].origin : 0;
}

// A lone point at which the rules fail is passed by a few steps so short that their error is within the default
// tolerance. Where they fail again soon, the stretches get longer, up to a hundredth of the run.
void Events::start_plain_steps(bool quietly, std::string_view how) {
  constexpr double tiny = 1e-9, small = Accumulation::plain_step;  // of the span
  const RunSettings& settings = workspace_.settings;
  const double t = workspace_.time();
  PlainSteps& plain = state_.plain_steps;
  plain.repeats = t - plain.ended < (quietly ? 100 : 1000) * small * settings.span() ? plain.repeats + 1 : 0;
  quietly = quietly && plain.repeats == 0;
  plain.length = std::max((quietly ? tiny : small) * settings.span(), 64 * settings.resolution(t));
  state_.accumulation.restart();
  plain.left = quietly ? 4 : 16 << std::min(plain.repeats, 6);
  if (quietly) return;
  warn(Doubt::plain_steps, actor(),
       fmt::format("switches {}; such stretches are crossed in plain steps of about "
                   "{:.2g}, and are only as accurate as those",
                   how, plain.length),
       "add hysteresis or a fast lag to the switch");
}

// A state that diverges takes a quantizer through ever more levels, each of which hardly matters.
bool Events::climbs_fine_stairs() const {
  constexpr double many_levels = 1e4;
  return std::ranges::any_of(modes_.thresholds.crossed(), [&](std::size_t index) {
    const Switch& each = program_.switches[index];
    return each.thresholds == Switch::Thresholds::integers && !each.wraps && each.guard.uses(role_state) &&
           std::abs(state_.modes[0][index]) > 2 * many_levels;
  });
}

// Whether crossings come too densely to be taken one by one. Throws where plain steps are no way out.
bool Events::accumulate() {
  using enum Accumulation::Verdict;
  if (!has_switches_ || !modes_.thresholds.has_crossed()) return false;
  const auto crossed = fired_ || modes_.last_moved() ? modes_.thresholds.crossed() : std::span<const std::size_t>();
  const auto verdict = state_.accumulation.with_crossing_at(workspace_.settings, workspace_.time(), crossed);
  if (verdict == passable) return false;
  // Plain steps would let a ball fall through its floor.
  if (!has_reset_ && (verdict == zeno || verdict == chatter || climbs_fine_stairs())) return true;
  if (verdict != zeno && verdict != too_many) return false;
  workspace_.fail(workspace_.equations.origins[actor()], "events accumulate",
                  "add hysteresis, or an event that brings it to rest");
}

// Agrees on the modes for a flow, with all that a slide needs checked.
Events::Outcome Events::decide() {
  Outcome outcome = agree();
  if (outcome != Outcome::agreed || !has_switches_ || state_.stopped || modes_.takes_plain_steps()) return outcome;
  if (const std::optional<std::size_t> rested = modes_.come_to_rest()) {
    warn(Doubt::rest, program_.switches[*rested].origin,
         "switches ever faster with a swing within the tolerance; the run comes to rest on its threshold, and leaves "
         "out that swing's speed",
         "add hysteresis to see the chatter of a real switch");
    outcome = agree();
  }
  if (outcome != Outcome::agreed || !workspace_.slides()) return outcome;
  check_delays();
  return is_average_defined() ? outcome : Outcome::undecided;
}

void Events::iterate() {
  follow_values();
  // What is true from the start does not fire for it.
  if (!state_.started) read_conditions();
  const Outcome outcome = decide();
  if (state_.stopped) return;
  const bool is_too_fast = std::exchange(state_.plain_steps.are_due, false) || accumulate();
  if (is_too_fast || outcome != Outcome::agreed) {
    start_plain_steps(!is_too_fast && outcome == Outcome::undecided,
                      is_too_fast ? "too fast to be followed" : "in a way that has no one average");
    follow_values();
    (void)agree();
  }
  if (has_switches_) modes_.depart(has_reset_);
  fired_.reset();
  has_reset_ = false;
}

}  // namespace wellposed
