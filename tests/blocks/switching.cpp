#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("a saturation and a dead zone may have one side only, for each entry") {
  const std::string limits = ", min: [-inf, -0.5], max: [1, inf]";
  const std::string wire = "'mux(t - 2, t - 2) -> b'";
  const Trajectory limited = drive("saturation" + limits, wire);
  CHECK(miss(limited, "b[0]", [](double t) { return std::min(t - 2, 1.0); }) < rounding);
  CHECK(miss(limited, "b[1]", [](double t) { return std::max(t - 2, -0.5); }) < rounding);
  const Trajectory excess = drive("dead_zone" + limits, wire);
  CHECK(miss(excess, "b[0]", [](double t) { return std::max(t - 3, 0.0); }) < rounding);
  CHECK(miss(excess, "b[1]", [](double t) { return std::min(t - 1.5, 0.0); }) < rounding);
}

TEST_CASE("a quantizer gives the nearest multiple, and a tie goes away from 0") {
  const Trajectory rounded = drive("quantizer, interval: 0.5", "'[-0.8, -0.25, 0.2, 0.25, 0.74] -> b'");
  CHECK(rounded.values.row(0) == Matrix{{-1, -0.5, 0, 0.5, 0.5}});
}

TEST_CASE("a lookup is linear between uneven points, with the ends held") {
  CHECK(miss(drive("lookup, x: [0.5, 1, 3], y: [2, 4, -2]", "t -> b"), "b",
             [](double t) { return t < 1 ? std::max(2.0, 4 * t) : std::max(-2.0, 7 - 3 * t); }) < rounding);
}

TEST_CASE("a relay keeps its output between its thresholds") {
  // The input rises to 2 at t = 2 and falls again.
  CHECK(miss(drive("relay, on_above: 1.7, off_below: 0.3, high: 5, low: -3", "2 - abs(t - 2) -> b"), "b",
             [](double t) { return t > 1.7 && t < 3.7 ? 5 : -3; }) == 0);
}

TEST_CASE("a rate limiter leaves its initial value at the slope of that direction") {
  CHECK(miss(drive("rate_limiter, rise: 9, fall: 0.5, initial: 2", "1 -> b"), "b",
             [](double t) { return std::max(2 - t / 2, 1.0); }) < integration);
  CHECK(miss(drive("rate_limiter, rise: inf, fall: 1", "2 - 2*abs(t - 1) -> b"), "b",
             [](double t) { return std::min(2 * t, 3 - t); }) < integration);
}

TEST_CASE("a backlash starts as near to its initial value as its gap allows") {
  CHECK(miss(drive("backlash, width: 1, initial: 0.25", "t -> b"), "b",
             [](double t) { return std::max(0.25, t - 0.5); }) < integration);
  CHECK(miss(drive("backlash, width: 1, initial: 7", "t -> b"), "b", [](double t) { return std::max(0.5, t - 0.5); }) <
        integration);
  CHECK(miss(drive("backlash, width: 0, initial: 7", "sin(t) -> b"), "b", [](double t) { return std::sin(t); }) <
        rounding);
}

TEST_CASE("switching blocks refuse bad settings") {
  check_refusals({
      {"dead_zone, min: [0, 2], max: 1", "'min' must not be above 'max'", "'[1, 1] -> b'"},
      {"saturation, max: -inf", "'max' must be more than -inf"},
      {"saturation, max: 0/0", "'max' is not a finite number"},
      {"quantizer, interval: 0", "'interval' must be positive"},
      {"lookup, x: [0, 1, 1], y: [0, 1, 2]", "'x' must rise strictly"},
      {"lookup, x: [0, 1], y: [0, 1, 2]", "'y' has 3 entries, but 'x' has 2"},
      {"lookup, x: [0, 1], x1: [0, 1], y: [0, 1]", "'x1' cannot stand beside 'x'"},
      {"lookup, x1: [0, 1], x2: [0, 1, 2], y: 'ones(3, 2)'", "needs to be 2 by 3", "1 -> b.u1, 1 -> b.u2"},
      {"relay, on_above: 0, off_below: 1", "'off_below' must not be above 'on_above'"},
      {"rate_limiter, rise: 1, fall: -1", "'fall' must not be negative"},
      {"backlash, width: -1", "'width' must not be negative"},
  });
}
