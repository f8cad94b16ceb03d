#include "c_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "../../core/invariant.hpp"
#include "../../core/numbers.hpp"

namespace wellposed {
namespace {

using CBinding = CExpression::Binding;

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

  const OpRow& row = row_of(op);
  invariant(!row.c_name.empty(), "each instruction but a call has a form in C");
  used_.insert(op);
  std::string arguments = operand(a).text;
  if (row.arity > 1) arguments += ", " + operand(b).text;
  if (row.arity > 2) arguments += ", " + operand(c).text;
  if (op == Op::segment || op == Op::element) {
    arguments += fmt::format(", {}, {}", table(tape.tables[b]), tape.tables[b]->size());
  }
  return {fmt::format("{}({})", row.c_name, arguments)};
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
  for (const Op op : used_) {
    if (!row_of(op).c_definition.empty()) text += fmt::format("\n{}\n", row_of(op).c_definition);
  }
  return text;
}

}  // namespace wellposed
