// Small pieces of an exported file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wellposed {

/// The time origin + count·step, rounded as TimeGrid does: as a ratio of whole numbers where there is one.
[[nodiscard]] std::string c_grid(double origin, double step, std::string_view count);

/// A function whose first parameter is the state, `s`.
[[nodiscard]] std::string c_function(std::string_view comment, std::string_view signature, const std::string& body);

/// A line of a struct.
[[nodiscard]] std::string c_member(std::string_view type, const std::string& declarator, std::string_view meaning);

/// The members of a struct for signals, with an array for "v[0]", "v[1]", ...
struct CSignals {
  explicit CSignals(const std::vector<std::string>& names);

  std::string members;
  std::vector<std::string> entries;  ///< how C spells each name, after the struct's '.'
};

}  // namespace wellposed
