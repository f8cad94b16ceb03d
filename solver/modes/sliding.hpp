// A run that both sides of a surface push toward it stays there, and sees Filippov's average of the two sides:
//
//     x' = f₀ + Σ wₖ (fₖ - f₀)
//
// where fₖ holds in the modes above surface k, and the weights w keep the run on all the surfaces.
#pragma once

#include "taylor.hpp"

namespace wellposed {

/// Puts `modes` into the slots.
inline void take_modes(const Program& program, std::span<const double> modes, double* slots) {
  std::ranges::copy(modes, slots + program.first_mode);
}

/// Gives each switch the mode of its guard's value, unless it is the leader of a slide or within `margins` of its
/// region. The slots are left in those modes.
void take_face_values(const Program& program, const ModeSets& sets, std::span<const Watch> margins,
                      std::span<double> modes, double* slots);

class Sliding {
 public:
  Sliding(const Program& program, RunState& state);

  Taylor along;   ///< the run's own course
  Taylor across;  ///< a straight line off the surfaces

  /// Finds the weights at the point that `along` has loaded. All that follows is about the sets that were weighed.
  void weigh(const ModeSets& sets);
  /// The same, after finding the order of each slide.
  void weigh_anew(ModeSets& sets);

  [[nodiscard]] double weight(std::size_t k) const { return weights_(k); }
  /// By how much the guard's rate is greater below surface `k` than above it, while the run slides on the others.
  [[nodiscard]] double attraction(std::size_t k) const { return -1 / inverse_(k, k); }
  /// How far the run would swing to either side of surface `k` of order 2, were it not averaged.
  [[nodiscard]] double swing(std::size_t k) const;

  void derivatives(double* out) const;
  /// The weighted results of a tape.
  void average(const ModeSets& sets, const Tape& tape, double* out);
  /// Whether each surface adds its own part to the derivatives and the outputs. Otherwise the average is not unique.
  [[nodiscard]] bool is_additive(const ModeSets& sets);

  /// Gives the states in `along` their coefficient `order`, after those before it. The sets need not slide.
  void extend(const ModeSets& sets, int order);
  /// The last coefficient that can be had.
  [[nodiscard]] int highest_order(const ModeSets& sets) const { return Series::highest_order + 1 - deepest(sets); }

  /// Column k moves the states so that the guard of slide k rises by 1, and those of the others stay.
  [[nodiscard]] const Matrix& normals(const ModeSets& sets);
  /// How the states' rates jump across surface k.
  [[nodiscard]] auto jump(std::size_t k) const { return fields_.col(k + 1) - fields_.col(0); }
  /// Moves the states back onto the surfaces, and for order 2 stops their swing. Weighs again.
  void project(const ModeSets& sets);

 private:
  [[nodiscard]] static int deepest(const ModeSets& sets) {
    return std::ranges::count(sets.slides, 2, &Slide::order) > 0 ? 2 : 1;
  }
  void advance_states(const ModeSets& sets, int order);
  void invert(Matrix& square, Matrix& inverse);

  const Program& program_;
  RunState& state_;
  Index n_;
  Matrix fields_, bends_;  // x' and x''/2, a column for each set
  Matrix rates_;           // of each leader's guard, in each set
  Matrix pushes_;          // the same for the coefficient of its slide's order
  Vector roundings_;       // of each row of rates
  Vector residuals_, guard_roundings_, weights_, pivots_, shift_, allowed_, unshifted_;
  Matrix square_, inverse_, directions_, normals_, spare_;
  std::vector<Series> weight_series_, lower_series_, mean_series_;
  std::vector<double> lower_, corner_, expected_, sizes_;
};

}  // namespace wellposed
