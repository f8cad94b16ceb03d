// The YAML tree, read and written back.

#include "../files/yaml/document.hpp"

#include <algorithm>

#include "../files/text/text.hpp"
#include "fuzz.hpp"

using namespace wellposed;

namespace {

// A list with its source is written as that source, in which the indentation may change.
bool same_tree(const Node& a, const Node& b) {
  if (a.kind != b.kind || (a.kind == Node::Kind::scalar && a.text != b.text)) return false;
  if (a.kind == Node::Kind::list && !a.text.empty()) {
    return std::ranges::count(a.text, '\n') == std::ranges::count(b.text, '\n') && a.items.size() == b.items.size();
  }
  return std::ranges::equal(a.keys, b.keys, same_tree) && std::ranges::equal(a.items, b.items, same_tree);
}

}  // namespace

void examine(std::string_view bytes) {
  const Node tree = parse_document(make_text("fuzz.yaml", bytes));
  try {
    require(same_tree(tree, parse_document(make_text("written.yaml", write_document(tree)))), "the same tree again");
  } catch (const Error& error) {
    require(false, error.what());
  }
}
