// The scalar operations that all equations are made of.
#pragma once

#include <cmath>
#include <cstdint>

namespace wellposed {

// clang-format off
enum class Op : std::uint8_t {
  constant, variable,
  sum,        ///< value + Σ weight · operand
  divide_by,  ///< operand / value: linear like a sum, but rounded as a division, so that 49/49 is 1
  multiply, divide, power, atan2,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, exp, log, log10, sqrt,
  // These switch: they have corners or jumps.
  abs, sign, floor, ceil, round, mod, min, max, less, less_equal, equal,
  segment,    ///< how many entries of a rising table are at most the operand
  // These take operands that change only at instants.
  select,     ///< the second operand if the first is not 0, else the third
  element,    ///< the entry of a table at a whole index
  gaussian,   ///< the draw of a seed with a given number
  call,       ///< a function that the graph cannot see into
  result,     ///< one output of a call
  // These stand only until the wiring is resolved.
  rate,       ///< the derivative by time
  latch,      ///< (due, fresh, held): the output of a sampled block
  // These are found only on tapes.
  multiply_add, dot,
};
// clang-format on

[[nodiscard]] constexpr bool is_switching(Op op) { return op >= Op::abs && op <= Op::segment; }
[[nodiscard]] constexpr bool is_linear(Op op) { return op == Op::sum || op == Op::divide_by; }

/// Draw `number` of the standard normal sequence `seed`; both are whole and below 2^53. Only correctly rounded
/// arithmetic is used, so the sequence is the same on every platform.
[[nodiscard]] double gaussian(double seed, double number);

/// An operation of up to three numbers. NaN passes through comparisons, so that no branch hides it.
[[nodiscard, gnu::always_inline]] inline double compute(Op op, double a, double b = 0, double c = 0) {
  const auto verdict = [&](bool holds) { return std::isunordered(a, b) ? a + b : static_cast<double>(holds); };
  switch (op) {
    case Op::multiply: return a * b;
    case Op::multiply_add: return a * b + c;
    case Op::divide: return a / b;
    case Op::power: return std::pow(a, b);
    case Op::atan2: return std::atan2(a, b);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::tanh: return std::tanh(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::log10: return std::log10(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::abs: return std::abs(a);
    case Op::sign: return a > 0 ? 1 : (a < 0 ? -1 : a);
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::round: return std::round(a);
    case Op::mod: {
      const double rest = std::fmod(a, b);
      return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
    }
    case Op::min: return b < a || std::isnan(b) ? b : a;
    case Op::max: return b > a || std::isnan(b) ? b : a;
    case Op::less: return verdict(a < b);
    case Op::less_equal: return verdict(a <= b);
    case Op::equal: return verdict(a == b);
    case Op::select: return std::isnan(a) ? a : (a != 0 ? b : c);
    case Op::gaussian: return gaussian(a, b);
    default: return NAN;
  }
}

}  // namespace wellposed
