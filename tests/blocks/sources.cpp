#include <numbers>

#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("each entry of a vector source has its own settings") {
  const Trajectory steps = drive("step, time: [1, 2.5], initial: -1, final: [3, 4]");
  CHECK(miss(steps, "b[0]", [](double t) { return t < 1 ? -1 : 3; }) == 0);
  CHECK(miss(steps, "b[1]", [](double t) { return t < 2.5 ? -1 : 4; }) == 0);
  const Trajectory ramps = drive("ramp, time: [1, -1], slope: [2, -3], initial: 5");
  CHECK(miss(ramps, "b[0]", [](double t) { return 5 + 2 * std::max(t - 1, 0.0); }) < rounding);
  CHECK(miss(ramps, "b[1]", [](double t) { return 5 - 3 * (t + 1); }) < rounding);
}

TEST_CASE("a sine by omega, and a chirp past its duration") {
  CHECK(miss(drive("sine, omega: 3, phase: 1"), "b", [](double t) { return std::sin(3 * t + 1); }) < rounding);
  // The frequency is 0.5 + t, whose integral is the phase in cycles.
  CHECK(miss(drive("chirp, from: 0.5, to: 2.5, duration: 2, amplitude: 2"), "b",
             [](double t) { return 2 * std::sin(std::numbers::pi * (t + t * t)); }) < rounding);
}

TEST_CASE("a pulse is on from its rise, and off from its fall") {
  CHECK(miss(drive("pulse, time: 1, width: 0.5, amplitude: -2"), "b",
             [](double t) { return t >= 1 && t < 1.5 ? -2 : 0; }) == 0);
  CHECK(miss(drive("pulse, time: 1.25, width: 0.25, period: 1"), "b",
             [](double t) { return t >= 1.25 && std::fmod(t - 1.25, 1) < 0.25 ? 1 : 0; }) == 0);
}

TEST_CASE("a table of rows holds its ends, and its values where asked") {
  const std::string table = "table, times: [1, 2, 3], values: [[1, 10], [3, 20], [2, 30]]";
  CHECK(miss(drive(table), "b[1]", [](double t) { return 10 * std::clamp(t, 1.0, 3.0); }) < rounding);
  CHECK(miss(drive(table + ", interpolation: hold"), "b[0]", [](double t) { return t < 2 ? 1 : (t < 3 ? 3 : 2); }) ==
        0);
}

TEST_CASE("noise is its mean until the first tick, and then scales the draws of its seed") {
  const Vector unit = drive("noise, sample_time: 0.125, seed: 7")["b"];
  const Vector late = drive("noise, sample_time: 0.125, seed: 7, sample_offset: 1, mean: 5, std: 2")["b"];
  CHECK((late.head(8).array() == 5).all());
  CHECK((late.tail(25).array() - 5 - 2 * unit.head(25).array()).abs().maxCoeff() < rounding);
  CHECK((drive("noise, sample_time: 0.125, seed: 8")["b"].array() != unit.array()).all());
}

TEST_CASE("sources refuse bad settings") {
  check_refusals({
      {"constant", "'value' is missing", ""},
      {"constant, value: inf", "'value' is not a finite number", ""},
      {"constant, value: 1+2i", "'value' must be real", ""},
      {"step, final: t", "'final' must not depend on time", ""},
      {"step, initial: [1, 2], final: [1, 2, 3]", "'final' has 3 entries, but 'initial' has 2", ""},
      {"sine", "'frequency' is missing", ""},
      {"sine, frequency: 1, omega: 1", "'omega' cannot stand beside 'frequency'", ""},
      {"pulse, width: 0", "'width' must be positive", ""},
      {"pulse, time: 1e9, width: 1e-9", "'width' is lost in the rounding", ""},
      {"chirp, from: 1, to: 2, duration: 0", "'duration' must be positive", ""},
      {"noise, sample_time: 1, std: -1", "'std' must not be negative", ""},
      {"noise, sample_time: 1, seed: 0.5", "'seed' must be a whole number", ""},
      {"table, times: [1, 0], values: [1, 2]", "'times' must not run backward", ""},
      {"table, times: [0, 1], values: [1, 2, 3]", "there are 2 times", ""},
  });
}
