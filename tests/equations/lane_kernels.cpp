// A sweep uses only the widest instruction set, so these try each that this processor has.
#include "../../equations/machine/lane_kernels.hpp"

#include <random>

#include "../../equations/graph/algebra.hpp"
#include "../catch.hpp"

namespace wellposed::test {
namespace {

std::vector<Pack> random_packs(std::size_t count, unsigned seed, double low = -2, double high = 2) {
  std::mt19937 random(seed);
  std::vector<Pack> packs(count);
  for (Pack& pack : packs) {
    for (double& value : pack) value = std::uniform_real_distribution(low, high)(random);
  }
  return packs;
}

}  // namespace

TEST_CASE("each instruction set runs a tape as a lone run does") {
  const LaneKernels kernels = GENERATE(from_range(lane_kernels()));
  const std::size_t width = GENERATE(1, 13, 32);
  Graph graph;
  const Exprs v{graph.variable(role_state), graph.variable(role_state)};
  Exprs roots{v[0] * v[1], v[0] / v[1], 3 * v[0] + 1, 2 * v[0] + 3 * v[1] + 20, less(v[0], v[1])};
  for (const Op op : {Op::sin, Op::cos, Op::tan, Op::atan, Op::tanh, Op::exp, Op::log, Op::sqrt, Op::abs, Op::floor}) {
    roots.push_back(apply(op, v[0]));
  }
  Layout layout;
  for (const Expr& variable : v) layout.place(variable);
  const Tape tape = record(graph, roots, layout);
  std::vector<Pack> packs = random_packs(tape.size, 1);
  std::ranges::copy(
      std::array{0.0, 1e-305, 1e-9, -30.0, 400.0, 705.0, -705.0, 720.0, 1e5, 1e305, HUGE_VAL, std::nan("")},
      packs[0].begin() + 1);
  for (const auto& [slot, value] : tape.constants) packs[slot].fill(value);
  kernels.run(tape, packs.data(), Changed::parameters, Changed::continuous, width);

  for (std::size_t k = 0; k < width; ++k) {
    std::vector<double> slots{packs[0][k], packs[1][k]};
    tape.load(slots);
    tape.run(slots.data(), Changed::parameters);
    for (const Slot result : tape.results) {
      CAPTURE(kernels.target, slots[0], result);
      if (std::isnan(slots[result])) {
        CHECK(std::isnan(packs[result][k]));
      } else {
        CHECK_THAT(packs[result][k], WithinRel(slots[result], 1e-14));
      }
    }
  }
}

TEST_CASE("each instruction set does the arithmetic of a step") {
  const LaneKernels kernels = GENERATE(from_range(lane_kernels()));
  CAPTURE(kernels.target);
  constexpr std::size_t n = 2;
  const std::vector<Pack> x0 = random_packs(n, 1), x1 = random_packs(n, 2), f = random_packs(2 * n, 3);
  const Pack h = random_packs(1, 4, 0.1, 1)[0], theta = random_packs(1, 5, 0, 1)[0];
  std::vector<Pack> error = random_packs(n, 6), combined(n), between(n), copied = x0;
  Pack mask{}, size{}, factor{};
  for (std::size_t k = 0; k < most_lanes; ++k) {
    mask[k] = k % 3 == 0 ? 1 : 0;
    for (Pack& each : error) each[k] *= std::pow(10, -static_cast<double>(k) / 3);
  }
  kernels.combine(combined.data(), x0.data(), h, std::array{0.25, -3.0}, f.data(), n, most_lanes);
  kernels.interpolate(between.data(), theta, h, x0.data(), x1.data(), f.data(), &f[n], error.data(), n, most_lanes);
  kernels.copy_where(copied.data(), x1.data(), mask, n, most_lanes);
  kernels.judge(size, factor, error.data(), x0.data(), x1.data(), 1e-5, 1e-6, n, most_lanes);

  for (std::size_t k = 0; k < most_lanes; ++k) {
    double worst = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double s = theta[k], r = 1 - s;
      const double hermite = r * r * ((1 + 2 * s) * x0[i][k] + s * h[k] * f[i][k]) +
                             s * s * ((1 + 2 * r) * x1[i][k] - r * h[k] * f[n + i][k]);
      CHECK_THAT(combined[i][k], WithinAbs(x0[i][k] + h[k] * (f[i][k] / 4 - 3 * f[n + i][k]), 1e-14));
      CHECK_THAT(between[i][k], WithinAbs(hermite + s * s * r * r * error[i][k], 1e-14));
      CHECK(copied[i][k] == (k % 3 == 0 ? x1 : x0)[i][k]);
      worst = std::max(worst, std::abs(error[i][k]) / (1e-6 + 1e-5 * std::max(std::abs(x0[i][k]), std::abs(x1[i][k]))));
    }
    CHECK_THAT(size[k], WithinRel(worst, 1e-14));
    CHECK_THAT(factor[k], WithinRel(std::pow(worst, -0.2), 0.01));
  }
  error[0][7] = NAN;
  error[1][8] = HUGE_VAL;
  kernels.judge(size, factor, error.data(), x0.data(), x1.data(), 1e-5, 1e-6, n, most_lanes);
  for (std::size_t k = 0; k < most_lanes; ++k) CHECK(std::isnan(size[k]) == (k == 7 || k == 8));
}

}  // namespace wellposed::test
