#include "../../linear/analysis.hpp"
#include "../../linear/connect.hpp"
#include "../../linear/forms.hpp"
#include "../../linear/support/number_text.hpp"
#include "../../linear/text.hpp"
#include "../catch.hpp"
#include "systems.hpp"

using namespace wellposed;

TEST_CASE("verdicts and transfer functions survive any basis and any units") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const StateSpace base = trial % 2 == 0 ? systems::four_parts() : systems::disguised(systems::four_parts(), random);
    const StateSpace h = systems::transformed(base, systems::units(5, random));
    const Vector unit = systems::units(3, random).diagonal();
    const double rate = unit[0], gain = unit[1] * unit[2];
    const Analysis a = analyze({rate * h.A(), rate * unit[1] * h.B(), unit[2] * h.C(), h.D()});
    CHECK((a.stability == Stability::unstable));
    CHECK((a.bibo_stable == true && a.stabilizable == false && a.detectable == false));
    CHECK((a.controllable_states == 3 && a.observable_states == 3));
    CHECK(systems::root_error(a.poles.value_or(ComplexVector()), {-2 * rate, -rate}) < 1e-11);
    CHECK(systems::root_error(a.zeros.value_or(ComplexVector()), {-1.5 * rate}) < 1e-9);
    CHECK_THAT(a.dc_gain.value_or(Matrix::Zero(1, 1))(0, 0), WithinRel(1.5 * gain, 1e-10));
    const TransferFunction g = a.transfer_function.value_or(TransferMatrix(1, {TransferFunction(0)}))[0][0];
    CHECK(g.den().size() == 3);
    CHECK_THAT(g(rate).real(), WithinRel(gain * 5 / 6, 1e-9));
    CHECK(a.routh.value_or(RouthTable()).right_half_plane == 1);
    CHECK(a.warnings.empty());
  }
}

TEST_CASE("a repeated eigenvalue on the boundary is unstable only if it is defective") {
  std::mt19937 random(4);
  for (int trial = 0; trial < 20; ++trial) {
    const double link = trial % 2;
    const Matrix A{{0, 1, link, 0, 0}, {-1, 0, 0, link, 0}, {0, 0, 0, 1, 0}, {0, 0, -1, 0, 0}, {0, 0, 0, 0, -0.5}};
    const auto sample_time = trial % 4 < 2 ? std::optional<double>() : 0.1;  // ±j is on both boundaries
    const StateSpace dense = systems::disguised({A, Matrix(), Matrix(), Matrix(), sample_time}, random);
    const StateSpace g = systems::transformed(dense, systems::units(5, random));
    CHECK(stability(g) == (link == 1 ? Stability::unstable : Stability::marginal));
    const auto values = distinct_eigenvalues(g);
    REQUIRE(values.size() == 3);
    CHECK(values[1].algebraic == 2);
    CHECK(values[1].geometric == (link == 1 ? 1 : 2));
    CHECK(values[1].damping.value_or(1) == 0);
  }
}

TEST_CASE("rounding error beside an identity is no Jordan block") {
  CHECK(stability({Matrix{{1, 3e-17}, {-1e-16, 1}}, Matrix(), Matrix(), Matrix(), 0.1}) == Stability::marginal);
  CHECK(stability({Matrix{{1, 1e-12}, {0, 1}}, Matrix(), Matrix(), Matrix(), 0.1}) == Stability::unstable);
}

TEST_CASE("stiff, repeated and nearly cancelled roots are kept apart") {
  const auto s = TransferFunction::s();
  const StateSpace stiff = (s + 2) / (pow(s + 1, 3) * (1e-8 * s + 1));
  CHECK(systems::root_error(poles(stiff), {-1e8, -1, -1, -1}) < 1e-12);
  CHECK(systems::root_error(zeros(stiff), {-2}) < 1e-12);
  const StateSpace near = (s + 1.000001) / ((s + 1) * (s + 2));
  CHECK(poles(near).size() == 2);
  CHECK(poles(near, {.relative = 1e-5}).size() == 1);
  Warnings warnings;
  CHECK(poles(near, {.relative = 1e-8}, &warnings).size() == 2);
  CHECK(warnings.size() == 1);
  CHECK_THROWS_AS(poles(near, {.relative = 0}), InvalidInput);
}

TEST_CASE("one hidden mode among twenty is found in a dense basis") {
  std::mt19937 random(5);
  Matrix B = Matrix::Ones(20, 1);
  const Matrix A = Vector::LinSpaced(20, -20, -1).asDiagonal();
  CHECK(reach(systems::disguised({A, B, B.transpose(), Matrix()}, random)).controllable);
  B(2, 0) = 0;
  const StateSpace g = systems::disguised({A, B, Matrix::Ones(1, 20), Matrix()}, random);
  CHECK(reach(g).controllable_states == 19);
  CHECK(distinct_eigenvalues(g)[2].uncontrollable == 1);
}

TEST_CASE("transfer matrices are realized minimally, with their transmission zeros") {
  using systems::root_error;
  const auto s = TransferFunction::s();
  std::mt19937 random(6);
  const StateSpace square =
      minimal_realization(TransferMatrix{{3 / s, 3 / (s + 5)}, {3 / (s - 3), (3 * s + 6) / (s * s + 3 * s + 2)}});
  CHECK(root_error(poles(square), {-5, -1, 0, 3}) < 1e-12);
  CHECK(root_error(zeros(systems::disguised(square, random)), {15}) < 1e-9);
  CHECK(std::isinf(dc_gain(square)(0, 0)));
  CHECK(dc_gain(square)(0, 1) == Approx(0.6));

  const auto shared = (s - 2) / pow(s - 1, 4);
  const StateSpace tall = minimal_realization(TransferMatrix{{shared / s}, {shared}, {s * shared}});
  CHECK(tall.states() == 5);
  CHECK(root_error(zeros(systems::disguised(tall, random)), {2}) < 1e-8);
  CHECK(root_error(zeros(dual(tall)), {2}) < 1e-8);
  const TransferMatrix rank_one{{shared, 2 * shared}, {3 * shared, 6 * shared}};
  CHECK(root_error(zeros(minimal_realization(rank_one)), {2}) < 1e-8);
  CHECK_THROWS_WITH(minimal_realization(TransferMatrix{{shared}, {shared, shared}}), Says("differ in length"));
}

TEST_CASE("the Routh table, with both special cases") {
  CHECK(routh({1, 4, 5, 2}).first_column == std::vector<double>{1, 4, 4.5, 2});
  CHECK(routh({1, 1, 2, 2, 3}).right_half_plane == 2);
  CHECK(routh({1, 1, 2, 2, 3}).shifted_rows == std::vector<Index>{2});
  CHECK(routh({1, 0.1, 0.7, 0.07}).derivative_rows == std::vector<Index>{2});
  CHECK(routh({1, 0.1, 0.7, 0.07}).right_half_plane == 0);
  CHECK(routh({1, 1, 3, 3, 3, 2, 1}).right_half_plane == 2);  // (s² + 1)(s⁴ + s³ + 2s² + 2s + 1): both at once
}

TEST_CASE("stable ranges, however narrow") {
  const auto quartic = stable_ranges(
      [](double a) {
        return StateSpace(TransferFunction({1}, {1, 2, 1, 1, a}));
      },
      -1, 1);
  REQUIRE(quartic.size() == 1);
  CHECK(quartic[0].from == 0);
  CHECK_THAT(quartic[0].to, WithinRel(0.25, 1e-9));
  const auto lag = [](double pole) { return StateSpace(1 / (TransferFunction::s() - pole)); };
  const auto window = stable_ranges([&](double k) { return lag((k - 3.3) * (k - 3.30001)); }, 0, 100);
  REQUIRE(window.size() == 1);
  CHECK_THAT(window[0].to, WithinRel(3.30001, 1e-10));
  const auto gap = stable_ranges([&](double k) { return lag(-1e-6) * lag((k - 3.3) * (3.30001 - k)); }, 0, 100);
  REQUIRE(gap.size() == 2);
  CHECK_THAT(gap[0].to, WithinRel(3.3, 1e-10));
}

TEST_CASE("a window of flutter is found, though no real part hints at it") {
  // x'' + c x' + w x = e y and y'' + c y' + k y = -e x. The stiffnesses m ± j b, with m = (w + k)/2 and
  // b² = e² - (k - w)²/4, are unstable for b² > c² m: a quadratic in k - w.
  const double e = GENERATE(1e-3, 1e-6), c = e / 5, w = 1.2345;
  const auto coupled = [&](double k) {
    return StateSpace(Matrix{{0, 1, 0, 0}, {-w, -c, e, 0}, {0, 0, 0, 1}, {-e, 0, -k, -c}}, Matrix(), Matrix(),
                      Matrix());
  };
  const double half_width = std::sqrt(c * c * c * c + 4 * (e * e - c * c * w));
  Warnings warnings;
  const auto ranges = stable_ranges(coupled, 0.1, 10, {}, &warnings);
  REQUIRE(ranges.size() == 2);
  CHECK_THAT(ranges[0].to, WithinRel(w - c * c - half_width, 1e-9));
  CHECK_THAT(ranges[1].from, WithinRel(w - c * c + half_width, 1e-9));
  CHECK(warnings.empty());
}

TEST_CASE("modes that move together are not searched as if they met") {
  int samples = 0;
  const auto scaled = [&](double k) {
    ++samples;
    const double c = 1e-6, w = 1.001 * k;
    return StateSpace(Matrix{{-c, k, 0, 0}, {-k, -c, 0, 0}, {0, 0, -c, w}, {0, 0, -w, -c}}, Matrix(), Matrix(),
                      Matrix());
  };
  CHECK(stable_ranges(scaled, 1, 100).size() == 1);
  CHECK(samples < 1000);
}

TEST_CASE("a system sampled fast keeps its slow roots in text, or is warned of") {
  const ComplexVector slow{{0.9999998, 0.9999}};
  const StateSpace g = from_zeros_and_poles({}, slow, 2e-11, 1.0);
  CHECK(to_text(zero_pole_gain(g)[0][0]) == "2e-11/((z - 0.9999) (z - 0.9999998))");
  CHECK(to_text(transfer_function(g)[0][0]) == "2e-11/(z^2 - 1.9998998 z + 0.99989980002)");
  CHECK_THAT(to_text(step_response(g)[0][0]), Catch::Matchers::Matches(R"(.*\(0\.9999998\)\^k.*)"));
  CHECK(complex_text(slow[0]) == "0.9999998");

  // At z = 1 this denominator is 2.4e-19, far below the rounding of its coefficients.
  Warnings warnings;
  (void)transfer_function(from_zeros_and_poles({}, ComplexVector{{0.99999, 0.99998, 0.99997, 0.99996}}, 1, 1.0), {},
                          &warnings);
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].message.find("coefficients") != std::string::npos);
}

TEST_CASE("canonical forms have their shape, and T leads to them") {
  std::mt19937 random(7);
  const auto s = TransferFunction::s();
  const auto check_basis = [](const StateSpace& g, const Transformed& form) {
    const StateSpace h = systems::transformed(g, form.T);
    CHECK((h.A() - form.system.A()).norm() + (h.B() - form.system.B()).norm() + (h.C() - form.system.C()).norm() <
          1e-8);
  };
  const StateSpace g = systems::disguised((s + 4) / (s * s * s + 3 * s * s + 2 * s + 1), random);
  const Matrix companion{{0, 1, 0}, {0, 0, 1}, {-1, -2, -3}};
  CHECK(controllable_form(g).system.A().isApprox(companion, 1e-11));
  CHECK(controllable_form(g).system.C()(0, 2) == 0);
  CHECK(observable_form(g).system.A().isApprox(companion.transpose(), 1e-11));
  for (const Transformed& form :
       {controllable_form(g), observable_form(g), modal_form(g), change_basis(g, companion)}) {
    check_basis(g, form);
  }
  CHECK_THROWS_AS(change_basis(g, Matrix::Ones(3, 3)), InvalidInput);
  CHECK_THROWS_WITH(controllable_form(systems::four_parts()), Says("not controllable"));

  Matrix J = -2 * Matrix::Identity(9, 9);
  J(0, 1) = J(1, 2) = J(3, 4) = 1;
  J.bottomRightCorner(4, 4) = Matrix{{-1, 2, 1, 0}, {-2, -1, 0, 1}, {0, 0, -1, 2}, {0, 0, -2, -1}};
  for (int trial = 0; trial < 5; ++trial) {
    const StateSpace h = systems::disguised({J, Matrix::Ones(9, 1), Matrix::Ones(1, 9), Matrix()}, random);
    CHECK(jordan_form(h).system.A().isApprox(J, 1e-11));
    check_basis(h, jordan_form(h));
    CHECK_THROWS_WITH(modal_form(h), Says("defective"));

    const StateSpace parts = systems::disguised(systems::four_parts(), random);
    const KalmanForm kalman = kalman_form(parts);
    CHECK(kalman.sizes.controllable_observable == 2);
    CHECK(kalman.system.A().diagonal().tail(3).isApprox(Vector{{-3.0, -4.0, 5.0}}, 1e-10));
    check_basis(parts, kalman);
    CHECK(minimal_realization(parts).states() == 2);
    CHECK(systems::value_at(minimal_realization(parts)).isApprox(systems::value_at(parts), 1e-11));
  }
}

TEST_CASE("an analysis holds what was asked for, and reads as text") {
  const auto s = TransferFunction::s();
  const StateSpace g = 3 * (s + 2) / (s * (s * s + s + 4));
  const Analysis a = analyze(g, {.only = {"zeros"}});
  CHECK((a.zeros && !a.poles));
  CHECK_THROWS_WITH(analyze(g, {.only = {"pole"}}), Says("no key 'pole'"));
  CHECK(analyze(2.0).dc_gain.value_or(Matrix::Zero(1, 1))(0, 0) == 2);
  const ZeroPoleGain factors = zero_pole_gain(g)[0][0];
  CHECK(system_type(factors) == 1);
  CHECK(to_text(transfer_function(g)[0][0]) == "(3 s + 6)/(s^3 + s^2 + 4 s)");
  CHECK(to_text(factors) == "3 (s + 2)/(s (s^2 + s + 4))");
  CHECK(time_constant_text(factors) == "1.5 (0.5 s + 1)/(s ((s/2)^2 + 2*0.25 (s/2) + 1))");
}
