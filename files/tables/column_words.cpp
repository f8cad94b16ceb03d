#include "column_words.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

// `words` has a space before and after each.
bool is_listed(std::string_view word, std::string_view words) {
  return !word.empty() && word.find(' ') == std::string_view::npos &&
         words.find(' ' + std::string(word) + ' ') != std::string_view::npos;
}

bool is_simple_unit(std::string_view word) {
  constexpr std::string_view prefixed = " s m g A V W J N Pa Hz F H K l L Nm Wh VA bar mol rad Ω ohm Ohm ";
  constexpr std::string_view others =
      " c f °c °f ° degc degf deg rpm db ppm psi in ft lb lbf mph kph pu volt volts amp amps ampere watt watts kelvin "
      "celsius percent count counts unit units ";
  const std::size_t first = first_character(word).bytes;
  return is_time_unit(word) || is_listed(word, prefixed) || is_listed(lower_case(word), others) ||
         (is_listed(word.substr(0, first), " n u µ μ m c h k M G ") && is_listed(word.substr(first), prefixed));
}

}  // namespace

NameAndUnit split_unit(std::string_view heading) {
  heading = trim_blanks(heading);
  const std::size_t opening = heading.ends_with(')')   ? heading.rfind('(')
                              : heading.ends_with(']') ? heading.rfind('[')
                                                       : std::string_view::npos;
  if (opening != std::string_view::npos) {
    const std::string_view unit = trim_blanks(heading.substr(opening + 1, heading.size() - opening - 2));
    const bool is_index = !unit.empty() && std::ranges::all_of(unit, is_ascii_digit);  // as in y[0]
    if (!is_index) return {trim_blanks(heading.substr(0, opening)), unit};
  }
  const std::size_t last = heading.find_last_of("_/ ");
  if (last != std::string_view::npos && is_time_unit(heading.substr(last + 1))) {
    return {trim_blanks(heading.substr(0, last)), heading.substr(last + 1)};
  }
  return {heading, {}};
}

bool same_column(std::string_view a, std::string_view b) {
  return lower_case(trim_blanks(a)) == lower_case(trim_blanks(b));
}

std::vector<std::size_t> columns_named(const std::vector<std::string>& names, std::string_view wanted) {
  wanted = trim_blanks(wanted);
  std::vector<std::size_t> found;
  // Letter case decides between "t" and "T".
  for (const bool exactly : {true, false}) {
    for (std::size_t j = 0; j < names.size(); ++j) {
      if (!names[j].empty() && (exactly ? names[j] == wanted : same_column(names[j], wanted))) found.push_back(j);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::vector<std::size_t> columns_named_without_unit(const std::vector<std::string>& names, std::string_view wanted) {
  std::vector<std::string> bare;
  bare.reserve(names.size());
  for (const std::string& name : names) bare.emplace_back(split_unit(name).name);
  return columns_named(bare, wanted);
}

bool names_time(std::string_view heading) {
  const std::string_view name = split_unit(heading).name;
  std::string word = lower_case(name);
  std::erase_if(word, [](char c) { return c == ' ' || c == '_' || c == '/'; });
  return name == "t" ||  // but "T" is usually a temperature
         is_listed(word,
                   " time times timestamp date datetime elapsed elapsedtime seconds zeit datum uhrzeit temps tiempo "
                   "tempo tijd tid czas время 时间 時間 ");
}

bool hints_at_time(std::string_view heading) {
  const std::string lower = lower_case(heading);
  const auto has = [&lower](const char* part) { return lower.find(part) != std::string::npos; };
  // Outside brackets, "h", "s" and "min" more often stand for a height, a path and a minimum.
  const std::string unit = lower_case(time_unit_in(heading));
  const bool has_unit = unit == "ms" || unit.size() > 3 || (!unit.empty() && (has("(") || has("[")));
  return has("time") || has("zeit") || has("elapsed") || (has_unit && !has("/") && !has(" per "));
}

bool names_counter(std::string_view heading) {
  std::string word = lower_case(heading);
  std::erase_if(word, [](char c) { return std::string_view(" _.#:").find(c) != std::string_view::npos; });
  return !heading.empty() &&
         (word.empty() ||
          is_listed(word,
                    " no nr num number index idx id row line record sample samples sampleno samplenumber "
                    "sampleindex seq sequence scan frame counter unnamed0 "));
}

bool names_period(std::string_view heading) {
  return is_listed(lower_case(heading), " week weeks month months quarter quarters year years woche monat jahr ");
}

std::optional<double> seconds_in(std::string_view unit) {
  static constexpr auto units = std::to_array<std::pair<std::string_view, double>>({
      {" s sec secs second seconds sek sekunden ", 1},
      {" ns nsec nanos nanosecond nanoseconds ", 1e-9},
      {" us µs μs usec µsec μsec micros microsec microsecond microseconds ", 1e-6},
      {" ms msec msecs millis millisec millisecond milliseconds millisekunden ", 1e-3},
      {" min mins minute minutes minuten ", 60},
      {" h hr hrs hour hours stunden ", 3600},
      {" day days tage ", 86400},
  });
  const std::string word = lower_case(unit);
  for (const auto& [words, seconds] : units) {
    if (is_listed(word, words)) return seconds;
  }
  return std::nullopt;
}

std::string_view time_unit_in(std::string_view heading) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  const auto is_small = [](char c) { return (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80; };
  std::string_view unit;
  for (std::size_t at = 0, end = 0; at < heading.size(); at = std::max(end, at + 1)) {
    for (end = at; end < heading.size() && is_capital(heading[end]);) ++end;
    while (end < heading.size() && is_small(heading[end])) ++end;
    if (heading.substr(end, 1) == "S" && end == at + 1) ++end;  // as in "mS"
    const std::string_view word = heading.substr(at, end - at);
    if (is_time_unit(word)) unit = word;
    if (word == "d" && at > 0 && (heading[at - 1] == '(' || heading[at - 1] == '[')) unit = "days";
  }
  return unit;
}

bool is_unit(std::string_view cell) {
  if (cell.starts_with('[') || cell.starts_with('(')) return true;
  constexpr std::string_view joints = "/*^ -=_%0123456789";
  std::string unit(cell);
  for (const std::string_view power : {"²", "³"}) {
    if (const std::size_t at = unit.find(power); at != std::string::npos) unit.erase(at, power.size());
  }
  for (std::size_t at = unit.find_first_not_of(joints); at != std::string::npos;) {
    const std::size_t end = unit.find_first_of(joints, at);
    if (!is_simple_unit(std::string_view(unit).substr(at, end - at))) return false;
    at = unit.find_first_not_of(joints, end);
  }
  return true;
}

}  // namespace wellposed
