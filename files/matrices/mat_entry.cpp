#include "mat_entry.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace wellposed {
namespace {

template <class Use>
auto with_stored_type(StoredType type, Use use) {
  switch (type) {
    case StoredType::int8: return use(std::int8_t{});
    case StoredType::uint8: return use(std::uint8_t{});
    case StoredType::int16: return use(std::int16_t{});
    case StoredType::uint16: return use(std::uint16_t{});
    case StoredType::int32: return use(std::int32_t{});
    case StoredType::uint32: return use(std::uint32_t{});
    case StoredType::int64: return use(std::int64_t{});
    case StoredType::uint64: return use(std::uint64_t{});
    case StoredType::single: return use(float{});
    case StoredType::real: return use(double{});
  }
  throw DamagedMat();
}

}  // namespace

void MatNumbers::set_column_starts(const Matrix& starts) {
  if (starts.size() == 0 || starts(0) != 0) throw DamagedMat();
  columns.resize(rows.size(), 1);
  Index used = 0;
  for (Index j = 1; j < starts.size(); ++j) {
    if (!(starts(j) >= starts(j - 1) && starts(j) <= static_cast<double>(rows.size()))) throw DamagedMat();
    while (static_cast<double>(used) < starts(j)) columns(used++) = static_cast<double>(j - 1);
  }
  rows.conservativeResize(used, 1);
  columns.conservativeResize(used, 1);
}

std::size_t bytes_of(StoredType type) {
  return with_stored_type(type, []<class T>(T) { return sizeof(T); });
}

Matrix stored_numbers(std::string_view bytes, StoredType type, bool big_endian) {
  return with_stored_type(type, [&]<class T>(T) {
    if (bytes.size() % sizeof(T) != 0) throw DamagedMat();
    Matrix numbers(bytes.size() / sizeof(T), 1);
    std::array<char, sizeof(T)> one{};
    for (Index k = 0; k < numbers.size(); ++k) {
      bytes.copy(one.data(), one.size(), k * one.size());
      if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(one);
      numbers(k) = static_cast<double>(std::bit_cast<T>(one));
    }
    return numbers;
  });
}

std::size_t size_of(std::istream& file) {
  if (!file.seekg(0, std::ios::end)) throw DamagedMat();
  return file.tellg();
}

std::string bytes_at(std::istream& file, std::size_t at, std::size_t count) {
  if (at + count > size_of(file)) throw DamagedMat();
  std::string bytes(count, '\0');
  if (!file.seekg(static_cast<std::streamoff>(at)).read(bytes.data(), std::ssize(bytes))) throw DamagedMat();
  return bytes;
}

}  // namespace wellposed
