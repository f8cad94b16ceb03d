// What the scalars of a YAML text say: escapes are decoded, and lines are folded.
#pragma once

#include <cstddef>
#include <vector>

#include "outline.hpp"
#include "scanner.hpp"

namespace wellposed {

using Gaps = std::vector<SourceText::Gap>;

/// Each takes the scalar at `scanner.at`, passes it, and adds to `gaps` what its text leaves out of its source.
[[nodiscard]] OutlineEntry take_plain(YamlScanner& scanner, std::size_t end, Gaps& gaps);
[[nodiscard]] OutlineEntry take_quoted(YamlScanner& scanner, std::size_t end, Gaps& gaps);
[[nodiscard]] OutlineEntry take_block_scalar(YamlScanner& scanner, Indent parent, Gaps& gaps);

/// Gives a list in brackets, which ends at `end`, its source as its text.
void keep_source(const YamlScanner& scanner, std::size_t end, OutlineEntry& list);

}  // namespace wellposed
