// What went wrong in a sweep, in a few lines however many runs it has.
#pragma once

#include "../sweep.hpp"

namespace wellposed {

class SweepTally {
 public:
  void add(const SweepRow& row);

  [[nodiscard]] std::int64_t rows() const { return rows_; }
  /// The count of the runs that failed and of those that warned, each with the first of them.
  [[nodiscard]] Warnings warnings() const;
  /// Where every run has failed, throws the kind of error that the first did.
  void require_a_success() const;

 private:
  std::int64_t rows_ = 0, failed_ = 0, warned_ = 0;
  SweepRow first_failed_, first_warned_;
};

}  // namespace wellposed
