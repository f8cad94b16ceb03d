#include "mat_integrity.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <fstream>
#include <memory>
#include <string>

#include "../../core/limits.hpp"

namespace wellposed {
namespace {

// The unpacked size of the compressed element that `file` is at, or 0 if its first bytes do not hold `name`.
std::optional<std::size_t> unpacked_bytes(std::istream& file, std::size_t length, std::string_view name) {
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) return std::nullopt;
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> cleanup(&stream, inflateEnd);
  std::string in(1U << 14U, '\0');
  std::string out(1U << 14U, '\0');
  for (int status = Z_OK; status != Z_STREAM_END;) {
    if (stream.avail_in == 0) {
      stream.avail_in = std::min(length, in.size());
      stream.next_in = reinterpret_cast<Bytef*>(in.data());
      length -= stream.avail_in;
      if (!file.read(in.data(), stream.avail_in)) return std::nullopt;
    }
    const bool first = stream.total_out == 0;
    stream.avail_out = out.size();
    stream.next_out = reinterpret_cast<Bytef*>(out.data());
    status = inflate(&stream, Z_NO_FLUSH);
    if ((status != Z_OK && status != Z_STREAM_END) || stream.total_out > limits::data_bytes) return std::nullopt;
    constexpr std::size_t head_bytes = 512;  // flags, sizes and the name
    if (first && out.substr(0, head_bytes).find(name) == std::string::npos) return 0;
  }
  return stream.total_out;
}

}  // namespace

std::optional<std::size_t> intact_mat_bytes(const std::filesystem::path& path, std::string_view name) {
  constexpr std::uint32_t compressed = 15;
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  const std::size_t size = file.tellg();
  std::array<char, 128> header{};
  if (!file.seekg(0).read(header.data(), header.size())) return std::nullopt;
  const auto word = [&file, big_endian = header[126] == 'M'] {
    std::uint32_t value = 0;
    for (unsigned i = 0; i < 4; ++i) value |= (file.get() & 0xFFU) << (8 * (big_endian ? 3 - i : i));
    return value;
  };
  std::size_t most = 0;
  for (std::size_t at = header.size(); at < size;) {
    file.seekg(static_cast<std::streamoff>(at));
    const std::uint32_t type = word();
    const std::size_t length = word();
    at += 8 + length;
    if (!file || at > size) return std::nullopt;
    const std::optional<std::size_t> bytes = type == compressed ? unpacked_bytes(file, length, name) : length;
    if (!bytes) return std::nullopt;
    most = std::max(most, *bytes);
  }
  return most;
}

}  // namespace wellposed
