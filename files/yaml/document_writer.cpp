// Writes a tree as standard YAML, which other programs read too.

#include <fmt/core.h>

#include <algorithm>

#include "../../core/unicode.hpp"
#include "../text/text_reader.hpp"
#include "document.hpp"
#include "outline.hpp"

namespace wellposed {
namespace {

constexpr std::size_t yaml_line_width = 100;

bool holds_any(std::string_view text, std::string_view set) { return text.find_first_of(set) != std::string::npos; }

bool is_control(unsigned char c) { return c < ' ' || c == 0x7F; }

// One that is left open would be read on into what follows.
bool brackets_match(std::string_view text) {
  std::string closers;
  for (const char c : text) {
    if (c == '(' || c == '[') closers += c == '(' ? ')' : ']';
    if (c != ')' && c != ']') continue;
    if (!closers.ends_with(c)) return false;
    closers.pop_back();
  }
  return closers.empty();
}

bool can_be_plain(std::string_view text, bool in_brackets) {
  if (text.empty() || text != trim_blanks(text) || is_null_word(text) || text == "<<" || text == "-") return false;
  if (holds_any(text.substr(0, 1), "?:,[]{}#&*!|>'\"%@`") || text.starts_with("- ")) return false;
  if (text.starts_with("---") || text.starts_with("...") || text.ends_with(':')) return false;
  if (text.find(": ") != std::string::npos || text.find(" #") != std::string::npos) return false;
  if (!brackets_match(text)) return false;
  if (in_brackets && holds_any(text, ",[]{}?:")) return false;
  return std::ranges::none_of(text, is_control) && plain_text(text) == text;
}

std::string in_double_quotes(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const Character c = first_character(text);
    const std::string_view bytes = text.substr(0, std::max<std::size_t>(c.bytes, 1));
    if (bytes == "\"" || bytes == "\\") quoted += '\\';
    if (bytes == "\n") {
      quoted += "\\n";
    } else if (c.bytes > 0 && (is_control(bytes[0]) || (c.bytes > 1 && plain_text(bytes) != bytes))) {
      quoted += fmt::format("\\u{:04X}", static_cast<unsigned>(c.code));
    } else {
      quoted += bytes;
    }
    text.remove_prefix(bytes.size());
  }
  return quoted + '"';
}

bool is_leaf(const Node& node) { return node.kind == Node::Kind::null || node.kind == Node::Kind::scalar; }

// A list's source may say more than its entries do, such as where a line break parts two rows.
bool needs_source(const Node& node) { return node.kind == Node::Kind::list && !node.text.empty(); }

std::string leaf_text(const Node& node, bool in_brackets) {
  if (node.kind == Node::Kind::null) return node.text.empty() && in_brackets ? "null" : node.text;
  return !node.quoted && can_be_plain(node.text, in_brackets) ? node.text : in_double_quotes(node.text);
}

// Appends the node in brackets, but gives up once `out` is longer than `limit`.
bool append_flow(std::string& out, const Node& node, std::size_t limit) {
  if (is_leaf(node)) {
    out += leaf_text(node, true);
  } else if (needs_source(node)) {
    if (holds_any(node.text, "\n")) return false;
    out += node.text;
  } else {
    const bool is_map = node.kind == Node::Kind::map;
    out += is_map ? '{' : '[';
    for (std::size_t i = 0; i < node.items.size(); ++i) {
      if (i > 0) out += ", ";
      if (is_map) out += leaf_text(node.keys[i], true) + ": ";
      if (!append_flow(out, node.items[i], limit)) return false;
    }
    out += is_map ? '}' : ']';
  }
  return out.size() <= limit;
}

// Maps of maps, and chains, read best with a line for each.
bool suits_brackets(const Node& node) {
  return std::ranges::none_of(node.items, [](const Node& item) {
    return item.kind == Node::Kind::map || (is_leaf(item) && item.text.find("->") != std::string::npos);
  });
}

void append_source(std::string& out, std::string_view source, std::size_t indent) {
  for (std::size_t end = source.find('\n'); end != std::string::npos; end = source.find('\n')) {
    out += trim_blanks(source.substr(0, end));
    out += '\n' + std::string(indent + 2, ' ');
    source.remove_prefix(end + 1);
  }
  out += trim_blanks(source);
}

// Appends the node if it needs no lines of its own.
bool append_inline(std::string& out, const Node& node, std::size_t indent) {
  if (is_leaf(node)) {
    out += leaf_text(node, false);
    return true;
  }
  if (needs_source(node)) {
    append_source(out, node.text, indent);
    return true;
  }
  if (!suits_brackets(node)) return false;
  // A row of a matrix stays on one line, however long.
  const bool is_row = node.kind == Node::Kind::list && std::ranges::all_of(node.items, is_leaf);
  const std::size_t start = out.size();
  if (append_flow(out, node, is_row ? std::string::npos : start + yaml_line_width)) return true;
  out.resize(start);
  return false;
}

// Appends a line for each entry. The first continues the line that `out` ends in.
void append_block(std::string& out, const Node& node, std::size_t indent) {
  const bool is_map = node.kind == Node::Kind::map;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    if (i > 0) out.append(indent, ' ');
    const std::string key = is_map ? leaf_text(node.keys[i], false) : "";
    constexpr std::size_t longest_simple_key = 1000;
    if (key.size() > longest_simple_key) {
      out += fmt::format("? {}\n{}: ", key, std::string(indent, ' '));
    } else {
      out += is_map ? key + ": " : "- ";
    }
    if (append_inline(out, node.items[i], indent)) {
      if (out.back() == ' ') out.pop_back();
      out += '\n';
      continue;
    }
    if (is_map) {
      out.back() = '\n';
      out.append(indent + 2, ' ');
    }
    append_block(out, node.items[i], indent + 2);
  }
}

}  // namespace

std::string write_document(const Node& root) {
  std::string out;
  if (needs_source(root)) return root.text + '\n';
  if (root.items.empty()) {
    append_flow(out, root, std::string::npos);
    return out + '\n';
  }
  append_block(out, root, 0);
  return out;
}

}  // namespace wellposed
