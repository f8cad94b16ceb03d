// The structure of YAML 1.2, by recursive descent.
#include "outline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "../../core/limits.hpp"
#include "../../core/unicode.hpp"
#include "scalars.hpp"

namespace wellposed {
namespace {

// The size of a node with its aliases expanded.
struct Bulk {
  std::size_t nodes = 0;
  std::size_t bytes = 0;
  std::size_t levels = 0;
};

struct NodeProperties {
  std::string_view anchor = {};
  std::string_view tag = {};  // without its "!!"

  [[nodiscard]] bool any() const { return !anchor.empty() || !tag.empty(); }
};

class Outliner : YamlScanner {
  using Kind = Node::Kind;

 public:
  using YamlScanner::YamlScanner;

  Outline run() {
    for (at = content(0); marker(at) || (peek(at) == '%' && is_directive(text.substr(at)));) {
      at = content(marker(at) ? at + 3 : line_end(at));
    }
    if (at == text.size()) throw InvalidInput(fmt::format("'{}' is empty", source->name));
    block_node(-1, at, After::dash);
    const std::size_t last = at = content(at);
    while (marker(at)) at = content(at + 3);
    if (at < text.size()) {
      if (at == last) refuse_indentation();
      fail(last, "a second YAML document starts here, and a file may hold only one",
           "delete this line, or move what follows it to another file");
    }
    for (const auto& [entry, end] : plain_lists_) keep_source(*this, end, entries_[entry]);
    if (gaps_.empty()) return {std::move(entries_), source};
    auto with_gaps = std::make_shared<SourceText>(*source);
    with_gaps->gaps = std::move(gaps_);
    return {std::move(entries_), std::move(with_gaps)};
  }

 private:
  enum class After : std::uint8_t { key, dash, explicit_key };
  struct Open {
    std::size_t entry = 0;
    std::string_view anchor = {};
    Bulk before = {};
    std::size_t levels = 0;
  };
  struct Anchored {
    std::size_t entry = 0;
    Bulk bulk = {};  // nothing while the node is open
  };
  struct PlainList {
    std::size_t entry = 0;
    std::size_t end = 0;
  };
  // What a node is read again from, once the text after it shows that it is a key or starts an expression.
  struct Bookmark {
    std::size_t at = 0;
    std::size_t entries = 0;
    std::size_t gaps = 0;
    Bulk total = {};
  };

  static bool is_directive(std::string_view line) { return line.starts_with("%YAML") || line.starts_with("%TAG"); }

  // Without brackets

  // The node after a key, a dash or a '?', which stands at `owner`.
  void block_node(Indent parent, std::size_t owner, After after) {
    NodeProperties above;  // on lines of their own, so of a whole map and not of its first key
    NodeProperties own;
    Bookmark start;
    do {
      at = content(at);
      const bool list_of_key = after != After::dash && lone(at, '-') && inside(at, parent - 1);
      if (at == text.size() || (starts_line(at) && !inside(at, parent) && !list_of_key)) return empty(owner, above);
      start = bookmark();
      own = properties(above);
      if (ends_line(at)) above = own;
    } while (ends_line(at));

    const bool may_open = starts_line(start.at) || after != After::key;
    if (lone(at, '-') && (starts_line(at) || !pasted(at))) {
      if (may_open && at == start.at) return block_list(above);
      if (!ends_line(at + 1)) refuse_dash();  // as in "signs: -"
    }
    if (may_open && (lone(at, '?') || lone(at, ':'))) {
      at = start.at;
      return block_map(above);
    }
    if (among(at, "|>") && !pasted(at)) return leaf(take_block_scalar(*this, parent, gaps_), own);
    const bool is_alias = peek(at) == '*';
    inline_node(parent, own);
    if (ends_line(at)) return;
    at = skip(" \t", at);
    if (lone(at, ':')) {
      if (!may_open || line_start(at) > start.at) refuse_colon(start.at);
      return_to_key(start);
      return block_map(above);
    }
    if (peek(at) == ',') fail(at, "this comma is stray", "outside brackets, each entry has its own line and no comma");
    fail(at, fmt::format("'{}' follows a value that is already complete", abridged(text.substr(at, line_end(at) - at))),
         is_alias ? "a '*' at the start makes a YAML alias, which cannot be part of an expression"
                  : "if it all belongs together, put the whole value in quotes");
  }

  void block_list(const NodeProperties& given) {
    const Indent column = entry_column();
    begin({.kind = Kind::list, .offset = at}, given);
    do {
      const std::size_t dash = at++;
      block_node(column, dash, After::dash);
    } while (next_entry(column) && lone(at, '-'));
    end();
  }

  void block_map(const NodeProperties& given) {
    const Indent column = entry_column();
    begin({.kind = Kind::map, .offset = at}, given);
    do {
      const Bookmark start = bookmark();
      if (lone(at, '-')) refuse_indentation();
      if (lone(at, '?')) {
        ++at;
        block_node(column, start.at, After::explicit_key);
        if (next_entry(column) && lone(at, ':')) {
          ++at;
          block_node(column, start.at, After::explicit_key);
        } else {
          empty(start.at);
        }
        continue;
      }
      inline_node(column, properties());
      at = skip(" \t", at);
      const bool has_colon = lone(at, ':');  // the last line of a file may do without
      if ((!has_colon && content(at) < text.size()) || line_start(at) > start.at) refuse_line(start.at);
      if (has_colon) ++at;
      block_node(column, entries_[start.entries].offset, After::key);
    } while (next_entry(column));
    end();
  }

  [[nodiscard]] Indent entry_column() const {
    const std::size_t start = line_start(at);
    if (const std::size_t tab = skip(" ", start); peek(tab) == '\t') {
      fail(tab, "this line is indented with a tab", "YAML allows only spaces here");
    }
    return static_cast<Indent>(at - start);
  }

  // Goes to what comes next, and says whether that is at `column`.
  bool next_entry(Indent column) {
    at = content(at);
    if (at == text.size() || marker(at)) return false;
    if (entry_column() > column) refuse_indentation();
    return entry_column() == column;
  }

  // In brackets, or on one line

  NodeProperties properties(NodeProperties given = {}) {
    constexpr std::string_view in_full = "!<tag:yaml.org,2002:";
    while (among(at, "&!") && !pasted(at)) {
      const std::size_t start = at;
      if (text.substr(at).starts_with(in_full)) at += in_full.size();
      const bool is_in_full = at != start;
      const std::string_view name = word();
      at = closer != 0 ? content(at) : skip(" \t", at);
      if (is_in_full || name.starts_with("!!")) {
        given.tag = is_in_full ? name.substr(0, name.size() - 1) : name.substr(2);
      } else if (name[0] == '&') {
        given.anchor = name.substr(1);
        if (name.size() == 1) fail(start, "a value cannot start with '&'", "put it in quotes");
      } else if (name.size() == 1 && among(at, "\"'|>")) {
        given.tag = "null";  // libyaml writes it on what is to be read as if it had no quotes
      } else {
        fail(start, "a value cannot start with '!', which makes a YAML tag", "for negation, write 'not'");
      }
      if (given.tag == "binary" || given.tag.starts_with("python/object") || given.tag.starts_with("python/name")) {
        fail(start, "this is an object of the program that wrote the file, and not plain data",
             "write numbers, text, lists and maps: in Python, with float(x), x.tolist() and dict(x)");
      }
    }
    return given;
  }

  std::string_view word() {
    const std::size_t start = at;
    while (!blank(at) && !among(at, ",[]{}")) ++at;
    return text.substr(start, at - start);
  }

  // Says whether it was a plain scalar, or a list of only those and such lists.
  bool inline_node(Indent parent, const NodeProperties& given) {
    const char first = peek(at);
    if (const auto close = first == '"' || first == '\'' ? quoted_end(parent) : std::nullopt) {
      leaf(take_quoted(*this, *close, gaps_), given);
    } else if (first == '*' && !pasted(at)) {
      alias();
    } else if (first == '{') {
      collection(parent, given);
    } else if (first == '[') {
      return list(parent, given) && !given.any();
    } else if (lone(at, ':') || first == '\n' || (closer != 0 && among(at, ",]}"))) {
      empty(at, given);
    } else {
      if (first == ',') refuse_comma();
      if (first == ']' || first == '}') fail(at, fmt::format("this '{}' closes nothing", first));
      if (first == '%')
        fail(at, "a value cannot start with '%'", "a comment starts with '#'; text can be put in quotes");
      if (first == '@' || first == '`')
        fail(at, fmt::format("a value cannot start with '{}'", first), "put it in quotes");
      leaf(take_plain(*this, plain_end(at, parent), gaps_), given);
      return !given.any() && std::string_view("\"'*!").find(first) == none;  // a list's source would hide it was pasted
    }
    return false;
  }

  bool list(Indent parent, const NodeProperties& given) {
    const Bookmark start = bookmark();
    if (!collection(parent, given)) return false;
    const std::size_t next = closer != 0 ? content(at) : skip(" \t", at);
    if (among(next, ",]}\n#") || lone(next, ':')) return true;
    const std::size_t stop = plain_end(at, parent);  // it only starts an expression, as in [1 2]*3
    plain_lists_.pop_back();
    return_to(start);
    leaf(take_plain(*this, stop, gaps_), given);
    return true;
  }

  bool collection(Indent parent, const NodeProperties& given) {
    const Bookmark start = bookmark();
    const bool is_list = peek(at) == '[';
    const char outer = std::exchange(closer, is_list ? ']' : '}');
    begin({.kind = is_list ? Kind::list : Kind::map, .offset = at}, given);
    bool all_plain = is_list && given.tag != "omap";
    for (at = content(at + 1); peek(at) != closer;) {
      if (at == text.size() || among(at, "]}")) refuse_unclosed(start.at);
      if (peek(at) == ',') refuse_comma();
      all_plain &= flow_entry(parent);
      at = content(at);
      if (peek(at) != ',' && peek(at) != closer) refuse_unclosed(start.at);
      if (peek(at) == ',') at = content(at + 1);
    }
    ++at;
    closer = outer;
    if (all_plain) {
      std::size_t counted = 0;
      for (; !plain_lists_.empty() && plain_lists_.back().entry > start.entries; plain_lists_.pop_back()) {
        counted += plain_lists_.back().end - entries_[plain_lists_.back().entry].offset;
      }
      grow(0, at - start.at - counted);
      plain_lists_.push_back({start.entries, at});
      gaps_.resize(start.gaps);  // its text is its source, which has none
    }
    end();
    return all_plain;
  }

  bool flow_entry(Indent parent) {
    const auto colon_follows = [&] {
      const bool was_quoted = among(at - 1, "\"'") && entries_.back().quoted;
      at = content(at);
      return lone(at, ':') || (was_quoted && peek(at) == ':');
    };
    const Bookmark start = bookmark();
    const bool in_list = closer == ']';
    if (in_list && !lone(at, '?')) {
      const bool is_plain = inline_node(parent, properties());
      if (!colon_follows()) return is_plain;
      return_to_key(start);
    }
    if (in_list) begin({.kind = Kind::map, .offset = at}, {});
    if (lone(at, '?')) at = content(at + 1);
    const std::size_t key = entries_.size();
    inline_node(parent, properties());
    const bool has_colon = colon_follows();
    if (has_colon) at = content(at + 1);
    if (has_colon && !among(at, ",]}")) {
      inline_node(parent, properties());
    } else {
      empty(entries_[key].offset);
    }
    if (in_list) end();
    return false;
  }

  void alias() {
    const std::size_t start = at;
    const auto found = anchors_.find(word().substr(1));
    if (found == anchors_.end()) {
      fail(start, "a '*' at the start of a value makes an alias, but no anchor above has this name",
           "mark the node to repeat with &name, or put the value in quotes");
    }
    const Anchored target = found->second;
    if (target.bulk.nodes == 0) fail(start, "this alias stands inside the very node that it names");
    if (open_.size() + target.bulk.levels > limits::nesting) refuse_depth(start);
    begin({.offset = start}, {});
    entries_.back().content = target.entry;
    open_.back().levels = target.bulk.levels;
    grow(target.bulk.nodes - 1, target.bulk.bytes);
    end();
  }

  // The entries

  void empty(std::size_t offset, const NodeProperties& given = {}) {
    leaf({.kind = Kind::scalar, .offset = offset}, given);
  }

  void leaf(OutlineEntry entry, const NodeProperties& given) {
    const bool no_text = entry.text.empty() || is_null_word(entry.text);
    if (no_text && (given.tag == "null" || (!entry.quoted && given.tag != "str"))) entry.kind = Kind::null;
    begin(std::move(entry), given);
    end();
  }

  void begin(OutlineEntry entry, const NodeProperties& given) {
    const std::size_t levels = entry.kind == Kind::list || entry.kind == Kind::map ? 1 : 0;
    if (open_.size() + levels > limits::nesting) refuse_depth(entry.offset);
    if (!open_.empty()) ++entries_[open_.back().entry].children;
    if (!given.anchor.empty()) anchors_[given.anchor] = {entries_.size()};
    entry.ordered = entry.kind == Kind::list && given.tag == "omap";
    if (entry.ordered) entry.kind = Kind::map;
    entry.content = entries_.size();
    open_.push_back({entries_.size(), given.anchor, total_, levels});
    entries_.push_back(std::move(entry));
    grow(1, entries_.back().text.size());
  }

  void end() {
    const Open node = open_.back();
    open_.pop_back();
    entries_[node.entry].next = entries_.size();
    if (!node.anchor.empty() && anchors_[node.anchor].entry == node.entry) {
      anchors_[node.anchor].bulk = {total_.nodes - node.before.nodes, total_.bytes - node.before.bytes, node.levels};
    }
    if (!open_.empty()) open_.back().levels = std::max(open_.back().levels, node.levels + 1);
  }

  void grow(std::size_t nodes, std::size_t bytes) {
    total_.nodes += nodes;
    total_.bytes += bytes;
    // The text of a list in brackets counts twice: once whole, and once in its entries.
    if (total_.nodes <= limits::yaml_nodes && total_.bytes <= 2 * limits::diagram_bytes) return;
    fail(entries_.back().offset,
         fmt::format("with its aliases expanded, the file is past the limit of {} million nodes or {} MB",
                     limits::yaml_nodes / 1'000'000, limits::diagram_bytes >> 20U));
  }

  [[nodiscard]] Bookmark bookmark() const { return {at, entries_.size(), gaps_.size(), total_}; }

  // Forgets the one node since `mark`. An anchor on it is met again.
  void return_to(const Bookmark& mark) {
    at = mark.at;
    entries_.resize(mark.entries);
    gaps_.resize(mark.gaps);
    total_ = mark.total;
    if (!open_.empty()) --entries_[open_.back().entry].children;
  }

  void return_to_key(const Bookmark& mark) {
    if (const OutlineEntry& key = entries_[mark.entries]; key.kind == Kind::list || key.kind == Kind::map) {
      fail(key.offset, "a key must be a name, not a list or a map", "if it is an expression, put it in quotes");
    }
    return_to(mark);
  }

  // Faults

  [[noreturn]] void refuse_depth(std::size_t where) const {
    fail(where, fmt::format("lists and maps are nested past the limit of {} levels", limits::nesting));
  }

  [[noreturn]] void refuse_comma() const { fail(at, "this comma is stray: nothing stands before it"); }

  [[noreturn]] void refuse_dash() const {
    fail(at, "a '-' and a space start an entry of a list, which cannot stand here",
         "write a minus sign without the space; start a list on a line of its own");
  }

  [[noreturn]] void refuse_indentation() const {
    fail(at, "this does not line up with the entries above it",
         "indent the entries of one map or list alike, and start each with 'key: ' or each with '- '");
  }

  [[noreturn]] void refuse_line(std::size_t start) const {
    fail(start, "this line is not of the form 'key: value'", "a key needs a ':' and a space after it");
  }

  // A ':' follows the value that began at `start`.
  [[noreturn]] void refuse_colon(std::size_t start) const {
    if (line_start(at) <= start) {
      fail(at, "this is a second ':' after one key",
           "put settings in braces, as in {type: gain, k: 2}, or on lines of their own; put text in quotes");
    }
    if (starts_line(start)) refuse_line(start);
    fail(skip(" \t", line_start(at)), "this key is indented under a line that already has its value",
         "line it up with the keys beside it");
  }

  // The list or map that opened at `start` cannot go on here.
  [[noreturn]] void refuse_unclosed(std::size_t start) const {
    std::size_t depth = 1;
    std::size_t i = at;
    for (; i < text.size() && depth > 0; ++i) {
      if (comment(i)) i = line_end(i);
      if (among(i, "[{")) ++depth;
      if (among(i, "]}")) --depth;
    }
    if (depth > 0 || text[i - 1] != closer) {
      fail(start, fmt::format("this '{}' is never closed", text[start]), fmt::format("a '{}' is missing", closer));
    }
    fail(at, fmt::format("a ',' or the closing '{}' is missing before this", closer),
         "if it is part of one value, put that value in quotes");
  }

  std::deque<OutlineEntry> entries_;
  std::vector<Open> open_;
  std::unordered_map<std::string_view, Anchored> anchors_;
  std::vector<PlainList> plain_lists_;  // the outermost [...] that hold only plain scalars and such lists
  Gaps gaps_;
  Bulk total_;
};

}  // namespace

Outline outline_yaml(const std::shared_ptr<const SourceText>& source) { return Outliner(source).run(); }

}  // namespace wellposed
