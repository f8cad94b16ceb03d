#include "tick_loop.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "../../diagrams/compile/closed_form.hpp"
#include "../flow/propagator.hpp"
#include "routines.hpp"

namespace wellposed {
namespace {

constexpr Index most_entries_in_a_tick = Propagator::largest_in_plain_order;
constexpr std::size_t most_operations_in_a_tick = 1000;

bool suits_a_tick_loop(const Program& program) {
  using enum Feature;
  if (!uses_beyond(program, {sampling, callbacks, open_parameters}).empty()) return false;
  if (program.tick.targets.empty() || !program.closed_form) return false;
  const ClosedForm& form = *program.closed_form;
  if (form.obstacle || form.M.rows() > most_entries_in_a_tick) return false;
  return std::ranges::all_of(std::array{&form.drivers, &program.tick.tape}, [](const Tape* tape) {
    return native_operations(*tape) <= most_operations_in_a_tick &&
           std::ranges::none_of(tape->code, [&](const Instruction& i) { return stays_interpreted(*tape, i); });
  });
}

// Runs a tape, and names its results PREFIX0, PREFIX1, ... from `first` on. `zero` is then NaN unless they are finite.
std::string results_in_c(CText& c, const Tape& tape, char prefix, std::size_t first) {
  const CText::Operand operand = slot_operands(tape);
  std::string lines;
  for (const Instruction& i : std::span(tape.code).subspan(tape.begin_of(Changed::held))) {
    lines += fmt::format("  s[{}] = {};\n", i.out, c.expression(tape, i, operand).text);
  }
  for (const Slot result : tape.results) {
    lines +=
        fmt::format("  const double {0}{1} = {2};\n  zero += {0}{1} * 0;\n", prefix, first++, operand(result).text);
  }
  return lines;
}

}  // namespace

std::string tick_routine(CText& c, const Program& program) {
  if (!suits_a_tick_loop(program)) return "";
  const Equations& equations = *program.equations;
  const ClosedForm& form = *program.closed_form;
  const std::size_t states = equations.continuous.size();
  const auto size = static_cast<std::size_t>(form.M.rows());

  std::string body = "  double zero = 0;\n";
  std::string undo;
  for (std::size_t i = 0; i < states; ++i) {
    body += fmt::format("  const double z{} = s[{}];\n", i, first_state_slot + i);
    undo += fmt::format("    s[{}] = z{};\n", first_state_slot + i, i);
  }
  body += results_in_c(c, form.drivers, 'z', states);
  for (std::size_t i = 0; i < states; ++i) {
    std::string sum = "0.0";
    for (std::size_t j = 0; j < size; ++j) sum += fmt::format(" + transition[{}] * z{}", i + j * size, j);
    body += fmt::format("  s[{0}] = {1};\n  zero += s[{0}] * 0;\n", first_state_slot + i, sum);
  }
  const Clock& clock = equations.clocks[0];
  const auto set = [&](const Expr& variable, std::string_view value) {
    body += fmt::format("  const double old{0} = s[{0}];\n  s[{0}] = {1};\n", program.layout[variable], value);
    undo += fmt::format("    s[{0}] = old{0};\n", program.layout[variable]);
  };
  set(equations.time, "t");
  for (const Phase phase : program.instant) {
    switch (phase) {
      case Phase::sources:
        set(equations.schedules[clock.schedule].count, "number");
        set(clock.due, "1");
        break;
      case Phase::ticks:
        set(equations.tick_time, "t");
        body += results_in_c(c, program.tick.tape, 'r', 0);
        body += fmt::format("  if (zero != 0) {{\n{}    return 0;\n  }}\n", undo);
        for (std::size_t k = 0; k < program.tick.targets.size(); ++k) {
          body += fmt::format("  s[{}] = r{};\n", program.tick.targets[k], k);
        }
        break;
      case Phase::arrive:
      case Phase::events:
      case Phase::depart: phase_of_no_supported_feature();
    }
  }
  return fmt::format(
      "\nint next_tick(double *restrict s, const double *transition, double t, double number) {{\n{}  return 1;\n}}\n",
      body);
}

std::unique_ptr<TickLoop> TickLoop::find(Workspace& workspace, Calendar& calendar, RowBuffer& rows) {
  const std::shared_ptr<void>& library = workspace.program.tick.tape.library;
  if (!library || workspace.statistics.solver != Solver::exact || workspace.settings.on_jump) return nullptr;
  auto* const routine = reinterpret_cast<Routine*>(dlsym(library.get(), "next_tick"));
  if (routine == nullptr || workspace.settings.interval < workspace.equations.clocks[0].period) return nullptr;
  if (closed_form_of(workspace.program, workspace.slots).growth > 0) return nullptr;
  return std::make_unique<TickLoop>(workspace, calendar, rows, routine);
}

TickLoop::TickLoop(Workspace& workspace, Calendar& calendar, RowBuffer& rows, Routine* routine)
    : workspace_(workspace),
      calendar_(calendar),
      rows_(rows),
      routine_(routine),
      period_(workspace.equations.clocks[0].period),
      ticks_(workspace.equations.schedules[workspace.equations.clocks[0].schedule], workspace.settings.start),
      count_slot_(
          workspace.program.layout[workspace.equations.schedules[workspace.equations.clocks[0].schedule].count]) {
  const SparseMatrix M = closed_form_of(workspace.program, workspace.slots).M;
  if (M.rows() > 0) transition_ = Propagator(M.toDense(), {}).over(period_);
}

void TickLoop::run(double end) {
  const RunSettings& settings = workspace_.settings;
  double* const slots = workspace_.slots.data();
  const double other = calendar_.next_beside_ticks();
  const auto first = static_cast<std::int64_t>(slots[count_slot_]);
  std::int64_t count = first;
  for (double t = workspace_.time();; ++count) {
    const double next = ticks_[count];
    const double blur = settings.resolution(next);
    if (next >= end || next + blur >= other || std::abs(next - t - period_) > blur) break;
    if (const double row = rows_.next_time(); row < next - blur) {
      if (row - t > settings.resolution(row)) break;
      slots[time_slot] = row;
      rows_.add_next();
      slots[time_slot] = t;
    }
    if (routine_(slots, transition_.data(), next, static_cast<double>(count + 1)) == 0) break;
    t = next;
    if (!workspace_.may_go_on(t)) end = t;
  }
  if (count == first) return;
  calendar_.skip_ticks(count - first);
  workspace_.statistics.steps += count - first;
  workspace_.statistics.events += count - first;
}

}  // namespace wellposed
