#include "evaluate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "../../core/faults.hpp"
#include "../../core/names.hpp"
#include "builtins.hpp"

namespace wellposed {
namespace {

using Syntax = Expression::Kind;

bool names_something(const Expression& call, const NameLookup& lookup) {
  try {
    lookup(call.text, call.where);
    return true;
  } catch (const Error&) {
    return false;
  }
}

void check_call(const Expression& call, const NameLookup& lookup) {
  const Builtin* builtin = find_builtin(call.text);
  if (builtin == nullptr) {
    std::vector<std::string> names;
    for (const Builtin& each : builtins()) names.emplace_back(each.name);
    throw InvalidInput(fmt::format("there is no function '{}'", call.text), call.where,
                       names_something(call, lookup)
                           ? fmt::format("the first entry is {0}[0]; a product is written {0}*(...)", call.text)
                           : did_you_mean(call.text, names));
  }
  const std::size_t given = call.operands.size();
  if (given >= builtin->fewest && given <= builtin->most) return;
  const std::size_t bound = std::clamp(given, builtin->fewest, builtin->most);
  const char* how = builtin->fewest == builtin->most ? "" : (given < bound ? "at least " : "at most ");
  throw InvalidInput(
      fmt::format("{} takes {}{} argument{}, not {}", call.text, how, bound, bound == 1 ? "" : "s", given), call.where);
}

bool uses_no_port(const Expression& part) {
  if (part.kind == Syntax::row || part.kind == Syntax::range) return std::ranges::all_of(part.operands, uses_no_port);
  return part.kind == Syntax::value || part.kind == Syntax::none;
}

// As in A - 2 for A - 2*eye(n), or where an inner product was meant to be an outer one.
bool spreads_over_a_matrix(const Values& terms) {
  const auto is_scalar = [](const Value& term) { return term.size() == 1 && (term.is_complex() || !term[0].is(0)); };
  const auto is_matrix = [](const Value& term) { return term.rows() > 1 && term.columns() > 1; };
  return std::ranges::any_of(terms, is_matrix) && std::ranges::any_of(terms, is_scalar);
}

// As in [B, A*B], which in MATLAB has those columns. Unless it is square, the sizes around it will tell.
bool lays_columns_down(const Expression& row, const Values& entries) {
  bool any_column = false;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (!entries[i].is_flat() || entries[i].size() != std::ssize(entries)) return false;
    any_column |= !row.operands[i].is_written_out && !entries[i].is_typed_row();
  }
  return any_column && entries.size() > 1;
}

enum class Soundness : std::uint8_t { finite, infinite, undefined };

// Of the numbers in a value, with the factors and offsets of its signals. An infinite factor is undefined at 0.
Soundness soundness_of(const Value& value) {
  using enum Soundness;
  if (value.is_numeric()) return value.is_finite() ? finite : (value.is_finite(true) ? infinite : undefined);
  const auto unbounded = [](const Term& term) { return !std::isfinite(term.weight); };
  Soundness worst = finite;
  for (const Expr& entry : value.entries()) {
    const Operation top = entry.is_number() ? Operation{.value = entry.number()} : (*entry.graph())[entry.id()];
    if (std::isnan(top.value) || std::ranges::any_of(top.operands, unbounded)) return undefined;
    if (std::isinf(top.value) && top.op != Op::divide_by) worst = infinite;
  }
  return worst;
}

// A later step can hide an overflow or a NaN, as 1/x and 0*x do, so the step that makes one tells of it.
void warn_if_less_sound(const Value& result, const Values& operands, Warnings& warnings) {
  const Soundness soundness = soundness_of(result);
  if (soundness == Soundness::finite) return;
  const auto as_bad = [&](const Value& operand) { return soundness_of(operand) >= soundness; };
  if (std::ranges::any_of(operands, as_bad)) return;
  if (soundness == Soundness::undefined && result.is_numeric() && !result.is_complex()) {
    warnings.push_back({"this is not a number", {}, "it is like 0/0, 0*inf, inf - inf or sqrt(-1)"});
  } else {
    warnings.push_back({"this overflows or divides by 0, and what is computed from it may be wrong",
                        {},
                        "numbers end at 1.8e308, which is exp(709.8); where infinity is meant, write inf"});
  }
}

// Whether a constant before it rules the operand out, as in if(r > 0, 1/r, 0).
bool is_ruled_out(const Expression& call, std::size_t operand) {
  if (call.kind != Syntax::call || operand == 0) return false;
  const Value& first = call.operands[0].value;
  if (call.operands[0].kind != Syntax::value || first.size() != 1 || !first.is_numeric() || first.is_complex()) {
    return false;
  }
  if (same_word(call.text, "if")) return first[0].is(0) == (operand == 1);
  return call.text == (first[0].is(0) ? "and" : "or");
}

class Evaluator {
 public:
  Evaluator(const std::function<Value(std::size_t)>& port, Warnings* warnings) : port_(port), warnings_(warnings) {}

  Value operator()(const Expression& part) const {
    if (part.kind == Syntax::value) return part.value;
    if (part.kind == Syntax::port) return port_(part.port);
    Warnings own;
    Value result = located(part.where, {}, [&] { return combine(part, own); });
    for (Diagnostic& warning : own) {
      if (warnings_ != nullptr) warnings_->push_back({std::move(warning.message), part.where, std::move(warning.hint)});
    }
    return result;
  }

 private:
  [[nodiscard]] Values operands(const Expression& part) const {
    Values values;
    for (const Expression& operand : part.operands) values.push_back((*this)(operand));
    return values;
  }

  [[nodiscard]] Subscript subscript(const Expression& part) const {
    const auto end = [&](const Expression& at) -> std::optional<double> {
      if (at.kind == Syntax::none) return std::nullopt;
      return (*this)(at).number();
    };
    if (part.kind != Syntax::range) return {true, end(part)};
    return {false, end(part.operands[0]), end(part.operands[1])};
  }

  Value combine(const Expression& part, Warnings& warnings) const {
    if (part.kind == Syntax::index) {
      std::vector<Subscript> subscripts;
      for (const Expression& each : std::span(part.operands).subspan(1)) subscripts.push_back(subscript(each));
      return subscripted((*this)(part.operands[0]), subscripts);
    }
    if (part.kind == Syntax::brackets) {
      std::vector<Values> rows;
      for (const Expression& row : part.operands) rows.push_back(operands(row));
      Value result = bracketed(rows, rows.size() == 1 && !part.operands[0].text.empty());
      if (rows.size() == 1 && lays_columns_down(part.operands[0], rows[0])) {
        warnings.push_back({"these vectors become the rows of the matrix, not its columns",
                            {},
                            "for rows write [x'; y'], and for columns [x'; y']'"});
      }
      return result;
    }
    const Values x = operands(part);
    Value result = operate(part, x, warnings);
    warn_if_less_sound(result, x, warnings);
    return result;
  }

  static Value operate(const Expression& part, const Values& x, Warnings& warnings) {
    switch (part.kind) {
      case Syntax::sum: {
        std::vector<double> signs;
        for (const Expression& operand : part.operands) signs.push_back(operand.sign);
        if (spreads_over_a_matrix(x)) {
          warnings.push_back({"this adds one number to every entry of a matrix",
                              {},
                              "for the diagonal write k*eye(n), and for every entry k*ones(n). [1, 0] is a column, "
                              "and [1 0] a row"});
        }
        return signed_sum(x, signs);
      }
      case Syntax::product: return matrix_product(x[0], x[1]);
      case Syntax::quotient:
        if (x[1].size() == 1) return by_element(Op::divide, x);
        throw InvalidInput(fmt::format("/ divides by a scalar, not by {}", x[1].shape()), {},
                           "write a ./ b to divide each entry, or a*inv(b)");
      case Syntax::power:
        if (x[0].rows() > 1 && x[0].rows() == x[0].columns()) {
          warnings.push_back(
              {"^ raises each entry of this matrix", {}, "write A.^k for that, or mpower(A, k) for A*A*..."});
        }
        return by_element(Op::power, x);
      case Syntax::transpose: return x[0].laid_down().transposed();
      default: return find_builtin(part.text)->call(x, &warnings);
    }
  }

  const std::function<Value(std::size_t)>& port_;
  Warnings* warnings_;
};

}  // namespace

Expression bind_names(Expression expression, const NameLookup& lookup, Warnings& warnings) {
  if (expression.kind == Syntax::name) {
    const Meaning meaning = lookup(expression.text, expression.where);
    const auto* value = std::get_if<Value>(&meaning);
    expression.kind = value != nullptr ? Syntax::value : Syntax::port;
    if (value != nullptr) {
      expression.value = *value;
    } else {
      expression.port = std::get<std::size_t>(meaning);
    }
    return expression;
  }
  Faults faults;
  if (expression.kind == Syntax::call) faults.attempt([&] { check_call(expression, lookup); });
  for (std::size_t i = 0; i < expression.operands.size(); ++i) {
    Expression& operand = expression.operands[i];
    Warnings idle;
    Warnings& heard = !faults.any() && is_ruled_out(expression, i) ? idle : warnings;
    faults.attempt([&] { operand = bind_names(std::move(operand), lookup, heard); });
  }
  faults.raise();
  const bool whole =
      expression.kind != Syntax::row && expression.kind != Syntax::range && expression.kind != Syntax::none;
  if (whole && std::ranges::all_of(expression.operands, uses_no_port)) {
    expression.value = evaluate(expression, {}, &warnings);
    expression.kind = Syntax::value;
    expression.operands = {};
  }
  return expression;
}

Value evaluate(const Expression& bound, const std::function<Value(std::size_t port)>& port, Warnings* warnings) {
  return Evaluator(port, warnings)(bound);
}

void walk(const Expression& expression, const std::function<void(const Expression&)>& visit) {
  visit(expression);
  for (const Expression& operand : expression.operands) walk(operand, visit);
}

}  // namespace wellposed
