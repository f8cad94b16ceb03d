// MAT files of versions 5 to 7: nested elements, each a type, a length and bytes. Each part of a matrix has its own
// type, which may be smaller than the matrix's class. A variable may be compressed as a whole.

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>

#include "../../core/limits.hpp"
#include "mat_entry.hpp"

namespace wellposed {
namespace {

constexpr unsigned array_element = 14;
constexpr unsigned compressed_element = 15;
constexpr std::size_t tag_bytes = 8;

// Elements that lie end to end, taken from the front.
struct Elements {
  std::shared_ptr<const std::string> owner;
  std::string_view rest;
  bool big_endian = false;

  Elements(std::string bytes, bool is_big_endian)
      : owner(std::make_shared<const std::string>(std::move(bytes))), rest(*owner), big_endian(is_big_endian) {}

  std::string_view take(std::size_t count) {
    if (count > rest.size()) throw DamagedMat();
    return std::exchange(rest, rest.substr(count)).substr(0, count);
  }

  std::uint32_t word() {
    return static_cast<std::uint32_t>(stored_numbers(take(4), StoredType::uint32, big_endian)(0));
  }

  // Its type and its bytes. Up to four bytes may share the tag's room.
  std::pair<StoredType, std::string_view> next() {
    const std::uint32_t first = word();
    const auto type = static_cast<StoredType>(first & 0xFFFFU);
    if (first >> 16U > 4) throw DamagedMat();
    if (first >> 16U != 0) return {type, take(4).substr(0, first >> 16U)};
    const std::string_view bytes = take(word());
    take(std::min(rest.size(), (tag_bytes - bytes.size() % tag_bytes) % tag_bytes));
    return {type, bytes};
  }

  Matrix numbers() {
    const auto [type, bytes] = next();
    return stored_numbers(bytes, type, big_endian);
  }
};

// What an array starts with.
struct ArrayHead {
  unsigned array_class = 0;
  bool is_logical = false;
  MatEntry entry;

  static constexpr unsigned structure = 2, sparse = 5, last_of_numbers = 15, opaque = 17;

  explicit ArrayHead(Elements& elements) {
    Elements flags = elements;
    flags.rest = elements.next().second;
    const std::uint32_t bits = flags.word();
    array_class = bits & 0xFFU;
    is_logical = (bits & 0x200U) != 0;
    entry.is_complex = (bits & 0x800U) != 0;
    entry.is_sparse = array_class == sparse;
    if (array_class != opaque) {
      const Matrix sizes = elements.numbers();
      entry.sizes.assign(sizes.data(), sizes.data() + sizes.size());
    }
    entry.name = elements.next().second;
  }
};

MatNumbers array_numbers(Elements elements) {
  const ArrayHead head(elements);
  MatNumbers numbers;
  if (head.entry.is_sparse) {
    numbers.rows = elements.numbers();
    const Matrix starts = elements.numbers();
    if (head.entry.sizes.at(1) + 1 != static_cast<double>(starts.size())) throw DamagedMat();
    numbers.set_column_starts(starts);
  }
  auto [type, bytes] = elements.next();
  // MATLAB marks the bytes of a sparse logical matrix as doubles.
  if (head.is_logical && std::ssize(bytes) < 8 * numbers.rows.size() && type == StoredType::real)
    type = StoredType::uint8;
  numbers.real = stored_numbers(bytes, type, elements.big_endian);
  if (head.entry.is_complex) numbers.imaginary = elements.numbers();
  return numbers;
}

MatEntry array_entry(Elements start, const std::function<Elements()>& whole);

std::vector<MatEntry> array_fields(Elements elements) {
  const ArrayHead head(elements);
  const Matrix length = elements.numbers();
  const std::string_view names = elements.next().second;
  if (names.empty()) return {};
  if (length.size() != 1 || !(length(0) >= 1 && length(0) <= static_cast<double>(names.size()))) throw DamagedMat();
  const auto step = static_cast<std::size_t>(length(0));
  std::vector<MatEntry> fields;
  for (std::size_t at = 0; at < names.size(); at += step) {
    Elements field = elements;
    field.rest = elements.next().second;
    fields.push_back(field.rest.empty() ? MatEntry{.sizes = {0, 0}, .numbers = [] { return MatNumbers(); }}
                                        : array_entry(field, [field] { return field; }));
    const std::string_view name = names.substr(at, step);
    fields.back().name = name.substr(0, name.find('\0'));
  }
  return fields;
}

// `start` need only reach past the name.
MatEntry array_entry(Elements start, const std::function<Elements()>& whole) {
  ArrayHead head(start);
  if (head.array_class == ArrayHead::structure) head.entry.fields = [whole] { return array_fields(whole()); };
  if (head.array_class >= ArrayHead::sparse && head.array_class <= ArrayHead::last_of_numbers) {
    head.entry.numbers = [whole] { return array_numbers(whole()); };
  }
  return std::move(head.entry);
}

// With `enough`, only so many bytes. Without, all of them, which must pass their checksum.
std::string inflated(std::string_view packed, std::size_t enough) {
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> cleanup(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = packed.size();
  std::string bytes;
  std::string piece(enough > 0 ? enough : 1U << 16U, '\0');
  for (;;) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = piece.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    bytes.append(piece, 0, piece.size() - stream.avail_out);
    if (enough > 0 || status == Z_STREAM_END) return bytes;
    if (status != Z_OK || bytes.size() > limits::data_bytes) throw DamagedMat();
  }
}

}  // namespace

std::vector<MatEntry> mat_entries_5(std::istream& file) {
  constexpr std::size_t header_bytes = 128;
  constexpr std::size_t start_bytes = 4096;  // of a variable: its flags, sizes and name
  const bool big_endian = bytes_at(file, 0, header_bytes)[header_bytes - 2] == 'M';
  std::vector<MatEntry> entries;
  const std::size_t size = size_of(file);
  for (std::size_t at = header_bytes; at < size;) {
    Elements tag(bytes_at(file, at, tag_bytes), big_endian);
    const std::uint32_t type = tag.word();
    const std::size_t length = tag.word();
    const std::size_t begin = at + tag_bytes;
    at = begin + length;
    if (at > size) throw DamagedMat();
    if (length == 0 || (type != array_element && type != compressed_element)) continue;
    const auto load = [=, &file](std::size_t enough) {
      std::string bytes = bytes_at(file, begin, enough > 0 ? std::min(length, enough) : length);
      if (type == array_element) return Elements(std::move(bytes), big_endian);
      Elements unpacked(inflated(bytes, enough), big_endian);
      unpacked.take(tag_bytes);
      return unpacked;
    };
    MatEntry entry = array_entry(load(start_bytes), [load] { return load(0); });
    if (!entry.name.empty()) entries.push_back(std::move(entry));  // That without a name holds the objects' data.
  }
  return entries;
}

}  // namespace wellposed
