#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("a function has a port for each input and output, and its names hide parameters") {
  const Trajectory both = run(R"(
parameters: {p: 100, k: 3}
blocks: {b: {type: function, inputs: [p, q], outputs: {total: k*p + q, product: p*q*t}}}
connections: [t -> b.p, p -> b.q]
simulation: {stop: 2, interval: 0.5}
)");
  CHECK(miss(both, "b.total", [](double t) { return 3 * t + 100; }) == 0);
  CHECK(miss(both, "b.product", [](double t) { return 100 * t * t; }) == 0);
}

TEST_CASE("an ode has vector states, and outputs of its own") {
  CHECK(
      miss(drive("ode, inputs: [u], states: {x: [1, 2]}, derivatives: {x: -x.^2}, outputs: {y: sum(x) + u}", "t -> b"),
           "b", [](double t) { return 1 / (1 + t) + 2 / (1 + 2 * t) + t; }) < integration);
}

TEST_CASE("an event sets all its states from the values before it") {
  const Trajectory swapped =
      drive("ode, states: {p: 1, q: 2}, derivatives: {p: 0, q: 0}, events: [{when: t > 1.1, set: {p: q, q: p}}]");
  CHECK(miss(swapped, "b.p", [](double t) { return t < 1.1 ? 1 : 2; }) == 0);
  CHECK(miss(swapped, "b.q", [](double t) { return t < 1.1 ? 2 : 1; }) == 0);
}

TEST_CASE("a recurrence updates all its states at once") {
  const Trajectory fibonacci = drive("recurrence, sample_time: 0.125, states: {p: 0, q: 1}, updates: {p: q, q: p + q}");
  const double root = std::sqrt(5.0);
  CHECK(miss(fibonacci, "b.p", [=](double t) { return std::round(std::pow((1 + root) / 2, 8 * t) / root); }) == 0);
}

TEST_CASE("a recurrence sees the time of its tick, and before the first, 0 for it and its inputs") {
  CHECK(miss(drive("recurrence, sample_time: 1, sample_offset: 0.5, inputs: [u], states: {x: 5}, updates: {x: x}, "
                   "outputs: {y: x + u + t}",
                   "10 -> b"),
             "b", [](double t) { return t < 0.5 ? 5 : 15.5 + std::floor(t - 0.5); }) == 0);
}

TEST_CASE("a user's equations are refused where they do not fit together") {
  check_refusals({
      {"function, outputs: {y: v}", "'v' is not defined"},
      {"ode, states: {x: 0, v: 0}, derivatives: {x: v}", "has no entry for the state 'v'", ""},
      {"ode, states: {x: inf}, derivatives: {x: 0}", "finite", ""},
      {"ode, states: {x: [0, 0]}, derivatives: {x: [1, 2, 3]}", "has width 2", ""},
      {"ode, states: {t: 0}, derivatives: {t: 1}", "'t' is time", ""},
      {"ode, states: {x: 0}, derivatives: {x: 1}, events: [{when: x > 1, set: {z: 0}}]", "'z'", ""},
      {"recurrence, states: {x: 0}, updates: {x: 1}", "'sample_time' is missing", ""},
  });
}
