// Changes a diagram as a tree. Changed bytes seldom get past the YAML parser and the table of blocks.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "../blocks/block_type.hpp"
#include "../core/names.hpp"
#include "../equations/language/builtins.hpp"
#include "../files/text/text.hpp"
#include "../files/yaml/document.hpp"

namespace wellposed {

class TreeMutator {
 public:
  TreeMutator(Node& root, unsigned seed) : root_(root), random_(seed) { collect(root); }

  void mutate() {
    Node& node = *pick(nodes_);
    switch (below(8)) {
      case 0: return add_block();
      case 1: return add_setting();
      case 2: node = Node(*pick(nodes_)); return;
      case 3: return remove_entry(node);
      default: return change_text(*pick(scalars_));
    }
  }

  [[nodiscard]] bool can_mutate() const { return root_.kind == Node::Kind::map && !scalars_.empty(); }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }

  template <class T>
  const T& pick(const std::vector<T>& all) {
    return all[below(all.size())];
  }

  void collect(Node& node) {
    if (node.kind == Node::Kind::list) node.text.clear();  // so that it is written from its items
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      Node& item = node.items[i];
      const std::string key = i < node.keys.size() ? node.keys[i].text : "";
      if (key == "type") {
        blocks_.push_back(&node);
        continue;
      }
      if (key == "blocks" || key == "parameters" || key == "states") {
        for (const Node& name : item.keys) names_.push_back(name.text);
      }
      nodes_.push_back(&item);
      if (item.kind == Node::Kind::scalar) scalars_.push_back(&item);
      collect(item);
    }
  }

  std::string expression(int depth) {
    static const std::vector<std::string> leaves{"0",        "1",   "2",  "-1",  "0.5",    "1e308",
                                                 "1e-308",   "inf", "2i", "[]",  "[1, 2]", "[1 2; 3 4]",
                                                 "[[1, 2]]", "s",   "z",  "true"};
    static const std::vector<std::string> operators{" + ", " - ", "*", "/", "^", ".*", " < ", " == ", " and ", "'*"};
    static const std::vector<std::string> suffixes{"'",      "[0]", "[1]", "[0:2]", "[1:]",
                                                   "[0, 1]", ".u",  ".y",  ".A",    ".B"};
    switch (below(depth > 0 ? 7 : 3)) {
      case 0: return pick(leaves);
      case 1: return pick(names_);
      case 2: return below(2) == 0 ? pick(names_) + pick(suffixes) : std::to_string(below(9));
      case 3: return "[" + expression(depth - 1) + (below(2) == 0 ? ", " : "; ") + expression(depth - 1) + "]";
      case 4: return call(expression(depth - 1));
      default: return "(" + expression(depth - 1) + pick(operators) + expression(depth - 1) + ")";
    }
  }

  std::string call(std::string arguments) {
    const Builtin& function = pick(builtins());
    for (std::size_t i = 1; i < function.fewest + (function.most > function.fewest ? below(2) : 0); ++i) {
      arguments += ", " + expression(0);
    }
    return (is_name(function.name) ? std::string(function.name) : "mux") + "(" + arguments + ")";
  }

  // Of a chain, only the head.
  void change_text(Node& node) {
    const std::size_t arrow = std::min(node.text.find("->"), node.text.size());
    const std::string old = node.text.substr(0, arrow);
    const std::vector<std::string> choices{expression(0), expression(2), call(old), old + " + " + expression(1),
                                           "mux(" + old + ", " + expression(0) + ")"};
    node.text.replace(0, arrow, pick(choices));
  }

  void remove_entry(Node& node) {
    if (node.items.empty()) return;
    const auto i = static_cast<std::ptrdiff_t>(below(node.items.size()));
    node.items.erase(node.items.begin() + i);
    if (!node.keys.empty()) node.keys.erase(node.keys.begin() + i);
  }

  void add_setting() {
    Node* block = blocks_.empty() ? nullptr : pick(blocks_);
    const BlockType* type = block != nullptr ? find_block_type(block->find("type")->text) : nullptr;
    if (type == nullptr) return;
    const Setting& setting = pick(type->settings);
    if (block->find(setting.name) != nullptr) return;
    block->add(std::string(setting.name), Node::scalar(setting.words.empty() ? expression(0) : pick(setting.words)));
  }

  Node& section(const std::string& key, Node empty) {
    if (root_.find(key) == nullptr) root_.add(key, std::move(empty));
    return root_.items[root_.find(key) - root_.items.data()];
  }

  // With the settings of its example, and wired.
  void add_block() {
    const BlockType& type = pick(pick(block_families()).types);
    const std::string name = "b" + std::to_string(below(99));
    const std::string text = "{type: " + std::string(type.name) + ", " + std::string(type.example) + "}";
    if (Node& blocks = section("blocks", Node::map()); blocks.kind == Node::Kind::map) {
      blocks.add(name, parse_document(make_text("example", text)));
    }
    names_.push_back(name);
    if (Node& chains = section("connections", Node::list()); chains.kind == Node::Kind::list && !type.is_source()) {
      chains.items.push_back(Node::scalar(expression(1) + " -> " + name));
    }
  }

  Node& root_;
  std::mt19937 random_;
  std::vector<Node*> nodes_;
  std::vector<Node*> scalars_;
  std::vector<Node*> blocks_;
  std::vector<std::string> names_{"t", "u"};
};

}  // namespace wellposed
