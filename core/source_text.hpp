// The text that a Location points into.
#pragma once

#include "error.hpp"

namespace wellposed {

/// A user's file, decoded: UTF-8 with "\n" line ends.
struct SourceText {
  /// Where the plain twin of a pasted character stands.
  struct Twin {
    std::size_t offset = 0;
    char32_t pasted = 0;
  };
  /// Bytes that a value leaves out, as it does the indentation of a wrapped line.
  struct Gap {
    std::size_t end = 0;
    std::size_t skipped = 0;  ///< by this gap and all before it
  };

  std::string name;
  std::string text;
  std::size_t first_line = 1;  ///< above 1 where `text` is an excerpt
  std::vector<Twin> twins = {};
  std::vector<Gap> gaps = {};
};

/// The place so many bytes further into a value.
[[nodiscard]] Location operator+(const Location& where, std::size_t bytes);

}  // namespace wellposed
