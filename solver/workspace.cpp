#include "workspace.hpp"

#include <fmt/core.h>

#include <utility>

#include "../equations/graph/opaque.hpp"

namespace wellposed {
namespace {

std::string describe_failure(const Tape& tape, const Instruction& instruction, const double* slots) {
  const double a = instruction.op == Op::call || instruction.op == Op::dot ? 0 : slots[instruction.a];
  switch (instruction.op) {
    case Op::call:
      return tape.calls[instruction.a].function->is_loop() ? "Newton's method finds no unique solution"
                                                           : "a value is not finite";
    case Op::sqrt: return fmt::format("the square root of {:.6g} is not a number", a);
    case Op::log:
    case Op::log10: return fmt::format("the logarithm of {:.6g} is not finite", a);
    case Op::asin:
    case Op::acos: return fmt::format("no angle has a sine or cosine of {}", a);
    case Op::power: return fmt::format("{:.6g} to the power of {:.6g} is not finite", a, slots[instruction.b]);
    case Op::mod:
    case Op::divide: return fmt::format("{:.6g} divided by {:.6g} is not finite", a, slots[instruction.b]);
    default: return "the run diverges: a value is not finite";
  }
}

}  // namespace

Workspace::Workspace(const Program& program, RunState& state)
    : program(program),
      equations(*program.equations),
      state(state),
      settings(*state.settings),
      slots(state.slots),
      statistics(state.statistics),
      sliding(program, state),
      state_count_(equations.continuous.size()),
      is_simple_(state.history.empty() && state.loops.empty() && program.switches.empty()) {
  if (slides()) update();
}

void Workspace::update_point() {
  state.history.read(time(), slots.data());
  if (!slides()) return;
  sliding.along.load_point();
  sliding.weigh(state.modes);
}

void Workspace::update() {
  state.history.read(time(), slots.data());
  take_modes(program, state.modes[0], slots.data());
  if (!slides()) return;
  sliding.along.load();
  sliding.weigh(state.modes);
}

void Workspace::prepare_flow() {
  origin = time();
  program.derivatives.run(slots.data(), Changed::held, Changed::held);
  if (program.switches.empty()) return;
  program.guards.run(slots.data(), Changed::held, Changed::held);
  program.turns.run(slots.data(), Changed::held, Changed::held);
}

void Workspace::read_watched(double* out) {
  const ModeSets& sets = state.modes;
  const std::size_t count = program.switches.size();
  for (std::size_t set = sets.size(); set-- > 0;) {
    if (slides()) take_modes(program, sets[set], slots.data());
    program.guards.run(slots.data(), Changed::continuous);
    program.guards.gather(slots.data(), out + set * count);
  }
  out += sets.size() * count;
  for (std::size_t k = 0; k < sets.slides.size(); ++k) {
    *out++ = sliding.attraction(k) * sliding.weight(k);
    *out++ = sliding.attraction(k) * (1 - sliding.weight(k));
  }
  if (!program.turns.results.empty()) evaluate(program.turns, out, Changed::continuous);
}

bool Workspace::report_progress(double t) {
  constexpr std::size_t slots_between_reports = 1 << 18;  // each is computed a few times in a step
  statistics.cancelled = statistics.cancelled || (settings.progress && !settings.progress(t));
  work_until_report_ =
      statistics.cancelled ? 0 : 1 + static_cast<std::int64_t>(slots_between_reports / (slots.size() + 16));
  return !statistics.cancelled;
}

void Workspace::warn_once(Doubt doubt, Diagnostic warning) {
  if (!std::exchange(state.warned.at(static_cast<std::size_t>(doubt)), true))
    statistics.warnings.push_back(std::move(warning));
}

bool Workspace::assign(const Assignment& assignment) {
  if (assigned_.size() < assignment.targets.size()) assigned_.resize(assignment.targets.size());
  evaluate_finite(assignment.tape, assigned_.data());
  bool changed = false;
  for (std::size_t i = 0; i < assignment.targets.size(); ++i) {
    changed |= std::exchange(slots[assignment.targets[i]], assigned_[i]) != assigned_[i];
  }
  return changed;
}

// A step may reach past a crossing, where a fixed mode has no value: sqrt(abs(x)) with the old sign of x. The modes
// that belong to this point have one, and the crossing is located afterwards.
void Workspace::rescue(const Tape& tape, double* out, bool or_fail) {
  const bool has_modes = !program.switches.empty() && all_finite(states().data(), state_count_);
  saved_modes_ = state.modes;
  for (std::size_t set = 0; has_modes && set < saved_modes_.size(); ++set) {
    take_face_values(program, saved_modes_, slides() ? state.watches : std::span<Watch>(), state.modes[set],
                     slots.data());
  }
  if (has_modes) update();
  evaluate(tape, out);
  const double* bad = std::find_if(out, out + tape.results.size(), [](double value) { return !std::isfinite(value); });
  std::swap(state.modes, saved_modes_);
  if (or_fail && bad != out + tape.results.size()) fail_in(tape, bad - out);
  if (has_modes) update();
}

void Workspace::fail(const Origin& culprit, std::string_view problem, std::string hint) const {
  throw ComputationFailed(fmt::format("{}: {} at t = {:.10g}", culprit.name, problem, time()), culprit.where,
                          std::move(hint));
}

void Workspace::require_finite_states() {
  for (std::size_t i = 0; i < state_count_; ++i) {
    const State& each = equations.continuous[i];
    if (!std::isfinite(states()[i]))
      fail(equations.origin_of(each.variable), fmt::format("the run diverges: {} is not finite", each.name));
  }
}

void Workspace::fail_in(const Tape& tape, std::size_t result) {
  require_finite_states();
  const auto blame = [&](const Tape& where, Slot bad) {
    if (std::isfinite(slots[bad])) return;
    if (const auto k = where.culprit(slots.data(), bad)) {
      fail(equations.origins[where.origins[*k]], describe_failure(where, where.code[*k], slots.data()));
    }
  };
  blame(tape, tape.results[result]);
  // A mode is NaN where its guard is.
  program.guards.run(slots.data());
  for (std::size_t i = 0; i < program.switches.size(); ++i) blame(program.guards, program.guards.results[i]);
  if (&tape == &program.derivatives)
    fail(equations.origin_of(equations.continuous[result].variable), "a derivative is not finite");
  fail(&tape == &program.output_values ? Origin{"the output " + program.output_names[result]} : equations.origins[0],
       "a value is not finite");
}

}  // namespace wellposed
