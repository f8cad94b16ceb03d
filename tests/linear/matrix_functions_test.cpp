#include "../../linear/matrix_functions.hpp"

#include <cmath>

#include "../../linear/discretize.hpp"
#include "../../linear/lyapunov.hpp"
#include "../../linear/matrix_functions/exponential.hpp"
#include "numerics.hpp"

namespace wellposed::numerics {

TEST_CASE("expm keeps slow modes beside fast ones, and decayed ones") {
  const double slow = std::exp(-1);
  CHECK_THAT(expm(rows({{-1, 1}, {0, -1e12}}))(0, 0), WithinRel(slow, 1e-14));
  CHECK_THAT(expm(rows({{0, 1}, {-1e12, -1e12 - 1}}))(0, 0), WithinRel(slow / (1 - 1e-12), 1e-14));
  CHECK_THAT(expm(rows({{-600, 1}, {0, -1}}))(0, 0), WithinRel(std::exp(-600), 1e-12));
  CHECK(error(expm(rows({{-2, 2, 0}, {0, -2, 2}, {0, 0, -2}})),
              std::exp(-2) * rows({{1, 2, 2}, {0, 1, 2}, {0, 0, 1}})) < 1e-15);
  CHECK(expm(Matrix()).size() == 0);
}

TEST_CASE("expm reports overflow and bad input") {
  CHECK_THROWS_AS(expm(rows({{800, 1}, {0, 1}})), ComputationFailed);
  CHECK_FALSE(std::isfinite(expm_unchecked(rows({{800, 1}, {0, 1}}))(0, 0)));
  CHECK(std::isnan(expm_unchecked(rows({{NAN, 1}, {0, 1}}))(0, 0)));
  CHECK_THROWS_WITH(expm(rows({{1, 2}})), Says("1 by 2"));
  CHECK_THROWS_AS(expm(one(NAN)), InvalidInput);
}

TEST_CASE("matrix functions satisfy their identities, in any units") {
  Dice dice;
  for (int trial = 0; trial < 30; ++trial) {
    const Index n = dice.count(1, 7);
    const Matrix A = dice.matrix(n, n), E = expm(A), root = sqrtm(E), S = sinm(A), C = cosm(A), U = dice.units(n);
    CHECK(error(product(E, expm(-A)), eye(n)) < 1e-13);
    CHECK(error(logm(E), A) < 1e-12);
    CHECK(error(root, expm(A / 2)) < 1e-13);
    CHECK(error(product(S, S) + product(C, C), eye(n)) < 1e-13);
    CHECK(error(mpower(E, -3), expm(-3 * A)) < 1e-12);
    CHECK(error(funm(A, [](Complex z, int) { return std::exp(z); }).real(), E) < 1e-12);
    CHECK(error(product(inv(U), expm(product(U, A, inv(U))), U), E) < 1e-13);
    CHECK_THAT(det(E), WithinRel(std::exp(A.trace()), 1e-12));
    CHECK(polyvalm(poly(A), A).norm() < 1e-12);
    CHECK(polynomial_error(poly_from_roots(eig(A)), poly(A)) < 1e-13);
    CHECK(polynomial_error(poly_from_roots(roots(poly(A))), poly(A)) < 1e-13);
  }
}

TEST_CASE("funm is sound at repeated eigenvalues and beside a singularity") {
  const AnalyticFunction log = [](Complex z, int k) {
    return k == 0 ? std::log(z) : -std::tgamma(k) * std::pow(-z, -k);
  };
  const Matrix T = rows({{1, 2, 0}, {0, 1, 1}, {1, 0, 3}}), J = rows({{2, 1, 0}, {0, 2, 1}, {0, 0, 2}});
  const Matrix expected = std::log(2) * eye(3) + rows({{0, 0.5, -0.125}, {0, 0, 0.5}, {0, 0, 0}});
  CHECK(error(funm(product(T, J, inv(T)), log).real(), product(T, expected, inv(T))) < 1e-13);
  CHECK_THAT(funm(rows({{1e-4, 1}, {0, 0.05}}), log)(0, 1).real(), WithinRel(std::log(500) / 0.0499, 1e-13));
  CHECK_THROWS_WITH(funm(rows({{0, 1}, {0, 0}}), log), Says("not analytic"));
}

TEST_CASE("roots and logarithms that do not exist are refused") {
  CHECK_THROWS_AS(sqrtm(rows({{1e20, 0}, {0, -1}})), ComputationFailed);
  CHECK(error(sqrtm(rows({{2, 2}, {2, 2}})), rows({{1, 1}, {1, 1}})) < 1e-7);
  CHECK_THROWS_WITH(sqrtm(rows({{0, 1}, {0, 0}})), Says("no square root"));
  CHECK_THROWS_WITH(sqrtm(one(-4)), Says("-4"));
  CHECK_THROWS_WITH(logm(rows({{1, 1}, {1, 1}})), Says("singular"));
}

TEST_CASE("inverses tell singular from badly scaled") {
  CHECK_THROWS_WITH(inv(rows({{0.1, 0.2}, {0.3, 0.6}})), Says("singular"));
  CHECK_THAT(inv(rows({{1, 1e20, 0}, {0, 1, 1e20}, {0, 0, 1}}))(0, 2), WithinRel(1e40, 1e-15));
  CHECK(error(pinv(rows({{1, 2}, {2, 4}})), rows({{1, 2}, {2, 4}}) / 25) < 1e-15);
  CHECK(error(right_inverse(rows({{1, 2}})), rows({{0.2}, {0.4}})) < 1e-15);
  CHECK(error(left_inverse(rows({{1}, {2}})), rows({{0.2, 0.4}})) < 1e-15);
  CHECK_THROWS_WITH(left_inverse(rows({{1, 2}})), Says("rank is 1"));
  CHECK(rank(ctrb(rows({{-2, 1}, {1, -2}}), rows({{1}, {1}}))) == 1);
  CHECK(obsv(rows({{-2, 1}, {1, -2}}), rows({{0, 1}})) == rows({{0, 1}, {1, -2}}));
  CHECK(std::abs(resolvent(rows({{0, 1}, {0, 0}}), {0, 2})(0, 1) + 0.25) < 1e-15);
  CHECK_THROWS_WITH(resolvent(rows({{0, 1}, {-1, 0}}), {0, 1}), Says("eigenvalue"));
}

TEST_CASE("the transition matrix of a time-varying system") {
  // Markus and Yamabe's: its eigenvalues are stable at each instant, and yet it grows.
  const auto A = [](double t) {
    const double c = std::cos(t), s = std::sin(t);
    return rows({{-1 + 1.5 * c * c, 1 - 1.5 * s * c}, {-1 - 1.5 * s * c, -1 + 1.5 * s * s}});
  };
  const double t = 7, up = std::exp(t / 2), down = std::exp(-t);
  const Matrix expected = rows({{up * std::cos(t), down * std::sin(t)}, {-up * std::sin(t), down * std::cos(t)}});
  CHECK(error(transition_matrix(A, 0, t), expected) < 1e-10);
  CHECK(error(transition_matrix(A, t, 0), inv(expected)) < 1e-10);
  const auto tick = [](long k) { return rows({{1, 0}, {1, static_cast<double>(k)}}); };
  CHECK(discrete_transition_matrix(tick, 2, 4) == rows({{1, 0}, {4, 6}}));
  CHECK(discrete_transition_matrix(tick, 2, 2) == eye(2));
}

TEST_CASE("Lyapunov equations are solved, or refused with the eigenvalues at fault") {
  Dice dice;
  for (int trial = 0; trial < 20; ++trial) {
    const Index n = dice.count(1, 7);
    const Matrix A = dice.matrix(n, n), At = A.transpose(), X = dice.matrix(n, n);
    CHECK(error(lyap(A, -product(A, X) - product(X, At)), X) < 1e-10);
    CHECK(error(dlyap(A, X - product(A, X, At)), X) < 1e-10);
  }
  CHECK_THAT(lyap(rows({{-1e-9, 0}, {0, -1e9}}), eye(2))(0, 0), WithinRel(5e8, 1e-14));
  CHECK_THROWS_WITH(lyap(rows({{3, 1}, {0, -3}}), eye(2)), Says("add up to 0"));
  CHECK_THROWS_WITH(dlyap(rows({{2, 1}, {0, 0.5}}), eye(2)), Says("product 1"));
}

TEST_CASE("Hankel singular values follow from the Gramians, and survive Tustin and a change of units") {
  Dice dice;
  for (int trial = 0; trial < 10; ++trial) {
    const StateSpace g(dice.matrix(5, 5) - 2.5 * eye(5), dice.matrix(5, 2), dice.matrix(2, 5), Matrix());
    const Vector values = hankel_singular_values(g);
    const StateSpace sampled = discretize(g, 0.7, Discretization::tustin);
    for (const StateSpace& h : {g, sampled}) {
      CHECK_THAT(values.squaredNorm(),
                 WithinRel(product(controllability_gramian(h), observability_gramian(h)).trace(), 1e-12));
      CHECK(error(hankel_singular_values(systems::transformed(h, dice.units(5))), values) < 1e-12);
    }
  }
  CHECK_THROWS_WITH(hankel_singular_values(TransferFunction({1}, {1, 0})), Says("stable"));
}

TEST_CASE("holds are exact for their inputs, from any state") {
  // x'' = u, from x = 1 and x' = 2, with u = 3 + rate t.
  const StateSpace g(rows({{0, 1}, {0, 0}}), rows({{0}, {1}}), rows({{1, 0}}), one(0));
  for (const auto& [method, rate] : {std::pair(Discretization::zoh, 0.0), std::pair(Discretization::foh, 6.0)}) {
    const Discretized d = discretize_with_state(g, 0.5, method);
    Matrix x = product(d.from_state, rows({{1}, {2}})) + 3 * d.from_input;
    for (int k = 0; k < 5; ++k) {
      const double t = 0.5 * k, u = 3 + rate * t;
      CHECK_THAT(x(0) + d.system.D()(0) * u, WithinRel(1 + 2 * t + 1.5 * t * t + rate * t * t * t / 6, 1e-14));
      x = product(d.system.A(), x) + u * d.system.B();
    }
  }
  CHECK_THAT(discretize(TransferFunction({1}, {1, 0, 0, 0, 0, 0, 0}), 1e-4).B()(0), WithinRel(1e-24 / 720, 1e-14));
}

TEST_CASE("Tustin and Euler substitute for s") {
  const TransferFunction g({1, 1, 4}, {1, 3, 10});
  const Complex z = std::polar(1.0, 0.7);
  CHECK(std::abs(systems::value_at(discretize(g, 0.1, Discretization::euler), z)(0) - g((z - 1.0) / 0.1)) < 1e-14);
  CHECK(std::abs(systems::value_at(discretize(g, 0.1, Discretization::tustin), z)(0) -
                 g(20.0 * (z - 1.0) / (z + 1.0))) < 1e-14);
  CHECK(std::abs(systems::value_at(discretize(g, 0.1, Discretization::tustin, 7), z)(0) - g({0, 7})) < 1e-14);
  const Discretized d = discretize_with_state(g, 0.1, Discretization::tustin);
  CHECK(error(product(d.system.C(), d.from_state), StateSpace(g).C()) < 1e-15);
  CHECK(error(product(d.system.C(), d.from_input) + d.system.D(), one(1)) < 1e-15);
  CHECK_THROWS_WITH(discretize(g, 0.1, Discretization::tustin, 32), Says("Nyquist"));
  CHECK_THROWS_WITH(discretize(g, 0.1, Discretization::zoh, 1), Says("tustin"));
  CHECK_THROWS_WITH(discretize(TransferFunction({1}, {1, -20}), 0.1, Discretization::tustin), Says("20"));
  CHECK_THROWS_WITH(discretize(d.system, 0.1), Says("already discrete"));
}

TEST_CASE("matched maps poles and zeros, and keeps the free response") {
  const double T = 0.1;
  const Complex z = std::polar(1.0, 0.7);
  const auto lag = [&](double a) { return (z - std::exp(-a * T)) / (1 - std::exp(-a * T)) * a; };
  const auto matched = [&](const TransferFunction& g) {
    return systems::value_at(discretize(g, T, Discretization::matched), z)(0);
  };
  CHECK(std::abs(matched({{1}, {1, 0}}) - T / (z - 1.0)) < 1e-15);
  CHECK(std::abs(matched({{1, 2}, {1, 5}}) - lag(2) / lag(5)) < 1e-14);
  CHECK(std::abs(matched({{1, 3}, {1, 3, 2, 0}}) - lag(3) * (z + 1.0) / 2.0 / (lag(1) * lag(2)) * T / (z - 1.0)) <
        1e-15);

  // The mode at -1 is not driven, but it can be started.
  const StateSpace g(rows({{0, 1, 0}, {-9, -1, 1}, {0, 0, -1}}), rows({{0}, {1}, {0}}), rows({{1, 0, 2}}), one(0));
  const Discretized d = discretize_with_state(g, T, Discretization::matched);
  CHECK(error(product(d.system.C(), mpower(d.system.A(), 20), d.from_state), product(g.C(), expm(2 * g.A()))) < 1e-12);
  CHECK_THROWS_WITH(discretize(StateSpace(eye(2)), T, Discretization::matched), Says("one input"));
}

}  // namespace wellposed::numerics
