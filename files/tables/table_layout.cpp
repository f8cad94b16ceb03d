#include "table_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "../../core/unicode.hpp"
#include "cell_number.hpp"
#include "column_words.hpp"
#include "monitor_line.hpp"
#include "timestamp.hpp"

namespace wellposed {
namespace {

using Cells = std::vector<std::string_view>;
using Kinds = std::vector<CellKind>;

class LayoutFinder {
 public:
  LayoutFinder(const std::vector<Line>& lines, const LineReader& reader, bool is_sheet)
      : lines_(lines), reader_(reader), is_sheet_(is_sheet) {
    if (lines.empty()) throw InvalidInput(fmt::format("'{}' is empty", reader.file().name()), reader.file().named_at());
    layout_.separator = is_sheet ? ',' : find_separator(lines);
    for (const Line& line : lines) rows_.emplace_back(line.text, layout_.separator);
  }

  TableLayout run() && {
    pass_over_greetings();
    find_usual_row();
    find_first_row();
    find_header();
    take_labels();
    const std::size_t width = std::max(layout_.names.size(), usual_.size());
    layout_.names.resize(width);
    layout_.units.resize(width);
    layout_.kinds = usual_;
    layout_.kinds.resize(width);
    for (std::size_t i = layout_.first_row; i < rows_.size(); ++i) {
      for (std::size_t j = 0; j < std::min(width, rows_[i].kinds.size()); ++j) {
        if (layout_.kinds[j] == CellKind::empty) layout_.kinds[j] = rows_[i].kinds[j];
      }
    }
    pass_over_settings_beside();
    for (std::size_t j = 0; j < width; ++j) layout_.courses.push_back(course_of(j));
    return std::move(layout_);
  }

 private:
  [[nodiscard]] Location at_line(std::size_t i) const { return reader_.locate(lines_[i], lines_[i].text); }
  [[nodiscard]] bool touches_next(std::size_t i) const { return lines_[i].number + 1 == lines_[i + 1].number; }

  // What the readings of a sketch have in common: their labels, or else whether they start with a word.
  [[nodiscard]] std::optional<std::vector<std::string>> form_of_reading(std::size_t i) const {
    const std::optional<MonitorLine> monitor = MonitorLine::of(lines_[i].text);
    if (!monitor || rows_[i].values == 0) return std::nullopt;
    std::vector<std::string> labels = monitor->labels();
    if (labels.empty() && rows_[i].kind(1) == CellKind::text && !is_gap_word(rows_[i].cells[1])) labels.emplace_back();
    return labels;
  }

  // Above the serial monitor's first reading, a line of another form is none, even if it holds a number.
  void pass_over_greetings() {
    struct Form {
      std::size_t first = 0;
      std::size_t count = 0;
    };
    std::map<std::vector<std::string>, Form> forms;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (const auto form = form_of_reading(i)) ++forms.try_emplace(*form, Form{i, 0}).first->second.count;
    }
    const auto usual = std::ranges::max_element(forms, {}, [](const auto& form) { return form.second.count; });
    if (usual == forms.end() || usual->second.count < 2) return;
    for (std::size_t i = 0; i < usual->second.first; ++i) {
      const std::optional<MonitorLine> monitor = MonitorLine::of(lines_[i].text);
      if (!monitor) continue;
      const auto is_printed = [&](const std::string& label) {
        return !label.empty() && (monitor->printed.find(label + ':') != std::string_view::npos ||
                                  monitor->printed.find(label + '=') != std::string_view::npos);
      };
      bool is_doubtful = std::ranges::any_of(usual->first, is_printed);
      if (const auto form = form_of_reading(i)) {
        const bool is_labelled = !monitor->labels().empty();
        is_doubtful =
            is_doubtful || form->empty() ||
            (is_labelled ? forms[*form].count > 1 : rows_[i].cells.size() == rows_[usual->second.first].cells.size());
        rows_[i].kinds.clear();
        rows_[i].values = 0;
      }
      if (!is_doubtful || layout_.doubt) continue;
      layout_.doubt = {"this line is not like the readings below, so the data and its time start after it", at_line(i),
                       "if it is cut short or is no reading, delete it or start it with '#'"};
    }
  }

  // The commonest pattern of cells. An instrument's settings, a label and then numbers, count for little.
  void find_usual_row() {
    const std::size_t most = std::ranges::max_element(rows_, {}, &ExaminedRow::values)->values;
    const auto unsaved = std::ranges::find_if(
        lines_, [](const Line& line) { return line.text.find(unsaved_formula) != std::string_view::npos; });
    if (most == 0 && unsaved != lines_.end())
      throw InvalidInput(std::vector{unsaved_formula_at(at_line(unsaved - lines_.begin()))});
    if (most == 0) {
      throw InvalidInput(fmt::format("'{}' has no rows of numbers", reader_.file().name()), at_line(lines_.size() - 1));
    }
    std::map<Kinds, std::size_t> votes;
    std::size_t best = 0;
    for (const ExaminedRow& row : rows_) {
      if (row.values < std::min<std::size_t>(most, 2)) continue;
      const std::size_t count = votes[row.kinds] += row.kinds[0] == CellKind::text ? 1 : 30;
      if (count < best) continue;
      best = count;
      usual_ = row.kinds;
    }
    key_ = std::ranges::find_if(usual_, is_value) - usual_.begin();
    values_ = std::ranges::count_if(usual_, is_value);
    value_width_ = usual_.rend() - std::find_if(usual_.rbegin(), usual_.rend(), is_value);
  }

  [[nodiscard]] std::size_t usual_values_in(const ExaminedRow& row) const {
    std::size_t count = 0;
    for (std::size_t j = 0; j < std::min(usual_.size(), row.kinds.size()); ++j) {
      count += is_value(usual_[j]) && row.kinds[j] == usual_[j] ? 1 : 0;
    }
    return count;
  }

  // The header that pandas writes for columns without names: ",0,1,2".
  [[nodiscard]] bool counts_columns(const ExaminedRow& row) const {
    const std::size_t first = std::ranges::find_if_not(row.cells, &std::string_view::empty) - row.cells.begin();
    for (std::size_t j = first; j < row.kinds.size(); ++j) {
      if (row.cells[j] != std::to_string(j - first)) return false;
    }
    return first > 0 && first < row.kinds.size() && (first == 1 || first > key_);
  }

  // A row of data with a fault must be reported, not passed over as preamble.
  [[nodiscard]] bool is_faulty_data(const ExaminedRow& row) const {
    if (row.kind(key_) == CellKind::empty) return usual_values_in(row) > 0 && !counts_columns(row);
    const std::string_view key = row.cells[key_];
    const bool has_others = usual_values_in(row) > 0;
    const auto starts_as_number = [](std::string_view cell) {
      if (cell.starts_with('-')) cell.remove_prefix(1);
      return !cell.empty() && is_ascii_digit(cell[0]);
    };
    const auto is_meant_as_number = [&](std::string_view cell) {
      return starts_as_number(cell) || is_arithmetic(cell);
    };
    if (row.cells.size() == usual_.size() && std::ranges::all_of(row.cells, is_meant_as_number) &&
        row.kind(key_) == CellKind::text)
      return true;
    return row.kind(key_) == usual_[key_] || is_gap_word(key) ||
           (has_others && (is_ascii_digit(key.front()) || is_ascii_digit(key.back())));
  }

  void find_first_row() {
    std::size_t& first = layout_.first_row;
    while (usual_values_in(rows_[first]) < values_) ++first;
    for (std::size_t i = first; i-- > 0;) {
      if (rows_[i].kinds.empty()) continue;
      if (!is_faulty_data(rows_[i])) break;
      first = i;
    }
  }

  // Words parted by blanks, regrouped into as many headings as there are columns, where that can be done.
  [[nodiscard]] Cells regroup(const Cells& words) const {
    Cells with_units;
    Cells by_wide_gaps;
    for (const std::string_view word : words) {
      const bool first = with_units.empty();
      const bool unit = !first && (word.starts_with('(') || word.starts_with('['));
      unit ? extend_cell(with_units.back(), word) : with_units.push_back(word);
      const bool near = !first && by_wide_gaps.back().end() + 1 == word.begin() && *(word.begin() - 1) == ' ';
      near ? extend_cell(by_wide_gaps.back(), word) : by_wide_gaps.push_back(word);
    }
    Cells date_and_time = words;
    if (usual_[key_] == CellKind::stamp && key_ + 1 < words.size()) {
      date_and_time.erase(date_and_time.begin() + static_cast<std::ptrdiff_t>(key_));
    }
    for (const Cells& cells : {words, with_units, by_wide_gaps, date_and_time}) {
      if (cells.size() == usual_.size()) return cells;
    }
    return words;
  }

  // A sketch prints greetings more often than names, so only what is plainly a name for each value counts.
  [[nodiscard]] Cells monitor_headings(const ExaminedRow& row) const {
    Cells cells = row.cells;
    cells[0] = {};
    const auto is_sentence = [this](std::string_view cell) {
      return (!cell.empty() && std::string_view(".!:").find(cell.back()) != std::string_view::npos) ||
             (usual_.size() == 2 && split_unit(cell).name.find(' ') != std::string_view::npos);
    };
    return row.kinds.size() == usual_.size() && std::ranges::none_of(cells, is_sentence) ? cells : Cells();
  }

  [[nodiscard]] Cells headings(std::size_t i) const {
    std::string_view text = lines_[i].text;
    if (MonitorLine::of(text)) return monitor_headings(rows_[i]);
    if (is_comment_line(text)) text.remove_prefix(std::min(text.find_first_not_of(" \t#%/"), text.size()));
    Cells cells;
    split_cells(text, layout_.separator, cells);
    const bool blanks = layout_.separator == by_blanks || (layout_.separator == '\t' && cells.size() == 1);
    if (!blanks) return cells;
    Cells words;
    split_cells(text, by_blanks, words);
    words = regroup(words);
    return layout_.separator == by_blanks || words.size() == usual_.size() ? words : cells;
  }

  [[nodiscard]] bool fits_columns(std::size_t i) const {
    Cells cells = headings(i);
    if (is_sheet_ && cells.size() > 1 && cells.size() < value_width_) cells.resize(value_width_);
    if (cells.size() < value_width_ || lines_[i].text.starts_with("```") || declared_separator(lines_[i].text)) {
      return false;
    }
    if (cells.size() > rows_[layout_.first_row].cells.size() && !cells.back().empty() &&
        (layout_.separator == by_blanks || !touches_next(i) || is_comment_line(lines_[i].text))) {
      return false;
    }
    std::size_t named = 0;
    for (std::size_t j = 0; j < value_width_; ++j) named += is_value(usual_[j]) && !cells[j].empty() ? 1 : 0;
    return named >= (cells[key_].empty() ? 1 : std::min<std::size_t>(values_, 2));
  }

  [[nodiscard]] bool holds_units(const Cells& cells, const Cells& above) const {
    for (std::size_t j = 0; j < std::min(cells.size(), above.size()); ++j) {
      const bool unit_of_time = is_time_unit(cells[j]) || (j == key_ && !cells[j].empty() && is_unit(cells[j]));
      if (names_time(above[j]) && (unit_of_time || (cells[j].empty() && std::ranges::none_of(cells, names_time)))) {
        return true;
      }
    }
    if (key_ < cells.size() && std::ranges::none_of(cells, names_time)) {
      const std::string key = lower_case(cells[key_]);
      if (key == "sequence" || key == "second" || key.find("hh:mm") != std::string::npos ||
          key.find("yy") != std::string::npos) {
        return true;
      }
    }
    return std::ranges::all_of(cells, is_unit);
  }

  // The nearest line above `below` that could name the columns. A comment serves only if no other line does.
  [[nodiscard]] std::optional<std::size_t> names_above(std::size_t below) const {
    for (const bool comments : {false, true}) {
      for (std::size_t i = below; i-- > 0;) {
        if (is_comment_line(lines_[i].text) == comments && !is_setting(i) && fits_columns(i)) return i;
      }
    }
    return std::nullopt;
  }

  // A label and then numbers, such as "Gain,10,1". It may also be a first row whose first cell is mistyped.
  [[nodiscard]] bool is_setting(std::size_t i) const {
    const ExaminedRow& row = rows_[i];
    return values_ > 1 && usual_values_in(row) + 1 >= values_ && !counts_columns(row) &&
           (row.kind(key_) != CellKind::text || !names_time(row.cells[key_]));
  }

  void find_header() {
    std::optional<std::size_t> header = names_above(layout_.first_row);
    std::optional<std::size_t> units;
    while (header) {
      const std::optional<std::size_t> above = names_above(*header);
      if (!above || *above + 1 != *header || !touches_next(*above)) break;
      if (!holds_units(headings(*header), headings(*above))) break;
      units = std::exchange(header, above);
    }
    // A logger may put the names above further rows, of units and of what it did, that are empty over the time.
    for (std::size_t i = header.value_or(0); header && i > 0 && touches_next(i - 1) && fits_columns(i - 1); --i) {
      if (!headings(*header)[key_].empty() || std::ranges::any_of(headings(*header), names_time)) break;
      if (rows_[i - 1].values > 0 || !names_time(headings(i - 1)[key_])) continue;
      header = i - 1;
      units = i;
    }
    // Below the header, a line of text does not make preamble of the rows before it.
    for (std::size_t i = layout_.first_row; header && --i > *header;) {
      if (rows_[i].kind(key_) == usual_[key_] && rows_[i].cells.size() > 1) layout_.first_row = i;
    }
    if (header) layout_.names = texts(headings(*header));
    if (units) layout_.units = texts(headings(*units));
    for (std::size_t i = layout_.first_row; i-- > 0;) {
      if (i != header && fits_columns(i)) layout_.other_names.push_back(texts(headings(i)));
    }
    if (layout_.first_row > 0) examine_line_above(layout_.first_row - 1, header);
  }

  void take_labels() {
    const std::optional<MonitorLine> monitor = MonitorLine::of(lines_[layout_.first_row].text);
    if (!monitor || monitor->labels().empty()) return;
    layout_.names = monitor->labels();
    layout_.names.emplace(layout_.names.begin());
  }

  // Tektronix writes "Source,CH1" and the like beside the first rows. Those are columns without names that most rows
  // leave empty, the first of them text. The source names the last column of the data that follows.
  void pass_over_settings_beside() {
    const auto is_spare = [this](std::size_t j) {
      return j < value_width_ && usual_[j] == CellKind::empty && layout_.names[j].empty();
    };
    std::vector<std::string> sources(value_width_);
    for (std::size_t j = 0; j < value_width_; ++j) {
      if (!is_spare(j) || !is_spare(j + 1) || layout_.kinds[j] != CellKind::text) continue;
      const std::size_t labels = j;
      for (; is_spare(j); ++j) layout_.kinds[j] = CellKind::empty;
      while (j + 1 < value_width_ && is_value(usual_[j + 1])) ++j;
      for (const ExaminedRow& row : rows_) {
        if (row.kind(labels + 1) != CellKind::empty && same_column(row.cells[labels], "source"))
          sources[j] = row.cells[labels + 1];
      }
    }
    if (!std::ranges::all_of(sources, &std::string::empty)) layout_.other_names.push_back(std::move(sources));
  }

  // A date beside a clock time is only a part of a time.
  [[nodiscard]] bool stays(std::size_t column) const {
    const Kinds& kinds = layout_.kinds;
    const auto is_stamp = [&kinds](std::size_t j) { return j < kinds.size() && kinds[j] == CellKind::stamp; };
    if (!is_value(kinds[column]) || (is_stamp(column) && (is_stamp(column - 1) || is_stamp(column + 1)))) return false;
    Cells cells;
    for (std::size_t i = layout_.first_row; i < rows_.size(); ++i) {
      if (rows_[i].kind(column) == kinds[column]) cells.push_back(rows_[i].cells[column]);
    }
    return cells.size() > 1 && std::ranges::count(cells, cells[0]) == std::ssize(cells);
  }

  [[nodiscard]] ColumnCourse course_of(std::size_t column) const {
    if (stays(column)) return ColumnCourse::stays;
    std::vector<double> numbers;
    for (std::size_t i = layout_.first_row; i < rows_.size(); ++i) {
      const CellKind kind = rows_[i].kind(column);
      if (!is_value(kind) || kind != layout_.kinds[column]) continue;
      const std::string_view cell = rows_[i].cells[column];
      const Timestamp stamp = kind == CellKind::stamp ? parse_timestamp(cell).value_or(Timestamp()) : Timestamp();
      if (kind == CellKind::stamp && (!stamp.has_date || stamp.nanoseconds != 0)) return ColumnCourse::other;
      numbers.push_back(parse_cell_number(cell).value_or(CellNumber()).value);
    }
    if (layout_.kinds[column] == CellKind::stamp) return ColumnCourse::midnights;
    if (!std::ranges::is_sorted(numbers)) return ColumnCourse::falls;
    const auto skips = [](double a, double b) { return a != std::floor(a) || b != a + 1; };
    return numbers.size() > 1 && std::ranges::adjacent_find(numbers, skips) == numbers.end() ? ColumnCourse::counts
                                                                                             : ColumnCourse::other;
  }

  void examine_line_above(std::size_t i, std::optional<std::size_t> header) {
    const ExaminedRow& row = rows_[i];
    if (row.kinds.empty() || !touches_next(i) || i == header || declared_separator(lines_[i].text)) return;
    if (header && holds_units(headings(i), headings(*header))) return;
    if (MonitorLine::of(lines_[i].text)) return;
    const std::size_t count = row.cells.size();
    if (is_setting(i)) {
      layout_.doubt = {fmt::format("this line starts with '{}', so it is not taken as data", abridged(row.cells[key_])),
                       at_line(i), "if it is a title or a setting, start it with '#'"};
    } else if (!is_sheet_ && count >= 2 && count < value_width_ && row.values == 0) {
      Diagnostic misfit{fmt::format("this line has {} names, but the rows below have {} cells", count, usual_.size()),
                        at_line(i), "if it is a title, start it with '#'"};
      if (layout_.separator == ',') {
        misfit.hint = "a number with a comma needs quotes, or semicolons between cells; " + misfit.hint;
        throw InvalidInput(std::vector{misfit});
      }
      if (!header) layout_.doubt = misfit;
    }
  }

  static std::vector<std::string> texts(Cells cells) {
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    std::vector<std::string> texts;
    for (std::string_view cell : cells) {
      if (cell.starts_with('\'') && cell.find_first_of("=+-@") == 1) cell.remove_prefix(1);  // as csv_cell adds it
      if (cell.size() > 1 && cell.starts_with('\'') && cell.ends_with('\'')) cell = cell.substr(1, cell.size() - 2);
      std::string& text = texts.emplace_back();
      for (std::size_t k = 0; k < cell.size(); ++k) {
        text += cell[k] == '\n' ? ' ' : cell[k];
        if (cell.substr(k).starts_with("\"\"")) ++k;
      }
    }
    return texts;
  }

  const std::vector<Line>& lines_;
  const LineReader& reader_;
  bool is_sheet_;
  std::vector<ExaminedRow> rows_;
  TableLayout layout_;
  Kinds usual_;
  std::size_t key_ = 0;          // the first column of values
  std::size_t values_ = 0;       // how many such columns there are
  std::size_t value_width_ = 0;  // up to the last of them
};

}  // namespace

TableLayout find_layout(const std::vector<Line>& lines, const LineReader& reader, bool is_sheet) {
  return LayoutFinder(lines, reader, is_sheet).run();
}

}  // namespace wellposed
