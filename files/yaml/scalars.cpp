#include "scalars.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "../../core/unicode.hpp"
#include "../text/text_reader.hpp"
#include "line_breaks.hpp"

namespace wellposed {
namespace {

// Gathers the text of a scalar, and beside it its wording.
class ScalarText {
 public:
  ScalarText(const YamlScanner& scanner, std::size_t start, Gaps& gaps)
      : in_(scanner), entry_{.kind = Node::Kind::scalar, .offset = start}, gaps_(gaps), columns_{0} {}

  void copy(std::size_t begin, std::size_t end) {
    if (const std::size_t expected = entry_.offset + entry_.text.size() + skipped_; begin > expected && begin < end) {
      gaps_.push_back({begin, (gaps_.empty() ? 0 : gaps_.back().skipped) + begin - expected});
      skipped_ += begin - expected;
    }
    const auto& twins = in_.source->twins;
    auto twin = std::ranges::lower_bound(twins, begin, {}, &SourceText::Twin::offset);
    while (begin < end) {
      const std::size_t next = twin != twins.end() ? std::min(twin->offset, end) : end;
      const std::string_view piece = in_.text.substr(begin, next - begin);
      const std::size_t ascii = std::ranges::find_if(piece, [](unsigned char c) { return c >= 0x80; }) - piece.begin();
      put(piece.substr(0, ascii));
      begin += ascii;
      if (begin < next) {
        const Character c = first_character(in_.text.substr(begin));
        put(c.code);
        begin += std::max<std::size_t>(c.bytes, 1);
      } else if (begin < end) {
        begin += put((twin++)->pasted);
      }
    }
  }

  void put(std::string_view ascii) {
    entry_.text += ascii;
    entry_.wording += ascii;
  }

  // Returns the bytes that it takes in the text.
  std::size_t put(char32_t code) {
    std::string bytes;
    append_utf8(bytes, code);
    entry_.wording += bytes;
    if (code >= 0x80) bytes = plain_text(bytes);
    entry_.text += bytes;
    return bytes.size();
  }

  // To YAML, a curly quote around a value is part of it.
  void word_as_pasted(std::size_t at) {
    const auto& twins = in_.source->twins;
    append_utf8(entry_.wording, in_.pasted(at)
                                    ? std::ranges::lower_bound(twins, at, {}, &SourceText::Twin::offset)->pasted
                                    : in_.text[at]);
  }

  // Joins two lines, of which the second goes on at `next`.
  void fold(std::size_t empty_lines, std::size_t next) {
    if (empty_lines > 0) return put(std::string(empty_lines, '\n'));
    if (columns_.size() == 1) columns_[0] = entry_.offset - in_.line_start(entry_.offset);
    columns_.push_back(next - in_.line_start(next));
    entry_.text += folded_break;
    entry_.wording += ' ';
  }

  // Folds the line ends from `at` on, and returns where the text goes on.
  std::size_t fold_lines(std::size_t at, bool comments) {
    std::size_t empty_lines = 0;
    for (;;) {
      at = in_.skip(" \t", in_.line_end(at) + 1);
      if (at == in_.text.size() || !in_.among(at, comments ? "\n#" : "\n")) break;
      if (in_.text[at] == '\n') ++empty_lines;
    }
    fold(empty_lines, at);
    return at;
  }

  OutlineEntry finish(Written written) {
    entry_.quoted = written == Written::quoted;
    entry_.guess = settle_breaks(entry_.text, columns_, written);
    if (entry_.wording == entry_.text) entry_.wording = std::string();
    return std::move(entry_);
  }

 private:
  const YamlScanner& in_;
  OutlineEntry entry_;
  Gaps& gaps_;
  std::vector<std::size_t> columns_;
  std::size_t skipped_ = 0;
};

// The character that the escape at `at` stands for. Passes it.
char32_t take_escape(const YamlScanner& in, std::size_t& at) {
  using namespace std::string_view_literals;
  constexpr std::string_view letters = "0abt\tnvfre \"'/\\N_LP";
  constexpr std::u32string_view meanings = U"\0\a\b\t\t\n\v\f\r\x1B \"'/\\\x85\xA0\u2028\u2029"sv;
  static_assert(letters.size() == meanings.size());
  const std::size_t start = at;
  const char letter = in.peek(at + 1);
  at += 2;
  if (const std::size_t known = letters.find(letter); known != std::string_view::npos) return meanings[known];
  const auto hex = [&](std::size_t count) -> char32_t {
    const std::string_view digits = in.text.substr(at, count);
    unsigned code = 0;
    if (count == 0 ||
        std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr != digits.data() + count) {
      in.fail(start, "between double quotes a '\\' starts an escape, and this one is not known",
              "use single quotes, and part folders with '/'");
    }
    at += count;
    return code;
  };
  char32_t code = hex(letter == 'x' ? 2 : letter == 'u' ? 4 : letter == 'U' ? 8 : 0);
  const bool starts_pair = code >= 0xD800 && code < 0xDC00;  // as JSON writes it
  if (starts_pair && in.text.substr(at, 2) == "\\\n") at = in.skip(" \t", at + 2);
  if (starts_pair && in.text.substr(at, 2) == "\\u") {
    at += 2;
    if (const char32_t low = hex(4); low >= 0xDC00 && low <= 0xDFFF) {
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
  }
  if ((code >= 0xD800 && code <= 0xDFFF) || code > 0x10FFFF) {
    in.fail(start, "this escape stands for no character", "write the character itself, or delete the escape");
  }
  return code;
}

}  // namespace

OutlineEntry take_plain(YamlScanner& scanner, std::size_t end, Gaps& gaps) {
  const std::size_t start = std::exchange(scanner.at, end);
  ScalarText text(scanner, start, gaps);
  for (std::size_t at = start; at < end;) {
    std::size_t stop = at;
    while (stop < end && scanner.text[stop] != '\n' && !scanner.comment(stop)) ++stop;
    text.copy(at, stop == end ? end : at + trim_blanks(scanner.text.substr(at, stop - at)).size());
    at = stop == end ? end : text.fold_lines(stop, true);
  }
  return text.finish(scanner.closer != 0 || scanner.peek(start) == '[' ? Written::beyond_yaml : Written::plain);
}

OutlineEntry take_quoted(YamlScanner& scanner, std::size_t end, Gaps& gaps) {
  const std::size_t start = std::exchange(scanner.at, end);
  const std::size_t last = end - 1;
  const bool curly = scanner.pasted(start);
  const auto is_special = [&, quote = scanner.text[start]](std::size_t at) {
    const char c = scanner.text[at];
    if (c == '\\') return quote == '"' && !curly;
    return c == '\n' || (c == '\'' && quote == c && (curly || !scanner.pasted(at)));
  };
  ScalarText text(scanner, start + 1, gaps);
  if (curly) text.word_as_pasted(start);
  for (std::size_t at = start + 1; at < last;) {
    std::size_t stop = at;
    while (stop < last && !is_special(stop)) ++stop;
    std::size_t kept = stop;
    while (scanner.text[stop] == '\n' && kept > at && scanner.among(kept - 1, " \t")) --kept;
    text.copy(at, kept);
    at = stop;
    if (at == last) break;
    if (scanner.text[at] == '\n') {
      at = text.fold_lines(at, false);
    } else if (scanner.text[at] == '\'') {
      text.put("'");
      at += 2;
    } else if (scanner.text[at + 1] == '\n') {
      for (at = scanner.skip(" \t", at + 2); scanner.text[at] == '\n'; at = scanner.skip(" \t", at + 1)) text.put("\n");
    } else {
      text.put(take_escape(scanner, at));
    }
  }
  if (curly) text.word_as_pasted(last);
  return text.finish(Written::quoted);
}

OutlineEntry take_block_scalar(YamlScanner& scanner, Indent parent, Gaps& gaps) {
  const std::size_t start = scanner.at;
  const std::string_view header = scanner.text.substr(start, scanner.skip("+-123456789", start + 1) - start);
  if (!scanner.ends_line(start + header.size())) {
    scanner.fail(scanner.skip(" \t", start + header.size()), "text cannot follow a '|' or '>' that starts a value",
                 "put the value in quotes");
  }
  const std::size_t size = scanner.text.size();
  scanner.at = scanner.line_end(start);
  const std::size_t first = scanner.skip(" \n", scanner.at);
  const std::size_t digit = header.find_first_of("123456789");
  const std::size_t margin = digit != std::string_view::npos ? std::max<Indent>(parent, 0) + (header[digit] - '0')
                                                             : first - scanner.line_start(first);
  const bool is_empty = !scanner.inside(first, parent);
  ScalarText text(scanner, is_empty ? start : first, gaps);
  std::size_t line_ends = 0;  // since the last text
  bool any = false;
  bool may_fold = false;
  for (std::size_t line = scanner.at + 1; line < size; line = scanner.at + 1) {
    const std::size_t end = scanner.line_end(line);
    const std::size_t indent = scanner.skip(" ", line) - line;
    if (line + indent < end && (is_empty || indent < margin || scanner.marker(line))) break;
    scanner.at = end;
    if (end > line + margin && !is_empty) {
      const bool folds = header[0] == '>' && !scanner.blank(line + margin);
      folds&& may_fold ? text.fold(line_ends - 1, line + margin) : text.put(std::string(line_ends, '\n'));
      text.copy(line + margin, end);
      line_ends = 0;
      any = true;
      may_fold = folds;
    }
    if (end < size) ++line_ends;
  }
  const auto has = [&](char sign) { return header.find(sign) != std::string_view::npos; };
  text.put(std::string(has('+') ? line_ends : (any && !has('-') && line_ends > 0 ? 1 : 0), '\n'));
  return text.finish(Written::quoted);
}

void keep_source(const YamlScanner& scanner, std::size_t end, OutlineEntry& list) {
  std::string& text = list.text = scanner.text.substr(list.offset, end - list.offset);
  std::vector<std::size_t> columns{0};
  bool in_comment = false;
  for (std::size_t i = 1; i < text.size(); ++i) {
    in_comment = text[i] != '\n' && (in_comment || (text[i] == '#' && scanner.among(list.offset + i - 1, " \t\n[],")));
    if (in_comment) text[i] = ' ';
    if (text[i] != '\n') continue;
    text[i] = folded_break;
    columns.push_back(0);
  }
  if (columns.size() > 1) columns[0] = list.offset - scanner.line_start(list.offset);
  list.guess = settle_breaks(text, columns, Written::list);
}

}  // namespace wellposed
