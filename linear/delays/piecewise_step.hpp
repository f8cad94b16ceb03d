// The step response of a stable system with delays, as polynomials from piece to piece (the method of steps).
#pragma once

#include <vector>

#include "../frequency.hpp"

namespace wellposed {

struct ResponsePiece {
  double start = 0, length = 0;
  Matrix values;  ///< at Chebyshev's points (the columns), of the output and then of the input of each delay

  /// `part` runs from 0 to 1 over the piece.
  [[nodiscard]] double at(double part, Index signal = 0) const;
};

/// Of one input and one output, from 0 until it has settled to 1e-7 of its size. No delay is 0.
/// Throws ComputationFailed if that takes more than a million pieces.
[[nodiscard]] std::vector<ResponsePiece> piecewise_step(const DelayedSystem& system);

}  // namespace wellposed
