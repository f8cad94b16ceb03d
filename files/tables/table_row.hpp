// One line of a table: what parts its cells, and what they hold.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "../text/line_reader.hpp"

namespace wellposed {

/// What a cell holds.
enum class CellKind : char { empty, text, number, stamp };

[[nodiscard]] inline bool is_value(CellKind kind) { return kind == CellKind::number || kind == CellKind::stamp; }

/// Extends a cell to the end of a later one of the same line.
inline void extend_cell(std::string_view& cell, std::string_view later) {
  cell = std::string_view(cell.data(), later.data() + later.size() - cell.data());
}

/// `split_cells`, but where blanks part the cells, a date and its clock time stay together. Of a line of the serial
/// monitor, the stamp is the first cell, and neither its arrow nor labels are any.
void split_row(std::string_view line, char separator, std::vector<std::string_view>& cells);

[[nodiscard]] CellKind kind_of_cell(std::string_view cell);

/// Whether the line starts with '#', '%' or "//", or is a fence of Markdown.
[[nodiscard]] bool is_comment_line(std::string_view line);

/// A comment has no cells.
struct ExaminedRow {
  std::vector<std::string_view> cells;
  std::vector<CellKind> kinds;  ///< up to the last cell that is not empty
  std::size_t values = 0;

  ExaminedRow(std::string_view line, char separator);

  [[nodiscard]] CellKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : CellKind::empty;
  }
};

/// That of Excel's first line, "sep=;".
[[nodiscard]] std::optional<char> declared_separator(std::string_view line);

/// From the first lines of a file, of which there is at least one.
[[nodiscard]] char find_separator(const std::vector<Line>& lines);

}  // namespace wellposed
