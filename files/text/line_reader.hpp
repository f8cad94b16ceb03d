// The lines of a text file that may be too large to hold.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/source_text.hpp"
#include "text_reader.hpp"

namespace wellposed {

struct Line {
  std::string_view text;
  std::size_t number = 0;  ///< from 1
};

class LineReader {
 public:
  /// With `quoted_breaks`, a line goes on where it ends inside a quoted cell.
  LineReader(InputFile file, bool quoted_breaks);

  /// Gives the next line that is not blank, valid until the next call. False at the end.
  bool next(Line& line);

  /// The place of `part`, which lies within `line`.
  [[nodiscard]] Location locate(const Line& line, std::string_view part) const;

  [[nodiscard]] const InputFile& file() const { return reader_.file(); }

 private:
  std::size_t line_length(std::size_t from);
  std::size_t length_with_quoted_breaks(std::size_t length);

  TextReader reader_;
  bool quoted_breaks_;
  bool at_end_ = false;
  std::string text_;
  std::size_t start_ = 0;
  std::size_t lines_read_ = 0;
};

/// The separator that stands for any run of spaces and tabs.
constexpr char by_blanks = ' ';

/// Fills `cells` with the parts of `line`, without their outer spaces and quotes.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

}  // namespace wellposed
