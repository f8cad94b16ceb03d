#include "settings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "../core/names.hpp"
#include "../core/numbers.hpp"

namespace wellposed {
namespace {

[[noreturn]] void refuse_kind(const Node& node, std::string_view what) {
  const char* found = node.kind == Node::Kind::map      ? "a map"
                      : node.kind == Node::Kind::list   ? "a list"
                      : node.kind == Node::Kind::scalar ? "plain text"
                                                        : "nothing";
  throw InvalidInput(fmt::format("{} is needed here, not {}", what, found), node.where);
}

// What a key that nobody knows may have been meant as.
std::string mend_of_key(const Node& map, std::size_t i, const std::vector<std::string>& known) {
  const std::string& key = map.keys[i].text;
  if (parse_number(key)) return "a comma is not a decimal separator: write a point, as in 1.5";
  if (key.find(':') != std::string::npos) return "YAML needs a space after the colon";
  const std::string near = did_you_mean(key, known);
  return near.empty() ? "the keys here are " + join(known) : near;
}

}  // namespace

const std::string& scalar_text(const Node& node, std::string_view what) {
  const bool spelt_null = node.kind == Node::Kind::null && is_name(node.text);
  if (node.kind != Node::Kind::scalar && !spelt_null) refuse_kind(node, what);
  return node.text;
}

const std::string& declared_name(const Node& node) {
  const std::string& name = scalar_text(node, "a name");
  if (name == "t") throw InvalidInput("'t' is time and cannot be declared", node.where, "choose another name");
  if (name == "and" || name == "or" || name == "not") {
    throw InvalidInput(fmt::format("'{}' is an operator and cannot be declared", name), node.where,
                       "choose another name");
  }
  if (is_name(name)) return name;
  throw InvalidInput(fmt::format("'{}' is not a name", name), node.where,
                     name.find(':') != std::string::npos
                         ? "YAML needs a space after the colon"
                         : "a name is letters, digits and _, and does not start with a digit");
}

std::span<const Node> list_items(const Node& node, std::string_view what) {
  if (node.kind == Node::Kind::map) refuse_kind(node, what);
  return node.kind == Node::Kind::scalar ? std::span(&node, 1) : std::span(node.items);
}

void require_map(const Node& node, std::string_view what) {
  if (node.kind != Node::Kind::map && node.kind != Node::Kind::null) refuse_kind(node, what);
}

void check_keys(const Node& map, const std::vector<std::string>& known, std::string_view owner) {
  require_map(map, "a map of settings");
  std::vector<Diagnostic> faults;
  std::vector<bool> seen(known.size());
  for (std::size_t i = 0; i < map.keys.size() && faults.size() < 20; ++i) {
    const Node& key = map.keys[i];
    const auto found = std::ranges::find_if(known, [&](const std::string& word) { return same_word(word, key.text); });
    if (found == known.end()) {
      faults.push_back({fmt::format("{} has no key '{}'", owner, key.text), key.where, mend_of_key(map, i, known)});
    } else if (seen[found - known.begin()]) {
      faults.push_back({fmt::format("{} has the key '{}' twice", owner, *found), key.where});
    } else {
      seen[found - known.begin()] = true;
    }
  }
  if (!faults.empty()) throw InvalidInput(std::move(faults));
}

std::size_t choice(const Node& node, const std::vector<std::string>& words, std::string_view what) {
  const std::string& text = scalar_text(node, "a word");
  const auto found = std::ranges::find_if(words, [&](const std::string& word) { return same_word(word, text); });
  if (found != words.end()) return found - words.begin();
  const std::string near = did_you_mean(text, words);
  throw InvalidInput(fmt::format("'{}' is no {}", text, what), node.where,
                     near.empty() ? "choose from " + join(words) : near);
}

std::vector<double> read_signs(const Node& node) {
  std::vector<double> signs;
  bool sound = true;
  for (const Node& item : list_items(node, "a text of signs")) {
    for (const char c : scalar_text(item, "a text of signs")) {
      if (c == '+' || c == '-') signs.push_back(c == '+' ? 1 : -1);
      sound = sound && (c == '+' || c == '-' || c == ' ' || c == '|');
    }
  }
  if (sound && !signs.empty()) return signs;
  throw InvalidInput("signs are a + or a - for each input", node.where, "write them in quotes, as in \"+-\"");
}

Expression read_expression(const Node& node, Files& files, Warnings* warnings) {
  using Kind = Expression::Kind;
  if (node.kind == Node::Kind::map) {
    check_keys(node, {"file", "variable", "sheet"}, "a matrix from a file");
    const Node* file = node.find("file");
    const Node* variable = node.find("variable");
    if (file == nullptr) throw InvalidInput("a matrix from a file needs the key 'file'", node.where);
    const std::string name = variable != nullptr ? scalar_text(*variable, "the name of a variable") : "";
    const Node* sheet = node.find("sheet");
    const DataSource source{named_path(*file), sheet != nullptr ? scalar_text(*sheet, "the name of a sheet") : "",
                            file->where};
    return {.where = node.where, .value = files.matrix(source, name, warnings)};
  }
  if (node.kind == Node::Kind::list && node.text.empty()) {
    Expression list{Kind::brackets, node.where};
    if (!node.items.empty()) list.operands.push_back({Kind::row, node.where});
    for (const Node& item : node.items) list.operands[0].operands.push_back(read_expression(item, files, warnings));
    return list;
  }
  const std::string& text = node.kind == Node::Kind::list ? node.text : scalar_text(node, "a value");
  if (const auto number = parse_number(text)) return {.where = node.where, .value = *number};
  if (same_word(text, ".inf") || same_word(text, "-.inf")) {
    return {.where = node.where, .value = text[0] == '-' ? -HUGE_VAL : HUGE_VAL};
  }
  return parse_expression(text, node.where);
}

}  // namespace wellposed
