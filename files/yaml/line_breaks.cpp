#include "line_breaks.hpp"

#include <algorithm>
#include <string_view>
#include <vector>

#include "../../core/limits.hpp"

namespace wellposed {
namespace {

constexpr std::string_view gap_bytes = " \t\n\xFF";

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

// Whether all rows have as many entries.
class RowLengths {
 public:
  void next_entry() { ++entries_; }
  void next_row() {
    even_ = even();
    before_ = entries_;
    entries_ = 1;
  }
  [[nodiscard]] bool even() const { return even_ && (before_ == 0 || before_ == entries_); }

 private:
  std::size_t entries_ = 1;
  std::size_t before_ = 0;
  bool even_ = true;
};

// An open bracket, and what stands directly in it.
struct OpenBracket {
  bool square = false;
  std::size_t column = 0;
  std::vector<std::size_t> between_entries = {};  // breaks that could end a row
  std::vector<std::size_t> before_signs = {};     // those that could also split a sum, as in "a\n - b"
  RowLengths as_rows = {};
  RowLengths as_spaces = {};
  std::size_t row_start = 0;  // in characters that are not blank
  bool has_rows = false;      // whatever the breaks mean
  bool aligned = true;        // each line starts to the right of the bracket, where no library would put it
  bool opens_a_line = false;  // a break follows the bracket at once
  bool long_lines = true;     // all that are broken
  bool only_numbers = true;
  bool at_the_margin = true;  // they end with the word that passes column 80, as those of libyaml do
};

class BreakSettler {
 public:
  BreakSettler(std::string& text, std::span<const std::size_t> columns, Written written)
      : text_(text), columns_(columns), written_(written) {}

  Node::Guess run() {
    for (std::size_t at = 0; at < text_.size(); ++at) {
      if (is_one_of(text_[at], gap_bytes)) {
        at = pass_gap(at) - 1;
        continue;
      }
      ++seen_;
      if (!open_.empty() && !is_one_of(text_[at], "0123456789.+-eE]")) open_.back().only_numbers = false;
      if (is_one_of(text_[at], "([") && open_.size() <= limits::nesting) {  // a deeper expression is refused
        open_.push_back({.square = text_[at] == '[', .column = column(at), .row_start = seen_});
      } else if (!open_.empty() && is_one_of(text_[at], ")]")) {
        settle(open_.back());
        open_.pop_back();
      } else if (!open_.empty() && is_one_of(text_[at], ",;") && !is_one_of(peek(gap_end(at + 1)), ";]")) {
        part(open_.back(), text_[at] == ';');
      }
    }
    return guess_;
  }

 private:
  [[nodiscard]] char peek(std::size_t at) const { return at < text_.size() ? text_[at] : ']'; }
  [[nodiscard]] std::size_t column(std::size_t at) const { return columns_[line_] + at - line_start_; }
  [[nodiscard]] std::size_t gap_end(std::size_t at) const {
    return std::min(text_.find_first_not_of(gap_bytes, at), text_.size());
  }

  void part(OpenBracket& bracket, bool rows) const {
    for (RowLengths* lengths : {&bracket.as_rows, &bracket.as_spaces})
      rows ? lengths->next_row() : lengths->next_entry();
    bracket.has_rows |= rows;
    if (rows) bracket.row_start = seen_;
  }

  // Passes blanks, in which each break becomes a space for now.
  std::size_t pass_gap(std::size_t begin) {
    const std::size_t end = gap_end(begin);
    const std::string_view all = text_;
    const std::string_view word = all.substr(word_start_, begin - word_start_);
    const std::string_view next = all.substr(end, all.find_first_of(gap_bytes, end) - end);
    const std::size_t line_end = column(begin);
    const char before = word.empty() ? '[' : word.back();
    const bool ends_row = all.substr(begin, end - begin).find('\n') != std::string_view::npos;
    std::size_t broken = std::string::npos;
    for (std::size_t at = begin; at < end; ++at) {
      if (text_[at] != folded_break) continue;
      broken = at;
      text_[at] = written_ == Written::list && is_one_of(before, ",;[") ? '\n' : ' ';
      line_start_ = at + 1;
      ++line_;
    }
    word_start_ = end;
    if (open_.empty() || !open_.back().square) return end;

    OpenBracket& bracket = open_.back();
    const bool is_broken = broken != std::string::npos;
    bracket.opens_a_line |= is_broken && before == '[';
    const auto joins = [](std::string_view each) { return each == "and" || each == "or"; };
    if (is_one_of(before, "+-*/^<>=,;:([") || joins(word) || word == "not" || word.ends_with("[not")) return end;
    if (is_one_of(peek(end), "*/^<>=!,;:)]") || (peek(end) == '.' && is_one_of(peek(end + 1), "*/^")) || joins(next)) {
      return end;
    }
    const bool in_sum = next == "+" || next == "-";
    if (!is_broken) {
      if (ends_row || !in_sum) part(bracket, ends_row);
      return end;
    }
    constexpr std::size_t long_line = 40;
    constexpr std::size_t margin = 80;
    bracket.aligned &= column(end) > bracket.column;
    bracket.long_lines &= seen_ - bracket.row_start >= long_line;
    bracket.at_the_margin &= line_end > margin && line_end <= margin + 1 + word.size();
    (in_sum ? bracket.before_signs : bracket.between_entries).push_back(broken);
    if (in_sum) return end;
    bracket.as_rows.next_row();
    bracket.as_spaces.next_entry();
    bracket.row_start = seen_;
    return end;
  }

  void settle(const OpenBracket& bracket) {
    const auto end_rows = [&](const std::vector<std::size_t>& breaks) {
      for (const std::size_t at : breaks) text_[at] = '\n';
    };
    if (written_ == Written::beyond_yaml || (written_ == Written::plain && (bracket.aligned || bracket.opens_a_line))) {
      end_rows(bracket.between_entries);
      end_rows(bracket.before_signs);
      return;
    }
    if (bracket.has_rows && bracket.as_spaces.even()) return;
    const bool is_list = written_ == Written::list;
    if (is_list && !bracket.before_signs.empty() && !bracket.at_the_margin) guess_ = Node::Guess::spaces;
    if (bracket.between_entries.empty()) return;
    const bool even = bracket.as_rows.even();
    const bool like_rows = even && !bracket.has_rows;
    // Other uneven rows of a list are those of a block matrix, or a slip that the sizes will show.
    const bool long_vector = !even && bracket.long_lines && bracket.only_numbers;
    if (is_list ? !long_vector : like_rows && (bracket.aligned || !bracket.at_the_margin)) {
      end_rows(bracket.between_entries);
      if (!is_list || bracket.at_the_margin) guess_ = Node::Guess::rows;
    } else if (is_list || like_rows || bracket.aligned) {
      guess_ = Node::Guess::spaces;
    }
  }

  std::string& text_;
  std::span<const std::size_t> columns_;
  Written written_;
  std::vector<OpenBracket> open_;
  std::size_t line_ = 0;
  std::size_t line_start_ = 0;
  std::size_t word_start_ = 0;
  std::size_t seen_ = 0;  // characters that are not blank
  Node::Guess guess_ = Node::Guess::none;
};

}  // namespace

Node::Guess settle_breaks(std::string& text, std::span<const std::size_t> columns, Written written) {
  return columns.size() > 1 ? BreakSettler(text, columns, written).run() : Node::Guess::none;
}

}  // namespace wellposed
