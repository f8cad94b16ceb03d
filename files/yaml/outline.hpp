// What yaml-cpp finds in a file, as a flat list in which aliases are not yet expanded.
#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <string>

#include "document.hpp"

namespace wellposed {

/// A node. Those inside it follow it, a map's keys and values in turn.
struct OutlineEntry {
  Node::Kind kind = Node::Kind::null;
  bool quoted = false;
  std::string text = {};
  std::size_t offset = 0;
  std::size_t children = 0;
  std::size_t next = 0;     ///< the entry after all that are inside this one
  std::size_t content = 0;  ///< this entry, or for an alias the one it stands for
};

/// The root is first. Throws InvalidInput for what is not one YAML document, and for what would be past a limit once
/// its aliases are expanded.
[[nodiscard]] std::deque<OutlineEntry> outline_yaml(const std::shared_ptr<const SourceText>& source);

}  // namespace wellposed
