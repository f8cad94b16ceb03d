#include "settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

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

// Appends a list as it would stand in brackets, each entry as far from `origin` as it is in its file. Fails for a list
// that cannot have been written so.
bool append_in_brackets(std::string& text, const Node& list, std::size_t origin) {
  constexpr std::size_t most_blanks = 200;
  text += '[';
  for (const Node& item : list.items) {
    if (&item != list.items.data()) text += ',';
    text.resize(std::clamp(item.where.offset - origin, text.size(), text.size() + most_blanks), ' ');
    if (item.kind == Node::Kind::list && item.text.empty()) {
      if (!append_in_brackets(text, item, origin)) return false;
    } else if (item.text.empty() ||
               (item.kind != Node::Kind::list && item.text.find_first_of(",[]") != std::string::npos)) {
      return false;
    }
    text += item.text;
  }
  text += ']';
  return true;
}

// A YAML library reads [0 1; -2 -3] as a list of one text, and [max(1, 2)] as one of two, and may write them back so.
std::optional<Expression> read_in_brackets(const Node& list) {
  const Location start{list.items[0].where.source, std::max<std::size_t>(list.items[0].where.offset, 1) - 1};
  std::string text;
  try {
    if (append_in_brackets(text, list, start.offset)) return parse_expression(text, start);
  } catch (const InvalidInput&) {
    // The fault of its entry says more.
  }
  return std::nullopt;
}

Expression read_list(const Node& node, Files& files, Warnings* warnings) {
  using Kind = Expression::Kind;
  Expression list{.kind = Kind::brackets, .where = node.where, .is_written_out = true};
  if (node.items.empty()) return list;
  std::vector<Expression>& entries = list.operands.emplace_back(Expression{Kind::row, node.where}).operands;
  try {
    for (const Node& item : node.items) entries.push_back(read_expression(item, files, warnings));
  } catch (const InvalidInput&) {
    if (std::optional<Expression> whole = read_in_brackets(node)) return std::move(*whole);
    throw;
  }
  // Alone, "1 -2" is a difference; in brackets, it is two entries.
  std::optional<Expression> whole =
      entries.size() == 1 && node.items[0].kind == Node::Kind::scalar ? read_in_brackets(node) : std::nullopt;
  if (whole && whole->kind == Kind::value) return std::move(*whole);
  if (whole && whole->operands.size() == 1 && whole->operands[0].operands.size() > 1 && warnings != nullptr) {
    warnings->push_back({"this is read as one entry, though between brackets its spaces would part several",
                         node.items[0].where,
                         "write a - b for a difference, or give each entry its own place in the list"});
  }
  return list;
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

std::vector<std::pair<const Node*, const Node*>> named_items(const Node& node, std::string_view what,
                                                             const Node* otherwise) {
  if (node.kind == Node::Kind::scalar) refuse_kind(node, what);
  std::vector<std::pair<const Node*, const Node*>> items;
  std::unordered_set<std::string_view> names;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    const Node& item = node.items[i];
    if (node.kind == Node::Kind::map) {
      items.emplace_back(&node.keys[i], &item);
      continue;
    }
    if (item.keys.size() != 1 && (item.kind != Node::Kind::scalar || otherwise == nullptr)) {
      throw InvalidInput("each entry of this list must be one name with its value", item.where,
                         "write [a: 1, b: 2], or - a: 1 and - b: 2 on lines of their own");
    }
    items.emplace_back(item.keys.empty() ? &item : item.keys.data(), item.keys.empty() ? otherwise : item.items.data());
    if (const Node& name = *items.back().first; !names.insert(name.text).second) {
      throw InvalidInput(fmt::format("'{}' is declared twice", name.text), name.where);
    }
  }
  return items;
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

void warn_of_line_breaks(const Node& node, Warnings& warnings) {
  if (node.guess == Node::Guess::none) return;
  warnings.push_back({node.guess == Node::Guess::rows
                          ? "a line break in these brackets is read as the end of a row, though to YAML it is a space"
                          : "a line break in these brackets is read as a space, not as the end of a row",
                      node.where,
                      "end each row of a matrix with ';', and part the entries of a long vector by commas"});
}

Expression read_expression(const Node& node, Files& files, Warnings* warnings) {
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
  if (node.kind == Node::Kind::list && node.text.empty()) return read_list(node, files, warnings);
  const std::string& text = node.kind == Node::Kind::list ? node.text : scalar_text(node, "a value");
  if (const auto number = parse_number(text)) return {.where = node.where, .value = *number};
  if (warnings != nullptr) warn_of_line_breaks(node, *warnings);
  return parse_expression(text, node.where);
}

}  // namespace wellposed
