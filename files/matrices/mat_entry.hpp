// What the versions of MAT files have in common: variables, each read only when it is asked for.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/matrix.hpp"

namespace wellposed {

/// Thrown by all of this header for a file that is cut short, fails a checksum, or contradicts itself.
struct DamagedMat {};

/// Each is one column. A dense matrix has all its entries, column by column.
struct MatNumbers {
  Matrix real = {};
  Matrix imaginary = {};  ///< only of a complex matrix
  Matrix rows = {};       ///< of a sparse matrix, from 0. `real` and `imaginary` may have room for more entries.
  Matrix columns = {};

  /// Sets `columns` from where each column starts, and cuts `rows` to the entries in use.
  void set_column_starts(const Matrix& starts);
};

/// A variable, or a field of a struct. With neither function, it is text, a cell array or an object.
struct MatEntry {
  std::string name = {};
  std::vector<double> sizes = {};
  bool is_sparse = false;
  bool is_complex = false;
  std::function<MatNumbers()> numbers = {};
  std::function<std::vector<MatEntry>()> fields = {};  ///< of the first struct of an array
};

/// `file` must outlive the entries.
[[nodiscard]] std::vector<MatEntry> mat_entries_4(std::istream& file);
[[nodiscard]] std::vector<MatEntry> mat_entries_5(std::istream& file);
/// Only one thread at a time may hold these entries; any other waits here.
[[nodiscard]] std::vector<MatEntry> mat_entries_73(const std::filesystem::path& path);

/// As version 5 numbers them.
enum class StoredType : unsigned {
  int8 = 1,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  single,
  real = 9,
  int64 = 12,
  uint64
};

[[nodiscard]] std::size_t bytes_of(StoredType type);
/// As one column.
[[nodiscard]] Matrix stored_numbers(std::string_view bytes, StoredType type, bool big_endian);

[[nodiscard]] std::size_t size_of(std::istream& file);
[[nodiscard]] std::string bytes_at(std::istream& file, std::size_t at, std::size_t count);

}  // namespace wellposed
