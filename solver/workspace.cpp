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

Workspace::Workspace(const Program& program, const RunSettings& settings, std::span<const double> parameters)
    : program(program),
      equations(*program.equations),
      settings(settings),
      slots(program.layout.size()),
      history(program, settings),
      sliding(program, slots),
      loops(program, slots),
      state_count_(equations.continuous.size()),
      first_mode_(program.switches.empty() ? 0 : program.layout[program.switches[0].mode]) {
  for (std::size_t i = 0; i < parameters.size(); ++i)
    slots[program.layout[equations.parameters[i].variable]] = parameters[i];
  for (const Tape* tape : program.tapes()) load(*tape);
  for (const Slot slot : program.requirements.results) {
    if (slots[slot] == 0 || std::isnan(slots[slot])) throw InvalidInput("a block does not accept these parameters");
  }
  slots[time_slot] = slots[program.layout[equations.tick_time]] = settings.start;
  assign(program.start);
  history.begin(slots.data());
}

void Workspace::load(const Tape& tape) {
  tape.load(slots);
  tape.run(slots.data(), Changed::parameters, Changed::parameters);
}

void Workspace::update() {
  history.read(time(), slots.data());
  if (!sliding.empty()) sliding.find_weights();
}

void Workspace::prepare_flow() {
  program.derivatives.run(slots.data(), Changed::held, Changed::held);
  program.guards.run(slots.data(), Changed::held, Changed::held);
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
  saved_modes_.assign(modes().begin(), modes().end());
  bool moved = !saved_modes_.empty() && all_finite(states().data(), state_count_);
  for (int round = 0; moved && round < 100; ++round) {
    program.guards.run(slots.data());
    moved = false;
    for (std::size_t i = 0; i < saved_modes_.size(); ++i) {
      const double mode = program.switches[i].mode_at(slots[program.guards.results[i]]);
      const bool is_free = program.switches[i].is_located && sliding.find(i) == nullptr;
      if (is_free && !std::isnan(mode)) moved |= std::exchange(modes()[i], mode) != mode;
    }
  }
  evaluate(tape, out);
  const double* bad = std::find_if(out, out + tape.results.size(), [](double value) { return !std::isfinite(value); });
  if (or_fail && bad != out + tape.results.size()) fail_in(tape, bad - out);
  std::ranges::copy(saved_modes_, modes().begin());
}

void Workspace::fail(const Origin& origin, std::string_view problem, std::string hint) const {
  throw ComputationFailed(fmt::format("{}: {} at t = {:.10g}", origin.name, problem, time()), origin.where,
                          std::move(hint));
}

void Workspace::require_finite_states() {
  for (std::size_t i = 0; i < state_count_; ++i) {
    const State& state = equations.continuous[i];
    if (!std::isfinite(states()[i]))
      fail(equations.origin_of(state.variable), fmt::format("the run diverges: {} is not finite", state.name));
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
  // A mode is NaN where its argument is.
  program.guards.run(slots.data());
  for (std::size_t i = 0; i < program.switches.size(); ++i) blame(program.guards, program.guards.results[i]);
  if (&tape == &program.derivatives)
    fail(equations.origin_of(equations.continuous[result].variable), "a derivative is not finite");
  fail(&tape == &program.output_values ? Origin{"the output " + program.output_names[result]} : equations.origins[0],
       "a value is not finite");
}

}  // namespace wellposed
