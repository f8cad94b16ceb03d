// Finds the header and the first row of data, from the first lines of a file.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "table_row.hpp"

namespace wellposed {

/// What a column does in the lines that were examined.
enum class ColumnCourse : char {
  other,
  stays,      ///< the same value in every row
  counts,     ///< whole numbers that rise by 1
  falls,      ///< numbers, of which one is less than that above
  midnights,  ///< dates whose clock, if they have one, is at 0
};

struct TableLayout {
  char separator = ',';
  std::size_t first_row = 0;         ///< an index into the lines that were examined
  std::vector<CellKind> kinds = {};  ///< for each column: what it usually holds, or `empty` if it never holds anything
  std::vector<std::string> names = {};                     ///< for each column; empty strings without a header
  std::vector<std::string> units = {};                     ///< for each column, from a row of units; else empty strings
  std::vector<std::vector<std::string>> other_names = {};  ///< rows above the data that could also name the columns
  std::optional<Diagnostic> doubt = {};                    ///< about a line that was left out but may have been meant
  std::vector<ColumnCourse> courses = {};                  ///< for each column

  /// Whether the column has a name or data. An instrument's settings beside the data are none.
  [[nodiscard]] bool is_filled(std::size_t column) const {
    return kinds[column] != CellKind::empty || !names[column].empty();
  }
};

/// Throws InvalidInput if there is no row of data, or the header does not fit the rows. The lines of a sheet
/// are parted by commas, and end at their last cell that is not empty.
[[nodiscard]] TableLayout find_layout(const std::vector<Line>& lines, const LineReader& reader, bool is_sheet);

}  // namespace wellposed
