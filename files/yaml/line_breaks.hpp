// Tells the line breaks that end the rows of a matrix from those that only wrap a long value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "document.hpp"

namespace wellposed {

/// Stands for a line break that YAML folds into a space. UTF-8 never uses this byte.
constexpr char folded_break = '\xFF';

/// What a text with such breaks was written as.
enum class Written : std::uint8_t {
  quoted,       ///< in quotes, or after '>'
  plain,        ///< without quotes, as a library may have wrapped it
  list,         ///< the source of a list in brackets
  beyond_yaml,  ///< as no library writes, such as [1 2]*3
};

/// Makes each `folded_break` a '\n' or a space, and says whether that took a guess. `columns` has the column at which
/// each line of `text` starts.
[[nodiscard]] Node::Guess settle_breaks(std::string& text, std::span<const std::size_t> columns, Written written);

}  // namespace wellposed
