// The nodes of a YAML text, as a flat list in which aliases are not yet expanded.
#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <string>
#include <string_view>

#include "document.hpp"

namespace wellposed {

/// A node. Those inside it follow it, a map's keys and values in turn.
struct OutlineEntry {
  Node::Kind kind = Node::Kind::null;
  bool quoted = false;
  bool ordered = false;  ///< a map tagged !!omap, in which each key and its value are a map of their own
  Node::Guess guess = Node::Guess::none;
  std::string text = {};
  std::string wording = {};  ///< all as YAML reads it, where `text` has plain twins or ends of rows instead
  std::size_t offset = 0;
  std::size_t children = 0;
  std::size_t next = 0;     ///< the entry after all that are inside this one
  std::size_t content = 0;  ///< this entry, or for an alias the one it stands for
};

struct Outline {
  std::deque<OutlineEntry> entries;          ///< the root is first
  std::shared_ptr<const SourceText> source;  ///< with its gaps
};

/// Throws InvalidInput for what is not one YAML document, and for what would be past a limit once its aliases are
/// expanded.
[[nodiscard]] Outline outline_yaml(const std::shared_ptr<const SourceText>& source);

[[nodiscard]] inline bool is_null_word(std::string_view word) {
  return word == "~" || word == "null" || word == "Null" || word == "NULL";
}

}  // namespace wellposed
