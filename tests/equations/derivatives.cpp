#include <random>

#include "../../equations/graph/algebra.hpp"
#include "../../equations/graph/derivative.hpp"
#include "../../equations/machine/fixed_point.hpp"
#include "../../equations/machine/tape.hpp"
#include "../catch.hpp"

using namespace wellposed;

namespace {

// An expression, built side by side with its value by plain arithmetic.
struct Twin {
  Expr expr;
  std::function<double(const double*)> plain;
};

Twin random_twin(std::mt19937& random, const Exprs& variables, int depth) {
  const double c = std::uniform_real_distribution(-2.0, 2.0)(random);
  if (depth == 0) {
    const std::size_t i = random() % variables.size();
    return {variables[i], [i](const double* x) { return x[i]; }};
  }
  const Twin a = random_twin(random, variables, depth - 1);
  const Twin b = random_twin(random, variables, static_cast<int>(random() % depth));
  const auto both = [&](const Expr& expr, auto rule) {
    return Twin{expr, [=](const double* x) { return rule(a.plain(x), b.plain(x)); }};
  };
  const Expr& p = a.expr;
  const Expr& q = b.expr;
  switch (random() % 11) {
    case 0: return both(p + c * q, [c](double u, double v) { return u + c * v; });
    case 1: return both(p * q, [](double u, double v) { return u * v; });
    case 2: return both(p / (2 + q * q), [](double u, double v) { return u / (2 + v * v); });
    case 3:
      return both(apply(Op::sin, p) - apply(Op::cos, q) / 3,
                  [](double u, double v) { return std::sin(u) - std::cos(v) / 3; });
    case 4:
      return both(apply(Op::exp, apply(Op::tanh, p)) + c, [c](double u, double) { return std::exp(std::tanh(u)) + c; });
    case 5:
      return both(apply(Op::log, 1 + p * p) * apply(Op::atan, q),
                  [](double u, double v) { return std::log(1 + u * u) * std::atan(v); });
    case 6:
      return both(apply(Op::power, 1 + p * p, apply(Op::sin, q)),
                  [](double u, double v) { return std::pow(1 + u * u, std::sin(v)); });
    case 7: return both(apply(Op::atan2, p, 1 + q * q), [](double u, double v) { return std::atan2(u, 1 + v * v); });
    case 8:
      return both(apply(Op::max, p, q + c) + apply(Op::abs, q),
                  [c](double u, double v) { return std::max(u, v + c) + std::abs(v); });
    case 9:
      return both(apply(Op::asin, apply(Op::sin, p) / 2) + apply(Op::sqrt, 1 + q * q),
                  [](double u, double v) { return std::asin(std::sin(u) / 2) + std::sqrt(1 + v * v); });
    default: return both(select(less(p, c), q, p * p), [c](double u, double v) { return u < c ? v : u * u; });
  }
}

std::vector<double> on_tape(Graph& graph, const Exprs& roots, const Exprs& variables, std::vector<double> slots) {
  Layout layout;
  for (const Expr& variable : variables) layout.place(variable);
  const Tape tape = record(graph, roots, layout);
  tape.load(slots);
  tape.run(slots.data(), Changed::parameters);
  std::vector<double> results(roots.size());
  tape.gather(slots.data(), results.data());
  return results;
}

}  // namespace

TEST_CASE("on random expressions the tape equals plain arithmetic, and Jacobians equal differences") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Graph graph;
    const Exprs variables{graph.variable(role_state), graph.variable(role_held), graph.variable(role_parameter)};
    const Twin f = random_twin(random, variables, 4);
    std::vector<double> x(3);
    for (double& each : x) each = std::uniform_real_distribution(-1.0, 1.0)(random);
    Exprs roots(4);
    for (const Partial& partial : jacobian(graph, {&f.expr, 1}, variables)) roots[partial.column] = partial.value;
    roots[3] = f.expr;
    roots.push_back(derivative_along(graph, [](const Expr&) { return 1; })(f.expr));
    const std::vector<double> got = on_tape(graph, roots, variables, x);
    CHECK(got[3] == Approx(f.plain(x.data())).epsilon(1e-12).margin(1e-13));
    CHECK(got[4] == Approx(got[0] + got[1] + got[2]).epsilon(1e-10).margin(1e-12));
    for (std::size_t i = 0; i < 3; ++i) {
      std::vector<double> above = x;
      std::vector<double> below = x;
      above[i] += 1e-6;
      below[i] -= 1e-6;
      CHECK(got[i] == Approx((f.plain(above.data()) - f.plain(below.data())) / 2e-6).epsilon(1e-6).margin(1e-7));
    }
  }
}

TEST_CASE("a fixed point has the derivative that the implicit function theorem gives") {
  Graph inner;
  const Expr z = inner.variable(role_state);
  const Expr a = inner.variable(role_state);
  Graph graph;
  const Exprs x{graph.variable(role_state)};
  const Expr root = graph.call(fixed_point(inner, {a}, {z}, {a - z * z * z}), x)[0];
  const std::vector<double> got = on_tape(graph, {root, jacobian(graph, {&root, 1}, x)[0].value}, x, {10});
  CHECK_THAT(got[0], WithinRel(2.0, 1e-14));  // 2 + 2³ = 10
  CHECK_THAT(got[1], WithinRel(1.0 / 13, 1e-14));
}

TEST_CASE("dividing by a constant rounds as a division") {
  Graph graph;
  const Exprs x{graph.variable(role_state)};
  CHECK(on_tape(graph, {apply(Op::floor, x[0] / 49)}, x, {49})[0] == 1);
}

TEST_CASE("noise has the moments and tails of a normal distribution") {
  constexpr int draws = 200'000;
  double sum = 0, squares = 0, lagged = 0, far = 0;
  for (int k = 0; k < draws; ++k) {
    const double draw = gaussian(7, k);
    sum += draw;
    squares += draw * draw;
    lagged += draw * gaussian(7, k + 1);
    far += std::abs(draw) > 2 ? 1 : 0;
  }
  CHECK_THAT(sum / draws, WithinAbs(0, 0.01));
  CHECK_THAT(squares / draws, WithinAbs(1, 0.015));
  CHECK_THAT(lagged / draws, WithinAbs(0, 0.01));
  CHECK_THAT(far / draws, WithinAbs(std::erfc(std::sqrt(2.0)), 0.002));
}
