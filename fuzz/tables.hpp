// What holds for a recording or a matrix, in a text or in a workbook.
#pragma once

#include <algorithm>
#include <cmath>

#include "../files/matrices/matrix_formats.hpp"
#include "../files/tables/data_file.hpp"
#include "fuzz.hpp"

/// The input's `length` picks the request, so that every input remains a file that a user could give.
inline void examine_table(std::string_view bytes, std::size_t length) {
  const std::size_t request = length % 4;
  using namespace wellposed;
  if (request == 3) {
    const StoredMatrix matrix = read_csv_matrix(InputFile("fuzz.csv", bytes));
    require(std::get<Matrix>(matrix.value).size() > 0 && std::get<Matrix>(matrix.value).allFinite(), "a finite matrix");
    return;
  }
  DataFile file = DataFile::from_memory("fuzz.csv", bytes);
  const Recording recording = request == 0   ? std::move(file).read({}, {})
                              : request == 1 ? std::move(file).read({}, {{"flow"}}, 0.001)
                                             : std::move(file).read(ColumnChoice{"1"}, {{"2"}});
  const auto finite = [](double x) { return std::isfinite(x); };
  require(!recording.times.empty() && std::ranges::all_of(recording.times, finite), "finite times");
  require(std::ranges::is_sorted(recording.times), "time never falls");
  require(recording.names.size() == recording.columns.size(), "a name for each column");
  for (const std::vector<double>& column : recording.columns) {
    require(column.size() == recording.times.size() && std::ranges::all_of(column, finite), "a value in each row");
  }
  for (const Diagnostic& warning : recording.warnings) require(!format_warning(warning).empty(), "a warning shows");
}
