#include "table_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "../../core/unicode.hpp"
#include "../archive.hpp"
#include "cell_number.hpp"
#include "monitor_line.hpp"
#include "workbook.hpp"

namespace wellposed {

TableReader::TableReader(InputFile file, const std::string& sheet)
    : sheet_(Archive::is_archive(file) ? sheet_as_csv(file, sheet) : ""),
      reader_(sheet_.empty() ? std::move(file) : file.with_content(sheet_), sheet_.empty()) {
  if (sheet_.empty() && !sheet.empty()) refuse_sheet(reader_.file(), sheet);
  constexpr std::size_t most_lines = 1000;
  constexpr std::size_t most_bytes = 1U << 20U;
  constexpr std::size_t least_lines = 4;
  std::size_t bytes = 0;
  for (Line line;
       head_.size() < most_lines && (bytes < most_bytes || head_.size() < least_lines) && reader_.next(line);) {
    if (is_comment_line(line.text) && head_.size() >= most_lines / 2 && is_comment_line(head_.back().text)) continue;
    bytes += line.text.size();
    head_.push_back({head_text_.emplace_back(line.text), line.number});
  }
  layout_ = find_layout(head_, reader_, !sheet_.empty());
  next_in_head_ = layout_.first_row;
  columns_.resize(layout_.names.size());
  for (std::size_t i = 0; i < layout_.first_row; ++i) {
    if (is_comment_line(head_[i].text)) check_comment(head_[i]);
  }

  // Columns that nobody reads still show how the file writes its numbers.
  for (std::size_t i = layout_.first_row; i < head_.size(); ++i) {
    if (is_comment_line(head_[i].text)) continue;
    split_row(head_[i].text, layout_.separator, cells_);
    for (const std::string_view text : cells_) {
      const std::optional<CellNumber> value = parse_cell_number(text);
      if (value && !value->doubtful) in_file_.note(value->mark);
    }
  }
}

bool TableReader::next_row() {
  for (;;) {
    if (next_in_head_ < head_.size()) {
      line_ = head_[next_in_head_++];
    } else if (!reader_.next(line_)) {
      return false;
    }
    if (!is_ascii_digit(line_.text[0]) && is_comment_line(line_.text)) {
      check_comment(line_);
      continue;
    }
    split_row(line_.text, layout_.separator, cells_);
    if (std::ranges::all_of(cells_, &std::string_view::empty)) continue;
    if (layout_.kinds[0] == CellKind::stamp) check_wording();
    if (cells_.size() != columns_.size() && !side_notes_) check_width();
    return true;
  }
}

// In a first column of text, "#2" or "% full" may be the label of a row.
void TableReader::check_comment(const Line& line) {
  if (doubts_comment_ || layout_.kinds[0] != CellKind::text) return;
  split_row(line.text.substr(1), layout_.separator, cells_);
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    if (is_value(layout_.kinds[j]) && kind_of_cell(j < cells_.size() ? cells_[j] : "") != layout_.kinds[j]) return;
  }
  doubts_comment_ = true;
  doubts_.push_back({"this row is passed over as a comment, but could be data", reader_.locate(line, line.text),
                     "if it is data, start it with a letter; if not, delete it"});
}

void TableReader::check_wording() {
  const std::optional<MonitorLine> monitor = MonitorLine::of(line_.text);
  if (!monitor) return;
  if (!wording_) wording_ = monitor->wording();
  if (monitor->wording() == *wording_) return;
  throw InvalidInput("the labels and units of this row are not those of the first row", where(1),
                     "print all the values on each line, and start a line that is not data with '#'");
}

// A number past the last column, or a missing one, means that the others may have shifted.
void TableReader::check_width() {
  const std::size_t width = columns_.size();
  const auto misfit = [&] {
    return fmt::format("this row has {} cells, but the table has {} columns", cells_.size(), width);
  };
  const auto refuse = [&](std::size_t column, std::string hint) {
    throw InvalidInput(misfit(), where(column), std::move(hint));
  };
  for (std::size_t j = width; j < cells_.size(); ++j) {
    if (kind_of_cell(cells_[j]) != CellKind::number) continue;
    if (!sheet_.empty()) refuse(j, "move what is not data to another sheet");
    refuse(j, layout_.separator == ',' ? "a number with a comma needs quotes, or semicolons between cells" : "");
  }
  for (std::size_t j = cells_.size(); j < width && sheet_.empty(); ++j) {
    if (layout_.kinds[j] != CellKind::number) continue;
    if (layout_.separator == by_blanks) refuse(j, "");
    if (std::exchange(doubts_width_, true)) return;
    doubts_.push_back({misfit() + ", so its values may be in the wrong columns", where(j),
                       "give every row all its separators, or delete this one"});
  }
}

double TableReader::number(std::size_t column) {
  const std::optional<CellNumber> number = parse_cell_number(cell(column));
  if (!number) refuse_cell(column);
  if (number->mark == 0) return number->value;
  Column& seen = columns_[column];
  const bool point = number->mark == '.';
  if (!number->doubtful) {
    seen.certain.note(number->mark);
    in_file_.note(number->mark);
  } else if (Location& first = point ? seen.doubtful_point : seen.doubtful_comma; !first.source) {
    first = where(column);
  }
  return number->value;
}

std::string TableReader::describe(std::size_t column) const {
  const std::string& name = layout_.names[column];
  return name.empty() ? fmt::format("column {}", column) : fmt::format("column '{}'", abridged(name));
}

void TableReader::refuse_cell(std::size_t column) const {
  const std::string_view text = cell(column);
  if (text == unsaved_formula) throw InvalidInput(std::vector{unsaved_formula_at(where(column))});
  if (text.empty() || is_gap_word(text)) {
    throw InvalidInput(fmt::format("{} has a gap here: {}", describe(column),
                                   text.empty() ? "the cell is empty" : fmt::format("'{}' is not a number", text)),
                       where(column), "fill in the value, or delete the row");
  }
  const bool whole_column = layout_.kinds[column] != CellKind::number;
  throw InvalidInput(fmt::format("'{}' in {} is not a number", abridged(text), describe(column)), where(column),
                     whole_column ? "choose only columns of numbers"
                                  : "write a plain number, or start the line with '#' if it is not data");
}

void TableReader::settle_decimal_marks(Warnings& warnings) const {
  const auto doubt = [](const Location& where, std::string_view mark) {
    const std::string_view text = std::string_view(where.source->text).substr(where.offset);
    return Diagnostic{fmt::format("the {} in '{}' could be a decimal {} or a thousands separator", mark,
                                  text.substr(0, text.find_first_of(",.") + 4), mark),
                      where, "save the file with decimal points and without thousands separators"};
  };
  bool warned = false;
  for (const Column& column : columns_) {
    // A column's own evidence comes before that of the others.
    const Marks known = column.certain.point || column.certain.comma ? column.certain : in_file_;
    const bool unknown = !known.point && !known.comma;
    if (column.doubtful_point.source && (known.comma || (unknown && column.doubtful_comma.source))) {
      throw InvalidInput(std::vector{doubt(column.doubtful_point, "point")});
    }
    if (!column.doubtful_comma.source || (known.comma && !known.point)) continue;
    Diagnostic comma = doubt(column.doubtful_comma, "comma");
    if (known.point || layout_.separator != ';') throw InvalidInput(std::vector{comma});
    comma.message += "; it is read as decimal, as is usual between semicolons";
    if (!std::exchange(warned, true)) warnings.push_back(comma);
  }
}

}  // namespace wellposed
