// The rows of a CSV-like file or of a workbook's sheet, one at a time.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table_layout.hpp"

namespace wellposed {

/// Every member throws InvalidInput, with the line, for a fault in the file.
class TableReader {
 public:
  /// `sheet` is one of a workbook; by default the first.
  TableReader(InputFile file, const std::string& sheet);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;
  ~TableReader() = default;

  [[nodiscard]] const TableLayout& layout() const { return layout_; }
  [[nodiscard]] const InputFile& file() const { return reader_.file(); }
  [[nodiscard]] bool is_sheet() const { return !sheet_.empty(); }
  /// About the rows so far: the first that is short, and the first comment that could be data.
  [[nodiscard]] const Warnings& doubts() const { return doubts_; }

  /// Moves to the next row of data. False at the end.
  bool next_row();

  /// Of the current row; empty past its end.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells_.size() ? cells_[column] : line_.text.substr(line_.text.size());
  }
  [[nodiscard]] Location where(std::size_t column) const { return reader_.locate(line_, cell(column)); }
  [[nodiscard]] double number(std::size_t column);
  /// For a cell that is not a number.
  [[noreturn]] void refuse_cell(std::size_t column) const;

  /// From now on, numbers past the last column of a sheet are passed over. Unlike those of a text, they shift no cell.
  void allow_side_notes() { side_notes_ = !sheet_.empty(); }

  /// "column 'flow'", or "column 2".
  [[nodiscard]] std::string describe(std::size_t column) const;

  /// Call after the last row: only then is it known whether a 1,234 that `number` read as 1.234 was meant so.
  void settle_decimal_marks(Warnings& warnings) const;

 private:
  struct Marks {
    bool point = false;
    bool comma = false;

    void note(char mark) {
      point = point || mark == '.';
      comma = comma || mark == ',';
    }
  };
  struct Column {
    Marks certain = {};
    Location doubtful_point = {};
    Location doubtful_comma = {};
  };

  void check_width();
  void check_comment(const Line& line);
  void check_wording();

  std::string sheet_;  // as CSV; empty for a text file
  bool side_notes_ = false;
  std::optional<std::string> wording_;  // of the serial monitor's first row
  LineReader reader_;
  std::deque<std::string> head_text_;
  std::vector<Line> head_;  // the lines from which the layout was found
  TableLayout layout_;
  std::size_t next_in_head_ = 0;
  Line line_;
  std::vector<std::string_view> cells_;
  std::vector<Column> columns_;
  Marks in_file_;
  Warnings doubts_;
  bool doubts_width_ = false;
  bool doubts_comment_ = false;
};

}  // namespace wellposed
