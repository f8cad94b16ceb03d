// Zeros and poles as sections in series, paired and ordered so that no signal between them is huge or tiny.
#pragma once

#include <vector>

#include "../../core/matrix.hpp"

namespace wellposed {

/// One or two poles, and at most as many zeros. A complex pair is listed in full.
struct CascadeSection {
  std::vector<Complex> poles;
  std::vector<Complex> zeros = {};
  int exponent = 0;  ///< the monic sections up to this one have a peak gain near 2^exponent
};

/// How far a root lies from `rest`, where a constant signal does: 0 in s, and 1 in z.
struct RootScale {
  /// A root at rest has no size of its own, and takes that of the slowest other.
  RootScale(const ComplexVector& zeros, const ComplexVector& poles, bool discrete);
  [[nodiscard]] double operator()(Complex root) const { return root == rest ? slowest : std::abs(root - rest); }

  double rest;
  double slowest = 1, fastest = 1;
};

/// The lists hold the real roots, and the upper one of each pair.
[[nodiscard]] std::vector<CascadeSection> cascade_sections(const ComplexVector& zeros, const ComplexVector& poles,
                                                           const RootScale& size);

}  // namespace wellposed
