#include "matrix_file.hpp"

#include <fmt/core.h>

#include <utility>

#include "../../core/limits.hpp"
#include "../../core/unicode.hpp"
#include "../tables/workbook.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

// Version 4 has no mark, but starts with a 32-bit number below 5000 and two sizes, as no text in any encoding does.
bool is_mat(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with("MATLAB ") && head.find("MAT-file") < 20) return true;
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

StoredMatrix read_matrix(const std::filesystem::path& path, const std::string& variable, const Location& named_at,
                         const std::string& sheet) {
  InputFile file(path, limits::data_bytes, named_at);
  const std::string_view head = file.peek(512);
  const bool is_market = is_matrix_market(head) || lower_case(path.extension().string()) == ".mtx";
  if (!sheet.empty() && (is_mat(head) || is_market)) refuse_sheet(file, sheet);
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
                       named_at, "leave out 'variable'; in a workbook, 'sheet' chooses");
  }
  return is_market ? read_matrix_market(std::move(file)) : read_csv_matrix(std::move(file), sheet);
}

}  // namespace wellposed
