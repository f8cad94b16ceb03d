#include "tally.hpp"

#include <fmt/core.h>

namespace wellposed {

void SweepTally::add(const SweepRow& row) {
  ++rows_;
  if (row.status != SweepRow::Status::ok && failed_++ == 0) first_failed_ = row;
  if (!row.warnings.empty() && warned_++ == 0) first_warned_ = row;
}

Warnings SweepTally::warnings() const {
  Warnings all;
  for (Diagnostic warning : first_warned_.warnings) {
    warning.message = fmt::format("run {}: {}", first_warned_.run, warning.message);
    all.push_back(std::move(warning));
  }
  if (warned_ > 1) all.push_back({fmt::format("{} of {} runs have warnings", warned_, rows_)});
  if (failed_ > 0) {
    all.push_back({fmt::format("{} of {} runs failed; the first is run {}: {}", failed_, rows_, first_failed_.run,
                               first_failed_.cause)});
  }
  return all;
}

void SweepTally::require_a_success() const {
  if (failed_ == 0 || failed_ < rows_) return;
  const std::string message = fmt::format("every run failed; run {}: {}", first_failed_.run, first_failed_.cause);
  if (first_failed_.status == SweepRow::Status::invalid_input) throw InvalidInput(message);
  if (first_failed_.status == SweepRow::Status::ill_posed) throw IllPosed(message);
  throw ComputationFailed(message);
}

}  // namespace wellposed
