#include "../../solver/simulate.hpp"
#include "exported_run.hpp"

using namespace wellposed;
using namespace wellposed::test;

namespace {

// The largest difference from `simulate`, over all steps and outputs.
double export_error(std::string_view yaml, int steps, std::optional<double> step = {}) {
  const Model model = compile(from_yaml(yaml));
  const ExportedRun exported = run_exported(model, steps, step);
  REQUIRE(exported.status == 0);
  const Trajectory run =
      simulate(model, {.stop = exported.rows(steps, 0), .interval = exported.code.step, .rtol = 1e-11, .atol = 1e-13});
  REQUIRE(run.times == exported.rows.col(0));
  return (exported.rows.rightCols(run.values.cols()) - run.values).cwiseAbs().maxCoeff();
}

std::string refusal_of(const Diagram& diagram, const ExportOptions& options = {}) {
  try {
    (void)export_c(compile(diagram), options);
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("an exported controller of several rates follows the run") {
  const std::string yaml = R"(
blocks:
  hiss: {type: noise, sample_time: 0.06, std: 0.1, seed: 7}
  pid: {type: pid, kp: 2, ki: 5, kd: 0.1, filter_time: 0.05, min: -1, max: 1.5, sample_time: 0.02}
  slow: {type: unit_delay, sample_time: 0.05, sample_offset: 0.03, initial: 4}
  late: {type: unit_delay, sample_time: 0.05, sample_offset: 0.03}
  curve: {type: lookup, x: [-1, 0, 2], y: [3, 0, 1]}
  grid: {type: quantizer, interval: 0.3}
connections: ["sin(3*t) + hiss -> pid -> slow -> late", "pid -> curve -> grid"]
outputs: {pid: pid, late: late, curve: curve, grid: grid, hiss: hiss}
simulation: {start: 0.7}
)";
  CHECK(export_c(compile(from_yaml(yaml))).step == 0.01);
  CHECK(export_error(yaml, 400) < 1e-13);
}

TEST_CASE("an exported step reads its inputs, and then gives its outputs") {
  const Model model = compile(from_yaml(R"(
inputs: {e: {width: 2, value: [0, 3]}}
blocks: {total: {type: integrator, sample_time: 0.5}}
connections: [e -> total]
outputs: {total: total, through: "2*e[0]"}
)"));
  const Matrix rows = run_exported(model, 10, {}, "in.e[0] = k;").rows;
  for (int k = 0; k <= 10; ++k) {
    CHECK(rows(k, 1) == 0.5 * k * (k - 1) / 2);
    CHECK(rows(k, 2) == 1.5 * k);
    CHECK(rows(k, 3) == 2 * k);
  }
}

TEST_CASE("an exported plant converges with the fourth order, also where sources jump inside a step") {
  const std::string yaml = R"(
blocks:
  pid: {type: pid, kp: 3, ki: 1, min: -2, max: 2, sample_time: 0.1}
  kick: {type: pulse, time: 0.313, width: 0.0001, amplitude: 5000, period: 0.77}
  load: {type: table, times: [0, 0.52, 1.234, 1.234], values: [0, 1, -1, 2]}
  bob:
    type: ode
    inputs: [torque]
    states: {theta: 0.3, omega: 0}
    derivatives: {theta: omega, omega: -9.81*sin(theta) + torque}
connections: [-bob.theta -> pid, pid + kick + load + (t >= 1) -> bob]
outputs: {theta: bob.theta, omega: bob.omega, after: t > 1}
)";
  const double coarse = export_error(yaml, 150, 0.02);
  CHECK(coarse < 1e-5);
  CHECK(coarse / export_error(yaml, 300, 0.01) == Approx(16).epsilon(0.15));
}

TEST_CASE("exported switches are within a step of the run") {
  const std::string yaml = R"(
blocks:
  tank: {type: integrator, min: -0.2, max: 0.5}
  heater: {type: relay, on_above: 0.1, off_below: -0.1}
  heat: {type: integrator}
  clip: {type: saturation, min: -0.5, max: 0.25}
  slew: {type: rate_limiter, rise: 0.5}
  slack: {type: backlash, width: 0.3}
  map: {type: lookup, x: [-1, 0, 1], y: [1, 0, 2]}
  steps: {type: quantizer, interval: 0.25}
  area: {type: integrator}
connections: [sin(t) -> tank -> heater -> heat, sin(t) -> clip -> slew, tank -> slack -> map, tank -> steps, steps + map -> area]
outputs: {tank: tank, heat: heat, clip: clip, slew: slew, slack: slack, area: area}
)";
  CHECK(export_error(yaml, 8000, 0.001) < 0.002);
  const Warnings warnings = export_c(compile(from_yaml(yaml))).warnings;
  REQUIRE(!warnings.empty());
  CHECK(warnings[0].message.find("heater") != std::string::npos);
}

TEST_CASE("exported code tells a stop from a failure") {
  const auto run = [](std::string_view rest) {
    return run_exported(
        compile(from_yaml(
            fmt::format("blocks:\n  a:\n    type: ode\n    states: {{x: 1}}\n    derivatives: {{x: -1}}\n{}", rest))),
        100, 0.3);
  };
  const ExportedRun stopped = run("    events: [{when: x < 0, stop: true}]\noutputs: {x: a.x}");
  CHECK(stopped.status == 1);
  CHECK(stopped.rows(stopped.rows.rows() - 1, 0) == 1.2);
  CHECK(run("outputs: {root: sqrt(a.x)}").status == 2);
}

TEST_CASE("names that C reserves or cannot spell are exported") {
  CHECK(export_error(R"(
blocks:
  double: {type: unit_delay, sample_time: 0.1}
  status: {type: unit_delay, sample_time: 0.1}
  M_PI: {type: sample_hold, sample_time: 0.1}
  θ: {type: integrator}
connections: [t -> double -> status -> M_PI -> θ]
outputs: {int: double, NAN: status, θ: θ, u03b8: M_PI, int_: 2*θ, "y*/ $ ??/": M_PI}
)",
                     20, 0.1) < 1e-13);
}

TEST_CASE("a step that is too long is warned of") {
  const Model model =
      compile(from_yaml("blocks: {x: {type: integrator}}\nconnections: [1 - 100*x -> x]\noutputs: {x: x}"));
  CHECK(export_c(model, {.step = 0.001}).warnings.empty());
  CHECK(export_c(model).warnings.empty());
  CHECK(export_c(model).step < 0.01);
  CHECK(export_c(model, {.step = 0.02}).warnings.size() == 1);
  CHECK(export_c(model, {.step = 0.5}).warnings.size() == 1);
}

TEST_CASE("what cannot be exported is refused by name") {
  const auto says = [](const std::string& message, std::string_view part) {
    INFO(message);
    CHECK(message.find(part) != std::string::npos);
  };
  says(refusal_of(from_yaml("blocks: {pipe: {type: delay, time: 1}}\nconnections: [t -> pipe]\noutputs: {y: pipe}")),
       "pipe: a continuous delay");
  says(refusal_of(from_yaml("blocks: {y: {type: gain, k: 1}}\nconnections: [t - y^3 -> y]\noutputs: {y: y}")),
       "nonlinear algebraic loop");
  const Diagram held =
      from_yaml("blocks: {adc: {type: sample_hold, sample_time: 0.1}}\nconnections: [t -> adc]\noutputs: {y: adc}");
  says(refusal_of(held, {.step = 0.03}), "adc: its sample time of 0.1");
  says(refusal_of(held, {.step = 0}), "must be positive");
}

TEST_CASE("an export replaces only an earlier one") {
  Scratch scratch;
  const ExportedC code = export_c(compile(from_yaml("blocks: {r: {type: ramp}}\noutputs: {y: r}")), {.name = "main"});
  save(code, scratch / "new");
  save(code, scratch / "new");
  scratch.write("main.c", "int main(void) {}\n");
  CHECK_THROWS_AS(save(code, scratch / ""), InvalidInput);
  CHECK(scratch.read("main.c") == "int main(void) {}\n");
}
