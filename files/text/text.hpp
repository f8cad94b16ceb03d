// Text files, decoded to UTF-8 with "\n" line ends and with pasted characters replaced by their plain twins.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "../../core/source_text.hpp"

namespace wellposed {

/// Reads a file, or standard input for "-". Throws FileError if it cannot be read, and InvalidInput if it is not text
/// or is longer than `max_bytes`; both point at `named_at`.
[[nodiscard]] std::shared_ptr<const SourceText> read_text(const std::filesystem::path& path, std::size_t max_bytes,
                                                          const Location& named_at = {});

/// The same decoding, from memory.
[[nodiscard]] std::shared_ptr<const SourceText> make_text(std::string name, std::string_view bytes);

}  // namespace wellposed
