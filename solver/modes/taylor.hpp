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
  /// Reads those that flow. The states may be off by `tolerances` times what a step allows, beside their rounding.
  void load_point(double tolerances = 0);

  /// The curve. Past the value, its coefficients are the caller's to set.
  [[nodiscard]] Series& state(std::size_t i) { return slots_[first_state_slot + i]; }
  [[nodiscard]] Series& memory(std::size_t k) { return slots_[program_.memories.targets[k]]; }

  void take(std::span<const double> modes);
  /// One of the tapes `derivatives`, `guards`, `turns` and `memories`, in the modes that were taken.
  void expand(const Tape& tape, int order) {
    wellposed::expand(tape, Changed::continuous, order, slots_.data(), plain());
  }
  [[nodiscard]] Series result(const Tape& tape, std::size_t i, int order) const {
    Series y = slots_[tape.results[i]];
    y.order = order;
    return y;
  }

  /// For a walk through the switches in their order: the guard of the next, in the modes that those before it took.
  [[nodiscard]] Series next_guard(std::size_t i, int order);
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
