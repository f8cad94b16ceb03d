#include "text_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

constexpr char32_t unknown_character = 0xFFFD;

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view from_0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 0x20);
  return byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

std::optional<std::string_view> plain_twin(char32_t code) {
  struct Twins {
    std::u32string_view pasted;
    std::string_view plain;
  };
  static constexpr auto table = std::to_array<Twins>({
      {U"−‐‑‒–—－", "-"},
      {U"→⟶➔➝\uF0E0", "->"},  // the last is Word's arrow
      {U"×·⋅∗", "*"},
      {U"÷∕", "/"},
      {U"≤", "<="},
      {U"≥", ">="},
      {U"≠", "!="},
      {U"…", "..."},
      {U"．", "."},
      {U"＋", "+"},
      {U"‘’‚′", "'"},
      {U"“”„", "\""},
      {U"\u00A0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000", " "},
      {U"\u00AD\u200B\u200E\u200F\u2060\uFEFF", ""},  // unseen
  });
  if (code >= U'０' && code <= U'９') return std::string_view("0123456789").substr(code - U'０', 1);
  for (const Twins& twins : table) {
    if (twins.pasted.find(code) != std::u32string_view::npos) return twins.plain;
  }
  return std::nullopt;
}

// Whether `at` lies between straight quotes of that kind, which a plain twin would cut short: "the “big” tank".
bool between_quotes(std::string_view text, std::size_t at, char quote) {
  constexpr std::size_t reach = 500;
  std::string_view before = text.substr(at - std::min(at, reach), std::min(at, reach));
  before.remove_prefix(before.find_last_of("\r\n") + 1);
  const std::string_view after = text.substr(at, reach);
  if (after.find(quote) >= after.find_first_of("\r\n") || std::ranges::count(before, quote) % 2 == 0) return false;
  const std::size_t opening = before.rfind(quote);  // not a transpose, as in A' * B’
  return opening == 0 || std::string_view(" \t,;[{").find(before[opening - 1]) != std::string_view::npos;
}

void append_plain(std::string& text, std::string_view bytes, std::vector<SourceText::Twin>* twins) {
  constexpr char dos_end_of_file = 0x1A;
  const auto needs_work = [](unsigned char c) { return c >= 0x80 || c == '\r' || c == dos_end_of_file; };
  for (std::size_t at = 0;;) {
    const std::size_t next = std::find_if(bytes.begin() + at, bytes.end(), needs_work) - bytes.begin();
    text += bytes.substr(at, next - at);
    if (next == bytes.size()) return;
    at = next + 1;
    if (bytes[next] == '\r') {
      if (!bytes.substr(at).starts_with('\n')) text += '\n';
    } else if (bytes[next] != dos_end_of_file) {
      Character c = first_character(bytes.substr(next));
      if (c.bytes == 0) c = {from_windows_1252(bytes[next]), 1};
      at = next + c.bytes;
      const auto twin = plain_twin(c.code);
      if (twin && !((*twin == "'" || *twin == "\"") && between_quotes(bytes, next, twin->front()))) {
        if (twins != nullptr && !twin->empty()) twins->push_back({text.size(), c.code});
        text += *twin;
      } else {
        append_utf8(text, c.code);
      }
    }
  }
}

// How much can be decoded without seeing what follows: whole lines, or whole characters of a long one.
std::size_t settled_length(std::string_view bytes) {
  if (const std::size_t end = bytes.rfind('\n'); end != std::string_view::npos) return end + 1;
  constexpr std::size_t long_line = 1U << 15U;
  if (bytes.size() < long_line) return 0;
  std::size_t length = bytes.size();
  for (int back = 0; back < 4 && length > 0; ++back) {
    if ((static_cast<unsigned char>(bytes[--length]) & 0xC0U) != 0x80U) return length;
  }
  return bytes.size();
}

[[noreturn]] void refuse_binary(const InputFile& file, std::string_view kind, std::string hint) {
  throw InvalidInput(fmt::format("'{}' is not a text file{}{}", file.name(), kind.empty() ? "" : " but ", kind),
                     file.named_at(), std::move(hint));
}

}  // namespace

std::string plain_text(std::string_view bytes) {
  std::string text;
  append_plain(text, bytes, nullptr);
  return text;
}

TextReader::TextReader(InputFile file) : file_(std::move(file)) {
  using namespace std::string_view_literals;
  const std::string_view head = file_.peek(512);
  if (head.starts_with("PK\3\4")) refuse_binary(file_, "a workbook, a document or an archive", "save it as plain text");
  if (head.starts_with("\xD0\xCF\x11\xE0")) {
    refuse_binary(file_, "a workbook or a document that is old or has a password",
                  "save it as plain text, or data as CSV or as .xlsx without a password");
  }
  if (head.starts_with("\x1F\x8B")) refuse_binary(file_, "a compressed one", "unpack it first");
  if (head.starts_with("MATLAB ") && head.find("MAT-file") < 20) refuse_binary(file_, "a MAT file", "");

  // Without a mark, UTF-16 shows by the zero in every other byte.
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) {
    unit_bytes_ = 4;
    big_endian_ = head[0] == 0;
  } else if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) {
    unit_bytes_ = 2;
    big_endian_ = head[0] == '\xFE';
  } else if (std::max(zeros[0], zeros[1]) > head.size() / 4) {
    unit_bytes_ = 2;
    big_endian_ = zeros[0] > zeros[1];
  }
}

void TextReader::convert_units() {
  const auto unit = [this](std::size_t at) {
    char32_t value = 0;
    for (std::size_t i = 0; i < unit_bytes_; ++i) {
      value = value << 8U | static_cast<unsigned char>(units_[at + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
    }
    return value;
  };
  std::size_t at = 0;
  for (; at + unit_bytes_ <= units_.size(); at += unit_bytes_) {
    char32_t code = unit(at);
    if (code >= 0xD800 && code < 0xDC00) {  // the first of a pair
      if (at + 2 * unit_bytes_ > units_.size()) break;
      if (const char32_t second = unit(at + unit_bytes_); second >= 0xDC00 && second <= 0xDFFF) {
        code = 0x10000 + ((code - 0xD800) << 10U) + (second - 0xDC00);
        at += unit_bytes_;
      }
    }
    append_utf8(pending_, (code >= 0xD800 && code <= 0xDFFF) || code > 0x10FFFF ? unknown_character : code);
  }
  units_.erase(0, at);
}

bool TextReader::read(std::string& text, std::vector<SourceText::Twin>* twins) {
  const bool more = file_.read(unit_bytes_ == 1 ? pending_ : units_);
  convert_units();
  if (!more && !units_.empty()) {
    throw InvalidInput(fmt::format("'{}' ends in the middle of a character", file_.name()), file_.named_at(),
                       "it was cut short, or joined from files of different encodings");
  }
  if (!more && pending_.empty()) return false;
  if (pending_.find('\0') != std::string::npos) refuse_binary(file_, "", "it holds zero bytes");
  const std::size_t length = more ? settled_length(pending_) : pending_.size();
  append_plain(text, std::string_view(pending_).substr(0, length), twins);
  pending_.erase(0, length);
  return true;
}

}  // namespace wellposed
