// The roots of a sum of products, such as den + num of a loop, found without multiplying it out.
#pragma once

#include <vector>

#include "../../core/matrix.hpp"

namespace wellposed::polynomial {

/// factor(x) (x - r1)(x - r2)..., with both roots of each pair listed.
struct Product {
  Polynomial factor;
  std::vector<Complex> roots = {};
};

/// lead (x - r1)(x - r2)..., with each pair exactly conjugate.
struct Factored {
  double lead = 0;
  std::vector<Complex> roots = {};
  double misfit = 0;  ///< the largest relative difference from the sum, near the frequencies of the roots
};

/// `expanded` is the sum multiplied out, and not constant; it gives the degree and a first guess. `rest` is where a
/// constant signal lies: 0 in s, and 1 in z. Throws InvalidInput if `expanded` is not finite.
[[nodiscard]] Factored factor_sum(const std::vector<Product>& terms, const Polynomial& expanded, double rest);

}  // namespace wellposed::polynomial
