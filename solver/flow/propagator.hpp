// z ← e^(M h) z for any h, cheaply.
#pragma once

#include <map>
#include <vector>

#include "../../core/matrix.hpp"

namespace wellposed {

class Propagator {
 public:
  /// Up to this size, `apply` adds the products of a row from left to right. Native code that does the same gets the
  /// same bits.
  static constexpr Index largest_in_plain_order = 12;

  /// `usual` are lengths that are expected to come often.
  Propagator(Matrix M, const std::vector<double>& usual);

  /// A length within `blur` of one that has come often is taken as that one.
  void advance(Vector& z, double h, double blur);
  /// e^(M h)
  [[nodiscard]] Matrix over(double h) const;
  /// z ← transition z
  void apply(const Matrix& transition, Vector& z);

 private:
  struct Length {
    double h = 0;
    Index misses_left = 0;  ///< until its exponential is worth computing
    Matrix transition = {};
  };

  void advance_once(Vector& z, double h);

  Matrix M_;
  double unit_ = 0;  // a power of two over which the Taylor series converges quickly; 0 until needed
  std::vector<Length> lengths_;
  std::size_t replaced_ = 0;
  std::map<int, Matrix> ladder_;  // e^(M 2^k)
  Vector spare_, term_;
};

}  // namespace wellposed
