#include <complex>
#include <numbers>
#include <random>

#include "../../equations/graph/algebra.hpp"
#include "../../equations/machine/expansion.hpp"
#include "../catch.hpp"

using namespace wellposed;

namespace {

using Analytic = std::function<std::complex<double>(std::complex<double>)>;

// By Cauchy's integral on a small circle.
double taylor_coefficient(const Analytic& f, int k) {
  constexpr int points = 32;
  constexpr double radius = 0.05;
  std::complex<double> sum;
  for (int j = 0; j < points; ++j) {
    const std::complex<double> z = std::polar(radius, 2 * std::numbers::pi * j / points);
    sum += f(z) / std::pow(z, k);
  }
  return sum.real() / points;
}

Series expanded(Graph& graph, const Expr& root, const Expr& variable, const Series& value) {
  Layout layout;
  layout.place(variable);
  const Tape tape = record(graph, {&root, 1}, layout);
  std::vector<Series> slots(tape.size);
  slots[0] = value;
  for (const auto& [slot, constant] : tape.constants) slots[slot] = constant;
  expand(tape, 0, tape.code.size(), Series::highest_order, slots.data(), nullptr);
  return slots[tape.results[0]];
}

}  // namespace

TEST_CASE("the series of each smooth operation is that of Cauchy's integral") {
  using Z = std::complex<double>;
  Graph graph;
  const Expr x = graph.variable(role_state);
  const std::vector<std::pair<Expr, Analytic>> functions{
      {x * (1 - 3 * x), [](Z z) { return z * (1.0 - 3.0 * z); }},
      {x / (1 + x * x), [](Z z) { return z / (1.0 + z * z); }},
      {apply(Op::power, x, 2.5), [](Z z) { return std::pow(z, 2.5); }},
      {apply(Op::power, x, x), [](Z z) { return std::pow(z, z); }},
      {apply(Op::atan2, x, 2 - x), [](Z z) { return std::atan(z / (2.0 - z)); }},
      {apply(Op::sin, x), [](Z z) { return std::sin(z); }},
      {apply(Op::cos, x), [](Z z) { return std::cos(z); }},
      {apply(Op::tan, x), [](Z z) { return std::tan(z); }},
      {apply(Op::asin, x), [](Z z) { return std::asin(z); }},
      {apply(Op::acos, x), [](Z z) { return std::acos(z); }},
      {apply(Op::atan, x), [](Z z) { return std::atan(z); }},
      {apply(Op::sinh, x), [](Z z) { return std::sinh(z); }},
      {apply(Op::cosh, x), [](Z z) { return std::cosh(z); }},
      {apply(Op::tanh, x), [](Z z) { return std::tanh(z); }},
      {apply(Op::exp, x), [](Z z) { return std::exp(z); }},
      {apply(Op::log, x), [](Z z) { return std::log(z); }},
      {apply(Op::log10, x), [](Z z) { return std::log10(z); }},
      {apply(Op::sqrt, x), [](Z z) { return std::sqrt(z); }},
      {apply(Op::abs, x - 1), [](Z z) { return 1.0 - z; }},
      {clamp(x * x, -1, 1), [](Z z) { return z * z; }},
      {apply(Op::mod, x + 3, 1), [](Z z) { return z; }}};
  std::mt19937 random(2);
  std::uniform_real_distribution draw(0.3, 0.7);
  for (std::size_t i = 0; i < functions.size(); ++i) {
    Series curve;
    for (double& coefficient : curve.value) coefficient = draw(random);
    const Series y = expanded(graph, functions[i].first, x, curve);
    const auto along = [&](Z tau) {
      Z z;
      for (int k = Series::highest_order; k >= 0; --k) z = z * tau + curve.value[k];
      return functions[i].second(z);
    };
    for (int k = 0; k <= Series::highest_order; ++k) {
      CAPTURE(i, k);
      CHECK_THAT(y.value[k], WithinAbs(taylor_coefficient(along, k), 1e-9));
      CHECK(y.error[k] < 1e-11);
    }
  }
}

TEST_CASE("an identity vanishes within its bound, and a small difference does not") {
  Graph graph;
  const Expr x = graph.variable(role_state);
  const Expr one = apply(Op::sin, x) * apply(Op::sin, x) + apply(Op::cos, x) * apply(Op::cos, x);
  std::mt19937 random(4);
  for (int trial = 0; trial < 50; ++trial) {
    Series curve;
    for (double& coefficient : curve.value) coefficient = std::uniform_real_distribution(0.5, 3.0)(random);
    const Series zero = expanded(graph, one - 1, x, curve);
    CHECK(zero.vanishes(0));
    CHECK(zero.heading(Series::highest_order) == 0);
    CHECK(expanded(graph, one - 1e-11 * x, x, curve).heading(Series::highest_order) == -1);
  }
}

TEST_CASE("where a slope is infinite the heading is not known") {
  Graph graph;
  const Expr x = graph.variable(role_state);
  CHECK(std::isnan(expanded(graph, apply(Op::sqrt, x), x, Series(0)).heading(Series::highest_order)));
}

TEST_CASE("a signal less its own clamp is exactly 0 between the limits") {
  Graph graph;
  const Exprs v{graph.variable(role_state), graph.variable(role_state)};
  const auto dead_zone = [](const Expr& u) { return u - clamp(u, -9, 9); };
  const Exprs roots{3 * dead_zone(0.3 * v[0] + 0.7), dead_zone(2 - v[0]) + 0.1 * dead_zone(v[0] + v[1])};
  Layout layout;
  for (const Expr& variable : v) layout.place(variable);
  const Tape tape = record(graph, roots, layout);
  std::mt19937 random(6);
  std::uniform_real_distribution draw(-1.0, 1.0);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<double> slots{draw(random), draw(random)};
    tape.load(slots);
    tape.run(slots.data(), Changed::parameters);
    for (const Slot result : tape.results) CHECK(slots[result] == 0);
  }
}
