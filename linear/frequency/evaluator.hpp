// A transfer matrix with delays, at any point of the s plane. A discrete system is taken at z = e^(sT).
#pragma once

#include <vector>

#include "../frequency.hpp"
#include "../support/check.hpp"
#include "shifted_solver.hpp"

namespace wellposed {

struct FrequencySample {
  Complex s = {};
  ComplexMatrix value = {};
  ComplexMatrix slope = {};  ///< d value / ds
  Matrix noise = {};         ///< about how far rounding may have moved `value`

  // With Δ the delays and G22 the core between them, the roots of χ = det(I - G22 Δ) are the poles that they add.
  Complex log_chi = {};        ///< the sum of the principal log(1 - eigenvalue), continuous while `inner_gain` < 1
  Complex log_chi_slope = {};  ///< d log χ / ds
  double inner_gain = 0;       ///< the spectral radius of |G22|
  Matrix envelope = {};        ///< a bound on |value| whatever the phases of the delays; infinite if there is none

  [[nodiscard]] double omega() const { return s.imag(); }
  /// With only `s` and `value`, which take less than half the time.
  [[nodiscard]] bool is_bare() const { return slope.size() < value.size(); }
  /// Whether an entry is finite and stands clear of its noise.
  [[nodiscard]] bool known(Index entry = 0) const;
  [[nodiscard]] Complex log_slope(Index entry = 0) const { return slope(entry) / value(entry); }
};

class FrequencyEvaluator {
 public:
  explicit FrequencyEvaluator(const DelayedSystem& system);

  /// At a pole of the core these give the limit, which may be infinite.
  [[nodiscard]] ComplexMatrix value(Complex s);
  [[nodiscard]] FrequencySample sample(Complex s);
  /// Without the slope; but where an entry is faint beside its noise, by a slower method that keeps the digits of small
  /// numbers.
  [[nodiscard]] FrequencySample sharp_sample(Complex s);
  [[nodiscard]] FrequencySample bare_sample(Complex s) { return {s, value(s)}; }
  /// What is left of a continuous system at high frequency: the feedthrough, with the delays' phases at `omega`.
  [[nodiscard]] FrequencySample feedthrough(double omega) const;

  /// Of the core, in s: those that lie on a path from an input to an output, but none for z = 0.
  [[nodiscard]] const std::vector<Complex>& poles() const { return poles_; }
  /// Poles up to this magnitude are at 0, to rounding.
  [[nodiscard]] double blur() const { return solver_.blur() / system_.core.sample_time().value_or(1); }
  /// The least magnitude above `floor`, and the greatest, of a pole, 1/delay or the Nyquist frequency; else 1.
  [[nodiscard]] double slowest(double floor = 0) const;
  [[nodiscard]] double fastest() const;
  /// Infinite in continuous time.
  [[nodiscard]] double nyquist() const;
  [[nodiscard]] double total_delay() const;
  [[nodiscard]] double distance_to_pole(Complex s) const;
  /// A bound on |dG/dω| / sup |G| for the core (Bernstein's inequality for rational functions).
  [[nodiscard]] double bernstein_rate(double omega) const;

 private:
  /// Each brings those before it. With `noise` the slope is left zero.
  enum class Detail { value, noise, slope };

  [[nodiscard]] Complex shift(Complex s) const;
  [[nodiscard]] FrequencySample evaluate(Complex s, Detail detail);
  [[nodiscard]] FrequencySample close_delays(FrequencySample core) const;

  DelayedSystem system_;
  ShiftedSolver solver_;
  ComplexMatrix Bt_;
  Matrix Ct_, abs_Ct_;
  std::vector<Complex> poles_;
  std::vector<double> rates_;
  double sharp_budget_ = 2e10;  // of n³ for each sharp sample: some seconds
};

}  // namespace wellposed
