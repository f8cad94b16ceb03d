#include "line_reader.hpp"

#include <algorithm>
#include <utility>

#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

// The quote that closes the one at `opening`, where "" is a quote within; npos if there is none.
std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t at = text.find('"', opening + 1);
  while (at != std::string_view::npos && text.substr(at + 1).starts_with('"')) at = text.find('"', at + 2);
  return at;
}

bool parts_cells(char c) { return c == ',' || c == ';' || c == '\t' || c == '\n'; }

}  // namespace

LineReader::LineReader(InputFile file, bool quoted_breaks) : reader_(std::move(file)), quoted_breaks_(quoted_breaks) {}

// From `start_` to the first line end that is at least `from` past it, reading as far as needed.
std::size_t LineReader::line_length(std::size_t from) {
  for (;;) {
    const std::size_t end = std::string_view(text_).find('\n', start_ + from);
    if (end != std::string_view::npos) return end - start_;
    if (at_end_) return text_.size() - start_;
    text_.erase(0, std::exchange(start_, 0));
    from = std::max(from, text_.size());
    at_end_ = !reader_.read(text_);
  }
}

// A stray quote must not swallow rows, so a cell counts only if it is short and its quotes touch separators.
std::size_t LineReader::length_with_quoted_breaks(std::size_t length) {
  constexpr std::size_t longest_cell = 2000;
  for (std::size_t at = 0;;) {
    at = std::string_view(text_).substr(start_, length).find('"', at);
    if (at == std::string_view::npos) return length;
    if (at == 0 || parts_cells(text_[start_ + at - 1])) {
      if (text_.size() - start_ < at + longest_cell) line_length(at + longest_cell);
      const std::string_view cell = std::string_view(text_).substr(start_ + at, longest_cell);
      const std::size_t end = closing_quote(cell, 0);
      if (end != std::string_view::npos && (end + 1 == cell.size() || parts_cells(cell[end + 1]))) {
        lines_read_ += std::ranges::count(cell.substr(0, end), '\n');
        at += end;
        if (at > length) length = line_length(at);
      }
    }
    ++at;
  }
}

bool LineReader::next(Line& line) {
  do {
    std::size_t length = line_length(0);
    if (start_ == text_.size()) return false;
    line.number = ++lines_read_;
    if (quoted_breaks_) length = length_with_quoted_breaks(length);
    line.text = std::string_view(text_).substr(start_, length);
    start_ = std::min(start_ + length + 1, text_.size());
  } while (trim_blanks(line.text).empty());
  return true;
}

Location LineReader::locate(const Line& line, std::string_view part) const {
  const auto offset = static_cast<std::size_t>(part.data() - line.text.data());
  constexpr std::size_t shown_after = 200;
  return {std::make_shared<SourceText>(
              SourceText{file().name(), std::string(line.text.substr(0, offset + shown_after)), line.number}),
          offset};
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  const auto parts = [separator](char c) { return c == separator || (separator == by_blanks && c == '\t'); };
  cells.clear();
  if (separator == by_blanks) line = trim_blanks(line);
  for (std::size_t at = 0;;) {
    while (at < line.size() && (line[at] == ' ' || (line[at] == '\t' && separator != '\t'))) ++at;
    const std::size_t quote = line.substr(at).starts_with('"') ? closing_quote(line, at) : std::string_view::npos;
    std::size_t end = quote == std::string_view::npos ? at : quote;
    while (end < line.size() && !parts(line[end])) ++end;
    const std::string_view cell = trim_blanks(line.substr(at, end - at));
    const bool is_quoted = quote != std::string_view::npos && at + cell.size() == quote + 1;
    cells.push_back(is_quoted ? trim_blanks(cell.substr(1, cell.size() - 2)) : cell);
    if (end == line.size()) return;
    at = end + 1;
  }
}

}  // namespace wellposed
