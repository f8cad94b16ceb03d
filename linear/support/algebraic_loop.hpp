// The solution of y = gain y + b, and how near it is to having none.
#pragma once

#include "../../core/matrix.hpp"

namespace wellposed {

struct LoopInverse {
  Matrix inverse;   ///< of I - gain; meaningless if `distance` is 0
  double distance;  ///< about the least relative change of the loop's terms that makes it singular; 0 if it is
};

/// `magnitude` >= |gain| holds the summed sizes of the terms of each entry. The distance is
/// 1/rho(|inverse| (I + magnitude)), which the units of the signals do not change. An entry of the inverse is exactly
/// zero where no path joins the two signals.
[[nodiscard]] LoopInverse invert_loop(const Matrix& gain, const Matrix& magnitude);

/// Whether the rounding of so many operations, along a path round the loop, could account for the distance.
[[nodiscard]] bool singular_to_rounding(double distance, Index operations);

/// A distance below this deserves a warning.
constexpr double nearly_singular = 1e-8;

}  // namespace wellposed
