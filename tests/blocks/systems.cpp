#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("a state space without B and C shows its free motion") {
  const Trajectory circle = drive("state_space, A: [0 2; -2 0], initial: [0, 1]");
  CHECK(miss(circle, "b[0]", [](double t) { return std::sin(2 * t); }) < integration);
  CHECK(miss(circle, "b[1]", [](double t) { return std::cos(2 * t); }) < integration);
}

TEST_CASE("a state space passes D, and before its first tick shows C times its state") {
  CHECK(miss(drive("state_space, A: -2, B: 4, C: 3, D: 5", "1 -> b"), "b",
             [](double t) { return 5 + 6 * (1 - std::exp(-2 * t)); }) < integration);
  CHECK(miss(drive("state_space, A: 0.5, B: 1, C: 3, D: 5, initial: 4, sample_time: 1, sample_offset: 1", "1 -> b"),
             "b", [](double t) { return t < 1 ? 12 : 5 + 3 * (2 + 2 * std::pow(0.5, std::floor(t - 1))); }) < rounding);
}

TEST_CASE("the three forms of a transfer function are one system") {
  const std::string form = GENERATE("tf: 5*(s + 1)/(s^2 + 2*s + 5)", "num: [10, 10], den: [2, 4, 10]",
                                    "zeros: [-1], poles: [-1+2i, -1-2i], gain: 5");
  CHECK(miss(drive("transfer_function, " + form, "1 -> b"), "b",
             [](double t) { return 1 + std::exp(-t) * (2 * std::sin(2 * t) - std::cos(2 * t)); }) < integration);
}

TEST_CASE("a transfer function cancels nothing") {
  const std::string block = "transfer_function, tf: (s + 1)/((s + 1)*(s + 2))";
  CHECK(bench(block, "1 -> b").state_names().size() == 2);
  CHECK(miss(drive(block, "1 -> b"), "b", [](double t) { return (1 - std::exp(-2 * t)) / 2; }) < integration);
}

TEST_CASE("the error of an observer decays by A - L C") {
  // The plant rests at x = 2 under u = 1, where y = 3 x + 1 = 7.
  const std::string wires = "1 -> b.u, 7 -> b.y";
  CHECK(miss(drive("observer, A: -1, B: 2, C: 3, D: 1, L: 0.5, initial: 1", wires), "b",
             [](double t) { return 2 - std::exp(-2.5 * t); }) < integration);
  CHECK(miss(drive("observer, A: 0.5, B: 1, C: 3, D: 1, L: 0.25, initial: 1, sample_time: 1", wires), "b",
             [](double t) { return 2 - std::pow(-0.25, std::floor(t)); }) < rounding);
}

TEST_CASE("linear systems refuse bad settings") {
  check_refusals({
      {"state_space, A: [[1, 2]]", "'A' must be square", ""},
      {"state_space, A: eye(2), B: [1, 2, 3]", "'B' is a vector of 3"},
      {"state_space, A: eye(2), initial: [1, 2, 3]", "there are 2 states", ""},
      {"state_space, A: 1, B: 1, discretize: zoh", "'discretize' needs a 'sample_time'"},
      {"state_space, A: 1, B: 1, discretize: zoh, sample_time: 1, prewarp: 1", "'prewarp' goes with"},
      {"transfer_function", "'tf' is missing"},
      {"transfer_function, tf: 1/s, num: [1]", "'num' cannot stand beside 'tf'"},
      {"transfer_function, tf: t/s", "'tf' must not depend on time"},
      {"transfer_function, num: [1], den: [1, 1], variable: z", "'variable' must be s"},
      {"transfer_function, poles: [0.5], variable: z^-1, sample_time: 1", "'variable' is for 'num' and 'den'"},
      {"observer, A: eye(2), B: [0, 1], C: [1, 0], L: [1, 2, 3]", "'L' is a vector of 3", "1 -> b.u, 1 -> b.y"},
  });
}
