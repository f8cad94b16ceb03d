// The links of a connection, `SIGNAL -> BLOCK -> BLOCK`.
#pragma once

#include <string_view>

#include "../files/yaml/document.hpp"

namespace wellposed {

struct Link {
  std::string_view text;  ///< in the node, without outer spaces
  Location where;
};

/// At least the head. Throws InvalidInput if `chain` is not text, or a link is empty.
[[nodiscard]] std::vector<Link> split_chain(const Node& chain);

}  // namespace wellposed
