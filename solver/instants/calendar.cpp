#include "calendar.hpp"

namespace wellposed {

Calendar::Calendar(const Program& program, const RunSettings& settings, double* slots) {
  const auto all = std::make_shared<std::vector<Instants>>();
  all->reserve(program.equations->schedules.size());
  instants_ = all;
  for (const Schedule& schedule : program.equations->schedules) {
    const Instants& instants = all->emplace_back(schedule, settings.start);
    const std::int64_t count = instants.count_before(settings.start - settings.resolution(settings.start));
    entries_.push_back({instants[count], count, &instants, program.layout[schedule.count]});
    slots[entries_.back().count_slot] = static_cast<double>(count);
  }
  for (const Clock& clock : program.equations->clocks) {
    dues_.push_back(program.layout[clock.due]);
    entries_[clock.schedule].due_slot = dues_.back();
  }
  std::ranges::make_heap(entries_, later);
}

}  // namespace wellposed
