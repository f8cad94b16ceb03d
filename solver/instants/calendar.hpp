// The instants that are known in advance: jumps and corners of sources, and ticks. Each is computed from its whole
// number, never by adding up periods.
#pragma once

#include "../run_settings.hpp"

namespace wellposed {

class Calendar {
 public:
  /// Counts, in `slots`, the instants before the start.
  Calendar(const Program& program, const RunSettings& settings, double* slots);

  [[nodiscard]] double next() const { return entries_.empty() ? HUGE_VAL : entries_.front().next; }

  /// Counts those up to `t`, marks the clocks that are due, and tells whether there is one.
  bool pass(double t, double* slots) {
    for (const Slot due : dues_) slots[due] = 0;
    bool ticks = false;
    while (next() <= t) {
      if (entries_.size() > 1) std::ranges::pop_heap(entries_, later);
      Entry& entry = entries_.back();
      slots[entry.count_slot] = static_cast<double>(++entry.count);
      entry.next = (*entry.instants)[entry.count];
      if (entry.due_slot) slots[*entry.due_slot] = 1;
      ticks = ticks || entry.due_slot;
      if (entries_.size() > 1) std::ranges::push_heap(entries_, later);
    }
    return ticks;
  }

  /// For a model of one clock: the next instant that is not its tick.
  [[nodiscard]] double next_beside_ticks() const {
    double next = HUGE_VAL;
    for (std::size_t i = 0; i < std::min<std::size_t>(3, entries_.size()); ++i) {
      if (!entries_[i].due_slot) next = std::min(next, entries_[i].next);
    }
    return next;
  }
  /// Takes note of ticks that came before that, and that the caller has counted in the slots.
  void skip_ticks(std::int64_t count) {
    std::ranges::pop_heap(entries_, later);
    Entry& clock = entries_.back();
    clock.count += count;
    clock.next = (*clock.instants)[clock.count];
    std::ranges::push_heap(entries_, later);
  }

 private:
  struct Entry {
    double next = 0;
    std::int64_t count = 0;
    const Instants* instants = nullptr;
    Slot count_slot = 0;
    std::optional<Slot> due_slot = {};
  };

  static bool later(const Entry& a, const Entry& b) { return a.next > b.next; }

  std::shared_ptr<const std::vector<Instants>> instants_;
  std::vector<Entry> entries_;  // a heap
  std::vector<Slot> dues_;
};

}  // namespace wellposed
