// What the words in a header say about a column.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wellposed {

/// "Time (s)" is "Time" and "s". The unit is empty where there is none.
struct NameAndUnit {
  std::string_view name;
  std::string_view unit;
};
[[nodiscard]] NameAndUnit split_unit(std::string_view heading);

/// Whether the two are equal apart from letter case and outer spaces.
[[nodiscard]] bool same_column(std::string_view a, std::string_view b);

/// The columns whose name is the same as `wanted`; only those of the same letter case, if there are any.
[[nodiscard]] std::vector<std::size_t> columns_named(const std::vector<std::string>& names, std::string_view wanted);
[[nodiscard]] std::vector<std::size_t> columns_named_without_unit(const std::vector<std::string>& names,
                                                                  std::string_view wanted);

/// Whether a heading is such as "t", "Time (s)", "time_ms" or "Zeit".
[[nodiscard]] bool names_time(std::string_view heading);

/// Whether it is such as "Relative time", "millis" or "uptime (s)", which may also head a signal.
[[nodiscard]] bool hints_at_time(std::string_view heading);

/// Whether it is such as "Sample", "No." or "#".
[[nodiscard]] bool names_counter(std::string_view heading);

/// Whether it is such as "Month" or "Year", which count time although they are no number of seconds.
[[nodiscard]] bool names_period(std::string_view heading);

/// Nothing unless it is a unit of time.
[[nodiscard]] std::optional<double> seconds_in(std::string_view unit);
[[nodiscard]] inline bool is_time_unit(std::string_view unit) { return seconds_in(unit).has_value(); }

/// The last word that is a unit of time, as in "t [ms]", "millis()", "TimeMs" or "hours since start"; else empty.
[[nodiscard]] std::string_view time_unit_in(std::string_view heading);

/// Whether a cell is a unit, such as "mV", "kg/s", "[anything]" or "-".
[[nodiscard]] bool is_unit(std::string_view cell);

}  // namespace wellposed
