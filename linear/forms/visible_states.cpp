#include "visible_states.hpp"

#include <algorithm>
#include <cmath>

#include "../frequency/shifted_solver.hpp"
#include "../support/entries.hpp"

namespace wellposed {

StateSpace with_visible_states(StateSpace system) {
  const double weight = largest_entry(system.C());
  if (system.is_discrete() || weight <= heaviest_weight) return system;
  ShiftedSolver solver(system.A(), 0);
  const Matrix each_state = solver.arrange_outputs(Matrix::Identity(system.states(), system.states()));
  const ComplexMatrix inputs = solver.arrange_inputs(system.B()).cast<Complex>();
  // From above the frequency at which the gain falls below 1, down to it.
  double omega = std::min(1e150, 4 * weight * static_cast<double>(system.states()) * largest_entry(system.B())) +
                 largest_entry(system.A());
  for (int octave = 0; octave < 1000; ++octave, omega /= 2) {
    ComplexMatrix X = inputs;
    solver.factor(std::polar(omega, 1.1));
    solver.solve(X);
    const ComplexMatrix x = times_real(X, each_state);
    if (!(std::abs(times_real(x, system.C().transpose())(0, 0)) >= 1)) continue;
    const Vector lift = magnitudes(x).transpose().unaryExpr(
        [&](double size) { return binary_unit(std::clamp(1 / size, 1.0, weight)); });
    const Vector lower = lift.cwiseInverse();
    return {lift.asDiagonal() * system.A() * lower.asDiagonal(), lift.asDiagonal() * system.B(),
            system.C() * lower.asDiagonal(), system.D()};
  }
  return system;
}

}  // namespace wellposed
