// All the ways to run a model, held against each other on random diagrams.
#include <random>

#include "../../solver/native/tick_loop.hpp"
#include "../../studies/sweep.hpp"
#include "exported_run.hpp"

namespace wellposed::test {
namespace {

struct DrawnLoop {
  std::string yaml = {};
  bool is_linear = true;  // between ticks
  bool has_corners = false;
  int clocks = 0;
};

// A controller round a stable plant, with jumps both on ticks and between them. The seed's last digits go through all
// kinds of plant and numbers of clocks.
DrawnLoop draw_loop(unsigned seed) {
  std::mt19937 random(seed);  // whose numbers, unlike a distribution's, are the same in every library
  const auto number = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 101) / 100;
  };
  const auto one_of = [&](const std::vector<std::string>& choices) { return choices[random() % choices.size()]; };
  const auto source = [&] {
    const std::string time = one_of({"0", "0.2", "0.3137", "1"});
    const double size = number(0.5, 2);
    return one_of({fmt::format("{{type: step, time: {}, final: {}}}", time, size),
                   fmt::format("{{type: pulse, time: {}, amplitude: {}, width: 0.13, period: 0.5}}", time, size),
                   fmt::format("{{type: table, times: [0, 0.52, 1.2, 1.2], values: [0, {}, -1, 1]}}", size),
                   fmt::format("{{type: sine, omega: 3, amplitude: {}}}", size)});
  };
  DrawnLoop loop{.is_linear = seed % 4 < 2, .has_corners = seed % 4 == 3, .clocks = static_cast<int>(seed % 3)};
  const std::string sampled = "sample_time: " + one_of({"0.01", "0.025", "0.05"});
  std::string blocks = "  ref: " + source();
  blocks += "\n  load: " + source();
  blocks += fmt::format("\n  pid: {{type: pid, kp: k, ki: {}", number(0.2, 2));
  if (loop.clocks > 0) blocks += ", " + sampled + one_of({"", ", min: -0.8, max: 1.1", ", kd: 0.1, filter_time: 0.05"});
  blocks += "}\n  path: ";
  blocks += loop.clocks == 2   ? one_of({"{type: unit_delay, sample_time: 0.07, sample_offset: 0.02}",
                                         "{type: transfer_function, tf: 0.5*z/(z - 0.5), sample_time: 0.1}"})
            : loop.clocks == 1 ? one_of({"{type: gain, k: 1}", "{type: unit_delay, " + sampled + "}"})
                               : "{type: transfer_function, tf: 1/(0.2*s + 1)}";
  blocks += fmt::format("\n  plant: {{type: ode, inputs: [u], states: {{x: {}, v: 0}}, derivatives: ", number(-1, 1));
  blocks += fmt::format("{{x: v, v: 'u - k*v - {}*", number(1, 9));
  blocks += loop.is_linear ? "x" : (loop.has_corners ? "clamp(x, -0.1, 0.2)" : "sin(x)");
  loop.yaml = fmt::format(R"(
parameters: {{k: 1}}
blocks:
{}'}}}}
connections: [ref - plant.x -> pid -> path, path + load -> plant]
outputs: {{x: plant.x, u: path}}
simulation: {{stop: 2, interval: 0.05, rtol: 1e-11, atol: 1e-13}}
)",
                          blocks);
  return loop;
}

double distance_between(const Matrix& a, const Matrix& b) {
  REQUIRE(a.rows() == b.rows());
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace

TEST_CASE("all back ends agree on random control loops") {
  const unsigned seed = GENERATE(range(0U, 24U));
  const DrawnLoop loop = draw_loop(seed);
  CAPTURE(seed, loop.yaml);
  constexpr double tolerance = 1e-8;
  const double k = 0.5 + seed / 10.0;
  Diagram diagram = from_yaml(loop.yaml);
  const Model open = compile(diagram).with_parameters({{"k", 3}}).with_parameters({{"k", k}});
  diagram.set("k", k);
  const Model closed = compile(diagram);
  const Matrix plain = simulate(closed, {.solver = Solver::dopri5}).values;

  for (const Model& model : {closed, open}) {
    const Trajectory run = simulate(model);
    CHECK((run.statistics.solver == Solver::exact) == loop.is_linear);
    CHECK(distance_between(run.values, plain) < tolerance);
    CHECK(distance_between(simulate(model, {.solver = Solver::stiff}).values, plain) < 10 * tolerance);
  }

  const Model& built = seed < 12 ? closed : open;
  const Scratch scratch;
  Warnings warnings;
  const Model native = with_native_code(built, {.cache = scratch / "cache"}, &warnings);
  CHECK(warnings.empty());
  CText c(true);
  CHECK(tick_routine(c, Program::of(native)).empty() != (loop.is_linear && loop.clocks == 1));
  CHECK(simulate(native).values == simulate(built).values);

  const SweepOptions options{.vary = {{"k", std::vector{3.0, k}}},
                             .metrics = {{"end", Measure::final, "x"}, {"mean", Measure::mean, "u"}},
                             .threads = 1,
                             .simulation = {.solver = Solver::dopri5}};
  SweepRow row;
  Sweep(diagram, options).run([&](const SweepRow& each) { row = each; });
  CHECK(row.in_lanes == !loop.has_corners);
  CHECK_THAT(row.metrics[0], WithinAbs(plain(plain.rows() - 1, 0), tolerance));
  CHECK_THAT(row.metrics[1], WithinAbs(plain.col(1).mean(), tolerance));

  // rk4 is only of the second order in a step that holds a corner.
  const Matrix exported = run_exported(built, 2000, 0.001).rows(Eigen::seq(0, 2000, 50), Eigen::seq(1, 2));
  CHECK(distance_between(exported, plain) < (loop.has_corners ? 1e-5 : tolerance));
}

}  // namespace wellposed::test
