// A spreadsheet keeps a date or a clock time as a count of days. Only the cell's number format tells it from a number.
#pragma once

#include <string>
#include <string_view>

namespace wellposed {

struct DateFormat {
  bool has_date = false;
  bool has_clock = false;

  /// One that ECMA-376 gives a number.
  [[nodiscard]] static DateFormat built_in(unsigned number);
  /// Such as "yyyy-mm-dd h:mm" or "[h]:mm:ss".
  [[nodiscard]] static DateFormat from_code(std::string_view code);

  /// As `parse_timestamp` reads it, with all that the format may hide, to the 10 µs that 15 digits of a date hold.
  /// `days` count from 1899-12-30, or from 1904-01-01. "####" where that is no date.
  [[nodiscard]] std::string text(double days, bool from_1904) const;
};

}  // namespace wellposed
