// The parameters of each run of a sweep.
#pragma once

#include "../sweep.hpp"

namespace wellposed {

class SweepPoints {
 public:
  /// Throws InvalidInput for values that are not finite, an empty grid, or too many runs.
  SweepPoints(const SweepOptions& options, Warnings& warnings);

  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] std::vector<double> operator[](std::int64_t run) const;

 private:
  std::vector<Variation> vary_;
  std::vector<std::uint64_t> streams_;  // of random numbers, for each parameter
  std::int64_t repeats_ = 1;
  std::int64_t size_ = 1;
};

}  // namespace wellposed
