#include <fmt/core.h>

#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <numbers>
#include <random>

#include "../../solver/flow/rosenbrock.hpp"
#include "support.hpp"

using namespace wellposed;
using namespace wellposed::test;

namespace {

// x = sin t solves x' = cos t + sin² t - x², which is nonlinear and varies with time.
const char* const forced = "blocks: {x: {type: ode, states: {x: 0}, derivatives: {x: cos(t) + sin(t)^2 - x^2}}}";

struct ForcedSystem {
  using State = Rosenbrock::state_type;
  double slope = 0, shift = 0;

  void operator()(const State& x, State& dxdt, double t) const {
    dxdt[0] = std::cos(t) + std::sin(t) * std::sin(t) - x[0] * x[0];
  }
  void linearize(const State& x, double t, State& dfdt) {
    slope = -2 * x[0];
    dfdt[0] = std::sin(2 * t) - std::sin(t);
  }
  void factor(double by) { shift = by; }
  void solve(State& b) const { b[0] /= shift - slope; }
};

}  // namespace

TEST_CASE("fixed steps converge at their order") {
  for (const auto& [solver, order] : {std::pair(Solver::euler, 1), std::pair(Solver::rk4, 4)}) {
    const auto error = [solver = solver](double step) {
      return run(forced, {.stop = 2, .solver = solver, .step = step}).final("x") - std::sin(2);
    };
    CHECK_THAT(std::log2(error(0.02) / error(0.01)), WithinAbs(order, 0.1));
  }
}

TEST_CASE("one step of an adaptive method has the error of its order") {
  // Jumps on a grid force the steps, since the tolerance forces none.
  for (const auto& [solver, order] :
       {std::pair(Solver::dopri5, 5), std::pair(Solver::rk78, 8), std::pair(Solver::stiff, 4)}) {
    const auto error = [solver = solver](double step) {
      const std::string yaml = fmt::format(R"(
blocks:
  grid: {{type: pulse, width: {}, period: {}}}
  p: {{type: ode, states: {{x: 0}}, derivatives: {{x: cos(t) + sin(t)^2 - x^2 - 2*(x - sin(t))}}}}
)",
                                           step, 2 * step);
      const Trajectory rows = run(yaml, {.stop = 400, .interval = 1, .solver = solver, .rtol = 0.5, .atol = 1});
      return (rows["p"] - rows.times.unaryExpr([](double t) { return std::sin(t); })).tail(100).cwiseAbs().maxCoeff();
    };
    const double step = order == 8 ? 0.25 : 0.05;
    CHECK_THAT(std::log2(error(step) / error(step / 2)), WithinAbs(order, 0.5));
  }
}

TEST_CASE("the stiff stepper serves Odeint's own drivers, at order 4") {
  const auto error = [](std::size_t steps) {
    Rosenbrock::state_type x{0};
    boost::numeric::odeint::integrate_n_steps(Rosenbrock(), ForcedSystem(), x, 0.0, 2.0 / static_cast<double>(steps),
                                              steps);
    return x[0] - std::sin(2);
  };
  CHECK_THAT(std::log2(error(100) / error(200)), WithinAbs(4, 0.2));
}

TEST_CASE("every adaptive solver keeps its tolerance on every row") {
  for (const Solver solver : adaptive_solvers) {
    INFO(to_text(solver));
    CHECK(miss(run(forced, {.stop = 3, .solver = solver}), "x", [](double t) { return std::sin(t); }) < 1e-7);
    const Trajectory bump = run("blocks: {x: {type: integrator}}\nconnections: [exp(-((t - 700)/2)^2) -> x]",
                                {.stop = 1000, .solver = solver});
    CHECK_THAT(bump.final("x"), WithinRel(2 * std::sqrt(std::numbers::pi), 1e-6));
  }
}

TEST_CASE("a stiff run is right between its steps too") {
  const Trajectory rows =
      run("blocks: {x: {type: ode, states: {x: 0}, derivatives: {x: -1e9*(1 + x^2)*(x - sin(t)) + cos(t)}}}",
          {.stop = 1000, .interval = 0.37});
  CHECK(rows.statistics.solver == Solver::stiff);
  CHECK(miss(rows, "x", [](double t) { return std::sin(t); }) < 1e-7);
}

TEST_CASE("a stiff nonlinear chain of 10,000 states takes sparse steps") {
  // Each state follows the one before closely, so all follow the first, whose square is 1/(1 + 2t).
  Diagram d;
  d.add("p",
        Ode{.states = {{"x", "ones(10000, 1)"}}, .derivatives = {{"x", "mux(-x[0]^3, 1e12*(x[0:9999]^3 - x[1:]^3))"}}});
  d.output("y", Signal("p[9999]"));
  const Trajectory rows =
      simulate(compile(d), {.stop = 1, .interval = 0.5, .solver = Solver::stiff, .rtol = 1e-5, .atol = 1e-5});
  CHECK_THAT(rows.final("y"), WithinRel(1 / std::sqrt(3), 1e-4));
}

TEST_CASE("exact equals dopri5 on random systems under every source") {
  std::mt19937 random(3);
  const auto draw = [&](Index rows, Index columns) -> Matrix {
    return Matrix::NullaryExpr(rows, columns, [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
  };
  for (int trial = 0; trial < 20; ++trial) {
    const Matrix when = draw(5, 1).array() + 1.1;
    Diagram d;
    const Signal u = Signal::call(
        "mux",
        {d.add("a", Sine{.omega = 3 * when(0), .phase = 1}) + d.add("b", Ramp{.time = when(1)}),
         d.add("c", Pulse{.width = when(2) / 3, .time = -when(3), .period = when(2)}),
         d.add("e", Table{.times = {0.0, when(4), when(4), 4.0}, .values = {1, 2, -1, 0}}) + Signal("t^2*exp(-t)")});
    d.connect(u, d.add("p", StateSpaceBlock{draw(4, 4), draw(4, 3), draw(2, 4), draw(2, 3), Vector(draw(4, 1))}));
    const Model model = compile(d);
    const double interval = trial % 2 == 0 ? 0.001 : 0.31;
    const Trajectory exact = simulate(model, {.stop = 5, .interval = interval});
    const Trajectory stepped =
        simulate(model, {.stop = 5, .interval = interval, .solver = Solver::dopri5, .rtol = 1e-12, .atol = 1e-13});
    CHECK(exact.statistics.solver == Solver::exact);
    CHECK((exact.values - stepped.values).norm() < 1e-10 * stepped.values.norm());
  }
}

TEST_CASE("exact keeps a slow mode beside a very fast one, and an unstable one at rest") {
  const Trajectory rows = run(R"(
blocks:
  y: {type: transfer_function, tf: 1/((s + 1)*(1e-13*s + 1))}
  asleep: {type: state_space, A: 1000}
connections: [1 -> y]
)",
                              {.interval = 1});
  CHECK(miss(rows, "y", [](double t) { return 1 - std::exp(-t); }) < 1e-12);
  CHECK(rows["asleep"].isZero(0));
}

TEST_CASE("a hundred equal lags follow the Erlang distribution") {
  const Trajectory rows = run("blocks: {p: {type: transfer_function, tf: -2/(s + 1)^100}}\nconnections: [1 -> p]",
                              {.start = 0, .stop = 300, .interval = 20});
  CHECK(miss(rows, "p", [](double t) {
          double term = std::exp(-t);
          double waiting = 0;
          for (int k = 1; k <= 100; term *= t / k++) waiting += term;
          return -2 * (1 - waiting);
        }) < 1e-12);
}

TEST_CASE("a failure names the block and the time, and keeps the rows before it") {
  for (const Solver solver : adaptive_solvers) {
    double latest = 0;
    const Model model = compile(from_yaml("blocks: {boom: {type: ode, states: {x: 1}, derivatives: {x: x^2}}}"));
    CHECK_THROWS_WITH(simulate(model, {.stop = 2, .interval = 0.3, .solver = solver},
                               [&](const Rows& rows) { latest = rows.times.back(); }),
                      Says("boom") && (Says("t = 1") || Says("t = 0.9999")));
    CHECK(latest == 0.9);
  }
}

TEST_CASE("a fixed step that is too long gets a warning") {
  const char* const lag = "blocks: {x: {type: state_space, A: -100, initial: 1}}";
  CHECK(run(lag, {.stop = 1, .solver = Solver::euler, .step = 0.03}).statistics.warnings.size() == 1);
  CHECK(run(lag, {.stop = 1, .solver = Solver::euler, .step = 0.001}).statistics.warnings.empty());
}

TEST_CASE("states that all stay below atol get a warning") {
  const char* const tiny =
      "{parameters: {a: 1e-12}, blocks: {p: {type: ode, states: {x: a, v: 0}, derivatives: {x: v, v: -sin(x)}}}}";
  CHECK_THAT(run(tiny).statistics.warnings.at(0).message, Says("'atol'"));
  const Trajectory mended = run(tiny, {.atol = 1e-20});
  CHECK(mended.statistics.warnings.empty());
  CHECK(miss(mended, "p.x", [](double t) { return 1e-12 * std::cos(t); }) < 1e-18);
}

TEST_CASE("a stepper holds its inputs, and ticks see those set before them") {
  Stepper stepper(
      compile(from_yaml("inputs: [u]\nblocks: {x: {type: integrator}, h: {type: sample_hold, sample_time: "
                        "1}}\nconnections: [u -> x, u -> h]")));
  stepper.set_input("u", 2);
  stepper.advance_to(1);
  stepper.set_input("u", -1);
  stepper.advance_to(1.5);
  CHECK_THAT(stepper.output("x"), WithinAbs(1.5, 1e-14));
  CHECK(stepper.output("h") == -1);
  CHECK_THROWS_AS(stepper.advance_to(1), InvalidInput);
  CHECK_THROWS_AS(stepper.set_input("v", 0), InvalidInput);
}

TEST_CASE("a callback runs as its equations would") {
  Diagram d;
  const Signal x =
      d.add("x", Callback{.initial = Vector::Ones(1), .derivative = [](double, const Vector& state, const Vector& u) {
                            return Vector(u - state.cwiseProduct(state));
                          }});
  d.connect(0, x);
  for (const Solver solver : {Solver::automatic, Solver::stiff}) {
    CHECK(miss(simulate(compile(d), {.solver = solver}), "x", [](double t) { return 1 / (1 + t); }) < 1e-7);
  }
  CHECK_THROWS_AS(to_yaml(d), InvalidInput);
}
