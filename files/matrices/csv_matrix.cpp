// A matrix in a CSV-like file or in a workbook.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "../../core/limits.hpp"
#include "../tables/table_reader.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

// Judges a first row "0,1,2", which is how pandas heads columns without names, and also how many a matrix starts.
// pandas writes a decimal mark in every cell of a column of floats, and in none of the header. A sheet keeps no marks
// on whole numbers.
class NumberedColumns {
 public:
  explicit NumberedColumns(std::size_t columns) : marked_(columns) {}

  void note(std::size_t row, std::size_t column, std::string_view cell, double value) {
    if (column == 0) {
      rises_ = rises_ && (row == 0 || value > last_);
      last_ = value;
    }
    if (row == 0) {
      is_numbered_ = is_numbered_ && cell == std::to_string(column);
    } else if (is_numbered_ && cell.find_first_of(".,eE") != std::string_view::npos) {
      ++marked_[column];
      is_respelled_ =
          is_respelled_ || (value >= 0 && value < static_cast<double>(marked_.size()) && value == std::floor(value));
    }
  }

  struct Verdict {
    bool is_header = false;
    bool is_doubtful = false;
  };

  [[nodiscard]] Verdict verdict(std::size_t rows, bool is_sheet) const {
    const std::size_t columns = marked_.size();
    const std::size_t below = rows - 1;
    if (!is_numbered_ || below == 0) return {};
    const auto of_floats = static_cast<std::size_t>(std::ranges::count(marked_, below));
    const auto of_integers = static_cast<std::size_t>(std::ranges::count(marked_, 0));
    const bool is_typed = of_floats + of_integers == columns;
    const bool makes_square = columns > 1 && below == columns;
    if (rows == columns) return {false, of_floats == columns || (is_sheet && of_integers < columns)};
    const bool can_be_data = columns == 1 || (rises_ && below > 1);
    return {is_typed && of_floats > 0 && !can_be_data && (makes_square || is_respelled_),
            is_typed || is_sheet || makes_square};
  }

 private:
  std::vector<std::size_t> marked_;  // for each column, the cells with a decimal mark or an exponent
  bool is_numbered_ = true;
  bool is_respelled_ = false;  // a number of the first row comes again, as in "1.0"
  bool rises_ = true;          // the first column does, as that of a table of values
  double last_ = 0;
};

}  // namespace

StoredMatrix read_csv_matrix(InputFile file, const std::string& sheet) {
  TableReader table(std::move(file), sheet);
  const TableLayout& layout = table.layout();
  if (layout.doubt) throw InvalidInput(std::vector{*layout.doubt});

  std::size_t blank = 0;
  while (blank + 1 < layout.kinds.size() && !layout.is_filled(blank)) ++blank;
  // Under a header, a first column of text or without a name labels the rows.
  const bool has_header = !layout.names.back().empty();
  const bool has_labels = has_header && blank + 1 < layout.kinds.size() &&
                          (layout.names[blank].empty() || layout.kinds[blank] == CellKind::text);
  std::size_t first = blank + (has_labels ? 1 : 0);
  // What pandas calls such a column once it has read it back.
  while (first + 1 < layout.kinds.size() && layout.names[first].starts_with("Unnamed: 0")) ++first;
  const std::size_t columns = layout.kinds.size() - first;

  std::vector<double> entries;
  NumberedColumns numbered(columns);
  Location top;
  std::size_t rows = 0;
  for (; table.next_row(); ++rows) {
    if (rows == 0) top = table.where(first);
    if (static_cast<double>(entries.size() + columns) > limits::dense_entries) {
      limits::require_dense(static_cast<double>(rows + 1), static_cast<double>(columns), "this", table.where(0));
    }
    for (std::size_t j = 0; j < blank; ++j) {
      if (!table.cell(j).empty()) throw InvalidInput("the other rows have no entry here", table.where(j));
    }
    for (std::size_t j = 0; j < columns; ++j) {
      entries.push_back(table.number(first + j));
      numbered.note(rows, j, table.cell(first + j), entries.back());
    }
  }
  Warnings warnings;
  table.settle_decimal_marks(warnings);
  if (!warnings.empty()) throw InvalidInput(warnings);
  warnings = table.doubts();

  const NumberedColumns::Verdict first_row =
      has_header ? NumberedColumns::Verdict() : numbered.verdict(rows, table.is_sheet());
  if (first_row.is_doubtful) {
    warnings.push_back(
        {first_row.is_header
             ? "this row is passed over as pandas' numbers of the columns, but could be part of the matrix"
             : "this row is taken as part of the matrix, but could be pandas' numbers of the columns",
         top, "if it is a header, delete it or save with header=False; if not, put names above it"});
  }
  const Eigen::Map<const Matrix> by_rows(entries.data(), static_cast<Index>(columns), static_cast<Index>(rows));
  return {Matrix(by_rows.rightCols(by_rows.cols() - (first_row.is_header ? 1 : 0)).transpose()), std::move(warnings)};
}

}  // namespace wellposed
