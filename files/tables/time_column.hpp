// Turns a column of numbers, dates or clock times into times that never fall.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "table_reader.hpp"
#include "timestamp.hpp"

namespace wellposed {

class TimeColumn {
 public:
  /// `table` is at its first row. A column of dates beside one of clock times makes one time with it.
  /// Unless the user has given a scale, a unit other than seconds gets a warning.
  TimeColumn(TableReader& table, std::size_t column, bool is_scaled);

  [[nodiscard]] bool uses(std::size_t column) const { return column == column_ || column == partner_; }

  /// Reads the table's current row. Throws InvalidInput for a gap, or for time that runs backward.
  void read_row();

  /// Numbers as they stand; dates and clock times as seconds from the first. Throws InvalidInput where the order of day
  /// and month is unknown and matters.
  [[nodiscard]] std::vector<double> finish(Warnings& warnings) &&;

 private:
  static constexpr std::size_t readings = 3;  // those of Timestamp::days
  using Days = std::array<std::optional<int>, readings>;
  struct DayChange {
    std::size_t row = 0;
    Days days = {};
  };

  void doubt_the_unit();
  [[nodiscard]] Timestamp stamp_at(std::size_t column) const;
  void read_stamp();
  [[nodiscard]] std::size_t settle_reading() const;
  [[noreturn]] void refuse_backward() const;

  TableReader& table_;
  std::size_t column_;
  std::optional<std::size_t> partner_;
  bool stamps_ = false;
  std::vector<double> times_;  // for stamps, nanoseconds within the day until `finish`
  Timestamp last_;
  std::array<bool, readings> possible_ = {true, true, true};
  std::vector<DayChange> changes_;
  Location first_change_;
  Warnings warnings_;
};

}  // namespace wellposed
