// The parts that act between instants, each alone.
#include <numbers>

#include "../../solver/flow/crossings.hpp"
#include "../../solver/flow/pulse_watch.hpp"
#include "../../solver/flow/stiffness.hpp"
#include "../../solver/instants/events.hpp"
#include "../../solver/row_buffer.hpp"
#include "rig.hpp"

using namespace wellposed;
using namespace wellposed::test;

namespace {

std::unique_ptr<Method> started(Solver solver, Rig& rig) {
  rig.workspace.prepare_flow();
  std::unique_ptr<Method> method = make_method(solver, rig.workspace);
  method->restart(0, rig.workspace.states());
  return method;
}

}  // namespace

TEST_CASE("each method counts its time from the last instant") {
  for (const Solver solver : adaptive_solvers) {
    INFO(to_text(solver));
    Rig rig(ode("x: 1", "x: -1e12*x"), {.start = 1e6, .stop = 1e6 + 1});
    const auto method = started(solver, rig);
    while (method->to() < 1e-12) method->step(1e-12);
    CHECK_THAT(*method->at(1e-12), WithinRel(std::exp(-1), 1e-7));
  }
}

TEST_CASE("the search finds the first of several crossings in one step, and marks it alone") {
  Rig rig(ode("y: 0", "y: 1e-30*((sin(t) > 0.999) + (t > 2))"));
  Events(rig.workspace).iterate();
  const auto method = started(Solver::dopri5, rig);
  rig.state.steps.proposal = 10;
  method->step(10);
  REQUIRE(method->to() == 10);
  CHECK_THAT(CrossingSearch(rig.workspace).find(*method).value_or(0), WithinAbs(std::asin(0.999), 1e-13));
  CHECK(std::ranges::count(rig.state.watches, Watch::End::crossed, &Watch::end) == 1);
}

TEST_CASE("the audit refuses a step in a mode that its guard denies") {
  Rig rig(ode("x: 1, y: 0", "x: 0, y: x > 0"));
  Events(rig.workspace).iterate();
  rig.workspace.states()[0] = -1;
  const auto method = started(Solver::dopri5, rig);
  method->step(1);
  CHECK(CrossingSearch(rig.workspace).find(*method).has_value());
}

TEST_CASE("a history gives back what it recorded, a delay later, and announces its jumps") {
  Rig rig("blocks: {d: {type: delay, time: 2, initial: 7}}\nconnections: [sin(t) -> d]");
  History& history = rig.state.history;
  const History::Line& line = history.lines()[0];
  history.mark(0, {}, std::array{0.0, 1.0});
  history.record(0, 2, [](double t, double* inputs) { *inputs = std::sin(5 * t); });
  history.read(1.9, rig.state.slots.data());
  CHECK(rig.state.slots[line.value] == 7);
  REQUIRE(history.next_arrival() == 2);
  std::vector<Slot> arrived;
  history.arrive(2, [&](Slot slot) { arrived.push_back(slot); });
  CHECK(arrived == std::vector{line.value});
  for (const double t : {0.0, 0.4, 1.23, 2.0}) {
    history.read(2 + t, rig.state.slots.data());
    CHECK_THAT(rig.state.slots[line.value], WithinAbs(std::sin(5 * t), 1e-8));
    CHECK_THAT(rig.state.slots[line.slope], WithinAbs(5 * std::cos(5 * t), 1e-5));
  }
}

TEST_CASE("a propagator turns a rotation by any length, usual or not") {
  Propagator propagator(Matrix{{0, -1}, {1, 0}}, {0.5});
  Vector z = Vector::Unit(2, 0);
  double angle = 0;
  for (const double h : {0.5, 1e-3, 77.7, 0.5, 0.123, 0.123, 0.123, 0.123, 0.123}) {
    propagator.advance(z, h, 1e-15);
    angle += h;
    CHECK_THAT(z(0), WithinAbs(std::cos(angle), 1e-12));
    CHECK_THAT(z(1), WithinAbs(std::sin(angle), 1e-12));
  }
}

TEST_CASE("the fastest rate is that of the fastest pole") {
  Rig rig(ode("x: 1, y: 1", "x: -x, y: x - 300*y"));
  rig.workspace.prepare_flow();
  CHECK_THAT(StiffnessReview(rig.workspace).fastest_rate(0), WithinRel(300, 1e-3));
}

TEST_CASE("no step may leap over a pulse in time") {
  Rig rig(ode("x: 0", "x: exp(-((t - 5)/1e-3)^2)"));
  const auto method = started(Solver::dopri5, rig);
  PulseWatch pulses(rig.workspace, false);
  pulses.restart();
  int inside = 0;
  while (method->to() < 10) {
    method->step(std::min(10.0, pulses.limit(*method, 10)));
    inside += std::abs(method->to() - 5) < 2e-3 ? 1 : 0;
  }
  CHECK(inside >= 2);
  CHECK_THAT(*method->at(10), WithinRel(1e-3 * std::sqrt(std::numbers::pi), 1e-6));
}

TEST_CASE("a loop that is rewound forgets the solution of a trial") {
  // y³ - 3y = t - 10 has three solutions from t = 8 to 12, where the lowest ends.
  Rig rig("blocks: {y: {type: gain, k: 1}}\nconnections: [y^3 - 2*y + 10 - t -> y]");
  double y = 0;
  const auto solution_at = [&](double t) {
    rig.workspace.move_to(t, nullptr);
    rig.workspace.evaluate(rig.program.output_values, &y);
    return y;
  };
  rig.workspace.follow_loops();
  CHECK(solution_at(13) > 2);
  CHECK_THAT(solution_at(10), WithinAbs(-std::sqrt(3), 1e-12));
}

TEST_CASE("rows reach the sink in order, with the times of their grid") {
  Rig rig("blocks: {y: {type: gain, k: 2}}\nconnections: [t -> y]", {.stop = 0.35, .interval = 0.1});
  std::vector<double> times, values;
  const RowSink sink = [&](const Rows& rows) {
    times.insert(times.end(), rows.times.begin(), rows.times.end());
    values.insert(values.end(), rows.values.begin(), rows.values.end());
  };
  RowBuffer rows(rig.workspace, &sink);
  CHECK(rows.count_before(0.2) == 2);
  while (rows.left() > 0) {
    rig.workspace.move_to(rows.next_time(), nullptr);
    rows.add_next();
  }
  rows.flush();
  CHECK(times == std::vector{0.0, 0.1, 0.2, 0.3});
  CHECK(values == std::vector{0.0, 0.2, 0.4, 0.6});
}
