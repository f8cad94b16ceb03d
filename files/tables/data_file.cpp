#include "data_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "cell_number.hpp"
#include "column_words.hpp"
#include "time_column.hpp"

namespace wellposed {
namespace {

// A whole number, where only rounding keeps it from being one.
double snapped(double x) { return std::abs(x - std::round(x)) < 1e-14 * std::abs(x) ? std::round(x) : x; }

// Rigol's oscilloscopes number their rows, and give the clock in the units row under two headings with no data.
struct SampleClock {
  double start = 0;
  double increment = 0;

  // The rate and the start in samples are usually whole numbers, and then each time is exact to its last digit.
  [[nodiscard]] double time(double sample) const {
    return (sample + snapped(start / increment)) / snapped(1 / increment);
  }
};

std::optional<SampleClock> find_sample_clock(const TableLayout& layout) {
  const std::size_t n = layout.names.size();
  if (n < 4 || !same_column(layout.names[n - 2], "start") || !same_column(layout.names[n - 1], "increment") ||
      layout.kinds[n - 1] != CellKind::empty) {
    return std::nullopt;
  }
  const std::optional<CellNumber> start = parse_cell_number(layout.units[n - 2]);
  const std::optional<CellNumber> increment = parse_cell_number(layout.units[n - 1]);
  if (!start || !increment || increment->value <= 0) return std::nullopt;
  return SampleClock{start->value, increment->value};
}

[[noreturn]] void refuse_unknown_column(const TableReader& table, const std::vector<std::string>& names,
                                        const ColumnChoice& choice) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> listed;
  for (const std::string& name : names) {
    if (!name.empty() && listed.size() <= most_listed) {
      listed.push_back(listed.size() < most_listed ? "'" + abridged(name) + "'" : "...");
    }
  }
  std::string hint = did_you_mean(choice.name, names);
  if (hint.empty()) {
    hint = listed.empty() ? fmt::format("it has no header, so choose by number, from 0 to {}", names.size() - 1)
                          : fmt::format("its columns are {}, or by number 0 to {}", join(listed), names.size() - 1);
  }
  throw InvalidInput(fmt::format("'{}' has no column '{}'", table.file().name(), abridged(choice.name)),
                     choice.where.source ? choice.where : table.file().named_at(), hint);
}

// By its name; else by its number; else by its name without the unit, or in another row of the header.
std::size_t find_column(const TableReader& table, const Headings& headings, const ColumnChoice& choice) {
  const std::vector<std::string>& names = headings.names;
  const std::string_view digits = trim_blanks(choice.name);
  if (!digits.empty() && digits.size() < 10 && std::ranges::all_of(digits, is_ascii_digit) &&
      (choice.is_number || columns_named(names, digits).empty())) {
    const std::size_t number = std::stoul(std::string(digits));
    if (number >= names.size()) refuse_unknown_column(table, names, choice);
    return number;
  }
  const std::vector<std::size_t> found = headings.find(choice.name);
  if (found.empty()) refuse_unknown_column(table, names, choice);
  if (found.size() > 1) {
    throw InvalidInput(fmt::format("'{}' has {} columns named '{}'", table.file().name(), found.size(), choice.name),
                       choice.where, fmt::format("choose one by its number, such as {} or {}", found[0], found[1]));
  }
  return found[0];
}

bool counts_rows(const TableLayout& layout, std::size_t column) {
  const std::string& name = layout.names[column];
  return names_counter(name) ||
         (layout.courses[column] == ColumnCourse::counts && time_unit_in(name).empty() && !names_period(name));
}

// The first column, unless that cannot be meant and the header names another as the time.
std::size_t default_time_column(const TableReader& table, const std::vector<std::size_t>& chosen, bool is_scaled,
                                Warnings& warnings) {
  const TableLayout& layout = table.layout();
  const std::vector<std::string>& names = layout.names;
  std::size_t first = 0;
  while (!layout.is_filled(first)) ++first;
  const bool is_stamp = layout.kinds[first] == CellKind::stamp;
  if (names_time(names[first]) || (is_stamp && !names[first].empty())) return first;
  const auto is_chosen = [&chosen](std::size_t j) { return std::ranges::count(chosen, j) > 0; };
  const auto rises = [&layout](std::size_t j) {
    return layout.courses[j] != ColumnCourse::falls && layout.courses[j] != ColumnCourse::stays;
  };
  const auto find_other = [&](const auto& fits) {
    std::size_t j = first + 1;
    while (j < names.size() && !fits(j)) ++j;
    return j;
  };
  const auto guess = [&](std::size_t taken, std::size_t left) {
    const auto shown = [&](std::size_t j) {
      if (j == first && is_stamp) return std::string("the stamps");
      const std::string name = "'" + abridged(names[j]) + "'";
      return j == first ? "the first column" + (names[j].empty() ? "" : " (" + name + ")") : name;
    };
    warnings.push_back({fmt::format("time is taken from {}, and not from {}", shown(taken), shown(left)),
                        table.where(taken), fmt::format("set time_column or --time-column, to {} or {}", taken, left)});
    return taken;
  };

  if (is_stamp) {
    // A sketch may print its own clock, and only that can need a scale.
    const std::size_t own = find_other([&](std::size_t j) {
      return layout.kinds[j] == CellKind::number && rises(j) && !is_chosen(j) &&
             (names_time(names[j]) || hints_at_time(names[j]));
    });
    if (own == names.size()) return first;
    return is_scaled ? guess(own, first) : guess(first, own);
  }

  const bool counts = counts_rows(layout, first);
  const bool is_named_counter = names_counter(names[first]) || names[first].empty();
  std::size_t other = find_other([&](std::size_t j) { return names_time(names[j]); });
  if (other < names.size()) {
    if (layout.courses[first] == ColumnCourse::falls) return other;
    if (counts && rises(other)) return is_named_counter || names[first].size() == 1 ? other : guess(other, first);
    if (is_chosen(other)) return first;
    if (is_chosen(first) || layout.kinds[first] != CellKind::number) return other;
    return names[first].empty() && layout.courses[other] != ColumnCourse::stays ? other : guess(first, other);
  }

  if (!counts || hints_at_time(names[first])) return first;
  const auto could_be_time = [&](std::size_t j) {
    if (layout.kinds[j] == CellKind::stamp) return !names[j].empty();
    return layout.kinds[j] == CellKind::number && layout.courses[j] != ColumnCourse::falls && !is_chosen(j) &&
           hints_at_time(names[j]);
  };
  other = find_other([&](std::size_t j) { return could_be_time(j) && rises(j); });
  if (other < names.size() && is_named_counter) {
    return layout.kinds[other] == CellKind::stamp ? other : guess(other, first);
  }
  if (other == names.size()) other = find_other(could_be_time);
  return other == names.size() ? first : guess(first, other);
}

// Dates and clock times give seconds, so a scale makes sense only where it turns those into a longer unit.
bool scales_seconds(double scale) {
  return std::ranges::any_of(std::array{1.0, 60.0, 3600.0, 86400.0},
                             [scale](double unit) { return std::abs(scale * unit - 1) < 1e-3; });
}

}  // namespace

std::vector<std::size_t> Headings::find(std::string_view name) const {
  std::vector<std::size_t> found = columns_named(names, name);
  if (found.empty()) found = columns_named_without_unit(names, name);
  for (const std::vector<std::string>& row : others) {
    if (found.empty() && row.size() <= names.size()) found = columns_named(row, name);
  }
  return found;
}

DataFile::DataFile(std::shared_ptr<TableReader> table) : table_(std::move(table)) {
  const TableLayout& layout = table_->layout();
  headings_ = {layout.names, layout.other_names, {}};
  if (find_sample_clock(layout)) headings_.names.resize(layout.names.size() - 2);
  for (std::size_t j = 0; j < headings_.names.size(); ++j) {
    if (layout.is_filled(j)) headings_.filled.push_back(j);
  }
}

DataFile::DataFile(const std::filesystem::path& path, const Location& named_at, const std::string& sheet)
    : DataFile(std::make_shared<TableReader>(InputFile(path, limits::data_bytes, named_at), sheet)) {}

DataFile DataFile::from_memory(std::string name, std::string_view bytes, const std::string& sheet) {
  return DataFile(std::make_shared<TableReader>(InputFile(std::move(name), bytes), sheet));
}

Recording DataFile::read(const std::optional<ColumnChoice>& time_column, const std::vector<ColumnChoice>& columns,
                         std::optional<double> time_scale) && {
  const std::vector<std::string>& names = headings_.names;
  TableReader& table = *table_;
  const TableLayout& layout = table.layout();
  Recording recording;
  if (layout.doubt) recording.warnings.push_back(*layout.doubt);
  if (!columns.empty()) table.allow_side_notes();
  table.next_row();

  std::vector<std::size_t> chosen;
  chosen.reserve(columns.size());
  for (const ColumnChoice& choice : columns) chosen.push_back(find_column(table, headings_, choice));
  const bool is_scaled = !scales_seconds(time_scale.value_or(1));
  const std::size_t time_index = time_column ? find_column(table, headings_, *time_column)
                                             : default_time_column(table, chosen, is_scaled, recording.warnings);
  TimeColumn times(table, time_index, time_scale.has_value());
  if (is_scaled && layout.kinds[time_index] == CellKind::stamp) {
    recording.warnings.push_back({"dates and clock times are read as seconds, and the time scale multiplies those too",
                                  table.where(time_index), "leave out time_scale or --time-scale"});
  }
  for (const std::size_t j : headings_.filled) {
    // pandas' own, or a counter that has given way to the time.
    const bool is_index = j == headings_.filled[0] && !names[time_index].empty() &&
                          (names[j].empty() || (!time_column && counts_rows(layout, j)));
    if (columns.empty() && !times.uses(j) && !is_index) chosen.push_back(j);
  }
  if (chosen.empty()) {
    throw InvalidInput(fmt::format("'{}' has no column besides the time", table.file().name()), table.where(time_index),
                       "part the cells by commas, semicolons, tabs or spaces");
  }

  for (const std::size_t j : chosen) recording.names.push_back(names[j]);
  recording.columns.resize(chosen.size());
  do {
    times.read_row();
    for (std::size_t k = 0; k < chosen.size(); ++k) recording.columns[k].push_back(table.number(chosen[k]));
  } while (table.next_row());
  recording.warnings.insert(recording.warnings.end(), table.doubts().begin(), table.doubts().end());
  table.settle_decimal_marks(recording.warnings);
  recording.times = std::move(times).finish(recording.warnings);

  if (const std::optional<SampleClock> clock = find_sample_clock(layout); clock && time_index == 0) {
    for (double& time : recording.times) time = clock->time(time);
    if (!std::isfinite(recording.times.back() - recording.times.front())) {
      throw InvalidInput(fmt::format("the start and increment of '{}' give times that overflow", table.file().name()));
    }
  }
  if (time_scale) scale_times(recording.times, *time_scale);
  return recording;
}

void scale_times(std::vector<double>& times, double scale) {
  if (!(scale > 0)) throw InvalidInput(fmt::format("the time scale must be positive, not {}", scale));
  const double rate = snapped(1 / scale);
  const bool divides = std::isfinite(rate) && rate > 1 && rate == std::round(rate);
  for (double& time : times) {
    time = divides ? time / rate : time * scale;
    if (!std::isfinite(time)) throw InvalidInput(fmt::format("the time scale {} gives times that overflow", scale));
  }
}

}  // namespace wellposed
