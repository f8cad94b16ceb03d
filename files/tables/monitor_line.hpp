// A line of Arduino's serial monitor with its timestamps on: "12:01:02.345 -> 512,20" or "... -> light:512 heat:20".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wellposed {

struct MonitorLine {
  std::string_view stamp;
  std::string_view printed;  ///< all after the arrow

  /// Nothing for any other line.
  [[nodiscard]] static std::optional<MonitorLine> of(std::string_view line);

  /// The values, where they follow labels, as in "light: 512 lx, heat=20"; else none.
  [[nodiscard]] std::vector<std::string_view> labelled_values() const;
  /// One for each of those; empty where a value has none.
  [[nodiscard]] std::vector<std::string> labels() const;
  /// All that stands around those values but blanks. Rows hold the same signals only if they agree in it.
  [[nodiscard]] std::string wording() const;
};

}  // namespace wellposed
