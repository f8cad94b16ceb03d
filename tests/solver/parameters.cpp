// A model with other parameter values.
#include <fmt/core.h>

#include <future>

#include "../../diagrams/compile/closed_form.hpp"
#include "../../diagrams/realize.hpp"
#include "../../solver/formulas.hpp"
#include "../../solver/native_code.hpp"
#include "../files/scratch.hpp"
#include "support.hpp"

namespace wellposed::test {
namespace {

Model tunable_lag() {
  return compile(from_yaml(R"(
parameters: {k: 1, tau: 1, rate: 1/tau}
blocks: {ref: {type: step, time: 0}, y: {type: ode, inputs: [u], states: {x: 0}, derivatives: {x: rate*(k*u - x)}}}
connections: [ref -> y]
outputs: {y: y}
simulation: {stop: 2}
)"));
}

bool share_a_program(const Model& a, const Model& b) { return &Program::of(a) == &Program::of(b); }

std::string listed(const std::vector<Model::Variable>& variables) {
  std::string text;
  for (const auto& [name, width] : variables) text += fmt::format("{}:{} ", name, width);
  return text;
}

// The last row, and in words all else that must not depend on how the model was made.
std::pair<Vector, std::string> conduct_of(const std::function<Model()>& make) {
  try {
    const Model model = make();
    const Trajectory run = simulate(model, {.stop = 1, .interval = 0.5, .rtol = 1e-10, .atol = 1e-12});
    return {run.values.bottomRows(1).transpose(),
            fmt::format("{} {} {}", listed(model.states()), model.is_linear(), run.statistics.solver == Solver::exact)};
  } catch (const ComputationFailed&) {
    return {{}, "the run fails"};
  } catch (const Error& error) {
    return {{}, error.what()};
  }
}

}  // namespace

TEST_CASE("a model tells its variables and parameters") {
  const Model model = compile(from_yaml(R"(
parameters: {a: 2, K: [a, 3*a], wave: sin(t)}
inputs: {u: {width: 2}, d: {}}
blocks: {sum: {type: integrator}, late: {type: unit_delay, sample_time: 1}}
connections: [u -> sum, d + wave -> late]
outputs: {y: 'dot(K, sum)', all: 'mux(sum, late)'}
)"));
  CHECK(listed(model.inputs()) == "u:2 d:1 ");
  CHECK(listed(model.outputs()) == "y:1 all:3 ");
  CHECK(listed(model.states()) == "sum:2 late:1 ");
  const std::vector<Model::Parameter> parameters = model.with_parameters({{"a", 5}}).parameters();
  REQUIRE(parameters.size() == 3);
  CHECK(parameters[1].name == "K");
  CHECK(parameters[1].value.real() == Eigen::Vector2d(5, 15));
  CHECK(parameters[2].value.hasNaN());
  CHECK(model.parameters()[0].value(0) == 2.0);
}

TEST_CASE("further values need no compile, and everything sees them") {
  const Model first = tunable_lag().with_parameters({{"k", 7}, {"tau", 9}});
  const Model model = first.with_parameters({{"k", 3}}).with_parameters({{"tau", 0.5}});
  CHECK(share_a_program(first, model));
  const auto response = [](double t) { return 3 * (1 - std::exp(-2 * t)); };
  CHECK(miss(simulate(model, {.solver = Solver::exact}), "y", response) < 1e-12);
  CHECK(miss(simulate(model, {.solver = Solver::stiff}), "y", response) < 1e-6);
  CHECK_THAT(simulate(first).final("y"), WithinAbs(7 * (1 - std::exp(-2.0 / 9)), 1e-12));
  Stepper stepper(model);
  stepper.advance_to(1);
  CHECK_THAT(stepper.output("y"), WithinAbs(response(1), 1e-12));
  CHECK(realize(model).A()(0, 0) == -2);
  CHECK_THAT(trim(model).outputs["y"], WithinAbs(3, 1e-9));
  CHECK_THAT(response_formulas(model)[0](1), WithinAbs(response(1), 1e-9));

  const Scratch scratch;
  const Model native = with_native_code(first, {.cache = scratch / "cache"}).with_parameters({{"k", 3}, {"tau", 0.5}});
  CHECK(Program::of(native).derivatives.native != nullptr);
  CHECK(Program::of(first).derivatives.native == nullptr);
  CHECK(miss(simulate(native, {.solver = Solver::dopri5}), "y", response) < 1e-7);

  // A value that needs a compile of its own does not cost the next one another.
  CHECK(share_a_program(first, model.with_parameters({{"k", 0}}).with_parameters({{"k", 1}})));
  CHECK_THROWS_WITH(model.with_parameters({{"taw", 1}}), Says("no parameter 'taw'"));
}

TEST_CASE("a vector of gains and a frequency stay variables of the solver exact") {
  const Model first = compile(from_yaml(R"(
parameters: {K: [1, 1], w: 1}
blocks: {x: {type: state_space, A: [[0, 1], [0, 0]], B: [[0], [1]], C: eye(2), initial: [1, 0]}}
connections: ['-dot(K, x) -> x']
outputs: {x: "x[0]", wave: exp(-w*t) + sin(w*t)}
)"))
                          .with_parameters({{"K", {5, 5}}, {"w", 2}});
  const Model model = first.with_parameters({{"K", {2, 3}}, {"w", 3}});
  CHECK(share_a_program(first, model));
  const Trajectory run = simulate(model, {.solver = Solver::exact});
  CHECK(miss(run, "x", [](double t) { return 2 * std::exp(-t) - std::exp(-2 * t); }) < 1e-12);
  CHECK(miss(run, "wave", [](double t) { return std::exp(-3 * t) + std::sin(3 * t); }) < 1e-12);
  CHECK_THROWS_AS(model.with_parameters({{"K", {1, 2, 3}}}), InvalidInput);
}

TEST_CASE("a parameter that decides the structure does not keep the others from being variables") {
  const Model model = compile(from_yaml(R"(
parameters: {T: 1, k: 1}
blocks: {y: {type: integrator, sample_time: T}}
connections: [k*t -> y]
simulation: {stop: 2}
)"))
                          .with_parameters({{"T", 0.25}, {"k", 5}})
                          .with_parameters({{"T", 0.5}})
                          .with_parameters({{"k", 2}});
  const Model next = model.with_parameters({{"k", 4}});
  CHECK(share_a_program(model, next));
  CHECK(simulate(next).final("y") == 4 * 0.5 * (0 + 0.5 + 1 + 1.5));
}

TEST_CASE("other values give the results and refusals of a compile for them") {
  const std::string block = GENERATE(
      "pid, kp: 1, ki: p", "pid, kp: 1, kd: p", "pid, kp: p, kd: p - 1, filter_time: 0.1", "pid, kd: 1, filter_time: p",
      "pid, kp: p, ki: 1, min: -p, max: 0.3, sample_time: 0.1", "transfer_function, tf: 1/(p*s + 1)",
      "transfer_function, tf: (p*s + 1)/(s^2 + s + p)", "integrator, initial: p, max: 2", "saturation, min: -1, max: p",
      "gain, k: 1/p", "gain, k: sqrt(p)", "delay, time: p", "unit_delay, sample_time: p", "quantizer, interval: p",
      "rate_limiter, rise: p", "backlash, width: p", "relay, on_above: p, off_below: 0.2",
      "state_space, A: -p, B: 1, C: 1, D: p - 1", "ode, inputs: [u], states: {x: 1}, derivatives: {x: u - x^p}",
      "ode, inputs: [u], states: {x: 1}, derivatives: {x: u - p*sin(x)}",
      "ode, inputs: [u], states: {x: 1}, derivatives: {x: 'if(p > 1, u, sin(x))'}",
      "ode, inputs: [u], states: {x: 1}, derivatives: {x: u + exp(-p*t)*sin(p*t)}");
  const auto diagram_with = [&](const Quantity& p) {
    Diagram diagram = from_yaml(fmt::format(
        "{{parameters: {{p: 1}}, blocks: {{b: {{type: {}}}}}, connections: [1 + t -> b], outputs: {{y: b}}}}", block));
    diagram.set("p", p);
    return diagram;
  };
  // Without a filter, only kd = 0 is accepted.
  const Model model =
      block == "pid, kp: 1, kd: p" ? compile(diagram_with(0)) : compile(diagram_with(1)).with_parameters({{"p", 0.7}});
  for (const char* p : {"0.3", "0", "1", "2", "3.5", "-1", "inf", "0/0", "[1, 2]"}) {
    CAPTURE(block, p);
    const auto [expected, words] = conduct_of([&] { return compile(diagram_with(p)); });
    const auto [got, same_words] = conduct_of([&] { return model.with_parameters({{"p", p}}); });
    REQUIRE(same_words == words);
    CHECK((got - expected).norm() <= 1e-8 * (1 + expected.norm()));
  }
}

TEST_CASE("a closed form that the compiler left out is worked out on demand") {
  Program program = Program::of(tunable_lag().with_parameters({{"tau", 9}}));
  program.closed_form = nullptr;
  std::vector<double> slots(program.layout.size());
  slots[program.layout[program.equations->parameters[0].variable]] = 0.25;
  CHECK(closed_form_of(program, slots).M.coeff(0, 0) == -4);
}

TEST_CASE("threads share a program, whose graph is frozen") {
  const Model model = tunable_lag();
  const auto stiff = [&] { return simulate(model, {.solver = Solver::stiff}).final("y"); };
  const std::size_t size = Program::of(model).equations->graph.size();
  auto other = std::async(std::launch::async, stiff);
  CHECK_THAT(stiff(), WithinAbs(1 - std::exp(-2), 1e-7));
  CHECK_THAT(other.get(), WithinAbs(1 - std::exp(-2), 1e-7));
  CHECK(Program::of(model).equations->graph.size() == size);
  CHECK_THROWS_AS(Program::of(model).equations->time.graph()->variable(role_held), std::logic_error);
}

}  // namespace wellposed::test
