// matio reads what is missing from a cut or damaged file as zeros, so the file is checked first.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string_view>

namespace wellposed {

/// For a MAT file of version 5 or 7: the most bytes that the variable `name` can take when unpacked, or nothing if the
/// file is cut short or that variable fails its checksum.
[[nodiscard]] std::optional<std::size_t> intact_mat_bytes(const std::filesystem::path& path, std::string_view name);

}  // namespace wellposed
