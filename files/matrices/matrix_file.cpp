#include "matrix_file.hpp"

#include <fmt/core.h>

#include <utility>

#include "../../core/limits.hpp"
#include "../../core/unicode.hpp"
#include "../tables/table_reader.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

// Version 4 has no mark, but starts with a 32-bit number below 5000 and two sizes, as no text in any encoding does.
bool is_mat(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with("MATLAB 5.0 MAT") || head.starts_with("MATLAB 7.3 MAT")) return true;
  if (head.size() >= 128 && (head.substr(124, 4) == "\0\1IM"sv || head.substr(124, 4) == "\1\0MI"sv)) return true;
  const bool has_mark = head.starts_with("\xFF\xFE") || head.starts_with("\0\0\xFE\xFF"sv);
  return head.size() >= 20 && !has_mark && (head.starts_with("\0\0"sv) || head.substr(2, 2) == "\0\0"sv);
}

bool is_matrix_market(std::string_view head) {
  std::string text(head.substr(0, 160));
  std::erase(text, '\0');  // UTF-16
  return lower_case(text).find("%matrixmarket") != std::string::npos;
}

}  // namespace

StoredMatrix read_csv_matrix(InputFile file) {
  TableReader table(std::move(file));
  const TableLayout& layout = table.layout();
  if (layout.doubt) throw InvalidInput(std::vector{*layout.doubt});

  // Under a header, a first column of text or without a name labels the rows.
  const bool has_header = !layout.names.back().empty();
  const bool has_labels = has_header && (layout.names[0].empty() || layout.kinds[0] == CellKind::text);
  std::size_t first = has_labels ? 1 : 0;
  while (first + 1 < layout.kinds.size() && layout.kinds[first] == CellKind::empty && layout.names[first].empty()) {
    ++first;
  }
  const std::size_t columns = layout.kinds.size() - first;

  std::vector<double> entries;
  Index rows = 0;
  for (; table.next_row(); ++rows) {
    if (static_cast<double>(entries.size() + columns) > limits::dense_entries) {
      limits::require_dense(static_cast<double>(rows + 1), static_cast<double>(columns), "this", table.where(0));
    }
    for (std::size_t j = 0; j < first && !has_labels; ++j) {
      if (!table.cell(j).empty()) throw InvalidInput("the rows above have no entry here", table.where(j));
    }
    for (std::size_t j = 0; j < columns; ++j) entries.push_back(table.number(first + j));
  }
  Warnings doubts;
  table.settle_decimal_marks(doubts);
  if (!doubts.empty()) throw InvalidInput(doubts);
  return {Matrix(Eigen::Map<const Matrix>(entries.data(), static_cast<Index>(columns), rows).transpose())};
}

StoredMatrix read_matrix(const std::filesystem::path& path, const std::string& variable, const Location& named_at) {
  InputFile file(path, limits::data_bytes, named_at);
  const std::string_view head = file.peek(512);
  if (is_mat(head)) {
    const std::filesystem::path found = locate_file(path);
    if (std::error_code ignored; path == "-" || !std::filesystem::is_regular_file(found, ignored)) {
      throw InvalidInput("a MAT file cannot be read from a pipe or from standard input", named_at, "give its path");
    }
    return read_mat(found, variable, named_at);
  }
  if (head.starts_with("# Created by Octave") || head.starts_with("\x89HDF")) {
    throw InvalidInput(fmt::format("'{}' is not a MAT file, but {}", file.name(),
                                   head[0] == '#' ? "in Octave's text format" : "a plain HDF5 file"),
                       named_at, "save it with the option -v7");
  }
  if (!variable.empty()) {
    throw InvalidInput(fmt::format("'{}' is not a MAT file, so it has no variable '{}'", file.name(), variable),
                       named_at, "a Matrix Market or CSV file holds one matrix: leave out 'variable'");
  }
  if (is_matrix_market(head) || lower_case(path.extension().string()) == ".mtx") {
    return read_matrix_market(std::move(file));
  }
  return read_csv_matrix(std::move(file));
}

}  // namespace wellposed
