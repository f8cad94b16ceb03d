#include "c_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

namespace wellposed {
namespace {

constexpr std::size_t longest_c_name = 56;

// The keywords of C and C++, and those macros of common headers and compilers that `is_reserved` finds by no pattern.
constexpr std::string_view reserved_in_c =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await co_return co_yield"
    " compl complex concept const const_cast consteval constexpr constinit continue decltype default delete do double"
    " dynamic_cast else enum errno explicit export extern false float for friend goto i386 if imaginary inline int"
    " linux long math_errhandling mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq private"
    " protected public register reinterpret_cast requires restrict return short signed sizeof static static_assert"
    " static_cast stderr stdin stdout struct switch template this thread_local throw true try typedef typeid typename"
    " typeof typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq"
    " BUFSIZ DOMAIN EOF HUGE INFINITY MAXFLOAT NAN NULL OVERFLOW PLOSS SING SNAN SNANF SNANL TLOSS UNDERFLOW ";

bool is_ascii_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

bool is_reserved(const std::string& word) {
  constexpr auto prefixes = std::to_array<std::string_view>(
      {"FP_", "HUGE_", "INT", "M_", "MATH_", "PTRDIFF_", "RAND_", "SIG_", "SIZE_", "UINT", "WCHAR_", "WINT_", "EXIT_"});
  const bool is_type = word.ends_with("_t") && word.find_first_of("0123456789") != std::string::npos;
  return is_type || reserved_in_c.find(" " + word + " ") != std::string_view::npos ||
         std::ranges::any_of(prefixes, [&](std::string_view prefix) { return word.starts_with(prefix); });
}

// Each character of UTF-8 beyond ASCII becomes "u" and its code.
std::string in_ascii(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    const int length = std::countl_one(lead);
    unsigned code = lead & (0x7FU >> length);
    for (int k = 1; k < length && i < text.size(); ++k) code = code << 6U | (text[i++] & 0x3FU);
    plain += length == 0 ? std::string(1, static_cast<char>(lead)) : fmt::format("u{:04x}", code);
  }
  return plain;
}

}  // namespace

std::string c_identifier(std::string_view name) {
  std::string word;
  for (const char c : in_ascii(name)) {
    if (word.size() == longest_c_name) break;
    if (is_ascii_letter(c) || is_ascii_digit(c)) {
      word += c;
    } else if (!word.empty() && word.back() != '_') {
      word += '_';
    }
  }
  if (word.ends_with('_')) word.pop_back();
  return word.empty() || is_ascii_digit(word[0]) ? "n" + word : word;
}

std::string c_comment(std::string_view text) {
  std::string plain;
  for (const char c : in_ascii(text).substr(0, 80)) {
    // "/*" and "*/" nest or end a comment; "??" and a backslash can join lines; "$" and "@" are placeholders.
    if ((c == '/' && plain.ends_with('*')) || (c == '*' && plain.ends_with('/'))) plain += ' ';
    plain += c < ' ' || c > '~' || c == '?' || c == '\\' || c == '$' || c == '@' ? ' ' : c;
  }
  return plain;
}

std::string CScope::claim(std::string_view name) {
  const std::string stem = c_identifier(name);
  const bool reserved = is_reserved(stem);
  std::string word = reserved ? stem + "_" : stem;
  for (int k = 2; !taken_.insert(word).second; ++k) word = fmt::format("{}_{}{}", stem, k, reserved ? "_" : "");
  return word;
}

}  // namespace wellposed
