#include "../../linear/connect.hpp"

#include "../../linear/support/algebraic_loop.hpp"
#include "../catch.hpp"
#include "systems.hpp"

using namespace wellposed;

TEST_CASE("systems refuse what does not fit") {
  const auto s = TransferFunction::s();
  CHECK_THROWS_WITH(StateSpace(Matrix::Zero(2, 2), Matrix::Zero(3, 1), Matrix(), Matrix()), Says("B is 3 by 1"));
  CHECK_THROWS_WITH(StateSpace(std::nan("")), Says("finite"));
  CHECK_THROWS_WITH(StateSpace(s + 1), Says("proper"));
  CHECK_THROWS_WITH(s / 0.0, Says("zero"));
  CHECK_THROWS_WITH(pow(s, 0.5), Says("whole"));
  CHECK_THROWS_WITH(s * TransferFunction::z(0.1), Says("discrete"));
  CHECK_THROWS_WITH(from_zeros_and_poles({}, ComplexVector::Constant(1, Complex(-1, 2)), 1), Says("conjugate"));
}

TEST_CASE("a realization keeps every state, each about as large as the input") {
  const auto s = TransferFunction::s();
  CHECK(StateSpace((s + 1) / pow(s + 1, 2)).states() == 2);
  const StateSpace filter = 1e-30 / pow(s / 1e4 + 1, 12);
  CHECK(std::abs(solve(filter.A(), filter.B())(0, 0)) == Approx(1).margin(0.5));
  CHECK_THAT(std::abs(systems::value_at(filter, {0, 1e4})(0, 0)), WithinRel(1e-30 / 64, 1e-12));
}

TEST_CASE("a cascade of sections has the zeros, poles and gain that it was given") {
  ComplexVector zeros(5), poles(6);
  zeros << Complex(-1, 1), Complex(-1, -1), 2, Complex(0, 3), Complex(0, -3);
  poles << -2, 0, Complex(-3, 4), Complex(-3, -4), -7, -7;
  const Complex s(0.3, 0.7), want = 5.0 * (s - zeros.array()).prod() / (s - poles.array()).prod();
  for (const auto sample_time : {std::optional<double>(), std::optional(0.1)}) {
    CHECK(std::abs(systems::value_at(from_zeros_and_poles(zeros, poles, 5, sample_time), s)(0, 0) - want) < 1e-12);
  }
}

TEST_CASE("connections equal their closed forms") {
  std::mt19937 random(1);
  const auto any = [&](Index n, Index p, Index m) {
    using systems::gaussian;
    return StateSpace{gaussian(n, n, random), gaussian(n, m, random), gaussian(p, n, random), gaussian(p, m, random)};
  };
  const auto at = [](const StateSpace& g) { return systems::value_at(g); };
  for (Index trial = 0; trial < 12; ++trial) {
    const StateSpace g = any(trial % 4, 2, 3), h = any(trial % 3, 3, 2), k = any(2, 2, 3);
    const ComplexMatrix loop = complex_product(at(g), at(h)), one = ComplexMatrix::Identity(2, 2);
    CHECK(at(g * h).isApprox(loop, 1e-10));
    CHECK(at(g - 2 * k).isApprox(at(g) - 2 * at(k), 1e-10));
    CHECK(at(append(g, h)).bottomRightCorner(3, 2).isApprox(at(h), 1e-10));
    CHECK(at(feedback(g, h)).isApprox(complex_solve(one + loop, at(g)), 1e-9));
    CHECK(at(feedback(g * h, 1, +1)).isApprox(complex_solve(one - loop, loop), 1e-9));
  }
}

TEST_CASE("feedback refuses a singular loop, and warns near one") {
  const auto s = TransferFunction::s();
  const auto lead = (s + 2) / (s + 1);
  CHECK(feedback(1 / s).den() == std::vector<double>{1, 1});
  CHECK_THROWS_AS(feedback(-lead), IllPosed);
  CHECK_THROWS_AS(feedback(StateSpace(49 * lead), -1.0 / 49), IllPosed);
  Warnings warnings;
  CHECK(feedback(StateSpace(lead), -1 + 1e-10, -1, &warnings).D()(0, 0) == Approx(1e10));
  CHECK(warnings.size() == 1);
}

TEST_CASE("an algebraic loop's inverse and distance do not depend on units") {
  std::mt19937 random(2);
  for (int trial = 0; trial < 10; ++trial) {
    Matrix gain = systems::gaussian(5, 5, random);
    gain.topRightCorner(2, 3).setZero();
    const Matrix U = systems::units(5, random), back = systems::inverse_of(U), scaled = product(U, gain, back);
    const LoopInverse plain = invert_loop(gain, gain.cwiseAbs()), other = invert_loop(scaled, scaled.cwiseAbs());
    CHECK_THAT(other.distance, WithinRel(plain.distance, 0.01));
    CHECK(product(back, other.inverse, U).isApprox(systems::inverse_of(Matrix::Identity(5, 5) - gain), 1e-11));
    CHECK(other.inverse.topRightCorner(2, 3).isZero(0));
  }
}
