// The program's equations as Taylor series along a curve through the run's point.
#pragma once

#include "../../equations/machine/expansion.hpp"
#include "../state.hpp"

namespace wellposed {

class Taylor {
 public:
  Taylor(const Program& program, RunState& state, double pace);

  double pace;  ///< of time along the curve
  bool memories_have_slopes = false;

  /// Reads all variables of the run, and marks as fresh those that have changed. The marks stay until `load_unmarked`.
  void load() { load(true); }
  void load_unmarked() { load(false); }
  /// Marks a variable that was given a value, be it the old one. Counts from the next `load`.
  void mark(Slot variable) { slots_[variable].fresh = true; }
  /// Reads those that flow. Beside their rounding, they may be off by their tolerance.
  void load_point(bool with_tolerance = false);

  /// The curve. Past the value, its coefficients are the caller's to set.
  [[nodiscard]] Series& state(std::size_t i) { return slots_[first_state_slot + i]; }
  [[nodiscard]] Series& memory(std::size_t k) { return slots_[program_.memories.targets[k]]; }

  void take(std::span<const double> modes);
  /// One of the tapes `derivatives`, `guards`, `turns` and `memories`, in the modes that were taken.
  void expand(const Tape& tape, int order) {
    wellposed::expand(tape, Changed::continuous, order, slots_.data(), plain());
  }
  [[nodiscard]] const Series& result(const Tape& tape, std::size_t i) const { return slots_[tape.results[i]]; }

  /// For a walk through the switches in their order: the guard of the next, in the modes that those before it took.
  [[nodiscard]] const Series& next_guard(std::size_t i, int order) {
    const std::size_t from = i == 0 ? program_.guards.begin_of(Changed::continuous) : program_.switches[i - 1].ready;
    const std::size_t to = program_.switches[i].ready;
    if (from < to) wellposed::expand(program_.guards, from, to, order, slots_.data(), plain());
    return result(program_.guards, i);
  }
  /// What reads a mode that has `changed` is fresh.
  void take(std::size_t i, double mode, bool changed) {
    slots_[first_mode_ + i].value[0] = mode;
    slots_[first_mode_ + i].fresh = changed;
  }

 private:
  void load(bool marks);
  [[nodiscard]] double* plain() { return state_.slots.data(); }
  [[nodiscard]] std::array<const Tape*, 4> tapes() const;

  const Program& program_;
  RunState& state_;
  Slot first_mode_;
  bool has_constants_ = false;
  std::vector<Series> slots_;
};

}  // namespace wellposed
