#include "source_text.hpp"

#include <algorithm>

namespace wellposed {

Location operator+(const Location& where, std::size_t bytes) {
  if (!where.source || where.source->gaps.empty()) return {where.source, where.offset + bytes};
  const auto& gaps = where.source->gaps;
  const auto skipped_before = [&](auto gap) { return gap == gaps.begin() ? 0 : std::prev(gap)->skipped; };
  const std::size_t target =
      where.offset - skipped_before(std::ranges::upper_bound(gaps, where.offset, {}, &SourceText::Gap::end)) + bytes;
  const auto closed_up = [](const SourceText::Gap& gap) { return gap.end - gap.skipped; };
  return {where.source, target + skipped_before(std::ranges::upper_bound(gaps, target, {}, closed_up))};
}

}  // namespace wellposed
