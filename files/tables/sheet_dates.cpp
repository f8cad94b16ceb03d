#include "sheet_dates.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <cstdint>

#include "../../core/unicode.hpp"

namespace wellposed {

DateFormat DateFormat::built_in(unsigned number) {
  const auto within = [number](unsigned first, unsigned last) { return number >= first && number <= last; };
  // From 27 on but for 45 to 47, they are those of East Asia and Thailand.
  const bool is_clock = within(18, 21) || within(32, 33) || within(45, 47) || within(75, 76) || within(78, 80);
  const bool is_either = within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81);
  return {is_either && !is_clock, is_clock || number == 22 || number == 77};
}

DateFormat DateFormat::from_code(std::string_view code) {
  const std::string lower = lower_case(code);
  std::string letters;  // outside quotes, escapes, colours and conditions
  for (std::size_t at = 0; at < lower.size() && lower[at] != ';'; ++at) {
    const char c = lower[at];
    if (c == '"' || c == '[') {
      const std::size_t end = lower.find(c == '[' ? ']' : '"', at + 1);
      if (end == std::string::npos) break;
      if (c == '[' && end > at + 1 && lower.find_first_not_of("hms", at + 1) == end) letters += 'h';  // a duration
      at = end;
    } else if (c == '\\' || c == '_' || c == '*') {
      ++at;
    } else {
      letters += c;
    }
  }
  const auto has = [&letters](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  // Digits before the first letter make it a number with a unit, as in "0.0 s".
  if (letters.find_first_of("0#?") < letters.find_first_of("ymdhs")) return {};
  return {has("yd") || (has("m") && !has("hs")), has("hs")};
}

std::string DateFormat::text(double days, bool from_1904) const {
  constexpr double day_of_9999 = 2'950'000;
  constexpr double longest_duration = 4000;  // the days of five digits of hours
  constexpr std::int64_t ticks_a_second = 100'000;
  constexpr std::int64_t ticks_a_day = 86400 * ticks_a_second;
  if (days < 0 || days > day_of_9999) return "####";
  const double whole = std::floor(days);
  std::int64_t ticks = static_cast<std::int64_t>(whole) * ticks_a_day + std::llround((days - whole) * ticks_a_day);
  std::string stamp;
  if (has_date || days > longest_duration) {
    using std::chrono::year;
    const std::chrono::sys_days first = from_1904 ? year(1904) / 1 / 1 : year(1899) / 12 / 30;
    const std::chrono::year_month_day date = first + std::chrono::days(ticks / ticks_a_day);
    stamp = fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                        static_cast<unsigned>(date.day()));
    ticks %= ticks_a_day;
    if (!has_clock && ticks == 0) return stamp;
    stamp += ' ';
  }
  const std::int64_t seconds = ticks / ticks_a_second;
  stamp += fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  return ticks % ticks_a_second == 0 ? stamp : fmt::format("{}.{:05}", stamp, ticks % ticks_a_second);
}

}  // namespace wellposed
