#include "time_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "../../core/unicode.hpp"
#include "cell_number.hpp"
#include "column_words.hpp"

namespace wellposed {
namespace {

constexpr double nanoseconds_a_day = 86400e9;

// As spreadsheets count days.
constexpr double day_of_2000 = 36526;
constexpr double day_of_2060 = 58441;

}  // namespace

TimeColumn::TimeColumn(TableReader& table, std::size_t column, bool is_scaled) : table_(table), column_(column) {
  stamps_ = table.layout().kinds[column] == CellKind::stamp;
  if (!stamps_) {
    if (!is_scaled) doubt_the_unit();
    return;
  }
  const Timestamp first = stamp_at(column);
  // pandas and spreadsheets write a bare date with the clock at midnight.
  const auto is_date = [&](std::size_t j) {
    return j < table.layout().courses.size() && table.layout().courses[j] == ColumnCourse::midnights;
  };
  const auto is_clock = [&](std::size_t j) {
    const std::optional<Timestamp> stamp = parse_timestamp(table.cell(j));
    return stamp && !stamp->has_date;
  };
  if (is_date(column) && is_clock(column + 1)) partner_ = column + 1;
  if (column > 0 && is_clock(column) && is_date(column - 1)) partner_ = column - 1;
  if (first.could_be_minutes && !partner_) {
    warnings_.push_back({fmt::format("'{}' is read as hours and minutes", abridged(table.cell(column))),
                         table.where(column), "write the hours, the minutes and the seconds to leave no doubt"});
  }
}

void TimeColumn::doubt_the_unit() {
  const TableLayout& layout = table_.layout();
  std::string_view unit = time_unit_in(layout.units[column_]);
  if (unit.empty()) unit = time_unit_in(layout.names[column_]);
  for (const std::vector<std::string>& others : layout.other_names) {
    if (unit.empty() && column_ < others.size() && is_time_unit(others[column_])) unit = others[column_];
  }
  const auto mend = [](double scale) {
    return fmt::format(
        "for seconds, set time_scale: {0} in a table, or give --time-scale {0} with --input; 1 keeps it as it is",
        scale);
  };
  if (const double seconds = seconds_in(unit).value_or(1); seconds != 1) {
    warnings_.push_back({fmt::format("time is in {}, and is used as it stands, not converted to seconds", unit),
                         table_.where(column_), mend(seconds)});
  } else if (const double start = table_.number(column_); unit.empty() && start >= day_of_2000 && start < day_of_2060) {
    warnings_.push_back({"this time could be a spreadsheet's count of days, but is used as it stands",
                         table_.where(column_), "save dates in the form 2026-03-01 10:00:00; or " + mend(86400)});
  }
}

Timestamp TimeColumn::stamp_at(std::size_t column) const {
  const std::string_view text = table_.cell(column);
  const std::optional<Timestamp> stamp = parse_timestamp(text);
  if (stamp && std::ranges::any_of(stamp->days, [](std::optional<int> day) { return day.has_value(); })) return *stamp;
  if (text == unsaved_formula) table_.refuse_cell(column);
  throw InvalidInput(text.empty() ? "the time has a gap here: the cell is empty"
                                  : fmt::format("'{}' is not a date or a clock time", abridged(text)),
                     table_.where(column), "write it in the form 2026-03-01 10:00:00");
}

void TimeColumn::refuse_backward() const {
  throw InvalidInput(
      fmt::format("time runs backward: '{}' is earlier than the row above", abridged(table_.cell(column_))),
      table_.where(column_),
      stamps_ ? "sort the rows by time; if the clocks were put back, give times with their zone"
              : fmt::format("sort the rows by time; or if {} is not the time, set time_column or --time-column",
                            table_.describe(column_)));
}

void TimeColumn::read_row() {
  if (stamps_) return read_stamp();
  const double time = table_.number(column_);
  if (!times_.empty() && time < times_.back()) refuse_backward();
  times_.push_back(time);
}

void TimeColumn::read_stamp() {
  Timestamp stamp = stamp_at(partner_ ? std::min(column_, *partner_) : column_);
  if (partner_) stamp.nanoseconds = stamp_at(std::max(column_, *partner_)).nanoseconds;
  if (times_.empty()) last_ = stamp;
  if (stamp.has_date != last_.has_date) {
    throw InvalidInput("some rows have a date and others have none", table_.where(column_));
  }
  if (!stamp.has_date) {
    const bool midnight = last_.nanoseconds < nanoseconds_a_day &&
                          stamp.nanoseconds + nanoseconds_a_day - last_.nanoseconds < nanoseconds_a_day / 4;
    stamp.days.fill(last_.days[0].value_or(0) + (midnight ? 1 : 0));
  }
  bool is_date = false;
  for (std::size_t k = 0; k < readings; ++k) {
    const std::optional<int> day = stamp.days[k];
    is_date = is_date || (possible_[k] && day);
    possible_[k] = possible_[k] && day &&
                   (*day - last_.days[k].value_or(0)) * nanoseconds_a_day + stamp.nanoseconds >= last_.nanoseconds;
  }
  if (!is_date) {
    throw InvalidInput("the day and the month are not in the order of the rows above", table_.where(column_),
                       "write dates in the form 2026-03-01");
  }
  if (std::ranges::count(possible_, true) == 0) refuse_backward();
  if (times_.empty() || stamp.days != last_.days) changes_.push_back({times_.size(), stamp.days});
  if (changes_.size() == 2 && !first_change_.source) first_change_ = table_.where(column_);
  times_.push_back(stamp.nanoseconds);
  last_ = stamp;
}

std::size_t TimeColumn::settle_reading() const {
  const std::size_t chosen = std::ranges::find(possible_, true) - possible_.begin();
  const auto elapsed = [this](const DayChange& change, std::size_t k) {
    return change.days[k].value_or(0) - changes_[0].days[k].value_or(0);
  };
  for (std::size_t k = chosen + 1; k < readings; ++k) {
    const auto differs = [&](const DayChange& change) { return elapsed(change, k) != elapsed(change, chosen); };
    if (possible_[k] && std::ranges::any_of(changes_, differs)) {
      throw InvalidInput("these dates are ambiguous: the day, the month and the year could be in more than one order",
                         first_change_, "write dates in the form 2026-03-01");
    }
  }
  return chosen;
}

std::vector<double> TimeColumn::finish(Warnings& warnings) && {
  warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
  if (!stamps_) return std::move(times_);
  const std::size_t reading = settle_reading();
  const double start = times_[0];
  for (std::size_t c = 0; c < changes_.size(); ++c) {
    const int days = changes_[c].days[reading].value_or(0) - changes_[0].days[reading].value_or(0);
    const std::size_t end = c + 1 < changes_.size() ? changes_[c + 1].row : times_.size();
    for (std::size_t i = changes_[c].row; i < end; ++i) {
      times_[i] = (days * nanoseconds_a_day + (times_[i] - start)) / 1e9;
    }
  }
  return std::move(times_);
}

}  // namespace wellposed
