// A short cut for the solver `exact` on a small linear plant under one clock: from tick to tick by one native routine,
// with the same arithmetic as the long way.
#pragma once

#include "../../equations/machine/c_text.hpp"
#include "../instants/calendar.hpp"
#include "../row_buffer.hpp"

namespace wellposed {

/// The routine in C; empty where the model is not of that kind.
[[nodiscard]] std::string tick_routine(CText& c, const Program& program);

class TickLoop {
 public:
  /// Null unless the model's native code has the routine, and it suits this run.
  [[nodiscard]] static std::unique_ptr<TickLoop> find(Workspace& workspace, Calendar& calendar, RowBuffer& rows);

  /// Moves the states by `transition` to the time t, and lets the tick of that number happen. Where a value is not
  /// finite it changes no variable and gives 0.
  using Routine = int(double* slots, const double* transition, double t, double number);

  TickLoop(Workspace& workspace, Calendar& calendar, RowBuffer& rows, Routine* routine);

  /// From an instant that has happened, through the ticks before `end`, as long as nothing else comes between them.
  void run(double end);

 private:
  Workspace& workspace_;
  Calendar& calendar_;
  RowBuffer& rows_;
  Routine* routine_;
  double period_;
  Instants ticks_;
  Slot count_slot_;
  Matrix transition_;
};

}  // namespace wellposed
