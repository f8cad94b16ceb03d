// MAT files of version 4. A matrix is five 32-bit numbers (its form, rows, columns, whether it is complex, and the
// length of its name), the name, and the entries.

#include <array>

#include "mat_entry.hpp"

namespace wellposed {
namespace {

// Where a matrix's entries are, and how they are stored.
struct Version4Entries {
  std::istream* file = nullptr;
  std::size_t at = 0;
  StoredType type = StoredType::real;
  bool big_endian = false;

  [[nodiscard]] Matrix read(std::size_t first, std::size_t count) const {
    return stored_numbers(bytes_at(*file, at + first * bytes_of(type), count * bytes_of(type)), type, big_endian);
  }
};

// Its columns are rows, columns, real and maybe imaginary parts. Its last row holds the size.
void make_sparse(MatEntry& entry, const Version4Entries& stored, std::size_t rows, std::size_t columns) {
  if (rows == 0 || columns < 3 || columns > 4 || entry.is_complex) throw DamagedMat();
  entry.sizes = {stored.read(rows - 1, 1)(0), stored.read(2 * rows - 1, 1)(0)};
  entry.is_sparse = true;
  entry.is_complex = columns == 4;
  entry.numbers = [=] {
    const auto column = [&](std::size_t j) { return j < columns ? stored.read(j * rows, rows - 1) : Matrix(); };
    return MatNumbers{column(2), column(3), column(0).array() - 1, column(1).array() - 1};
  };
}

}  // namespace

std::vector<MatEntry> mat_entries_4(std::istream& file) {
  using enum StoredType;
  constexpr std::array types = {real, single, int32, int16, uint16, uint8};
  constexpr std::size_t head_bytes = 20;
  constexpr std::size_t dense = 0;
  constexpr std::size_t sparse = 2;
  std::vector<MatEntry> entries;
  const std::size_t size = size_of(file);
  for (std::size_t at = 0; at < size;) {
    const std::string bytes = bytes_at(file, at, head_bytes);
    const bool big_endian = bytes[3] != 0;
    const Matrix head = stored_numbers(bytes, uint32, big_endian);
    const auto word = [&head](Index k) { return static_cast<std::size_t>(head(k)); };
    // The decimal digits of the form are the byte order, 0, the type, and dense, text or sparse.
    const std::size_t form = word(0) - (big_endian ? 1000 : 0);
    const bool is_complex = word(3) == 1;
    if (form / 10 >= types.size() || form % 10 > sparse || word(3) > 1 ||
        head(1) * head(2) > static_cast<double>(size)) {
      throw DamagedMat();
    }
    const std::string name = bytes_at(file, at + head_bytes, word(4));
    const Version4Entries stored{&file, at + head_bytes + word(4), types[form / 10], big_endian};
    const std::size_t count = word(1) * word(2);
    at = stored.at + count * bytes_of(stored.type) * (is_complex ? 2 : 1);
    if (at > size) throw DamagedMat();
    MatEntry entry{.name = name.substr(0, name.find('\0')), .sizes = {head(1), head(2)}, .is_complex = is_complex};
    if (form % 10 == sparse) make_sparse(entry, stored, word(1), word(2));
    if (form % 10 == dense) {
      entry.numbers = [=] { return MatNumbers{stored.read(0, count), stored.read(count, is_complex ? count : 0)}; };
    }
    entries.push_back(std::move(entry));
  }
  return entries;
}

}  // namespace wellposed
