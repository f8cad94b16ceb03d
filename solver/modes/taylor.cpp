#include "taylor.hpp"

namespace wellposed {

Taylor::Taylor(const Program& program, RunState& state, double pace)
    : pace(pace),
      program_(program),
      state_(state),
      first_mode_(program.first_mode),
      slots_(program.switches.empty() ? 0 : program.layout.size()) {}

std::array<const Tape*, 4> Taylor::tapes() const {
  return {&program_.derivatives, &program_.guards, &program_.turns, &program_.memories.tape};
}

void Taylor::load(bool marks) {
  const bool first = !std::exchange(has_constants_, true);
  const Slot first_held = first_state_slot + state_.travel.size();
  const Slot past_modes = first_mode_ + program_.switches.size() + program_.leans.size();
  bool held_changed = first || memories_have_slopes;
  const auto read = [&](Slot slot) {
    Series& variable = slots_[slot];
    const bool changed = std::exchange(variable.value[0], plain()[slot]) != plain()[slot] && !first;
    const bool fresh = marks && (changed || variable.fresh);
    held_changed |= slot >= first_held && (changed || fresh != variable.fresh);
    variable.fresh = fresh;
  };
  for (Slot slot = 0; slot < first_mode_; ++slot) read(slot);
  for (Slot slot = past_modes; slot < program_.variables; ++slot) read(slot);
  for (std::size_t k = 0; k < state_.kept.size(); ++k) memory(k).error[0] = state_.kept[k].rounding;
  load_point();
  for (const Tape* tape : tapes()) {
    if (first) {
      for (const auto& [slot, value] : tape->constants) slots_[slot] = value;
      wellposed::expand(*tape, Changed::parameters, 0, slots_.data(), plain());
    }
    if (held_changed) wellposed::expand(*tape, Changed::held, memories_have_slopes ? 1 : 0, slots_.data(), plain());
  }
}

void Taylor::load_point(bool with_tolerance) {
  const double tolerances = with_tolerance ? 10 : 0;  // of a step; dense output is less accurate than its ends
  const RunSettings& settings = *state_.settings;
  const auto read = [&](Slot slot, double rounding) {
    const double value = slots_[slot].value[0] = plain()[slot];
    slots_[slot].error[0] = rounding + tolerances * (settings.atol + settings.rtol * std::abs(value));
  };
  slots_[time_slot].value = {plain()[time_slot], pace};
  slots_[time_slot].error[0] = settings.resolution(plain()[time_slot]);
  for (std::size_t i = 0; i < state_.travel.size(); ++i) {
    read(first_state_slot + i, rounding_share * (std::abs(plain()[first_state_slot + i]) + state_.travel[i]));
  }
  // Of a delayed signal only the slope is known, and that from a polynomial fit.
  for (const History::Line& line : state_.history.lines()) {
    const auto [size, swing] = line.scales_at(plain()[time_slot]);
    const double slope = plain()[line.slope];
    const double unknown = pace * swing == 0 ? 0 : NAN;
    slots_[line.value].value = {0, pace * slope, unknown, unknown, unknown};
    read(line.value, rounding_share * size + std::abs(slope) * slots_[time_slot].error[0]);
    read(line.slope, 100 * rounding_share * swing);
    slots_[line.value].error[1] = pace * slots_[line.slope].error[0];
  }
}

void Taylor::take(std::span<const double> modes) {
  for (std::size_t i = 0; i < modes.size(); ++i) take(i, modes[i], false);
}

}  // namespace wellposed
