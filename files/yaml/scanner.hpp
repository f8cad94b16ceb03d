// A place in a YAML text, and where its comments and scalars end.
//
// Beyond standard YAML, a plain scalar holds its own brackets whole, as in `x[0]` and `max(1, 2)`. The plain twin of a
// pasted character is YAML's punctuation only where it can be nothing else.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>

#include "../../core/source_text.hpp"

namespace wellposed {

/// Of a map or list without brackets: the column of its keys or dashes. Around the root it is -1.
using Indent = std::ptrdiff_t;

/// All throw InvalidInput.
class YamlScanner {
 public:
  static constexpr std::size_t none = std::string::npos;

  explicit YamlScanner(const std::shared_ptr<const SourceText>& source);

  std::shared_ptr<const SourceText> source;
  std::string_view text;
  std::size_t at = 0;
  char closer = 0;  ///< of the innermost open list or map in brackets, if any

  [[noreturn]] void fail(std::size_t where, std::string message, std::string hint = {}) const;

  /// Past the end there are line ends.
  [[nodiscard]] char peek(std::size_t i) const { return i < text.size() ? text[i] : '\n'; }
  [[nodiscard]] bool among(std::size_t i, std::string_view set) const { return set.find(peek(i)) != none; }
  [[nodiscard]] bool blank(std::size_t i) const { return peek(i) == ' ' || peek(i) == '\n' || peek(i) == '\t'; }
  [[nodiscard]] bool comment(std::size_t i) const { return peek(i) == '#' && (i == 0 || blank(i - 1)); }
  /// Whether `mark` is there and stands alone, as the ':' after a key does.
  [[nodiscard]] bool lone(std::size_t i, char mark) const {
    return peek(i) == mark && (blank(i + 1) || (closer != 0 && among(i + 1, ",]}")));
  }
  /// Whether a line starts there with `---` or `...`.
  [[nodiscard]] bool marker(std::size_t i) const;
  [[nodiscard]] bool pasted(std::size_t i) const;

  [[nodiscard]] std::size_t skip(std::string_view set, std::size_t from) const;
  [[nodiscard]] std::size_t line_start(std::size_t i) const { return i == 0 ? 0 : text.rfind('\n', i - 1) + 1; }
  [[nodiscard]] std::size_t line_end(std::size_t i) const { return std::min(text.find('\n', i), text.size()); }
  [[nodiscard]] bool starts_line(std::size_t i) const;
  /// Whether only blanks and a comment follow on the line.
  [[nodiscard]] bool ends_line(std::size_t i) const { return among(skip(" \t", i), "#\n"); }
  /// Whether the line of `i` is indented further than `parent`.
  [[nodiscard]] bool inside(std::size_t i, Indent parent) const;
  /// The first place from `i` on that is not blank, a comment or the line of a code fence.
  [[nodiscard]] std::size_t content(std::size_t i) const;

  /// Where the plain scalar ends that goes on at `from`.
  [[nodiscard]] std::size_t plain_end(std::size_t from, Indent parent);
  /// After the quote that closes the one at `at`. Nothing if that is a pasted one, and only starts a plain scalar.
  [[nodiscard]] std::optional<std::size_t> quoted_end(Indent parent) const;

 private:
  [[nodiscard]] bool fence(std::size_t i) const;
  [[nodiscard]] bool ends_value(std::size_t i) const;
  [[nodiscard]] std::size_t group_end(std::size_t start, Indent parent);

  std::unordered_set<std::size_t> unclosed_;  // brackets not to be followed again
};

}  // namespace wellposed
