#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("a gain is a scalar, a vector by element, or a matrix") {
  const std::string wire = "'mux(1, t) -> b'";
  CHECK(miss(drive("gain, k: 3", wire), "b[1]", [](double t) { return 3 * t; }) == 0);
  CHECK(miss(drive("gain, k: [2, 5]", wire), "b[1]", [](double t) { return 5 * t; }) == 0);
  CHECK(miss(drive("gain, k: [[2, 5]]", wire), "b", [](double t) { return 2 + 5 * t; }) == 0);
  CHECK(miss(drive("gain, k: [1 2; 3 4; 5 6]", wire), "b[2]", [](double t) { return 5 + 6 * t; }) == 0);
}

TEST_CASE("a sum gives each input its sign") {
  CHECK(miss(drive("sum, signs: '-+-'", "1 -> b.u1, t -> b.u2, t^2 -> b.u3"), "b",
             [](double t) { return -1 + t - t * t; }) < rounding);
}

TEST_CASE("an integrator starts within its limits") {
  CHECK(miss(drive("integrator, min: 1, max: 3", "1 -> b"), "b", [](double t) { return std::min(1 + t, 3.0); }) <
        integration);
}

TEST_CASE("a reset acts as its input turns positive, and not while it stays so") {
  CHECK(miss(drive("integrator, initial: 2, reset: true", "1 -> b.u, (t - 1.1)*(t - 2.1) -> b.reset"), "b",
             [](double t) { return 2 + (t < 2.1 ? t : t - 2.1); }) < integration);
}

TEST_CASE("a sampled integrator sums the earlier ticks, up to its limit, and from its last reset") {
  // At tick k the sum of j/2 times 1/2 over j < k is k (k - 1)/8.
  CHECK(miss(drive("integrator, sample_time: 0.5, max: 4", "t -> b"), "b", [](double t) {
          const double k = std::floor(2 * t);
          return std::min(k * (k - 1) / 8, 4.0);
        }) == 0);
  CHECK(miss(drive("integrator, sample_time: 0.5, initial: 1, reset: true", "2 -> b.u, t - 1.7 -> b.reset"), "b",
             [](double t) { return 1 + std::floor(2 * t) - (t < 2 ? 0 : 4); }) == 0);
}

TEST_CASE("a pid answers a step with its three terms") {
  CHECK(miss(drive("pid, kp: 2, ki: 3, kd: 0.5, filter_time: 0.25, initial: 1", "1 -> b"), "b",
             [](double t) { return 2 + 1 + 3 * t + 2 * std::exp(-4 * t); }) < integration);
  CHECK(miss(drive("pid, kp: 2, initial: 1, max: 6", "t -> b"), "b",
             [](double t) { return std::min(2 * t + 1, 6.0); }) < rounding);
}

TEST_CASE("a pid has only the states that its gains need") {
  CHECK(bench("pid, kp: 1", "1 -> b").state_names().empty());
  CHECK(bench("pid, kp: 1, ki: [0, 1, 2]", "'[1, 1, 1] -> b'").state_names().size() == 2);
  CHECK(bench("pid, ki: 1, kd: 1, filter_time: 1", "1 -> b").state_names().size() == 2);
}

TEST_CASE("gains, sums and controllers refuse bad settings") {
  check_refusals({
      {"gain, k: []", "'k' is empty"},
      {"gain, k: [[1, 2]]", "b.u has width 2"},
      {"sum, signs: '+*'", "a + or a - for each input", ""},
      {"integrator, initial: 2, max: 1", "'initial' must lie between"},
      {"integrator, min: inf", "'min' must be less than inf"},
      {"integrator, reset: 2", "'reset' must be true or false"},
      {"pid, kd: 1, filter_time: 0", "'filter_time' must be positive"},
      {"pid, kd: 1, filter_time: -1, sample_time: 1", "'filter_time' must not be negative"},
      {"pid, ki: 1, tracking_time: 0", "'tracking_time' must be positive"},
      {"pid, kp: [1 2; 3 4]", "'kp' must be a scalar or a vector"},
  });
}
