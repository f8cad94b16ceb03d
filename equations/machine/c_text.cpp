#include "c_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "../../core/numbers.hpp"

namespace wellposed {
namespace {

using CBinding = CExpression::Binding;

/// An operation that C writes as a call. Those that libm lacks have a definition, the twin of that in `compute`.
struct CFunction {
  Op op;
  std::string_view name;
  int arguments = 1;
  std::string_view definition = {};
};

constexpr std::string_view c_gaussian = R"(static uint64_t split_mix(uint64_t *state) {
  uint64_t z = *state += UINT64_C(0x9E3779B97F4A7C15);
  z = (z ^ (z >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94D049BB133111EB);
  return z ^ (z >> 31);
}

/* The last digit of the C library's logarithm differs between platforms. */
static double portable_log(double x) {
  int exponent = 0;
  const double mantissa = 2 * frexp(x, &exponent);
  const double z = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int k = 35; k > 0; k -= 2) series = series * z * z + 1.0 / k;
  return (exponent - 1) * 0.6931471805599453 + 2 * z * series;
}

/* One draw of a standard normal sequence: Marsaglia's polar method on SplitMix64. */
static double gaussian(double seed, double number) {
  uint64_t state = (uint64_t)(int64_t)seed;
  const uint64_t first = split_mix(&state);
  uint64_t second = first + (uint64_t)(int64_t)number;
  state = split_mix(&second);
  for (;;) {
    const double u = (double)(split_mix(&state) >> 11) * 0x1p-52 - 1;
    const double v = (double)(split_mix(&state) >> 11) * 0x1p-52 - 1;
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return u * sqrt(2 * fabs(portable_log(s)) / s);
  }
})";

constexpr std::string_view c_segment = R"(/* How many entries of a rising table are at most a. */
static double segment(double a, const double *table, size_t size) {
  size_t low = 0;
  if (isnan(a)) return a;
  while (low < size) {
    const size_t middle = low + (size - low) / 2;
    if (a < table[middle]) size = middle;
    else low = middle + 1;
  }
  return (double)low;
})";

constexpr std::string_view c_element = R"(/* The entry at an index, with the ends held. */
static double element(double index, const double *table, size_t size) {
  if (isnan(index)) return index;
  return table[index <= 0 ? 0 : index >= (double)(size - 1) ? size - 1 : (size_t)index];
})";

constexpr std::string_view c_modulo = R"(/* The remainder with the sign of b. */
static double modulo(double a, double b) {
  const double rest = fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
})";

// clang-format off
constexpr auto c_functions = std::to_array<CFunction>({
    {Op::power, "pow", 2}, {Op::atan2, "atan2", 2},
    {Op::sin, "sin"}, {Op::cos, "cos"}, {Op::tan, "tan"}, {Op::asin, "asin"}, {Op::acos, "acos"}, {Op::atan, "atan"},
    {Op::sinh, "sinh"}, {Op::cosh, "cosh"}, {Op::tanh, "tanh"},
    {Op::exp, "exp"}, {Op::log, "log"}, {Op::log10, "log10"}, {Op::sqrt, "sqrt"},
    {Op::abs, "fabs"}, {Op::floor, "floor"}, {Op::ceil, "ceil"}, {Op::round, "round"},
    {Op::sign, "sign", 1, "static double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }"},
    {Op::min, "minimum", 2, "static double minimum(double a, double b) { return b < a || isnan(b) ? b : a; }"},
    {Op::max, "maximum", 2, "static double maximum(double a, double b) { return b > a || isnan(b) ? b : a; }"},
    {Op::less, "less", 2, "static double less(double a, double b) { return isunordered(a, b) ? a + b : a < b; }"},
    {Op::less_equal, "at_most", 2,
     "static double at_most(double a, double b) { return isunordered(a, b) ? a + b : a <= b; }"},
    {Op::equal, "equal", 2, "static double equal(double a, double b) { return isunordered(a, b) ? a + b : a == b; }"},
    {Op::select, "choose", 3,
     "static double choose(double test, double yes, double no) { return isnan(test) ? test : test != 0 ? yes : no; }"},
    {Op::mod, "modulo", 2, c_modulo},
    {Op::gaussian, "gaussian", 2, c_gaussian},
    {Op::segment, "segment", 1, c_segment},
    {Op::element, "element", 1, c_element},
});
// clang-format on

std::string c_bound(const CExpression& part, CBinding least) {
  return part.binding < least ? "(" + part.text + ")" : part.text;
}

CExpression c_sum(const CExpression& a, const CExpression& b) {
  const std::string right = c_bound(b, CBinding::product);
  return {a.text + (right[0] == '-' ? " - " + right.substr(1) : " + " + right), CBinding::sum};
}

CExpression c_quotient(const CExpression& a, const CExpression& b) {
  return {c_bound(a, CBinding::product) + " / " + c_bound(b, CBinding::atom), CBinding::product};
}

CExpression c_product(const CExpression& a, const CExpression& b) {
  if (a.text == "1.0") return b;
  const std::string right = c_bound(b, CBinding::atom);
  if (a.text == "-1.0" && right[0] != '-') return {"-" + right, CBinding::product};
  return {c_bound(a, CBinding::product) + " * " + right, CBinding::product};
}

// In the tape's order: three terms in a row, and more as four partial sums.
CExpression c_dot(std::span<const Term> terms, const CText::Operand& operand) {
  std::vector<CExpression> sums;
  const std::size_t in_fours = terms.size() / 4 * 4;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const CExpression term = c_product({c_number(terms[k].weight)}, operand(terms[k].node));
    const std::size_t lane = k < in_fours ? k % 4 : 0;
    if (lane == sums.size()) {
      sums.push_back(term);
    } else {
      sums[lane] = c_sum(sums[lane], term);
    }
  }
  return sums.size() == 1 ? sums[0] : c_sum(c_sum(sums[0], sums[1]), c_sum(sums[2], sums[3]));
}

}  // namespace

std::string c_number(double value) {
  if (std::isnan(value)) return "(double)NAN";
  if (std::isinf(value)) return value > 0 ? "HUGE_VAL" : "-HUGE_VAL";
  if (value == 0 && std::signbit(value)) return "-0.0";
  const std::string digits = format_number(value);
  return digits.find_first_of(".e") == std::string::npos ? digits + ".0" : digits;
}

CExpression CText::offset_by(const CExpression& offset, const CExpression& value) const {
  return offset.text == "0.0" && !adds_zeros_ ? value : c_sum(offset, value);
}

CExpression CText::expression(const Tape& tape, const Instruction& instruction, const Operand& operand) {
  const auto [op, out, a, b, c] = instruction;
  if (op == Op::multiply) return c_product(operand(a), operand(b));
  if (op == Op::divide) return c_quotient(operand(a), operand(b));
  if (op == Op::multiply_add) return offset_by(operand(c), c_product(operand(a), operand(b)));
  if (op == Op::dot) return offset_by(operand(c), c_dot(std::span(tape.terms).subspan(a, b), operand));

  const auto* const function = std::ranges::find(c_functions, op, &CFunction::op);
  if (function == c_functions.end()) throw std::logic_error("an instruction has no form in C");
  used_.insert(op);
  std::string arguments = operand(a).text;
  if (function->arguments > 1) arguments += ", " + operand(b).text;
  if (function->arguments > 2) arguments += ", " + operand(c).text;
  if (op == Op::segment || op == Op::element) {
    arguments += fmt::format(", {}, {}", table(tape.tables[b]), tape.tables[b]->size());
  }
  return {fmt::format("{}({})", function->name, arguments)};
}

std::string CText::table(const Numbers& numbers) {
  const auto [entry, fresh] = table_numbers_.try_emplace(numbers, tables_.size());
  if (fresh) tables_.push_back(numbers);
  return fmt::format("table{}", entry->second);
}

std::string CText::support() const {
  std::string text = "#include <math.h>\n#include <stddef.h>\n#include <stdint.h>\n";
  for (std::size_t k = 0; k < tables_.size(); ++k) {
    text += fmt::format("\nstatic const double table{}[{}] = {{", k, tables_[k]->size());
    for (std::size_t i = 0; i < tables_[k]->size(); ++i) {
      text += (i % 5 == 0 ? "\n  " : " ") + c_number((*tables_[k])[i]) + ",";
    }
    text += "\n};\n";
  }
  for (const CFunction& function : c_functions) {
    if (used_.contains(function.op) && !function.definition.empty()) text += fmt::format("\n{}\n", function.definition);
  }
  return text;
}

}  // namespace wellposed
