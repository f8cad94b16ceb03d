#include "../../studies/sweep.hpp"

#include <fmt/ranges.h>

#include <numbers>

#include "../files/scratch.hpp"
#include "../solver/support.hpp"

namespace wellposed::test {
namespace {

using List = std::vector<double>;

const std::string swept_lag = R"(
parameters: {k: 1, tau: 1}
blocks:
  y: {type: transfer_function, tf: k/(tau*s + 1)}
connections: [1 -> y]
simulation: {stop: 2, interval: 0.001}
)";

const std::string swept_pendulum = R"(
parameters: {kp: 30, drag: 0.2}
blocks:
  push: {type: pulse, time: 0.5, width: 0.01, period: 1, amplitude: 20}
  pid: {type: pid, kp: kp, ki: 10, kd: 5, filter_time: 0.02}
  bob:
    type: ode
    inputs: [torque]
    states: {theta: 0, omega: 0}
    derivatives: {theta: omega, omega: -9.81*sin(theta) - drag*omega + torque}
connections: [sin(t) - bob.theta -> pid, 12*tanh(pid/12) + push -> bob]
outputs: {y: bob.theta}
simulation: {stop: 3, interval: 0.01}
)";

std::vector<SweepRow> swept_rows(const std::string& yaml, const SweepOptions& options, SweepShare share = {}) {
  std::vector<SweepRow> rows;
  Sweep(from_yaml(yaml), options).run([&](const SweepRow& row) { rows.push_back(row); }, {}, share);
  return rows;
}

// Every run went in lanes, and its metrics are those of `simulate` on a diagram with its values.
void require_as_simulated(const std::string& yaml, const Variation& vary) {
  const std::vector<Metric> metrics{{"end", Measure::final, "y"}, {"mean", Measure::mean, "y"}};
  const std::vector<SweepRow> rows = swept_rows(yaml, {.vary = {vary}, .metrics = metrics});
  REQUIRE(rows.size() > 1);
  for (const SweepRow& row : rows) {
    Diagram own = from_yaml(yaml);
    own.set(vary.name, row.parameters[0]);
    const Trajectory alone = simulate(compile(own), {.rtol = 1e-11, .atol = 1e-13});
    CHECK(row.in_lanes);
    CHECK_THAT(row.metrics[0], WithinAbs(alone.final("y"), 1e-7));
    CHECK_THAT(row.metrics[1], WithinAbs(alone["y"].mean(), 1e-7));
  }
}

}  // namespace

TEST_CASE("grids multiply, the last varying fastest, with every solver") {
  const Solver solver = GENERATE(Solver::automatic, Solver::exact, Solver::dopri5, Solver::stiff, Solver::rk4);
  const SweepTable table = sweep(from_yaml(swept_lag), {.vary = {{"k", Grid{0.1, 0.5, 5}}, {"tau", List{0.5, 2}}},
                                                        .simulation = {.solver = solver},
                                                        .lanes = GENERATE(true, false)});
  REQUIRE(table.values.rows() == 10);
  for (Index i = 0; i < 10; ++i) {
    const Index tenths = i / 2 + 1;
    CHECK(table["k"](i) == static_cast<double>(tenths) / 10);
    CHECK(table["tau"](i) == (i % 2 == 0 ? 0.5 : 2));
    CHECK_THAT(table["final(y)"](i), WithinAbs(table["k"](i) * (1 - std::exp(-2 / table["tau"](i))), 1e-7));
  }
}

TEST_CASE("each metric of a sweep agrees with its closed form") {
  const std::string yaml = R"(
parameters: {k: 1}
blocks:
  lag: {type: transfer_function, tf: k/(s + 1)}
  ring: {type: transfer_function, tf: k/(s^2 + s + 1)}
connections: [1 -> lag, 1 -> ring]
simulation: {stop: 40, interval: 0.001}
)";
  const double k = GENERATE(2.0, -2.0);
  const SweepTable table = sweep(from_yaml(yaml), {.vary = {{"k", List{k}}},
                                                   .metrics = {{"min", Measure::min, "lag"},
                                                               {"max", Measure::max, "lag"},
                                                               {"mean", Measure::mean, "k*t"},
                                                               {"rms", Measure::rms, "k - lag"},
                                                               {"iae", Measure::iae, "k - lag"},
                                                               {"ise", Measure::ise, "k - lag"},
                                                               {"over", Measure::overshoot, "mux(lag, ring)"},
                                                               {"settled", Measure::settling_time, "lag"},
                                                               {"none", Measure::settling_time, "0*lag"}},
                                                   .lanes = GENERATE(true, false)});
  CHECK_THAT(table["min"](0), WithinAbs(std::min(k, 0.0), 1e-7));
  CHECK_THAT(table["max"](0), WithinAbs(std::max(k, 0.0), 1e-7));
  CHECK_THAT(table["mean"](0), WithinAbs(20 * k, 1e-9));
  CHECK_THAT(table["rms"](0), WithinAbs(2 / std::sqrt(40001 * (1 - std::exp(-0.002))), 1e-7));
  CHECK_THAT(table["iae"](0), WithinAbs(2, 1e-6));
  CHECK_THAT(table["ise"](0), WithinAbs(2, 1e-6));
  CHECK_THAT(table["over[0]"](0), WithinAbs(0, 1e-5));
  CHECK_THAT(table["over[1]"](0), WithinAbs(100 * std::exp(-std::numbers::pi / std::numbers::sqrt3), 1e-4));
  CHECK_THAT(table["settled"](0), WithinAbs(std::ceil(1000 * std::log(50)) / 1000, 1e-12));
  CHECK(std::isnan(table["none"](0)));
}

TEST_CASE("draws have their moments, and depend only on the seed, the name and the run") {
  SweepOptions options{.vary = {{"k", Normal{2, 0.5}}, {"tau", Uniform{1, 3}}},
                       .runs = 10000,
                       .seed = 7,
                       .simulation = {.stop = 0.1, .interval = 0.1}};
  const SweepTable table = sweep(from_yaml(swept_lag), options);
  const Vector k = (table["k"].array() - 2) / 0.5;
  const Vector tau = (table["tau"].array() - 2) * std::numbers::sqrt3;
  for (const Vector& standard : {k, tau}) {
    CHECK_THAT(standard.mean(), WithinAbs(0, 0.04));
    CHECK_THAT(standard.squaredNorm() / 10000, WithinAbs(1, 0.06));
  }
  CHECK_THAT(k.dot(tau) / 10000, WithinAbs(0, 0.04));
  options.vary.erase(options.vary.begin());
  options.runs = 10;
  CHECK(sweep(from_yaml(swept_lag), options)["tau"] == table["tau"].head(10));
  options.seed = 8;
  CHECK(sweep(from_yaml(swept_lag), options)["tau"] != table["tau"].head(10));
}

TEST_CASE("no bit of a row depends on the threads, the share or its neighbours") {
  SweepOptions options{.vary = {{"kp", Uniform{1, 80}}, {"drag", List{0.2, -1e3, 1e6, 5}}},
                       .metrics = {{"iae", Measure::iae, "y"}},
                       .runs = 11,
                       .threads = 1};
  const std::vector<SweepRow> all = swept_rows(swept_pendulum, options);
  REQUIRE(all.size() == 44);
  options.threads = GENERATE(2, 7);
  const SweepShare share = GENERATE(SweepShare{}, SweepShare{2, 3});
  const auto exactly = [](const SweepRow& row) {
    return fmt::format("{} {} {} {}", row.run, row.parameters, row.metrics, row.cause);
  };
  std::int64_t next = share.index;
  for (const SweepRow& row : swept_rows(swept_pendulum, options, share)) {
    CHECK(exactly(row) == exactly(all.at(next)));
    next += share.count;
  }
  CHECK(next >= 44);
}

TEST_CASE("lanes follow pulses, ticks and tables as lone runs do") {
  require_as_simulated(swept_pendulum, {"kp", Grid{5, 60, 11}});
  require_as_simulated(R"(
parameters: {kp: 1}
blocks:
  ref: {type: table, times: [0, 1, 1, 2], values: [0, 1, 2, 0]}
  hiss: {type: noise, sample_time: 0.03, std: 0.1}
  pid: {type: pid, kp: kp, ki: 1, sample_time: 0.1, min: -1.5, max: 1.5}
  x: {type: ode, inputs: [u], states: {x: kp/10}, derivatives: {x: u - x^3}}
connections: [ref - x + hiss -> pid -> x]
outputs: {y: x + pid}
simulation: {stop: 3, interval: 0.05}
)",
                       {"kp", Grid{0.5, 4, 9}});
}

TEST_CASE("functions in lanes agree with the C library, in and out of their vector ranges") {
  const std::vector<std::pair<std::string, double (*)(double)>> functions{
      {"sin", std::sin},   {"cos", std::cos}, {"tan", std::tan}, {"atan", std::atan},
      {"tanh", std::tanh}, {"exp", std::exp}, {"log", std::log}, {"sqrt", std::sqrt}};
  const List points{0, 1e-305, 1e-9, -0.3, 1, 2.5, -30, 400, 705, -705, 720, 38999, 1e5, -1e12, 1e305};
  for (const auto& [name, function] : functions) {
    const std::string yaml =
        "{parameters: {a: 1}, blocks: {y: {type: gain, k: 1}}, connections: [" + name + "(a) -> y]}";
    const SweepOptions options{.vary = {{"a", points}}, .simulation = {.solver = Solver::dopri5}};
    for (const SweepRow& row : swept_rows(yaml, options)) {
      CAPTURE(name, row.parameters[0]);
      const double expected = function(row.parameters[0]);
      REQUIRE(row.in_lanes == std::isfinite(expected));
      if (row.in_lanes) CHECK_THAT(row.metrics[0], WithinRel(expected, 1e-14));
      CHECK((row.status == SweepRow::Status::ok) == row.in_lanes);
    }
  }
}

TEST_CASE("a run that is stiff, diverges or changes a block's form leaves its lane, and the others go on") {
  const std::vector<SweepRow> rows = swept_rows(R"(
parameters: {a: 1}
blocks:
  x: {type: ode, states: {x: 0}, derivatives: {x: 1 - a*x^2}}
simulation: {stop: 3}
)",
                                                {.vary = {{"a", List{1, -1, 1e12, 4}}}});
  CHECK((rows[0].in_lanes && !rows[1].in_lanes && !rows[2].in_lanes && rows[3].in_lanes));
  CHECK(rows[1].status == SweepRow::Status::computation_failed);
  CHECK_THAT(rows[1].cause, Says("t = 1.57"));
  CHECK(std::isnan(rows[1].metrics[0]));
  CHECK_THAT(rows[2].metrics[0], WithinAbs(1e-6, 1e-9));
  CHECK_THAT(rows[3].metrics[0], WithinAbs(std::tanh(6) / 2, 1e-7));

  const SweepTable lags = sweep(from_yaml(swept_lag), {.vary = {{"tau", List{0, 1e-9, 1}}}});
  CHECK_THAT(lags["final(y)"](0), WithinAbs(1, 1e-12));
  CHECK_THAT(lags["final(y)"](1), WithinAbs(1, 1e-7));
}

TEST_CASE("a swept parameter may decide the structure") {
  const std::string yaml = R"(
parameters: {k: 1, T: 0.1}
blocks:
  loop: {type: gain, k: k}
  count: {type: recurrence, sample_time: T, states: {n: 0}, updates: {n: n + 1}}
connections: [1 + loop -> loop]
simulation: {stop: 1}
)";
  const std::vector<SweepRow> rows = swept_rows(yaml, {.vary = {{"k", List{1, 0.75}}, {"T", List{-1, 0.25, 0.5}}}});
  CHECK(rows[0].status == SweepRow::Status::invalid_input);
  CHECK(rows[1].status == SweepRow::Status::ill_posed);
  CHECK(rows[4].metrics == List{3, 4});
  CHECK(rows[5].metrics == List{3, 2});
}

TEST_CASE("a sweep that is stopped keeps its finished rows, in order") {
  const Sweep endless(from_yaml(swept_lag), {.vary = {{"k", Grid{1, 2, 1'000'000'000'000}}}, .threads = 3});
  std::vector<std::int64_t> runs;
  std::int64_t finished = 0;
  endless.run([&](const SweepRow& row) { runs.push_back(row.run); },
              [&](std::int64_t count) { return finished == 0 && (finished = count) == 0; });
  CHECK(std::ssize(runs) >= finished);
  CHECK(std::ranges::adjacent_find(runs, std::greater_equal()) == runs.end());
  CHECK_THROWS_AS(endless.run([](const SweepRow&) { throw std::length_error("full"); }), std::length_error);
}

TEST_CASE("a sweep refuses what it cannot mean") {
  const auto refused = [](const SweepOptions& options, const std::string& words) {
    CHECK_THROWS_WITH(Sweep(from_yaml(swept_lag), options), Says(words));
  };
  const Variation k{"k", List{1}};
  refused({}, "a parameter to vary");
  refused({.vary = {{"tua", List{1}}}}, "no parameter 'tua'");
  refused({.vary = {k, k}}, "twice");
  refused({.vary = {{"k", List{}}}}, "at least one");
  refused({.vary = {{"k", Normal{0, -1}}}}, "standard deviation");
  refused({.vary = {{"k", Uniform{2, 1}}}}, "lower bound");
  refused({.vary = {{"k", Grid{0, 1, 1LL << 40}}, {"tau", Grid{1, 2, 1LL << 40}}}}, "more than");
  refused({.vary = {k}, .metrics = {{"m", Measure::max, "nothing"}}}, "nothing");
  refused({.vary = {k}, .metrics = {{"k", Measure::max, "y"}}}, "two columns");
  refused({.vary = {k}, .simulation = {.stop = -1}}, "before 'start'");
}

TEST_CASE("a native sweep builds once, and gives the same table") {
  const Scratch scratch;
  const Diagram diagram = from_yaml(R"(
parameters: {kp: 1}
blocks: {pid: {type: pid, kp: kp, ki: 2*kp, min: -1, max: 1, sample_time: 0.01}, x: {type: integrator}}
connections: [sin(t) - x -> pid -> x]
outputs: {x: x}
)");
  SweepOptions options{.vary = {{"kp", Grid{1, 5, 6}}}, .threads = 2};
  const Matrix interpreted = sweep(diagram, options).values;
  options.native = NativeOptions{.cache = scratch / "cache"};
  CHECK(sweep(diagram, options).values == interpreted);
  CHECK(std::distance(std::filesystem::directory_iterator(scratch / "cache"), {}) == 1);
}

TEST_CASE("a run of a sweep whose states all stay below atol gets a warning") {
  const Diagram tiny = from_yaml(
      "{parameters: {a: 1e-12}, blocks: {p: {type: ode, states: {x: a, v: 0}, derivatives: {x: v, v: -sin(x)}}}}");
  CHECK_THAT(sweep(tiny, {.vary = {{"a", Grid{1e-12, 1, 2}}}}).warnings.at(0).message, Says("run 0") && Says("'atol'"));
}

}  // namespace wellposed::test
