// Recordings and CSV matrices.

#include "../files/tables/data_file.hpp"

#include <algorithm>
#include <cmath>

#include "../files/matrices/matrix_formats.hpp"
#include "fuzz.hpp"

using namespace wellposed;

void examine(std::string_view bytes) {
  // The length picks the request, so that every input remains a file that a user could give.
  const std::size_t request = bytes.size() % 4;
  if (request == 3) {
    const StoredMatrix matrix = read_csv_matrix(InputFile("fuzz.csv", bytes));
    require(std::get<Matrix>(matrix.value).size() > 0 && std::get<Matrix>(matrix.value).allFinite(), "a finite matrix");
    return;
  }
  DataFile file = DataFile::from_memory("fuzz.csv", bytes);
  const Recording recording = request == 0   ? std::move(file).read({}, {})
                              : request == 1 ? std::move(file).read({}, {{"flow"}})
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
