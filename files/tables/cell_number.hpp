// Numbers as spreadsheets write them: 1.5, 1,5, 1,234.5, 1.234,5, 1 234,5; and Fortran's 1.5D+03.
#pragma once

#include <optional>
#include <string_view>

namespace wellposed {

struct CellNumber {
  double value = 0;
  char mark = 0;          ///< the decimal mark that the cell shows or implies: '.', ',' or 0
  bool doubtful = false;  ///< as in 1,234, where the mark could part thousands instead
};

[[nodiscard]] std::optional<CellNumber> parse_cell_number(std::string_view cell);

/// Whether the cell is a word for a missing value, such as "NaN", "n/a" or "#DIV/0!".
[[nodiscard]] bool is_gap_word(std::string_view cell);

}  // namespace wellposed
