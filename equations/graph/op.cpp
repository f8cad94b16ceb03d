// The table of operations. The compiler complains of a missing row, and of a missing column.
#include "op.hpp"

#include <numbers>
#include <utility>

#include "../../core/invariant.hpp"
#include "algebra.hpp"
#include "bounds.hpp"
#include "c_definitions.hpp"
#include "series.hpp"

namespace wellposed {
namespace {

double no_value(double /*a*/, double /*b*/, double /*c*/) {
  broken_invariant("only an operation of numbers is computed");
}

double verdict(double a, double b, bool holds) { return std::isunordered(a, b) ? a + b : static_cast<double>(holds); }

double modulo(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

// NOLINTBEGIN(bugprone-macro-parentheses,bugprone-branch-clone,misc-unused-parameters)
#define VALUE(formula) [](double a, [[maybe_unused]] double b, [[maybe_unused]] double c) -> double { return formula; }
#define TANGENT(formula)                                                                                    \
  []<class X>([[maybe_unused]] const X* x, [[maybe_unused]] const X& y, [[maybe_unused]] const X* d) -> X { \
    return formula;                                                                                         \
  }

// clang-format off
constexpr OpRow define_operation(Op op) {
  using enum OpKind;
  constexpr auto flat = TANGENT(0);
  constexpr auto no_tangent = TANGENT((broken_invariant("only an operation of numbers has a tangent"), y));
  switch (op) {
    case Op::constant: case Op::variable: case Op::sum: case Op::divide_by: case Op::dot: case Op::call: case Op::result:
    case Op::count:
      return {structure, 0, no_value, no_tangent, nullptr, "", ""};

    case Op::multiply:
      return {polynomial, 2, VALUE(a * b), TANGENT(d[0] * x[1] + x[0] * d[1]), product_range, "", ""};
    case Op::multiply_add:
      return {polynomial, 3, VALUE(a * b + c), TANGENT(d[0] * x[1] + x[0] * d[1] + d[2]), product_range, "", ""};
    case Op::divide:
      return {smooth, 2, VALUE(a / b), TANGENT((d[0] - y * d[1]) / x[1]), quotient_range, "", ""};
    case Op::power:
      return {smooth, 2, VALUE(std::pow(a, b)),
              TANGENT(x[1] * apply(Op::power, x[0], x[1] - 1) * d[0] + (d[1].is(0) ? X(0) : y * apply(Op::log, x[0]) * d[1])),
              power_range, "pow", ""};
    case Op::atan2:
      return {smooth, 2, VALUE(std::atan2(a, b)), TANGENT((x[1] * d[0] - x[0] * d[1]) / (x[0] * x[0] + x[1] * x[1])),
              nullptr, "atan2", ""};

    case Op::sin:   return {smooth, 1, VALUE(std::sin(a)), TANGENT(apply(Op::cos, x[0]) * d[0]), wave_range, "sin", ""};
    case Op::cos:   return {smooth, 1, VALUE(std::cos(a)), TANGENT(-apply(Op::sin, x[0]) * d[0]), wave_range, "cos", ""};
    case Op::tan:   return {smooth, 1, VALUE(std::tan(a)), TANGENT((1 + y * y) * d[0]), tangent_range, "tan", ""};
    case Op::asin:  return {smooth, 1, VALUE(std::asin(a)), TANGENT(1 / apply(Op::sqrt, 1 - x[0] * x[0]) * d[0]), range_on_unit, "asin", ""};
    case Op::acos:  return {smooth, 1, VALUE(std::acos(a)), TANGENT(-1 / apply(Op::sqrt, 1 - x[0] * x[0]) * d[0]), range_on_unit, "acos", ""};
    case Op::atan:  return {smooth, 1, VALUE(std::atan(a)), TANGENT(1 / (1 + x[0] * x[0]) * d[0]), monotonic_range, "atan", ""};
    case Op::sinh:  return {smooth, 1, VALUE(std::sinh(a)), TANGENT(apply(Op::cosh, x[0]) * d[0]), monotonic_range, "sinh", ""};
    case Op::cosh:  return {smooth, 1, VALUE(std::cosh(a)), TANGENT(apply(Op::sinh, x[0]) * d[0]), even_range, "cosh", ""};
    case Op::tanh:  return {smooth, 1, VALUE(std::tanh(a)), TANGENT((1 - y * y) * d[0]), monotonic_range, "tanh", ""};
    case Op::exp:   return {smooth, 1, VALUE(std::exp(a)), TANGENT(y * d[0]), monotonic_range, "exp", ""};
    case Op::log:   return {smooth, 1, VALUE(std::log(a)), TANGENT(1 / x[0] * d[0]), range_on_positive, "log", ""};
    case Op::log10: return {smooth, 1, VALUE(std::log10(a)), TANGENT(std::numbers::log10e / x[0] * d[0]), range_on_positive, "log10", ""};
    case Op::sqrt:  return {smooth, 1, VALUE(std::sqrt(a)), TANGENT(0.5 / y * d[0]), range_on_positive, "sqrt", ""};

    case Op::abs:
      return {corner, 1, VALUE(std::abs(a)), TANGENT(select(less(x[0], 0), -d[0], d[0])), nullptr, "fabs", ""};
    case Op::min:
      return {corner, 2, VALUE(smaller(a, b)), TANGENT(select(less(x[1], x[0]), d[1], d[0])), nullptr,
              "minimum", "static double minimum(double a, double b) { return b < a || isnan(b) ? b : a; }"};
    case Op::max:
      return {corner, 2, VALUE(larger(a, b)), TANGENT(select(less(x[0], x[1]), d[1], d[0])), nullptr,
              "maximum", "static double maximum(double a, double b) { return b > a || isnan(b) ? b : a; }"};
    // Its value is that of `look_up`. The line that is drawn through it has only corners.
    case Op::segment: return {corner, 1, no_value, flat, nullptr, "segment", c_segment};

    case Op::floor: return {jump, 1, VALUE(std::floor(a)), flat, nullptr, "floor", ""};
    case Op::ceil:  return {jump, 1, VALUE(std::ceil(a)), flat, nullptr, "ceil", ""};
    case Op::round: return {jump, 1, VALUE(std::round(a)), flat, nullptr, "round", ""};
    case Op::mod:
      return {jump, 2, VALUE(modulo(a, b)), TANGENT(d[0] - apply(Op::floor, x[0] / x[1]) * d[1]), nullptr, "modulo", c_modulo};
    case Op::sign:
      return {jump, 1, VALUE(a > 0 ? 1 : (a < 0 ? -1 : a)), flat, nullptr,
              "sign", "static double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }"};
    case Op::less:
      return {jump, 2, VALUE(verdict(a, b, a < b)), flat, nullptr,
              "less", "static double less(double a, double b) { return isunordered(a, b) ? a + b : a < b; }"};
    case Op::less_equal:
      return {jump, 2, VALUE(verdict(a, b, a <= b)), flat, nullptr,
              "at_most", "static double at_most(double a, double b) { return isunordered(a, b) ? a + b : a <= b; }"};
    case Op::equal:
      return {jump, 2, VALUE(verdict(a, b, a == b)), flat, nullptr,
              "equal", "static double equal(double a, double b) { return isunordered(a, b) ? a + b : a == b; }"};

    case Op::select:
      return {held, 3, VALUE(chosen(a, b, c)), TANGENT(select(x[0], d[1], d[2])), chosen_range, "choose",
              "static double choose(double test, double yes, double no) { return isnan(test) ? test : test != 0 ? yes : no; }"};
    case Op::latch:    return {held, 3, VALUE(a != 0 ? b : c), TANGENT(select(x[0], d[1], d[2])), nullptr, "", ""};
    case Op::element:  return {held, 1, no_value, flat, nullptr, "element", c_element};
    case Op::gaussian: return {held, 2, VALUE(gaussian(a, b)), flat, nullptr, "gaussian", c_gaussian};
  }
  broken_invariant("each operation has a row");
}
// clang-format on

#undef VALUE
#undef TANGENT
// NOLINTEND(bugprone-macro-parentheses,bugprone-branch-clone,misc-unused-parameters)

template <std::size_t... k>
constexpr std::array<OpRow, sizeof...(k)> define_operations(std::index_sequence<k...> /*all*/) {
  return {define_operation(static_cast<Op>(k))...};
}

}  // namespace

constexpr std::array<OpRow, static_cast<std::size_t>(Op::count)> operation_table =
    define_operations(std::make_index_sequence<static_cast<std::size_t>(Op::count)>());

}  // namespace wellposed
