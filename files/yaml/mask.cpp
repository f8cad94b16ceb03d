#include "mask.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/unicode.hpp"

namespace wellposed {
namespace {

constexpr std::string_view maskable = "[],:?\nnN~-";
constexpr unsigned char first_mask = 0xF5;

class YamlMasker {
 public:
  explicit YamlMasker(std::shared_ptr<const SourceText> source) : source_(std::move(source)), text_(source_->text) {}

  MaskedYaml run() && {
    const auto control = std::ranges::find_if(text_, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; });
    if (control != text_.end()) {
      fail(control - text_.begin(), fmt::format("there is an unseen control character here, of code {}", int{*control}),
           "delete it");
    }
    while (at_ < text_.size()) line();
    return {std::move(text_), std::move(plain_lists_)};
  }

 private:
  static constexpr std::size_t none = std::string::npos;

  [[noreturn]] void fail(std::size_t at, std::string message, std::string hint = {}) const {
    throw InvalidInput(std::move(message), {source_, at}, std::move(hint));
  }

  [[nodiscard]] char peek(std::size_t at) const { return at < text_.size() ? text_[at] : '\n'; }
  [[nodiscard]] bool among(std::size_t at, std::string_view set) const {
    return std::ranges::any_of(set, [c = peek(at)](char member) { return c == member; });
  }
  [[nodiscard]] bool blank(std::size_t at) const { return among(at, " \t\n"); }
  [[nodiscard]] bool comment(std::size_t at) const { return peek(at) == '#' && (at == 0 || blank(at - 1)); }
  [[nodiscard]] bool colon(std::size_t at) const {
    return peek(at) == ':' && (blank(at + 1) || (depth_ > 0 && among(at + 1, ",]}")));
  }
  [[nodiscard]] bool starts(std::string_view word) const { return text_.compare(at_, word.size(), word) == 0; }
  [[nodiscard]] std::size_t line_end(std::size_t at) const { return std::min(text_.find('\n', at), text_.size()); }

  void mask(std::size_t at) { text_[at] = static_cast<char>(first_mask + maskable.find(text_[at])); }
  void erase(std::size_t begin, std::size_t end) { text_.replace(begin, end - begin, end - begin, ' '); }

  // Passes spaces and a comment, and between brackets line ends too.
  void skip_space() {
    for (; at_ < text_.size(); ++at_) {
      if (comment(at_)) erase(at_, line_end(at_));
      if (text_[at_] == '\t') text_[at_] = ' ';
      if (text_[at_] != ' ' && (text_[at_] != '\n' || depth_ == 0)) return;
    }
  }

  // Where the text starts on the first line after `end_of_line` that has any, and whether it is indented under the
  // current key or dash.
  [[nodiscard]] std::pair<std::size_t, bool> next_line(std::size_t end_of_line) const {
    const std::size_t next = text_.find_first_not_of(" \t\n", end_of_line);
    if (next == none) return {text_.size(), false};
    const std::size_t start = text_.rfind('\n', next) + 1;
    return {next, text_.find_first_not_of(' ', start) - start > parent_column_};
  }

  void line() {
    const std::size_t start = at_;
    skip_space();
    if (const std::size_t tab = std::string_view(source_->text).substr(start, at_ - start).find('\t');
        tab != none && peek(at_) != '\n') {
      fail(start + tab, "this line is indented with a tab", "YAML allows only spaces here");
    }
    if (at_ == start) document_marker();
    for (skip_space(); peek(at_) != '\n'; skip_space()) {
      if (document_end_ != none) {
        fail(document_end_, "a second YAML document starts here, and a file may hold only one",
             "delete this line, or move what follows it to another file");
      }
      has_content_ = true;
      const std::size_t column = at_ - start;
      if (among(at_, "-?:") && blank(at_ + 1)) {
        parent_column_ = column;
        ++at_;
      } else if (block_node()) {
        parent_column_ = column;
      }
    }
    ++at_;
  }

  void document_marker() {
    if (starts("```") || (!has_content_ && (starts("%YAML") || starts("%TAG")))) {
      erase(at_, line_end(at_));
    } else if ((starts("---") || starts("...")) && blank(at_ + 3)) {
      if (has_content_ && document_end_ == none) document_end_ = at_;
      erase(at_, at_ + 3);
    }
  }

  // Passes a node outside brackets, and says whether it was a key.
  bool block_node() {
    skip_properties();
    if (peek(at_) == '\n') return false;
    if (among(at_, "|>")) {
      block_scalar();
      return false;
    }
    const bool was_alias = peek(at_) == '*';
    node();
    skip_space();
    if (colon(at_)) {
      ++at_;
      skip_space();
      const std::size_t next = text_.find_first_not_of(" \t", at_ + 1);
      if (peek(at_) == '-' && (peek(next) == '\n' || (next != none && comment(next)))) mask(at_);  // as in "signs: -"
      return true;
    }
    if (peek(at_) == ',')
      fail(at_, "this comma is stray", "outside brackets, each entry has its own line and no comma");
    if (peek(at_) != '\n') {
      fail(at_, fmt::format("'{}' follows a value that is already complete", abridged(rest_of_line())),
           was_alias ? "a '*' at the start makes a YAML alias, which cannot be part of an expression"
                     : "if it all belongs together, put the whole value in quotes");
    }
    return false;
  }

  [[nodiscard]] std::string_view rest_of_line() const {
    return std::string_view(source_->text).substr(at_, line_end(at_) - at_);
  }

  void skip_word() {
    while (!blank(at_) && !among(at_, ",[]{}")) ++at_;
  }

  bool skip_properties() {
    const std::size_t start = at_;
    while (among(at_, "&!")) {
      if (peek(at_) == '!' && peek(at_ + 1) != '!') {
        fail(at_, "a value cannot start with '!', which makes a YAML tag", "for negation, write 'not'");
      }
      skip_word();
      skip_space();
    }
    return at_ != start;
  }

  // Passes a node, and says whether it was a plain scalar or a list of only those.
  bool node() {
    const std::size_t start = at_;
    if (++nodes_ > limits::yaml_nodes) refuse_large_yaml({source_, at_});
    switch (peek(at_)) {
      case '"':
      case '\'': quoted(); return false;
      case '*': skip_word(); return false;
      case '{': collection('}'); return false;
      case '[': return list();
      case ',': fail(at_, "this comma is stray: nothing stands before it");
      case ']':
      case '}': fail(at_, fmt::format("this '{}' closes nothing", peek(at_)));
      case '%': fail(at_, "a value cannot start with '%'", "a comment starts with '#'; text can be put in quotes");
      case '@':
      case '`': fail(at_, fmt::format("a value cannot start with '{}'", peek(at_)), "put it in quotes");
      default: plain();
    }
    const std::string_view word = std::string_view(text_).substr(start, at_ - start);
    if (is_null_word(word.substr(0, word.find_last_not_of(" \n") + 1))) mask(start);
    return true;
  }

  bool list() {
    const std::size_t start = at_;
    if (!collection(']')) return false;
    const std::size_t end = at_;
    while (!plain_lists_.empty() && plain_lists_.back().begin > start) plain_lists_.pop_back();
    skip_space();
    if (among(at_, ",]}\n") || colon(at_)) {
      plain_lists_.push_back({start, end});
    } else {  // only the start of an expression, as in [1 2]*3
      hide(start, end);
      plain();
    }
    return true;
  }

  bool collection(char closer) {
    const std::size_t start = at_++;
    if (++depth_ > limits::nesting) refuse_deep_yaml({source_, start});
    const bool outer_is_map = std::exchange(in_flow_map_, closer == '}');
    bool all_plain = true;
    bool after_comma = true;
    for (skip_space(); peek(at_) != closer; skip_space()) {
      if (at_ >= text_.size() || among(at_, "]}")) {
        fail(start, fmt::format("this '{}' is never closed", text_[start]), fmt::format("a '{}' is missing", closer));
      }
      const bool comma = peek(at_) == ',' && !after_comma;
      if (comma) {
        ++at_;
      } else if (colon(at_) || (peek(at_) == ':' && among(at_ - 1, "\"'"))) {
        all_plain = false;
        ++at_;
      } else if (skip_properties() || !node()) {
        all_plain = false;
      }
      after_comma = comma;
    }
    ++at_;
    --depth_;
    in_flow_map_ = outer_is_map;
    return all_plain;
  }

  void plain() {
    while (at_ < text_.size()) {
      const char c = text_[at_];
      if (is_ascii_digit(c) || (c >= 'a' && c <= 'z')) {
        ++at_;
      } else if (const std::size_t open = at_; (c == '(' || c == '[') && hide_group()) {
        if (in_flow_map_ && c == '(') refuse_comma(open);
      } else if (colon(at_) || comment(at_) || (depth_ > 0 && among(at_, ",[]{}"))) {
        return;
      } else if (c == '\n' && depth_ == 0) {
        const auto [next, indented] = next_line(at_);
        if (!indented || comment(next)) return;
        at_ = next;
      } else {
        if (c == '?') mask(at_);
        if (c == '\t') text_[at_] = ' ';
        ++at_;
      }
    }
  }

  // Any other reader of YAML would take the rest of such a call for the next key.
  void refuse_comma(std::size_t open) const {
    const std::size_t comma = std::string_view(source_->text).substr(open, at_ - open).find(',');
    if (comma == none) return;
    fail(open + comma, "inside { }, YAML cuts an expression at this comma", "put the whole expression in quotes");
  }

  // Hides and passes the brackets that open here within a plain scalar, if they close within it.
  bool hide_group() {
    if (unclosed_.contains(at_)) return false;
    std::vector<std::size_t> open;
    bool first_line = true;
    for (std::size_t at = at_; at < text_.size(); ++at) {
      if (comment(at)) at = line_end(at);
      const char c = peek(at);
      if (c == '(' || c == '[') {
        if (open.size() == limits::nesting) {
          fail(at, fmt::format("brackets are nested past the limit of {} levels", limits::nesting));
        }
        open.push_back(at);
      } else if (c == (text_[open.back()] == '(' ? ')' : ']')) {
        open.pop_back();
        if (open.empty()) {
          hide(std::exchange(at_, at + 1), at + 1);
          return true;
        }
      } else if (among(at, ")]{}") || (c == ':' && blank(at + 1) && !first_line)) {
        break;
      } else if (c == '\n') {
        first_line = false;
        const auto [next, indented] = next_line(at);
        if (depth_ == 0 && !indented && !among(next, "]#")) break;
        at = next - 1;
      }
    }
    unclosed_.insert(open.begin(), open.end());
    return false;
  }

  void hide(std::size_t begin, std::size_t end) {
    for (std::size_t at = begin; at < end; ++at) {
      if (comment(at)) erase(at, line_end(at));
      if (text_[at] == '\t') text_[at] = ' ';
    }
    keep_rows(begin, end);
    for (std::size_t at = begin; at < end; ++at) {
      if (among(at, "[],:?")) mask(at);
    }
  }

  // Hides the line breaks between square brackets, which YAML would fold into spaces.
  void keep_rows(std::size_t begin, std::size_t end) {
    std::size_t open = 0;
    std::size_t opened_at = 0;
    for (std::size_t at = begin; at < end; ++at) {
      if (text_[at] == '[' && open++ == 0) opened_at = at;
      if (text_[at] != ']' || open == 0 || --open > 0) continue;
      for (std::size_t i = opened_at; i < at; ++i) {
        if (text_[i] == '\n' && text_[i - 1] != '\\') mask(i);
      }
    }
  }

  void quoted() {
    const std::size_t start = at_;
    const char quote = text_[at_++];
    for (;; ++at_) {
      if (at_ >= text_.size()) fail(start, "this quote is never closed");
      if (quote == '"' ? text_[at_] == '\\' : text_[at_] == quote && peek(at_ + 1) == quote) {
        ++at_;
      } else if (text_[at_] == quote) {
        break;
      }
    }
    const bool many_lines = std::find(&text_[start], &text_[at_], '\n') != &text_[at_];
    if (many_lines && !among(at_ + 1, " \t\n,]}:")) fail(start, "this quote is not closed on its line");
    keep_rows(start, ++at_);
  }

  void block_scalar() {
    const bool folded = peek(at_++) == '>';
    while (among(at_, "+-123456789")) ++at_;
    skip_space();
    if (peek(at_) != '\n') fail(at_, "text cannot follow a '|' or '>' that starts a value", "put the value in quotes");
    const std::size_t start = at_;
    std::size_t margin = 0;  // a line indented less than the first is a comment, or a fault
    for (;;) {
      const auto [next, indented] = next_line(at_);
      if (!indented) break;
      const std::size_t column = next - text_.rfind('\n', next);
      if (margin == 0) margin = column;
      if (column < margin && comment(next)) break;
      at_ = line_end(next);
    }
    if (folded) keep_rows(start, at_);
  }

  std::shared_ptr<const SourceText> source_;
  std::string text_;
  std::vector<MaskedYaml::Span> plain_lists_;
  std::size_t at_ = 0;
  std::size_t parent_column_ = 0;             // of the latest key or dash
  std::unordered_set<std::size_t> unclosed_;  // brackets not to be followed again
  std::size_t document_end_ = none;
  std::size_t nodes_ = 0;
  int depth_ = 0;  // of brackets
  bool in_flow_map_ = false;
  bool has_content_ = false;
};

}  // namespace

MaskedYaml mask_yaml(const std::shared_ptr<const SourceText>& source) { return YamlMasker(source).run(); }

std::string unmask_yaml(std::string_view masked) {
  std::string text(masked);
  for (char& c : text) {
    const std::size_t index = static_cast<unsigned char>(c - first_mask);
    if (index < maskable.size()) c = maskable[index];
  }
  return text;
}

void refuse_deep_yaml(const Location& where) {
  throw InvalidInput(fmt::format("lists and maps are nested past the limit of {} levels", limits::nesting), where);
}

void refuse_large_yaml(const Location& where) {
  throw InvalidInput(fmt::format("with its aliases expanded, the file is past the limit of {} million nodes or {} MB",
                                 limits::yaml_nodes / 1'000'000, limits::diagram_bytes >> 20U),
                     where);
}

}  // namespace wellposed
