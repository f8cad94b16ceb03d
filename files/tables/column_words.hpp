// What the words in a header say about a column.
#pragma once

#include <cstddef>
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

[[nodiscard]] bool is_second(std::string_view unit);
[[nodiscard]] bool is_time_unit(std::string_view unit);

/// Whether a cell is a unit, such as "mV", "kg/s", "[anything]" or "-".
[[nodiscard]] bool is_unit(std::string_view cell);

}  // namespace wellposed
