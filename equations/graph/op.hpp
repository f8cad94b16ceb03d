// The scalar operations that all equations are made of, and the one table that says what each means.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace wellposed {

class Expr;
struct Series;
struct Bounds;

// clang-format off
enum class Op : std::uint8_t {
  constant, variable,
  sum,        ///< value + Σ weight · operand
  divide_by,  ///< operand / value: linear like a sum, but rounded as a division, so that 49/49 is 1
  multiply, divide, power, atan2,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, log10, sqrt,
  abs, sign, floor, ceil, round, mod, min, max, less, less_equal, equal,
  segment,    ///< how many entries of a rising table are at most the operand
  select,     ///< the second operand if the first is not 0, else the third
  element,    ///< the entry of a table at a whole index
  gaussian,   ///< the draw of a seed with a given number
  call,       ///< a function that the graph cannot see into
  result,     ///< one output of a call
  latch,      ///< (due, fresh, held): the output of a sampled block, until the wiring is resolved
  multiply_add, dot,  // only on tapes
  count,
};
// clang-format on

enum class OpKind : std::uint8_t {
  structure,   ///< the graph or the tape itself gives it its meaning
  polynomial,  ///< it has no scale of its own
  smooth,
  corner,  ///< continuous, and smooth on either side of a threshold
  jump,
  held,  ///< its first operand changes only at instants
};

/// The derivative of y = op(x[0], ...) where each operand has the derivative d[k]. It is written once, and serves both
/// expressions and Taylor series.
struct Tangent {
  template <class Rule>
  constexpr Tangent(Rule rule) : of_expr(rule), of_series(rule) {}

  Expr (*of_expr)(const Expr* x, const Expr& y, const Expr* d);
  Series (*of_series)(const Series* x, const Series& y, const Series* d);
};

struct OpRow {
  OpKind kind;
  int arity;
  double (*value)(double a, double b, double c);
  Tangent tangent;
  Bounds (*interval)(Op op, const Bounds* x);  ///< null where ranges are not carried through it
  std::string_view c_name;                     ///< of a function; empty where C has an operator
  std::string_view c_definition;               ///< empty where libm has it
};

extern const std::array<OpRow, static_cast<std::size_t>(Op::count)> operation_table;

[[nodiscard]] inline const OpRow& row_of(Op op) { return operation_table[static_cast<std::size_t>(op)]; }

[[nodiscard]] inline bool is_switching(Op op) {
  return row_of(op).kind == OpKind::corner || row_of(op).kind == OpKind::jump;
}
[[nodiscard]] constexpr bool is_linear(Op op) { return op == Op::sum || op == Op::divide_by; }

/// An operation of up to three numbers. NaN passes through comparisons, so that no branch hides it.
[[nodiscard]] inline double compute(Op op, double a, double b = 0, double c = 0) { return row_of(op).value(a, b, c); }

// The tape calls these three by name, since limits are common and a call through the table would cost more than they
// do.
[[nodiscard]] inline double smaller(double a, double b) { return b < a || std::isnan(b) ? b : a; }
[[nodiscard]] inline double larger(double a, double b) { return b > a || std::isnan(b) ? b : a; }
[[nodiscard]] inline double chosen(double test, double yes, double no) {
  return std::isnan(test) ? test : (test != 0 ? yes : no);
}

/// Draw `number` of the standard normal sequence `seed`; both are whole and below 2^53. Only correctly rounded
/// arithmetic is used, so the sequence is the same on every platform.
[[nodiscard]] double gaussian(double seed, double number);

}  // namespace wellposed
