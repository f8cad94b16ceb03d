#include "document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "outline.hpp"

namespace wellposed {
namespace {

// Where each key of one map was written. Most maps are so small that searching beats hashing.
class KeysSeen {
 public:
  // Returns the offset of an earlier key of that text, or else notes this one and returns nullptr.
  const std::size_t* note(std::string_view text, std::size_t offset) {
    constexpr std::size_t few = 8;
    for (const auto& [known, at] : first_) {
      if (known == text) return &at;
    }
    if (first_.size() < few) {
      first_.emplace_back(text, offset);
      return nullptr;
    }
    const auto [entry, is_new] = others_.emplace(text, offset);
    return is_new ? nullptr : &entry->second;
  }

 private:
  std::vector<std::pair<std::string_view, std::size_t>> first_;
  std::unordered_map<std::string_view, std::size_t> others_;
};

bool is_free_text(std::string_view key) { return same_word(key, "name") || same_word(key, "description"); }

class TreeBuilder {
 public:
  explicit TreeBuilder(Outline outline) : source_(std::move(outline.source)), outline_(std::move(outline.entries)) {}

  Node root() {
    Node tree = build(0);
    if (faults_.empty()) return tree;
    std::vector<Diagnostic> faults;
    faults.reserve(faults_.size());
    for (auto& [offset, fault] : faults_) faults.push_back(std::move(fault));
    throw InvalidInput(std::move(faults));
  }

 private:
  struct Pair {
    std::size_t key = 0;
    std::size_t value = 0;
  };

  [[nodiscard]] const OutlineEntry& content(std::size_t index) const { return outline_[outline_[index].content]; }

  [[nodiscard]] bool is_merge(std::size_t key) const { return content(key).text == "<<" && !content(key).quoted; }

  void report(std::size_t offset, std::string message, std::string hint) {
    constexpr std::size_t most_faults = 20;
    faults_.emplace(offset, Diagnostic{std::move(message), {source_, offset}, std::move(hint)});
    if (faults_.size() == most_faults) stopped_ = true;
  }

  Node build(std::size_t index) {
    const OutlineEntry& entry = content(index);
    Node node{.kind = entry.kind,
              .quoted = entry.quoted,
              .guess = entry.guess,
              .text = entry.text,
              .where = {source_, entry.offset}};
    if (entry.kind == Node::Kind::list) {
      node.items.reserve(entry.children);
      for (std::size_t i = entry.content + 1; i < entry.next; i = outline_[i].next) node.items.push_back(build(i));
    } else if (entry.kind == Node::Kind::map) {
      const std::vector<Pair> pairs = pairs_of(entry);
      node.keys.reserve(pairs.size());
      node.items.reserve(pairs.size());
      for (const Pair& pair : pairs) {
        node.keys.push_back(build(pair.key));
        node.keys.back().kind = Node::Kind::scalar;
        node.items.push_back(build(pair.value));
        const std::string& wording = content(pair.value).wording;
        if (!wording.empty() && is_free_text(node.keys.back().text)) node.items.back().text = wording;
      }
    }
    return node;
  }

  // A map's own pairs, and in the place of '<<' those merged in that it does not override.
  std::vector<Pair> pairs_of(const OutlineEntry& map) {
    std::vector<Pair> pairs;
    pairs.reserve(map.children / 2);
    KeysSeen seen;
    for (std::size_t i = map.content + 1; i < map.next && !stopped_; i = outline_[i].next) {
      if (map.ordered && (content(i).kind != Node::Kind::map || content(i).ordered || content(i).children != 2)) {
        report(outline_[i].offset, "each entry of an !!omap must be one key with its value", "write - key: value");
        continue;
      }
      const std::size_t key = map.ordered ? outline_[i].content + 1 : std::exchange(i, outline_[i].next);
      pairs.push_back({key, outline_[key].next});
      check_key(pairs.back(), seen);
    }
    const auto merge = std::ranges::find_if(pairs, [this](const Pair& pair) { return is_merge(pair.key); });
    if (merge == pairs.end()) return pairs;
    std::vector<Pair> merged;
    const OutlineEntry& value = content(merge->value);
    const bool several = value.kind == Node::Kind::list;
    for (std::size_t i = value.content + (several ? 1 : 0); i < value.next && !stopped_; i = outline_[i].next) {
      if (content(i).kind != Node::Kind::map) {
        report(outline_[merge->key].offset, "'<<' can merge only a map, or a list of maps", "write <<: *name");
        continue;
      }
      for (const Pair& pair : pairs_of(content(i))) {
        if (seen.note(content(pair.key).text, 0) == nullptr) merged.push_back(pair);
      }
    }
    pairs.insert(pairs.erase(merge), merged.begin(), merged.end());
    return pairs;
  }

  void check_key(const Pair& pair, KeysSeen& seen) {
    const OutlineEntry& key = content(pair.key);
    const std::size_t at = outline_[pair.key].offset;
    if (faults_.contains(at)) return;
    const std::string& text = source_->text;
    const bool bare = content(pair.value).kind == Node::Kind::null && content(pair.value).text.empty() && !key.quoted;
    if (key.kind == Node::Kind::list || key.kind == Node::Kind::map) {
      report(at, "a key must be a name, not a list or a map", "if it is an expression, put it in quotes");
    } else if (key.text.empty() && !key.quoted) {
      report(at, "a key is missing before a ':'", "");
    } else if (bare && at >= 2 && is_ascii_digit(text[at]) && text[at - 1] == ',' && is_ascii_digit(text[at - 2])) {
      report(at - 1, "a comma cannot be the decimal separator", "write the number with a point, as in 1.5");
    } else if (const std::size_t colon = key.text.find(':'); bare && colon < key.text.find_first_of("[(")) {
      report(at + colon, "this ':' needs a space after it", "");
    } else if (const std::size_t* earlier = seen.note(key.text, at)) {
      report(at, fmt::format("the key '{}' is repeated", abridged(key.text)),
             fmt::format("it is already given on line {}", Location{source_, *earlier}.line()));
    }
  }

  std::shared_ptr<const SourceText> source_;
  std::deque<OutlineEntry> outline_;
  std::map<std::size_t, Diagnostic> faults_;  // by offset, since an alias brings the same fault again
  bool stopped_ = false;
};

}  // namespace

Node Node::scalar(std::string text) { return {.kind = Kind::scalar, .text = std::move(text)}; }

Node Node::list(std::vector<Node> items) { return {.kind = Kind::list, .items = std::move(items)}; }

Node Node::map() { return {.kind = Kind::map}; }

const Node* Node::find(std::string_view word) const {
  const auto key = std::ranges::find_if(keys, [word](const Node& k) { return same_word(k.text, word); });
  return key == keys.end() ? nullptr : &items[key - keys.begin()];
}

void Node::add(std::string key, Node value) {
  keys.push_back(scalar(std::move(key)));
  items.push_back(std::move(value));
}

Node parse_document(const std::shared_ptr<const SourceText>& source) {
  return TreeBuilder(outline_yaml(source)).root();
}

}  // namespace wellposed
