#include "table_row.hpp"

#include <algorithm>
#include <utility>

#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "cell_number.hpp"
#include "monitor_line.hpp"
#include "timestamp.hpp"

namespace wellposed {

CellKind kind_of_cell(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (parse_cell_number(cell)) return CellKind::number;
  return parse_timestamp(cell) ? CellKind::stamp : CellKind::text;
}

bool is_comment_line(std::string_view line) {
  line = trim_blanks(line);
  if (line.starts_with('#')) return !is_gap_word(line.substr(0, line.find_first_of(",;\t"))) || line.ends_with('#');
  return line.starts_with('%') || line.starts_with("//") || line.starts_with("```");
}

void split_row(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  if (const std::optional<MonitorLine> monitor = MonitorLine::of(line)) {
    cells = monitor->labelled_values();
    if (cells.empty()) split_cells(monitor->printed, separator, cells);
    if (!monitor->printed.empty()) cells.insert(cells.begin(), monitor->stamp);
    return;
  }
  split_cells(line, separator, cells);
  if (separator != by_blanks || line.find(':') == std::string_view::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cells.size(); ++kept) {
    std::string_view cell = cells[i];
    std::size_t next = i + 1;
    constexpr std::size_t most_words = 5;  // as in "1 Mar 2026 2:00 PM"
    for (std::size_t last = i + 1; last < std::min(cells.size(), i + most_words); ++last) {
      std::string_view joined = cells[i];
      extend_cell(joined, cells[last]);
      const bool is_signed = cells[last].starts_with('-') || cells[last].starts_with('+');  // a number, not a zone
      if (is_signed || joined.find(':') == std::string_view::npos || !parse_timestamp(joined)) continue;
      cell = joined;
      next = last + 1;
    }
    cells[kept] = cell;
    i = next;
  }
  cells.resize(kept);
}

ExaminedRow::ExaminedRow(std::string_view line, char separator) {
  if (is_comment_line(line)) return;
  split_row(line, separator, cells);
  for (const std::string_view cell : cells) kinds.push_back(kind_of_cell(cell));
  // The serial monitor also stamps a header and a greeting.
  const bool is_message = MonitorLine::of(line) && std::none_of(kinds.begin() + 1, kinds.end(), is_value) &&
                          std::ranges::none_of(cells, is_gap_word);
  if (is_message) kinds[0] = CellKind::empty;
  while (!kinds.empty() && kinds.back() == CellKind::empty) kinds.pop_back();
  values = std::ranges::count_if(kinds, is_value);
}

std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() <= 4 || !same_word(line.substr(0, 4), "sep=") || line[4] == '"') return std::nullopt;
  return line[4];
}

// The separator under which most rows hold two values, or failing that one. "0,5;1,5" holds two under a comma as well,
// so tabs and semicolons come first, and between commas and blanks the one that leaves fewer cells unread.
char find_separator(const std::vector<Line>& lines) {
  if (const std::optional<char> declared = declared_separator(lines.front().text)) return *declared;
  struct Score {
    char separator = 0;
    std::size_t rows = 0;
    double values = 0;
    double cells = 0;
  };
  for (const std::size_t needed : {2, 1}) {
    std::vector<Score> scores = {{'\t'}, {';'}, {','}, {by_blanks}};
    for (Score& score : scores) {
      for (const Line& line : lines) {
        const std::optional<MonitorLine> monitor = MonitorLine::of(line.text);
        const ExaminedRow row(monitor ? monitor->printed : line.text, score.separator);
        if (row.values < needed || row.cells.size() < 2) continue;
        ++score.rows;
        score.values += static_cast<double>(row.values);
        score.cells += static_cast<double>(row.kinds.size() - std::ranges::count(row.kinds, CellKind::empty));
      }
    }
    if (scores[3].values * scores[2].cells > scores[2].values * scores[3].cells) std::swap(scores[2], scores[3]);
    const std::size_t most = std::ranges::max(scores, {}, &Score::rows).rows;
    if (most > 0) return std::ranges::find_if(scores, [most](const Score& s) { return 2 * s.rows > most; })->separator;
  }
  return ',';
}

}  // namespace wellposed
