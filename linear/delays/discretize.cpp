// A held input that is d ticks and a fraction f late acts as u[k - d - 1] for the first f of a tick,
// and then as u[k - d].
#include <fmt/core.h>

#include <cmath>

#include "../../core/limits.hpp"
#include "../lapack.hpp"
#include "../margins/partial_loops.hpp"
#include "../support/sample_time.hpp"
#include "unrolled.hpp"

namespace wellposed {
namespace {

struct Lateness {
  Index ticks = 0;  ///< rounded up
  double fraction = 0;
};

Lateness lateness_of(double age, double T, Discretization method) {
  const double ticks = std::ceil(age / T * (1 - 1e-12)), early = ticks * T - age;
  limits::require_dense(ticks, ticks, fmt::format("a delay of {} ticks", ticks));
  if (early <= 1e-12 * age) return {static_cast<Index>(ticks)};
  if (method == Discretization::zoh) return {static_cast<Index>(ticks), T - early};
  throw InvalidInput(fmt::format("a delay of {} is no whole number of ticks of {}", age, T), {},
                     "only zoh keeps a fraction of a tick exact; or approximate it with --pade ORDER");
}

}  // namespace

DiscretizedDelays discretize_with_delays(const DelayedSystem& system, double sample_time, Discretization method,
                                         std::optional<double> prewarp) {
  require_valid_sample_time(sample_time);
  if (system.core.is_discrete()) (void)discretize(system.core, sample_time);  // which says why not
  const std::optional<Unrolled> open = unrolled(without_zero_delays(system));
  if (!open) {
    throw InvalidInput("a delay lies inside a continuous loop, which no finite system holds exactly", {},
                       "give the controller a sample time, or approximate the delay with --pade ORDER");
  }
  const Discretized held = discretize_with_state(open->system, sample_time, method, prewarp);
  const Index n = held.system.states(), m = system.inputs(), p = system.outputs();

  std::vector<Lateness> lateness;
  Indices longest(m), first(m);
  for (const PastValue& input : open->inputs) {
    lateness.push_back(lateness_of(input.age, sample_time, method));
    longest[input.index] = std::max(longest[input.index], lateness.back().ticks);
  }
  std::vector<PastValue> states = open->states;
  for (Index j = 0; j < m; ++j) {
    first[j] = std::ssize(states);
    for (Index k = 1; k <= longest[j]; ++k) states.push_back({true, j, static_cast<double>(k) * sample_time});
  }
  const Index size = std::ssize(states);
  limits::require_dense(static_cast<double>(size), static_cast<double>(size), "the system with its delays as states");
  const auto column = [&](Index input, Index ticks) { return ticks == 0 ? size + input : first[input] + ticks - 1; };

  Matrix whole = Matrix::Zero(size + p, size + m), start = Matrix::Zero(size, size + m);  // [A B; C D]
  whole.topLeftCorner(n, n) = held.system.A();
  whole.bottomLeftCorner(p, n) = held.system.C();
  for (Index j = 0; j < m; ++j) {
    for (Index k = 1; k <= longest[j]; ++k) whole(column(j, k), column(j, k - 1)) = 1;
  }
  for (Index c = 0; c < std::ssize(lateness); ++c) {
    const auto [ticks, fraction] = lateness[c];
    const Index j = open->inputs[c].index;
    Matrix older = held.system.B().col(c);
    if (fraction > 0) {
      const StateSpace driven(open->system.A(), open->system.B().col(c), Matrix(0, n));
      const StateSpace rest = discretize(driven, sample_time - fraction);
      older = product(rest.A(), discretize(driven, fraction).B());
      whole.col(column(j, ticks - 1)).head(n) += rest.B();
    }
    whole.col(column(j, ticks)).head(n) += older;
    whole.col(column(j, ticks)).tail(p) += held.system.D().col(c);
    start.col(column(j, ticks)).head(n) += held.from_input.col(c);
  }
  start.topLeftCorner(n, n) = held.from_state;
  return {{{whole.topLeftCorner(size, size), whole.topRightCorner(size, m), whole.bottomLeftCorner(p, size),
            whole.bottomRightCorner(p, m), sample_time},
           start.leftCols(n),
           start.rightCols(m)},
          std::move(states)};
}

}  // namespace wellposed
