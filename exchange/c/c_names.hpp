// A user's names in C, where they must not become code.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace wellposed {

/// Letters, digits and single '_' only, starting with a letter: "car.v[1]" is "car_v_1", and "θ" is "u03b8".
[[nodiscard]] std::string c_identifier(std::string_view name);

/// `text` as it may stand inside a comment: short, ASCII, on one line.
[[nodiscard]] std::string c_comment(std::string_view text);

/// The identifiers of one scope.
class CScope {
 public:
  /// `c_identifier(name)`, with '_' or a number after it where C or C++ reserves it, or it is taken.
  [[nodiscard]] std::string claim(std::string_view name);

 private:
  std::set<std::string> taken_;
};

}  // namespace wellposed
