// A first pass over YAML, which lets mathematics be written without quotes.
//
// YAML gives its own meaning to the punctuation of `x[0]`, `max(1, 2)` and `[1 2]*3`, and folds the line break that
// parts the rows of a matrix. This pass hides such characters behind bytes that UTF-8 never uses, in a copy of the same
// length. It also refuses, in a user's words, the faults that yaml-cpp would miss or would place far from their cause.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/error.hpp"

namespace wellposed {

struct MaskedYaml {
  struct Span {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  std::string text;               ///< comments blanked. The words for null are masked, so only an empty node is null.
  std::vector<Span> plain_lists;  ///< the outermost [...] that hold only plain scalars and such lists, in file order
};

/// Throws InvalidInput.
[[nodiscard]] MaskedYaml mask_yaml(const std::shared_ptr<const SourceText>& source);

/// A part of a masked text, as it was written.
[[nodiscard]] std::string unmask_yaml(std::string_view masked);

[[nodiscard]] inline bool is_null_word(std::string_view word) {
  return word == "~" || word == "null" || word == "Null" || word == "NULL";
}

[[noreturn]] void refuse_deep_yaml(const Location& where);
[[noreturn]] void refuse_large_yaml(const Location& where);

}  // namespace wellposed
