// Numbers as spreadsheets write them: 1.5, 1,5, 1,234.5, 1.234,5, 1 234,5; and Fortran's 1.5D+03.
#pragma once

#include <optional>
#include <string_view>

#include "../../core/error.hpp"

namespace wellposed {

struct CellNumber {
  double value = 0;
  char mark = 0;          ///< the decimal mark that the cell shows or implies: '.', ',' or 0
  bool doubtful = false;  ///< as in 1,234, where the mark could part thousands instead
};

[[nodiscard]] std::optional<CellNumber> parse_cell_number(std::string_view cell);

/// Stands for a formula of a workbook that was saved without its value.
constexpr std::string_view unsaved_formula = "#FORMULA!";
[[nodiscard]] Diagnostic unsaved_formula_at(const Location& where);

/// Whether the cell is arithmetic on numbers, such as "-pi", "1/3" or "sqrt(2)", and so is no name.
[[nodiscard]] bool is_arithmetic(std::string_view cell);

/// Whether the cell is a word for a missing value, such as "NaN", "n/a" or "#DIV/0!".
[[nodiscard]] bool is_gap_word(std::string_view cell);

}  // namespace wellposed
