#include "scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "../../core/limits.hpp"

namespace wellposed {

YamlScanner::YamlScanner(const std::shared_ptr<const SourceText>& source) : source(source), text(source->text) {
  const auto* control = std::ranges::find_if(text, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; });
  if (control == text.end()) return;
  fail(control - text.begin(), fmt::format("there is an unseen control character here, of code {}", int{*control}),
       "delete it");
}

void YamlScanner::fail(std::size_t where, std::string message, std::string hint) const {
  throw InvalidInput(std::move(message), {source, where}, std::move(hint));
}

bool YamlScanner::marker(std::size_t i) const {
  if (i >= text.size() || (i > 0 && text[i - 1] != '\n')) return false;
  return (text.substr(i, 3) == "---" || text.substr(i, 3) == "...") && blank(i + 3);
}

bool YamlScanner::fence(std::size_t i) const {
  return peek(i) == '`' && closer == 0 && (i == 0 || text[i - 1] == '\n') && text.substr(i, 3) == "```";
}

bool YamlScanner::pasted(std::size_t i) const {
  return !source->twins.empty() && std::ranges::binary_search(source->twins, i, {}, &SourceText::Twin::offset);
}

std::size_t YamlScanner::skip(std::string_view set, std::size_t from) const {
  return std::min(text.find_first_not_of(set, from), text.size());
}

bool YamlScanner::starts_line(std::size_t i) const {
  while (i > 0 && among(i - 1, " \t")) --i;
  return i == 0 || text[i - 1] == '\n';
}

bool YamlScanner::inside(std::size_t i, Indent parent) const {
  const std::size_t start = line_start(i);
  return i < text.size() && !marker(i) && static_cast<Indent>(skip(" ", start) - start) > parent;
}

std::size_t YamlScanner::content(std::size_t i) const {
  for (i = skip(" \t\n", i); peek(i) == '#' || fence(i);) i = skip(" \t\n", line_end(i));
  return i;
}

bool YamlScanner::ends_value(std::size_t i) const {
  i = skip(" \t", i);
  return among(i, closer != 0 ? ",]}:\n" : "\n") || comment(i) || lone(i, ':');
}

std::size_t YamlScanner::plain_end(std::size_t from, Indent parent) {
  std::size_t end = from;
  for (std::size_t i = from; i < text.size();) {
    const char c = text[i];
    const std::size_t after = c == '(' || c == '[' ? group_end(i, parent) : none;
    if (after != none) {
      // Any other reader of YAML would take the rest of such a call for the next key.
      if (const std::size_t comma = text.substr(i, after - i).find(','); comma != none && c == '(' && closer == '}') {
        fail(i + comma, "inside { }, YAML cuts an expression at this comma", "put the whole expression in quotes");
      }
      end = i = after;
    } else if (c == '\n' || comment(i)) {
      i = content(i);
      if (closer == 0 && !inside(i, parent)) break;
    } else if (lone(i, ':') || (closer != 0 && among(i, ",[]{}"))) {
      break;
    } else if (!blank(i++)) {
      end = i;
    }
  }
  return end;
}

// After the bracket that closes the one at `start`, if that is in the same plain scalar.
std::size_t YamlScanner::group_end(std::size_t start, Indent parent) {
  if (unclosed_.contains(start)) return none;
  std::vector<std::size_t> open;
  bool first_line = true;
  for (std::size_t i = start; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '(' || c == '[') {
      if (open.size() == limits::nesting) {
        fail(i, fmt::format("brackets are nested past the limit of {} levels", limits::nesting));
      }
      open.push_back(i);
    } else if (c == (text[open.back()] == '(' ? ')' : ']')) {
      open.pop_back();
      if (open.empty()) return i + 1;
    } else if (among(i, ")]{}") || (c == ':' && blank(i + 1) && (!first_line || text[open.back()] == '(')) ||
               (c == '#' && among(i - 1, "[],"))) {  // which in a list starts a comment
      break;
    } else if (c == '\n' || comment(i)) {
      first_line = false;
      const std::size_t next = content(i);
      if (closer == 0 && !inside(next, parent) && peek(next) != ']') break;
      i = next - 1;
    }
  }
  unclosed_.insert(open.begin(), open.end());
  return none;
}

std::optional<std::size_t> YamlScanner::quoted_end(Indent parent) const {
  const char quote = text[at];
  const bool curly = pasted(at);
  std::optional<std::size_t> curly_end;  // serves where no straight quote closes a straight one
  bool many_lines = false;
  for (std::size_t i = at + 1; i < text.size(); ++i) {
    if (text[i] == '\n') {
      many_lines = true;
      i = skip(" \t\n", i) - 1;
      if ((curly || curly_end) && closer == 0 && !inside(i + 1, parent)) break;
    } else if (text[i] == quote && !curly && pasted(i)) {
      if (!curly_end && ends_value(i + 1)) curly_end = i + 1;
    } else if (quote == '"' ? text[i] == '\\' && !curly
                            : text[i] == quote && peek(i + 1) == quote && (curly || !pasted(i + 1))) {
      ++i;  // an escape
    } else if (text[i] == quote) {
      if (ends_value(i + 1)) return i + 1;
      if (curly || curly_end) break;
      if (many_lines && !among(i + 1, " \t,]}:")) fail(at, "this quote is not closed on its line");
      return i + 1;
    }
  }
  if (!curly && !curly_end) fail(at, "this quote is never closed");
  return curly_end;
}

}  // namespace wellposed
