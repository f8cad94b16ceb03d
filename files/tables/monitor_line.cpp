#include "monitor_line.hpp"

#include <algorithm>

#include "../../core/numbers.hpp"
#include "../../core/unicode.hpp"
#include "cell_number.hpp"
#include "column_words.hpp"
#include "timestamp.hpp"

namespace wellposed {
namespace {

// The 20.5 of "20.5" or "20.5°C"; empty if the word is neither.
std::string_view number_in(std::string_view word) {
  if (parse_number(word) || is_gap_word(word)) return word;
  const std::string_view digits = word.substr(0, word.find_first_not_of("+-.0123456789"));
  return parse_number(digits) && is_unit(word.substr(digits.size())) ? digits : std::string_view();
}

// What stands before each value, and after the last.
std::vector<std::string_view> texts_around(std::string_view text, const std::vector<std::string_view>& values) {
  std::vector<std::string_view> texts;
  for (const std::string_view value : values) {
    texts.push_back(text.substr(0, value.data() - text.data()));
    text.remove_prefix(texts.back().size() + value.size());
  }
  if (!values.empty()) texts.push_back(text);
  return texts;
}

}  // namespace

std::optional<MonitorLine> MonitorLine::of(std::string_view line) {
  constexpr std::size_t longest_stamp = 24;
  line = trim_blanks(line);
  if (line.size() < 3 || (line[1] != ':' && line[2] != ':')) return std::nullopt;
  const std::size_t arrow = line.substr(0, longest_stamp).find("->");
  if (arrow == std::string_view::npos) return std::nullopt;
  const MonitorLine parts{trim_blanks(line.substr(0, arrow)), trim_blanks(line.substr(arrow + 2))};
  return parse_timestamp(parts.stamp) ? std::optional(parts) : std::nullopt;
}

std::vector<std::string_view> MonitorLine::labelled_values() const {
  constexpr std::string_view between_words = " \t,;|:=";
  std::vector<std::string_view> values;
  if (printed.find_first_of(":=") == std::string_view::npos || is_ascii_digit(printed[0])) return values;
  const auto is_mark = [](std::string_view text) { return text.find_first_of(":=") != std::string_view::npos; };
  bool has_number = false;
  bool follows_label = false;
  for (std::size_t at = printed.find_first_not_of(between_words); at != std::string_view::npos;) {
    const std::size_t end = std::min(printed.find_first_of(between_words, at), printed.size());
    const std::string_view word = printed.substr(at, end - at);
    at = printed.find_first_not_of(between_words, end);
    const bool is_label = is_mark(printed.substr(end, at - end));
    const std::string_view number = number_in(word);
    if (!is_label && (follows_label || !number.empty())) values.push_back(number.empty() ? word : number);
    has_number = has_number || (follows_label && !is_label && !number.empty());
    follows_label = is_label;
  }
  if (!has_number) values.clear();
  return values;
}

std::vector<std::string> MonitorLine::labels() const {
  const std::vector<std::string_view> texts = texts_around(printed, labelled_values());
  std::vector<std::string> names;
  for (std::size_t k = 0; k + 1 < texts.size(); ++k) {
    const std::size_t mark = texts[k].find_last_of(":=");
    std::string_view label = trim_blanks(texts[k].substr(0, mark == std::string_view::npos ? 0 : mark));
    const std::size_t parted = label.find_last_of("\t,;|:=");
    const std::size_t blank = label.find(' ');
    if (parted != std::string_view::npos) {
      label.remove_prefix(parted + 1);
    } else if (k > 0 && blank != std::string_view::npos && is_unit(label.substr(0, blank))) {
      label.remove_prefix(blank);  // the unit of the value before
    }
    names.emplace_back(trim_blanks(label));
  }
  return names;
}

std::string MonitorLine::wording() const {
  std::string words;
  for (const std::string_view text : texts_around(printed, labelled_values())) words.append(text).append("\n");
  std::erase_if(words, [](char c) { return c == ' ' || c == '\t'; });
  return words;
}

}  // namespace wellposed
