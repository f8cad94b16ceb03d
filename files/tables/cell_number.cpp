#include "cell_number.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "../../core/names.hpp"
#include "../../core/numbers.hpp"
#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

// Whether it is 1 to 3 digits, not starting with 0, and then only groups of three that each follow `mark`.
bool is_grouped(std::string_view digits, char mark) {
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits[0] == '0') return false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_ascii_digit(digits[i])) return false;
  }
  return true;
}

// Rewrites the cell without its thousands marks and with a decimal point.
std::optional<CellNumber> parse_local_number(std::string_view cell, std::string_view digits) {
  const std::size_t first = digits.find_first_not_of("0123456789");
  if (first == std::string_view::npos) return std::nullopt;
  const char group = digits[first];
  const std::size_t whole = std::min(digits.find_first_not_of(std::string("0123456789") + group), digits.size());
  const bool lone_comma = group == ',' && whole == digits.size() && digits.rfind(',') == first;
  const bool grouped = std::string_view(",. '").find(group) != std::string_view::npos && !lone_comma &&
                       (whole == digits.size() || digits[whole] == '.' || digits[whole] == ',') &&
                       is_grouped(digits.substr(0, whole), group);
  CellNumber number{.doubtful = lone_comma && is_grouped(digits, ',')};
  if (grouped && (group == ',' || group == '.')) number.mark = group == ',' ? '.' : ',';
  std::string plain(cell.substr(0, cell.size() - digits.size()));
  for (std::size_t i = 0; i < digits.size(); ++i) {
    const char c = digits[i];
    if (grouped && i < whole && c == group) continue;
    if (c == ',' || c == '.') number.mark = c;
    const bool fortran = (c == 'D' || c == 'd') && number.mark == '.';
    plain += c == ',' ? '.' : fortran ? 'e' : c;
  }
  const std::optional<double> value = parse_number(plain);
  if (!value) return std::nullopt;
  number.value = *value;
  return number;
}

}  // namespace

std::optional<CellNumber> parse_cell_number(std::string_view cell) {
  const std::string_view digits = cell.substr(cell.starts_with('-') || cell.starts_with('+') ? 1 : 0);
  const std::optional<double> value = parse_number(cell);
  if (!value) return parse_local_number(cell, digits);
  if (std::ranges::find(digits, '.') == digits.end()) return CellNumber{*value};
  return CellNumber{*value, '.', digits.size() < 8 && is_grouped(digits, '.')};
}

Diagnostic unsaved_formula_at(const Location& where) {
  return {"the workbook was saved without the value of this formula", where,
          "open it in a spreadsheet, recalculate, and save it"};
}

bool is_arithmetic(std::string_view cell) {
  static constexpr auto words =
      std::to_array<std::string_view>({"pi", "π", "sqrt(", "exp(", "log(", "sin(", "cos(", "tan("});
  const std::string lower = lower_case(cell);
  bool has_value = false;
  bool has_operation = false;
  for (std::string_view rest = lower; !rest.empty();) {
    const auto* const word =
        std::ranges::find_if(words, [rest](std::string_view each) { return rest.starts_with(each); });
    const bool is_word = word != words.end();
    const bool is_exponent = has_value && rest[0] == 'e';
    if (!is_word && !is_exponent && std::string_view("0123456789.,() =+-*/^").find(rest[0]) == std::string_view::npos)
      return false;
    has_value = has_value || is_word || is_ascii_digit(rest[0]);
    has_operation = has_operation || is_word || rest.substr(0, 1).find_first_of("=*/^") == 0;
    rest.remove_prefix(is_word ? word->size() : 1);
  }
  return has_value && has_operation;
}

bool is_gap_word(std::string_view cell) {
  static constexpr auto words = std::to_array<std::string_view>(
      {"nan",   "-nan",     "nat",       "n/a",     "na",      "null",   "none",    "inf",          "+inf",
       "-inf",  "infinity", "-infinity", "#n/a",    "#nv",     "#name?", "#div/0!", "#value!",      "#ref!",
       "#num!", "#null!",   "#wert!",    "#error!", "#spill!", "#calc!", "ovf",     unsaved_formula});
  return (cell.size() > 3 && cell.find_first_not_of('#') == std::string_view::npos) ||
         std::ranges::any_of(words, [cell](std::string_view word) { return same_word(cell, word); });
}

}  // namespace wellposed
