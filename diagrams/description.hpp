// The inside of a Diagram: the tree that its file would hold. C++ builds the same tree, so there is one way to compile.
#pragma once

#include <map>

#include "../files/yaml/document.hpp"
#include "diagram.hpp"

namespace wellposed {

struct Description {
  Node root = Node::map();
  std::map<std::string, std::shared_ptr<const Callback>> callbacks = {};  ///< by `callback_key`

  [[nodiscard]] static const Description& of(const Diagram& diagram) { return *diagram.description_; }
  /// Copies it first where another diagram shares it.
  [[nodiscard]] static Description& edit(Diagram& diagram);
  [[nodiscard]] static Node node(const Quantity& quantity) { return quantity.node_ ? *quantity.node_ : Node(); }
  [[nodiscard]] static Quantity quantity(Node node);
};

[[nodiscard]] std::string callback_key(const Callback& callback);

}  // namespace wellposed
