// Dates and clock times, as loggers and spreadsheets write them.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace wellposed {

struct Timestamp {
  /// Days since 1970 where the date is read day first, month first and year first; nothing for a reading that makes no
  /// date. A date that has only one reading, such as 2026-03-01, has it in all three.
  std::array<std::optional<int>, 3> days = {};
  double nanoseconds = 0;  ///< since midnight, less the zone's offset; a whole number, and so exact
  bool has_date = false;
  bool has_clock = false;
  bool could_be_minutes = false;  ///< "12:30" alone, which is read as hours and minutes
};

/// Reads a date, a clock time, or both: "2026-03-01T10:00:00.5Z", "1.3.2026 10:00", "3/1/26 2:00 PM", "1 Mar 2026".
[[nodiscard]] std::optional<Timestamp> parse_timestamp(std::string_view text);

}  // namespace wellposed
