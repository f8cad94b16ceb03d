#include "bench.hpp"

using namespace wellposed;
using namespace wellposed::test;

TEST_CASE("a delay of no time is a wire, whatever its initial value") {
  CHECK(miss(drive("delay, time: 0, initial: 7", "t -> b"), "b", [](double t) { return t; }) == 0);
}

TEST_CASE("a hold and a unit delay show their initial value until they have another") {
  const std::string clock = ", sample_time: 1, sample_offset: 0.5, initial: -7";
  CHECK(miss(drive("sample_hold" + clock, "t -> b"), "b",
             [](double t) { return t < 0.5 ? -7 : std::floor(t - 0.5) + 0.5; }) == 0);
  CHECK(miss(drive("unit_delay" + clock, "t -> b"), "b",
             [](double t) { return t < 1.5 ? -7 : std::floor(t - 0.5) - 0.5; }) == 0);
}

TEST_CASE("delays and holds refuse bad settings") {
  check_refusals({
      {"delay, time: inf", "'time' is not a finite number"},
      {"sample_hold", "'sample_time' is missing"},
      {"sample_hold, sample_time: 0", "'sample_time' must be positive"},
      {"unit_delay, sample_time: [1, 2]", "'sample_time' must be one number"},
      {"unit_delay, sample_time: 1, sample_offset: -1", "'sample_offset' must not be negative"},
      {"integrator, sample_offset: 1", "'sample_offset' needs a 'sample_time'"},
  });
}
