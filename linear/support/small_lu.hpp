// LU with partial pivoting for small matrices in inner loops, where a call into LAPACK costs more than the work.
// Matrices are stored by columns. Nothing is allocated, and a singular matrix gives a solution that is not finite.
#pragma once

#include <cmath>
#include <utility>

#include "../../core/matrix.hpp"

namespace wellposed {

/// The pivots are kept as doubles, so that they can live beside the matrix.
inline void factor_in_place(double* a, double* pivots, Index n) {
  for (Index k = 0; k < n; ++k) {
    double* column = a + k * n;
    Index best = k;
    for (Index i = k + 1; i < n; ++i) {
      if (std::abs(column[i]) > std::abs(column[best])) best = i;
    }
    pivots[k] = static_cast<double>(best);
    for (Index j = 0; j < n && best != k; ++j) std::swap(a[k + j * n], a[best + j * n]);
    column[k] = 1 / column[k];
    for (Index i = k + 1; i < n; ++i) column[i] *= column[k];
    for (double* other = column + n; other < a + n * n; other += n) {
      if (other[k] == 0) continue;
      for (Index i = k + 1; i < n; ++i) other[i] -= column[i] * other[k];
    }
  }
}

inline void solve_factored(const double* a, const double* pivots, Index n, double* b) {
  for (Index k = 0; k < n; ++k) std::swap(b[k], b[static_cast<Index>(pivots[k])]);
  for (Index k = 0; k < n; ++k) {
    if (b[k] == 0) continue;
    for (Index i = k + 1; i < n; ++i) b[i] -= a[i + k * n] * b[k];
  }
  for (Index k = n; k-- > 0;) {
    b[k] *= a[k + k * n];
    if (b[k] == 0) continue;
    for (Index i = 0; i < k; ++i) b[i] -= a[i + k * n] * b[k];
  }
}

}  // namespace wellposed
