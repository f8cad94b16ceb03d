#include "timestamp.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "../../core/names.hpp"
#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

struct Digits {
  int value = 0;
  std::size_t count = 0;
};

// Each of these takes what it reads off the front of `text`.

Digits take_digits(std::string_view& text, std::size_t most) {
  Digits digits;
  for (; digits.count < most && !text.empty() && is_ascii_digit(text[0]); ++digits.count, text.remove_prefix(1)) {
    digits.value = 10 * digits.value + (text[0] - '0');
  }
  return digits;
}

char take_one_of(std::string_view& text, std::string_view set) {
  if (text.empty() || set.find(text[0]) == std::string_view::npos) return 0;
  const char taken = text[0];
  text.remove_prefix(1);
  return taken;
}

bool take_word(std::string_view& text, std::string_view word) {
  if (!same_word(text.substr(0, word.size()), word)) return false;
  text.remove_prefix(word.size());
  return true;
}

void take_all(std::string_view& text, std::string_view set) {
  while (take_one_of(text, set) != 0) {
  }
}

// An English name, whole or by its first three letters. Its number from 1, or 0.
template <std::size_t N>
int take_name(std::string_view& text, const std::array<std::string_view, N>& names) {
  if (text.empty() || is_ascii_digit(text[0])) return 0;
  for (std::size_t i = 0; i < N; ++i) {
    if (take_word(text, names[i]) || take_word(text, names[i].substr(0, 3))) {
      take_all(text, "t.,-/ ");  // the 't' of "Sept"
      return static_cast<int>(i) + 1;
    }
  }
  return 0;
}

std::optional<int> days_since_1970(Digits year, Digits month, Digits day) {
  if ((year.count != 2 && year.count != 4) || month.count > 2 || day.count > 2) return std::nullopt;
  const int century = year.count == 4 ? 0 : year.value < 69 ? 2000 : 1900;
  const std::chrono::year_month_day date = std::chrono::year(century + year.value) / month.value / day.value;
  if (!date.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
}

bool take_date(std::string_view& text, Timestamp& stamp) {
  static constexpr auto weekdays =
      std::to_array<std::string_view>({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});
  static constexpr auto months =
      std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                       "september", "october", "november", "december"});
  const auto certain = [&stamp](Digits year, Digits month, Digits day) {
    stamp.days.fill(days_since_1970(year, month, day));
    return year.count >= 2 && month.count > 0 && day.count > 0;
  };
  take_name(text, weekdays);
  if (const int month = take_name(text, months); month > 0) {
    const Digits day = take_digits(text, 2);
    take_all(text, ",-/ ");
    return certain(take_digits(text, 4), {month, 2}, day);
  }
  const Digits a = take_digits(text, 4);
  if (text.size() > 4 && text[4] == 'T' && a.count == 4 && is_ascii_digit(text[0])) {  // 20260301T100000
    const Digits month = take_digits(text, 2);
    return certain(a, month, take_digits(text, 2));
  }
  const char mark = take_one_of(text, "-/. ");
  if (a.count == 0 || mark == 0) return false;
  take_all(text, " ");
  if (const int month = take_name(text, months); month > 0) {
    const Digits c = take_digits(text, 4);
    return a.count == 4 ? certain(a, {month, 2}, c) : certain(c, {month, 2}, a);
  }
  const Digits b = take_digits(text, 2);
  if (mark == ' ' || b.count == 0 || take_one_of(text, "-/.") != mark) return false;
  const Digits c = take_digits(text, 4);
  if (a.count == 4) return certain(a, b, c);
  if (mark == '.') return certain(c, b, a);
  stamp.days = {days_since_1970(c, b, a), days_since_1970(c, a, b), days_since_1970(a, b, c)};
  return c.count >= 2;
}

// In seconds east of Greenwich.
int take_zone(std::string_view& text) {
  take_all(text, " ");
  if (take_word(text, "z") || take_word(text, "utc") || take_word(text, "gmt")) take_all(text, " ");
  if (text.size() < 2 || (text[0] != '+' && text[0] != '-')) return 0;
  const int sign = take_one_of(text, "+-") == '+' ? 1 : -1;
  const int hours = take_digits(text, 2).value;
  take_one_of(text, ":");
  return sign * 60 * (60 * hours + take_digits(text, 2).value);
}

bool take_clock(std::string_view& text, Timestamp& stamp) {
  const bool compact = stamp.has_date && text.size() >= 6 && std::ranges::all_of(text.substr(0, 6), is_ascii_digit);
  Digits hours = take_digits(text, stamp.has_date ? 2 : 5);
  if (hours.count == 0 || (!compact && take_one_of(text, ":") == 0)) return false;
  Digits minutes = take_digits(text, 2);
  const bool has_seconds = compact || take_one_of(text, ":") != 0;
  Digits seconds = has_seconds ? take_digits(text, 2) : Digits{0, 2};
  if (minutes.count == 0 || seconds.count == 0 || minutes.value > 59 || seconds.value > 60) return false;
  Digits fraction;
  if (const char mark = take_one_of(text, ".,:"); mark != 0) {
    fraction = take_digits(text, 9);
    if (fraction.count == 0 || (mark == ':' && fraction.count != 3) || (!has_seconds && stamp.has_date)) return false;
    take_all(text, "0123456789");
    for (std::size_t i = fraction.count; i < 9; ++i) fraction.value *= 10;
    if (!has_seconds) seconds = std::exchange(minutes, std::exchange(hours, {}));  // 12:30.5 is minutes and seconds
  }
  take_all(text, " ");
  const bool afternoon = take_word(text, "pm") || take_word(text, "p.m.");
  const bool half_days = afternoon || take_word(text, "am") || take_word(text, "a.m.");
  if (half_days ? hours.value > 12 : stamp.has_date && hours.value > 24) return false;
  if (half_days) hours.value = hours.value % 12 + (afternoon ? 12 : 0);
  stamp.could_be_minutes = !stamp.has_date && !has_seconds && fraction.count == 0 && !half_days;
  const int whole = 60 * (60 * hours.value + minutes.value) + seconds.value - take_zone(text);
  stamp.nanoseconds = whole * 1e9 + fraction.value;
  return true;
}

}  // namespace

std::optional<Timestamp> parse_timestamp(std::string_view text) {
  Timestamp stamp;
  if (std::string_view rest = text; take_date(rest, stamp)) {
    stamp.has_date = true;
    if (rest.empty()) return stamp;
    if (take_one_of(rest, "Tt_, ") == 0) return std::nullopt;
    take_all(rest, " ");
    text = rest;
  } else {
    stamp.days.fill(0);
  }
  stamp.has_clock = true;
  if (!take_clock(text, stamp) || !text.empty()) return std::nullopt;
  return stamp;
}

}  // namespace wellposed
