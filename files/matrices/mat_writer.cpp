// Writes MAT files of version 5: nested elements, each a type, a length and bytes padded to a multiple of 8.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <span>

#include "../../core/unicode.hpp"
#include "../output_file.hpp"
#include "matrix_file.hpp"

namespace wellposed {
namespace {

enum class MatType : std::uint32_t { int8 = 1, int32 = 5, uint32 = 6, real = 9, array = 14, utf16 = 17 };
enum class MatClass : std::uint32_t { cell = 1, text = 4, sparse = 5, real = 6 };

template <typename T>
void append_bytes(std::string& out, std::span<const T> values) {
  if (!values.empty()) out.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
}

template <typename T>
void append_element(std::string& out, MatType type, std::span<const T> values) {
  if (values.size_bytes() > std::numeric_limits<std::int32_t>::max()) {
    throw InvalidInput("a variable is past the limit of 2 GB that a MAT file has");
  }
  const std::array tag = {static_cast<std::uint32_t>(type), static_cast<std::uint32_t>(values.size_bytes())};
  append_bytes<std::uint32_t>(out, tag);
  append_bytes(out, values);
  out.append((8 - values.size_bytes() % 8) % 8, '\0');
}

std::string array_head(std::string_view name, MatClass kind, Index rows, Index columns, Index capacity = 0) {
  std::string out;
  append_element<std::uint32_t>(out, MatType::uint32,
                                std::array{static_cast<std::uint32_t>(kind), static_cast<std::uint32_t>(capacity)});
  append_element<int>(out, MatType::int32, std::array{static_cast<int>(rows), static_cast<int>(columns)});
  append_element<char>(out, MatType::int8, name);
  return out;
}

std::string mat_array(std::string_view name, const Matrix& matrix) {
  std::string out = array_head(name, MatClass::real, matrix.rows(), matrix.cols());
  append_element(out, MatType::real, std::span(matrix.data(), matrix.size()));
  return out;
}

std::string mat_array(std::string_view name, SparseMatrix matrix) {
  matrix.makeCompressed();
  const Index count = matrix.nonZeros();
  std::string out = array_head(name, MatClass::sparse, matrix.rows(), matrix.cols(), std::max<Index>(count, 1));
  append_element<int>(out, MatType::int32, std::span(matrix.innerIndexPtr(), count));
  append_element<int>(out, MatType::int32, std::span(matrix.outerIndexPtr(), matrix.cols() + 1));
  append_element<double>(out, MatType::real, std::span(matrix.valuePtr(), count));
  return out;
}

std::u16string to_utf16(std::string_view text) {
  std::u16string units;
  while (!text.empty()) {
    const Character c = first_character(text);
    if (c.code > 0xFFFF) units += static_cast<char16_t>(0xD7C0 + (c.code >> 10U));
    units += static_cast<char16_t>(c.code > 0xFFFF ? 0xDC00 + (c.code & 0x3FFU) : c.bytes == 0 ? 0xFFFD : c.code);
    text.remove_prefix(std::max<std::size_t>(c.bytes, 1));
  }
  return units;
}

std::string mat_array(std::string_view name, const std::vector<std::string>& texts) {
  std::string out = array_head(name, MatClass::cell, static_cast<Index>(texts.size()), 1);
  for (const std::string& text : texts) {
    const std::u16string units = to_utf16(text);
    std::string cell = array_head("", MatClass::text, units.empty() ? 0 : 1, static_cast<Index>(units.size()));
    append_element<char16_t>(cell, MatType::utf16, units);
    append_element<char>(out, MatType::array, cell);
  }
  return out;
}

}  // namespace

void write_mat(const std::filesystem::path& path, const std::vector<MatVariable>& variables) {
  std::string out = fmt::format("{:116}", "MATLAB 5.0 MAT-file, written by wellposed");
  out.append(8, '\0');
  append_bytes<std::uint16_t>(out, std::array<std::uint16_t, 2>{0x0100, 'M' << 8U | 'I'});  // version, byte order
  for (const MatVariable& variable : variables) {
    append_element<char>(
        out, MatType::array,
        std::visit([&](const auto& value) { return mat_array(variable.name, value); }, variable.value));
  }
  write_file(path, out);
}

}  // namespace wellposed
