#include "outline.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>  // unused, but else the linter takes YAML::Node for a misplaced wellposed::Node
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <sstream>
#include <utility>
#include <vector>

#include "../../core/limits.hpp"
#include "../../core/unicode.hpp"
#include "mask.hpp"

namespace wellposed {
namespace {

// The size of a node with its aliases expanded.
struct Bulk {
  std::size_t nodes = 0;
  std::size_t bytes = 0;
  std::size_t levels = 0;
};

class Outliner : public YAML::EventHandler {
 public:
  Outliner(std::shared_ptr<const SourceText> source, const MaskedYaml& masked)
      : source_(std::move(source)), masked_(masked) {}

  std::deque<OutlineEntry> take() { return std::move(entries_); }

  // The first pass has refused a real second document. yaml-cpp also starts one at whatever it cannot place.
  void OnDocumentStart(const YAML::Mark& mark) override {
    if (!entries_.empty()) throw YAML::ParserException(mark, YAML::ErrorMsg::END_OF_MAP);
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    // The mark is that of whatever comes next, so point at the key or the dash.
    std::size_t offset = entries_.empty() ? 0 : entries_.back().offset;
    if (!open_.empty() && entries_[open_.back().entry].kind == Node::Kind::list && mark.pos > 0) {
      const std::size_t before = masked_.text.find_last_not_of(" \n", mark.pos - 1);
      if (before != std::string::npos) offset = before;
    }
    begin({.offset = offset}, anchor);
    end();
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    OutlineEntry entry{.kind = Node::Kind::scalar, .text = unmask_yaml(value), .offset = content_at(mark)};
    const char first = masked_.text[entry.offset];
    if (first == '"' || first == '\'') {
      entry.quoted = true;
      ++entry.offset;
    } else if (first == '|' || first == '>') {
      entry.quoted = true;
      if (!value.empty()) entry.offset = skip(" \n", masked_.text.find('\n', entry.offset));
    } else if (is_null_word(entry.text) && !tag.ends_with(":str")) {
      entry.kind = Node::Kind::null;
    }
    begin(std::move(entry), anchor);
    end();
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const Anchored& target = anchors_.at(anchor);
    const Location where{source_, content_at(mark)};
    if (target.bulk.nodes == 0) throw InvalidInput("this alias stands inside the very node that it names", where);
    if (open_.size() + target.bulk.levels > limits::nesting) refuse_deep_yaml(where);
    begin({.offset = where.offset}, YAML::NullAnchor);
    entries_.back().content = target.entry;
    open_.back().levels = target.bulk.levels;
    grow(target.bulk.nodes - 1, target.bulk.bytes);
    end();
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    OutlineEntry entry{.kind = Node::Kind::list, .offset = content_at(mark)};
    const auto list = std::ranges::lower_bound(masked_.plain_lists, entry.offset, {}, &MaskedYaml::Span::begin);
    if (style == YAML::EmitterStyle::Flow && list != masked_.plain_lists.end() && list->begin == entry.offset) {
      entry.text = unmask_yaml(std::string_view(masked_.text).substr(list->begin, list->end - list->begin));
    }
    begin(std::move(entry), anchor);
  }
  void OnSequenceEnd() override { end(); }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    begin({.kind = Node::Kind::map, .offset = content_at(mark)}, anchor);
  }
  void OnMapEnd() override { end(); }

 private:
  struct Open {
    std::size_t entry = 0;
    YAML::anchor_t anchor = YAML::NullAnchor;
    Bulk before = {};
    std::size_t levels = 0;
  };
  struct Anchored {
    std::size_t entry = 0;
    Bulk bulk = {};  // nothing while the node is open
  };

  [[nodiscard]] std::size_t skip(std::string_view set, std::size_t from) const {
    return std::min(masked_.text.find_first_not_of(set, from), masked_.text.size());
  }

  // Past a node's anchor and tag.
  [[nodiscard]] std::size_t content_at(const YAML::Mark& mark) const {
    std::size_t at = std::min<std::size_t>(mark.pos, masked_.text.size());
    while (masked_.text[at] == '&' || masked_.text[at] == '!') {
      at = skip(" \n", masked_.text.find_first_of(" \n,[]{}", at));
    }
    return at;
  }

  void grow(std::size_t nodes, std::size_t bytes) {
    total_.nodes += nodes;
    total_.bytes += bytes;
    // The text of a list in brackets counts twice: once whole, and once in its entries.
    if (total_.nodes > limits::yaml_nodes || total_.bytes > 2 * limits::diagram_bytes) {
      refuse_large_yaml({source_, entries_.back().offset});
    }
  }

  void begin(OutlineEntry entry, YAML::anchor_t anchor) {
    const std::size_t levels = entry.kind == Node::Kind::list || entry.kind == Node::Kind::map ? 1 : 0;
    if (open_.size() + levels > limits::nesting) refuse_deep_yaml({source_, entry.offset});
    if (!open_.empty()) ++entries_[open_.back().entry].children;
    if (anchor >= anchors_.size()) anchors_.resize(anchor + 1);
    entry.content = entries_.size();
    open_.push_back({entries_.size(), anchor, total_, levels});
    entries_.push_back(std::move(entry));
    grow(1, entries_.back().text.size());
  }

  void end() {
    const Open node = open_.back();
    open_.pop_back();
    entries_[node.entry].next = entries_.size();
    anchors_[node.anchor] = {node.entry,
                             {total_.nodes - node.before.nodes, total_.bytes - node.before.bytes, node.levels}};
    if (!open_.empty()) open_.back().levels = std::max(open_.back().levels, node.levels + 1);
  }

  std::shared_ptr<const SourceText> source_;
  const MaskedYaml& masked_;
  std::deque<OutlineEntry> entries_;
  std::vector<Open> open_;
  std::vector<Anchored> anchors_;
  Bulk total_;
};

// Why a ':' cannot stand at `colon`, judged from its line and the one above.
Diagnostic explain_colon(const Location& colon, std::string_view text) {
  const std::size_t start = text.substr(0, colon.offset).rfind('\n') + 1;
  if (text.substr(start, colon.offset - start).find(": ") != std::string_view::npos) {
    return {"this is a second ':' after one key", colon,
            "put settings in braces, as in {type: gain, k: 2}, or on lines of their own; put text in quotes"};
  }
  const std::size_t end_above = text.substr(0, start).find_last_not_of(" \n");
  if (end_above != std::string_view::npos) {
    const std::size_t start_above = text.rfind('\n', end_above) + 1;
    const std::string_view above = text.substr(start_above, end_above + 1 - start_above);
    if (above.find(": ") == std::string_view::npos && !trim_blanks(above).starts_with("- ")) {
      return {"this line is not of the form 'key: value'",
              {colon.source, text.find_first_not_of(' ', start_above)},
              "a key needs a ':' and a space after it"};
    }
  }
  return {"this key is indented under a line that already has its value",
          {colon.source, text.find_first_not_of(' ', start)},
          "line it up with the keys beside it"};
}

Diagnostic explain(const YAML::Exception& fault, const std::shared_ptr<const SourceText>& source,
                   std::string_view text) {
  namespace said = YAML::ErrorMsg;
  const Location where{source, std::min<std::size_t>(fault.mark.pos, text.find_last_not_of(" \n") + 1)};
  const auto is = [&](auto... causes) { return (fault.msg.starts_with(causes) || ...); };
  if (is(said::END_OF_MAP_FLOW, said::END_OF_SEQ_FLOW)) {
    return {fmt::format("a ',' or the closing '{}' is missing before this", is(said::END_OF_MAP_FLOW) ? '}' : ']'),
            where, "if it is part of one value, put that value in quotes"};
  }
  if (is(said::END_OF_MAP, said::END_OF_SEQ)) {
    return {"this does not line up with the entries above it", where,
            "indent the entries of one map or list alike, and start each with 'key: ' or each with '- '"};
  }
  if (is(said::MAP_VALUE)) return explain_colon(where, text);
  if (is(said::BLOCK_ENTRY)) {
    return {"a '-' and a space start an entry of a list, which cannot stand here", where,
            "write a minus sign without the space; start a list on a line of its own"};
  }
  if (is(said::UNKNOWN_ANCHOR, said::ALIAS_NOT_FOUND, said::CHAR_IN_ALIAS)) {
    return {"a '*' at the start of a value makes an alias, but no anchor above has this name", where,
            "mark the node to repeat with &name, or put the value in quotes"};
  }
  if (is(said::INVALID_ESCAPE, said::INVALID_HEX, said::INVALID_UNICODE)) {
    return {"between double quotes a '\\' starts an escape, and this one is not known", where,
            "use single quotes, and part folders with '/'"};
  }
  if (is(said::TAB_IN_INDENTATION)) return {"this line is indented with a tab", where, "YAML allows only spaces here"};
  return {"this cannot be read as YAML", where, "if it is an expression or text, put it in quotes"};
}

}  // namespace

std::deque<OutlineEntry> outline_yaml(const std::shared_ptr<const SourceText>& source) {
  const MaskedYaml masked = mask_yaml(source);
  Outliner outliner(source, masked);
  std::istringstream stream(masked.text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(outliner)) {
    }
  } catch (const YAML::Exception& fault) {
    throw InvalidInput(std::vector{explain(fault, source, masked.text)});
  }
  std::deque<OutlineEntry> entries = outliner.take();
  if (entries.empty()) throw InvalidInput(fmt::format("'{}' is empty", source->name));
  return entries;
}

}  // namespace wellposed
