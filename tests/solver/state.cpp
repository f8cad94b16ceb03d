// A run's state is a value: it can be copied, and the run can be cancelled.
#include <random>

#include "support.hpp"

using namespace wellposed;
using namespace wellposed::test;

namespace {

const char* const with_all_kinds_of_state = R"(
inputs: [ref]
blocks:
  pid: {type: pid, kp: 4, ki: 3, min: -1, max: 2, sample_time: 0.07}
  hiss: {type: noise, sample_time: 0.11}
  pipe: {type: delay, time: 0.13}
  slew: {type: rate_limiter, rise: 9}
  play: {type: backlash, width: 0.1}
  loop: {type: gain, k: 1}
  v: {type: integrator}
  ball: {type: ode, states: {h: 0.2, w: 0}, derivatives: {h: w, w: -9.8}, events: [{when: h < 0, set: {w: -w}}]}
connections:
  - ref - v + 0.01*hiss -> pid -> pipe -> slew -> play
  - play - loop^3 -> loop
  - loop - 0.5*sign(v) -> v
)";

const char* const sampled_and_linear = R"(
inputs: [ref]
blocks: {pid: {type: pid, kp: 2, ki: 1, sample_time: 0.07}, y: {type: transfer_function, tf: 1/(s^2 + s + 1)}}
connections: [ref - y -> pid -> y]
)";

}  // namespace

TEST_CASE("a copy of a stepper goes on exactly as the original, whenever it is made") {
  std::vector<std::pair<const char*, Solver>> runs{{sampled_and_linear, Solver::exact},
                                                   {with_all_kinds_of_state, Solver::automatic},
                                                   {with_all_kinds_of_state, Solver::rk4}};
  for (const Solver solver : adaptive_solvers) runs.emplace_back(with_all_kinds_of_state, solver);
  for (const auto& [yaml, solver] : runs) {
    INFO(to_text(solver));
    Stepper original(compile(from_yaml(yaml)), {.solver = solver});
    Stepper copied = original;
    std::mt19937 random(8);
    const auto copy_perhaps = [&] {
      if (random() % 2 == 0) copied = Stepper(copied);
    };
    for (int k = 1; k <= 60; ++k) {
      for (Stepper* each : {&original, &copied}) each->set_input("ref", std::sin(k / 6.0));
      copy_perhaps();
      for (Stepper* each : {&original, &copied}) each->advance_to(0.05 * k);
      copy_perhaps();
      if (k % 3 == 0) REQUIRE(copied.outputs() == original.outputs());
      copy_perhaps();
    }
  }
}

TEST_CASE("a saved stepper rewinds a run, and outlives it") {
  std::optional<Stepper> run(compile(from_yaml("inputs: [u]\nblocks: {x: {type: integrator}}\nconnections: [u -> x]")));
  run->set_input("u", 1);
  run->advance_to(2);
  Stepper saved = *run;
  run->set_input("u", -5);
  run->advance_to(3);
  CHECK_THAT(run->output("x"), WithinAbs(-3, 1e-14));
  run.reset();
  saved.advance_to(3);
  CHECK_THAT(saved.output("x"), WithinAbs(3, 1e-14));
}

TEST_CASE("a run reports rising times, and ends early with its rows where it is cancelled") {
  for (const Solver solver : {Solver::exact, Solver::dopri5}) {
    std::vector<double> times;
    const auto progress = [&](double t) {
      times.push_back(t);
      return times.size() < 3;
    };
    const Trajectory rows =
        run("blocks: {x: {type: integrator}, y: {type: gain, k: 1}}\nconnections: [cos(t) -> x, tanh(x) -> y]",
            {.stop = 1e5, .interval = 0.5, .solver = solver, .progress = progress});
    CHECK(rows.statistics.cancelled);
    REQUIRE(times.size() == 3);
    CHECK(std::ranges::is_sorted(times));
    CHECK_THAT(rows.times(rows.times.size() - 1), WithinAbs(times.back(), 0.5));
    CHECK(miss(rows, "x", [](double t) { return std::sin(t); }) < 1e-4);
  }
  CHECK_FALSE(run("blocks: {y: {type: step}}", {.progress = [](double) { return true; }}).statistics.cancelled);
}

TEST_CASE("a stepper that was cancelled can be advanced again") {
  int reports = 0;
  Stepper stepper(
      compile(from_yaml("blocks: {x: {type: ode, states: {x: 0}, derivatives: {x: cos(t) + sin(t)^3 - x^3}}}")),
      {.stop = 1e4, .progress = [&](double) { return ++reports != 2; }});
  stepper.advance_to(1e4);
  CHECK(stepper.time() < 1e4);
  CHECK_THAT(stepper.output("x"), WithinAbs(std::sin(stepper.time()), 1e-6));
  stepper.advance_to(1e4);
  CHECK_THAT(stepper.output("x"), WithinAbs(std::sin(1e4), 1e-6));
}
