// A YAML document as a small tree that remembers where each node was written.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/error.hpp"
#include "../../core/source_text.hpp"

namespace wellposed {

struct Node {
  enum class Kind { null, scalar, list, map };
  /// What the line breaks between the brackets of `text` were taken for, where they could be meant otherwise.
  enum class Guess : std::uint8_t { none, rows, spaces };

  Kind kind = Kind::null;
  bool quoted = false;  ///< a scalar in quotes, or a block scalar
  Guess guess = Guess::none;
  /// A scalar's content, or a null's spelling. For an outermost list in brackets that holds only plain scalars and
  /// such lists, its source from '[' to ']' with comments blanked: `items` has lost the rows of `[1, 2; 3, 4]`.
  std::string text = {};
  Location where = {};           ///< the first character of `text`, or else of the node
  std::vector<Node> keys = {};   ///< a map's keys, all scalars, in file order
  std::vector<Node> items = {};  ///< a list's entries, or a map's values beside `keys`

  [[nodiscard]] static Node scalar(std::string text);
  [[nodiscard]] static Node list(std::vector<Node> items = {});
  [[nodiscard]] static Node map();

  /// The value of the first key that is `same_word` as `word`, or nullptr.
  [[nodiscard]] const Node* find(std::string_view word) const;

  /// Appends to a map.
  void add(std::string key, Node value);
};

/// The one document of `source`, with aliases and merge keys expanded. Pasted characters have their plain twins, except
/// in the value of a `name` or a `description`. Throws InvalidInput for what is not YAML, for an empty file, a second
/// document, a repeated key, and past the limits on nesting and on nodes.
[[nodiscard]] Node parse_document(const std::shared_ptr<const SourceText>& source);

/// Tidy YAML that parses back to the same tree.
[[nodiscard]] std::string write_document(const Node& root);

}  // namespace wellposed
