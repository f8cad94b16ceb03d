// The parts that act at an instant, each alone.
#include "../../solver/instants/events.hpp"
#include "rig.hpp"

using namespace wellposed;
using namespace wellposed::test;

namespace {

ModeChoice::Outcome choose_modes(Rig& rig) {
  ModeChoice choice(rig.workspace);
  choice.follow_values();
  ModeChoice::Outcome outcome = choice.advance();
  while (outcome == ModeChoice::Outcome::under_way) outcome = choice.advance();
  choice.depart();
  return outcome;
}

std::vector<double> rates_of(Rig& rig) {
  const std::vector<double> x(rig.workspace.states().begin(), rig.workspace.states().end());
  std::vector<double> rates(x.size());
  rig.workspace.prepare_flow();
  rig.workspace.derivatives(0, x.data(), rates.data());
  return rates;
}

}  // namespace

TEST_CASE("a calendar gives the instants of all schedules in order, and a copy goes on alone") {
  Rig rig("blocks: {a: {type: sample_hold, sample_time: 0.3}, b: {type: step, time: 0.45}}\nconnections: [b -> a]");
  Calendar& calendar = rig.state.calendar;
  const Calendar saved = calendar;
  for (const auto& [t, ticks] : {std::pair(0.0, true), {0.3, true}, {0.45, false}, {0.6, true}, {0.9, true}}) {
    CHECK(calendar.next() == t);
    CHECK(calendar.pass(t, rig.state.slots.data()) == ticks);
  }
  CHECK(saved.next() == 0);
}

TEST_CASE("a switch on its threshold takes the side of the first coefficient that is not zero") {
  const auto rate_of_y = [](const std::string& guard) {
    Rig rig(ode("x: 0, v: 0, y: 0", "x: v, v: -2, y: sign(" + guard + ")"));
    REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
    return rates_of(rig)[2];
  };
  CHECK(rate_of_y("v") == -1);
  CHECK(rate_of_y("x") == -1);
  CHECK(rate_of_y("x + t*t + t^3") == 1);
  CHECK(rate_of_y("cos(t) - 1 - x/2") == 1);
  CHECK(rate_of_y("x + v*v/4") == 0);
}

TEST_CASE("a guard downstream of a corner is decided in the corner's new mode") {
  for (const auto& [speed, above] : {std::pair("1", 1), std::pair("-1", 0)}) {
    Rig rig(ode("u: 1, y: 0", std::string("u: ") + speed + ", y: 'u - clamp(u, -1, 1) > 0'"));
    REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
    CHECK(rates_of(rig)[1] == above);
  }
}

TEST_CASE("a threshold whose own equations hold the state is no slide") {
  for (const auto& [force, rate] : {std::pair("1.2", 0.0), std::pair("1.7", 0.7), std::pair("-2", -1.0)}) {
    Rig rig(ode("v: 0, F: " + std::string(force), "F: 0, v: 'F - if(v == 0, clamp(F, -1.5, 1.5), sign(v))'"));
    REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
    CHECK_FALSE(rig.workspace.slides());
    CHECK_THAT(rates_of(rig)[0], WithinAbs(rate, 1e-15));
  }
}

TEST_CASE("a slide has the weights that keep its guards at 0") {
  // 1 - 4 w₁ + w₂ = 0 and 2 + w₁ - 5 w₂ = 0
  Rig rig(ode("x: 0, y: 0, a: 0, b: 0", "x: 1 - 4*(x > 0) + (y > 0), y: 2 + (x > 0) - 5*(y > 0), a: x > 0, b: y > 0"));
  REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
  REQUIRE(rig.state.modes.slides.size() == 2);
  const std::vector<double> rates = rates_of(rig);
  CHECK_THAT(rates[2], WithinRel(7.0 / 19, 1e-14));
  CHECK_THAT(rates[3], WithinRel(9.0 / 19, 1e-14));
  CHECK(rig.workspace.sliding.is_additive(rig.state.modes));
}

TEST_CASE("surfaces whose parts multiply are not additive") {
  Rig rig(ode("x: 0, y: 0, a: 0", "x: 1 - 4*(x > 0), y: 1 - 2*(y > 0), a: (x > 0)*(y > 0)"));
  REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
  CHECK_FALSE(rig.workspace.sliding.is_additive(rig.state.modes));
}

TEST_CASE("the series of a slide follows its surface") {
  // On x = sin t the share above is (2 - cos t)/4, and y is its integral.
  Rig rig(ode("x: 0, y: 0", "x: 2 - 4*(x > sin(t)), y: x > sin(t)"));
  REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
  Sliding& sliding = rig.workspace.sliding;
  for (int order = 1; order <= 3; ++order) sliding.extend(rig.state.modes, order);
  CHECK_THAT(sliding.along.state(0).value[3], WithinRel(-1.0 / 6, 1e-12));
  CHECK_THAT(sliding.along.state(1).value[1], WithinRel(0.25, 1e-12));
  CHECK_THAT(sliding.along.state(1).value[3], WithinRel(1.0 / 24, 1e-12));
}

TEST_CASE("a state that has drifted off a slide is put back on it") {
  Rig rig(ode("x: 0.6, y: 0.8", "x: -y - x*(2*(x^2 + y^2 > 1) - 1), y: x - y*(2*(x^2 + y^2 > 1) - 1)"));
  REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
  const std::array drifted{0.6 + 1e-7, 0.8};
  rig.workspace.move_to(0, drifted.data());
  rig.workspace.sliding.project(rig.state.modes);
  CHECK_THAT(std::hypot(rig.workspace.states()[0], rig.workspace.states()[1]), WithinAbs(1, 1e-15));
}

TEST_CASE("a relay at rest round two integrators slides at second order") {
  Rig rig(ode("x: 0, v: 0, duty: 0", "x: v, v: 1 - 4*(x > 0), duty: x > 0"));
  REQUIRE(choose_modes(rig) == ModeChoice::Outcome::agreed);
  CHECK(rig.state.modes.slides.at(0).order == 2);
  CHECK(rates_of(rig) == std::vector{0.0, 0.0, 0.25});
}

TEST_CASE("leaving a slide upward changes its modes in the other sets too") {
  ModeSets sets(3), above(3);
  std::ranges::copy(std::array{-1, -1, 0}, sets[0].begin());
  std::ranges::copy(std::array{1, -1, 1}, above[0].begin());
  sets.add({0}, above);
  std::ranges::copy(std::array{-1, 1, 0}, above[0].begin());
  sets.add({1}, above);
  sets.leave(0, 1);
  REQUIRE(sets.size() == 2);
  CHECK(sets.leads(1));
  CHECK(std::ranges::equal(sets[0], std::array{1, -1, 1}));
  CHECK(std::ranges::equal(sets[1], std::array{1, 1, 1}));
}

TEST_CASE("a guard that has crossed lands exactly on its threshold") {
  Rig rig(ode("x: 0, y: 0", "x: 1, y: x > 0.3"));
  Events events(rig.workspace);
  events.iterate();
  const std::array past{0.3 + 1e-13, 0.0};
  rig.workspace.move_to(0.3, past.data());
  rig.state.watches[0].end = Watch::End::crossed;
  events.arrive();
  CHECK(rig.workspace.states()[0] == 0.3);
  CHECK(rig.state.modes[0][0] == 0);
}

TEST_CASE("crossings accumulate where their gaps shrink to nothing, and not where they are only many") {
  const Rig rig(ode("x: 0", "x: 1"));
  const RunSettings& settings = *rig.state.settings;
  Accumulation even(settings, 1), shrinking(settings, 1);
  const std::array<std::size_t, 1> first{};
  int passable = 0;
  for (int k = 1; k <= 10'000; ++k)
    passable += even.with_crossing_at(settings, k * 1e-4, first) == Accumulation::Verdict::passable ? 1 : 0;
  CHECK(passable == 10'000);
  int k = 1;
  while (k < 60 &&
         shrinking.with_crossing_at(settings, 1 - std::ldexp(1, -k), first) == Accumulation::Verdict::passable)
    ++k;
  CHECK(k == 34 + Accumulation::in_a_row - 1);  // 2^-34 is the first gap within 1e-10
}
