// Recursive descent. From the loosest binding to the tightest: or, and, not, comparisons, + -, * /, signs, ^, ' [].
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../core/numbers.hpp"
#include "expression.hpp"

namespace wellposed {
namespace {

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }
bool is_white(char c) { return c == ' ' || c == '\t' || c == '\n'; }

bool is_plain_number(const Expression& part) {
  return part.kind == Expression::Kind::value && !part.value.is_flat() && !part.value.is_complex();
}

class ExpressionParser {
  using Kind = Expression::Kind;

 public:
  ExpressionParser(std::string_view text, Location where) : text_(text), where_(std::move(where)) {}

  Expression whole() {
    Expression result = inside(false);
    skip();
    if (at_ == text_.size()) return result;
    if (peek() == ',' && is_decimal_digit(peek(1)) && is_decimal_digit(text_[at_ - 1])) {
      fail("a comma is not a decimal separator here", "write a decimal point, as in 1.5, or a list, as in [1, 5]");
    }
    if (peek() == '=') fail("unexpected '='", "a comparison is written ==");
    if (peek() == '&' || peek() == '|' || peek() == '!') fail(unexpected(), "write and, or, not");
    const bool operand = name_length(rest()) > 0 || is_decimal_digit(peek()) || peek() == '(';
    fail(unexpected(), operand ? "an operator is missing: a product is written with *, as in 2*x" : "");
  }

 private:
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  [[nodiscard]] Location here() const { return where_ + at_; }
  [[nodiscard]] bool after_space() const { return at_ > 0 && is_white(text_[at_ - 1]); }

  [[nodiscard]] std::string unexpected() const {
    if (at_ == text_.size()) return "the expression ends too soon";
    std::size_t length = std::max<std::size_t>(1, name_length(rest()));
    while ((static_cast<unsigned char>(peek(length)) & 0xC0U) == 0x80U) ++length;
    return fmt::format("unexpected '{}'", rest().substr(0, length));
  }

  [[noreturn]] void fail(const std::string& message, std::string hint = {}) const {
    throw InvalidInput(where_.source ? message : fmt::format("{} in \"{:.200}\"", message, text_), here(),
                       std::move(hint));
  }

  // Between brackets a line end parts rows, so it is no mere space.
  void skip(bool lines = false) {
    while (is_white(peek()) && (lines || !in_brackets_ || peek() != '\n')) ++at_;
  }

  bool take(std::string_view token) {
    skip();
    if (!rest().starts_with(token)) return false;
    if (name_length(token) > 0 && name_length(rest()) != token.size()) return false;
    at_ += token.size();
    return true;
  }

  std::string_view take_any(std::initializer_list<std::string_view> tokens) {
    const auto* found = std::ranges::find_if(tokens, [&](std::string_view token) { return take(token); });
    return found == tokens.end() ? std::string_view() : *found;
  }

  void close(std::string_view token) {
    skip(true);
    if (take(token)) return;
    if (at_ < text_.size()) fail(fmt::format("{}, where '{}' should follow", unexpected(), token));
    fail(fmt::format("'{}' is missing", token));
  }

  void attach(Expression& parent, Expression operand) const {
    parent.height = std::max(parent.height, operand.height + 1);
    if (parent.height > 5 * limits::nesting) fail("this expression is nested too deeply");
    parent.operands.push_back(std::move(operand));
  }

  [[nodiscard]] Expression over(Kind kind, Location where, Expression first, std::string_view text = {}) const {
    Expression result{.kind = kind, .where = std::move(where), .text = std::string(text)};
    attach(result, std::move(first));
    return result;
  }

  // Runs one rule a level deeper.
  Expression deeper(Expression (ExpressionParser::*rule)()) {
    if (++depth_ > limits::nesting + 1) fail(fmt::format("the nesting is past the limit of {}", limits::nesting));
    Expression result = (this->*rule)();
    --depth_;
    return result;
  }

  Expression inside(bool brackets) {
    const bool outer = std::exchange(in_brackets_, brackets);
    Expression result = deeper(&ExpressionParser::disjunction);
    in_brackets_ = outer;
    return result;
  }

  Expression joined(Expression left, std::string_view token, Expression (ExpressionParser::*right)()) {
    const Kind kind = token == "*"                    ? Kind::product
                      : token == "/"                  ? Kind::quotient
                      : token == "^" || token == "**" ? Kind::power
                                                      : Kind::call;
    Expression result = over(kind, where_ + (at_ - token.size()), std::move(left), token);
    skip(true);
    attach(result, (this->*right)());
    return result;
  }

  Expression chain(std::initializer_list<std::string_view> tokens, Expression (ExpressionParser::*operand)()) {
    Expression result = (this->*operand)();
    for (auto token = take_any(tokens); !token.empty(); token = take_any(tokens)) {
      result = joined(std::move(result), token, operand);
    }
    return result;
  }

  Expression disjunction() { return chain({"or"}, &ExpressionParser::conjunction); }
  Expression conjunction() { return chain({"and"}, &ExpressionParser::negation); }

  Expression negation() {
    if (!take("not")) return comparison();
    const Location where = here();
    return over(Kind::call, where, deeper(&ExpressionParser::negation), "not");
  }

  Expression comparison() {
    const auto relation = [&] { return take_any({"<=", ">=", "==", "!=", "<", ">"}); };
    Expression left = sum();
    const std::string_view token = relation();
    if (token.empty()) return left;
    Expression result = joined(std::move(left), token, &ExpressionParser::sum);
    if (!relation().empty()) fail("comparisons do not chain", "write a < b and b < c");
    return result;
  }

  Expression sum() {
    // In [1 -2] the sign starts a new entry; in [1 - 2] and [1-2] it does not.
    const auto sign_follows = [&] {
      skip();
      return (peek() == '+' || peek() == '-') && !(in_brackets_ && after_space() && !is_white(peek(1)));
    };
    Expression first = term();
    if (!sign_follows()) return first;
    Expression result = over(Kind::sum, here(), std::move(first));
    while (sign_follows()) {
      const double sign = text_[at_++] == '-' ? -1 : 1;
      skip(true);
      attach(result, term());
      result.operands.back().sign = sign;
    }
    return result;
  }

  Expression term() { return chain({"*", "/", ".*", "./"}, &ExpressionParser::with_sign); }

  Expression with_sign() {
    const std::string_view sign = take_any({"-", "+"});
    if (sign.empty()) return power();
    const Location where = where_ + (at_ - 1);
    Expression operand = exponent();
    if (is_plain_number(operand)) return {.where = where, .value = (sign == "-" ? -1 : 1) * operand.value.number()};
    Expression result = over(Kind::sum, where, std::move(operand));
    result.operands[0].sign = sign == "-" ? -1 : 1;
    return result;
  }

  Expression exponent() { return deeper(&ExpressionParser::with_sign); }

  Expression power() {
    Expression base = postfix();
    const std::string_view token = take_any({"^", "**", ".^"});
    if (token.empty()) return base;
    return joined(std::move(base), token, &ExpressionParser::exponent);
  }

  // Whether `c` comes next and belongs to what stands before it.
  bool attached(char c) {
    skip();
    return peek() == c && !(in_brackets_ && after_space());
  }

  Expression postfix() {
    Expression result = primary();
    while (attached('\'') || attached('[')) {
      const Location where = here();
      result = over(text_[at_++] == '[' ? Kind::index : Kind::transpose, where, std::move(result));
      if (result.kind == Kind::transpose) continue;
      attach(result, subscript());
      if (take(",")) attach(result, subscript());
      close("]");
    }
    return result;
  }

  Expression subscript() {
    const auto end = [&] {
      skip(true);
      return peek() == ':' || peek() == ',' || peek() == ']' ? Expression{Kind::none, here()} : inside(false);
    };
    Expression from = end();
    if (!take(":")) {
      if (from.kind == Kind::none) fail("an index is missing");
      return from;
    }
    Expression range = over(Kind::range, here(), std::move(from));
    attach(range, end());
    return range;
  }

  Expression primary() {
    skip();
    if (is_decimal_digit(peek()) || (peek() == '.' && is_decimal_digit(peek(1)))) return number();
    if (name_length(rest()) > 0) return name();
    if (peek() == '.' &&
        same_word(text_.substr(at_ + 1, name_length(text_.substr(at_ + 1))), "inf")) {  // as YAML has it
      Expression infinity{.where = here(), .value = HUGE_VAL};
      at_ += 1 + name_length(text_.substr(at_ + 1));
      return infinity;
    }
    if (peek() == '[') return brackets();
    if (!take("(")) fail(unexpected());
    Expression result = inside(false);
    close(")");
    return result;
  }

  Expression number() {
    Expression result{Kind::value, here()};
    const std::size_t start = at_;
    const auto digits = [&] {
      while (is_decimal_digit(peek())) ++at_;
    };
    digits();
    if (peek() == '.' && peek(1) != '*' && peek(1) != '/' && peek(1) != '^') ++at_;
    digits();
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() == 'e' || peek() == 'E') && is_decimal_digit(peek(1 + sign))) at_ += 1 + sign;
    digits();
    const std::optional<double> value = parse_number(text_.substr(start, at_ - start));
    if (!value) fail("this number is too large");
    result.value = *value;
    if ((peek() == 'i' || peek() == 'j') && name_length(rest()) == 1) {
      ++at_;
      result.value = Value(ComplexMatrix(ComplexMatrix::Constant(1, 1, {0, *value})));
    }
    return result;
  }

  Expression name() {
    Expression result{Kind::name, here()};
    const std::size_t start = at_;
    at_ += name_length(rest());
    while (peek() == '.' && name_length(text_.substr(at_ + 1)) > 0) at_ += 1 + name_length(text_.substr(at_ + 1));
    result.text = text_.substr(start, at_ - start);
    if (!attached('(')) return result;
    ++at_;
    result.kind = Kind::call;
    if (take(")")) return result;
    do {
      attach(result, inside(false));
    } while (take(","));
    close(")");
    return result;
  }

  Expression row() {
    Expression result{Kind::row, here()};
    bool commas = false;
    while (true) {
      attach(result, inside(true));
      const std::size_t end = at_;
      skip(true);
      const bool comma = take(",");
      if (comma) skip(true);
      if (peek() == ']' || peek() == ';' || at_ == text_.size() || (!comma && text_[end] == '\n')) return result;
      if (!comma && !after_space()) fail(unexpected(), "part entries by commas; a product is written with *");
      commas = commas || comma;
      if (!comma) result.text = " ";
      if (commas && !result.text.empty()) {
        fail("this row parts its entries both by spaces and by commas",
             "use one of the two; a difference is written a - b, and a decimal number 1.5");
      }
    }
  }

  Expression brackets() {
    Expression result{.kind = Kind::brackets, .where = here(), .is_written_out = true};
    ++at_;
    for (skip(true); peek() != ']' && at_ < text_.size(); skip(true)) {
      if (!take(";")) attach(result, row());
    }
    close("]");
    // A list of numbers becomes its value at once, or a large matrix would take many times its size.
    if (result.operands.size() != 1 || !std::ranges::all_of(result.operands[0].operands, is_plain_number))
      return result;
    Exprs numbers;
    for (const Expression& entry : result.operands[0].operands) numbers.push_back(entry.value[0]);
    const Value list(numbers);
    return {.where = result.where,
            .value = result.operands[0].text.empty() ? list : list.as_typed_row(),
            .is_written_out = true};
  }

  std::string_view text_;
  Location where_;
  std::size_t at_ = 0;
  int depth_ = 0;
  bool in_brackets_ = false;
};

}  // namespace

Expression parse_expression(std::string_view text, const Location& where) {
  // Most wires of a large diagram are a bare name.
  if (is_name(text) && text != "not") return {Expression::Kind::name, where, std::string(text)};
  return ExpressionParser(text, where).whole();
}

}  // namespace wellposed
