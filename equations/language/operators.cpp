#include "operators.hpp"

#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../linear/lapack.hpp"
#include "../graph/algebra.hpp"

namespace wellposed {
namespace {

// The operand whose shape the result has. A flat vector fits a row as well as a column.
const Value& common_shape(std::span<const Value> operands) {
  const Value* shape = operands.data();
  for (const Value& next : operands) {
    if (next.size() == 1) continue;
    const bool same = next.rows() == shape->rows() && next.columns() == shape->columns();
    const bool lying =
        next.size() == shape->size() && next.is_vector() && shape->is_vector() && (next.is_flat() || shape->is_flat());
    if (shape->size() != 1 && !same && !lying) {
      throw InvalidInput(fmt::format("the sizes do not match: {} and {}", shape->shape(), next.shape()));
    }
    if (shape->size() == 1 || (shape->is_flat() && !same)) shape = &next;
  }
  return *shape;
}

// A result by element is a typed row if all its vectors are.
Value lying_like(std::span<const Value> operands, const Value& result) {
  const auto is_row = [](const Value& each) { return each.size() == 1 || each.is_typed_row(); };
  return result.size() > 1 && std::ranges::all_of(operands, is_row) ? result.as_typed_row() : result;
}

bool any_complex(std::span<const Value> operands) { return std::ranges::any_of(operands, &Value::is_complex); }

Complex complex_power(Complex a, Complex b) {
  if (b.imag() != 0 || b.real() != std::round(b.real()) || std::abs(b) > 64) return std::pow(a, b);
  Complex result = 1;
  for (int k = 0; k < std::abs(b.real()); ++k) result *= a;
  return b.real() < 0 ? 1.0 / result : result;
}

Complex compute_complex(Op op, Complex a, Complex b) {
  switch (op) {
    case Op::sum: return a + b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return complex_power(a, b);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::abs: return std::abs(a);
    default: throw InvalidInput("this takes real values, not complex ones");
  }
}

Value complex_by_element(Op op, std::span<const Value> operands) {
  const Value& shape = common_shape(operands);
  const ComplexMatrix a = operands.front().complex_matrix();
  const ComplexMatrix b = operands.back().complex_matrix();
  ComplexMatrix result(shape.rows(), shape.columns());
  for (Index k = 0; k < result.size(); ++k) result(k) = compute_complex(op, a(k % a.size()), b(k % b.size()));
  return lying_like(operands, Value(result, shape.is_flat()));
}

// The first place and the count that a subscript picks of `length`.
std::pair<Index, Index> places(const Subscript& subscript, Index length) {
  const double from = subscript.from.value_or(0);
  const double to = subscript.single ? from + 1 : subscript.to.value_or(length);
  if (from != std::floor(from) || to != std::floor(to)) throw InvalidInput("an index must be a whole number");
  if (from < 0 || to > static_cast<double>(length) || from >= to) {
    const std::string what =
        subscript.single ? fmt::format("index {}", from) : fmt::format("the range {}:{}", from, to);
    throw InvalidInput(fmt::format("{} does not fit a length of {}", what, length), {},
                       "indices count from 0, and a range excludes its end");
  }
  return {static_cast<Index>(from), static_cast<Index>(to - from)};
}

}  // namespace

Value by_element(std::span<const Value> operands, const std::function<Expr(const Exprs&)>& rule) {
  const Value& shape = common_shape(operands);
  Exprs entries(operands.size());
  const auto entry = [&](Index i, Index j) {
    for (std::size_t k = 0; k < operands.size(); ++k) entries[k] = operands[k][i + j * shape.rows()];
    return rule(entries);
  };
  return lying_like(operands, Value::build(shape.rows(), shape.columns(), shape.is_flat(), entry));
}

Value by_element(Op op, std::span<const Value> operands) {
  if (any_complex(operands)) return complex_by_element(op, operands);
  return by_element(operands, [op](const Exprs& x) { return apply_to(op, x); });
}

Value signed_sum(std::span<const Value> operands, std::span<const double> signs) {
  if (any_complex(operands)) {
    Value total;
    for (std::size_t k = 0; k < signs.size(); ++k) {
      total = complex_by_element(Op::sum, Values{total, matrix_product(signs[k], operands[k])});
    }
    return total;
  }
  return by_element(operands, [&](const Exprs& x) {
    SumBuilder total;
    for (std::size_t k = 0; k < x.size(); ++k) total.add(signs[k], x[k]);
    return total.result();
  });
}

Value matrix_product(const Value& a, const Value& b) {
  if (a.size() == 1 || b.size() == 1) return by_element(Op::multiply, Values{a, b});
  if (a.is_typed_row() && !b.is_typed_row()) return matrix_product(a.laid_down(), b);
  if (a.columns() == 1 && b.columns() == 1 && (a.is_flat() || !b.is_flat() || b.uses(role_signal))) {
    throw InvalidInput("a vector times a vector could mean several things", {},
                       "write dot(a, b) for the sum of products, a .* b for each product, or a row as [[1, 2]]");
  }
  if (a.columns() != b.rows()) {
    if (b.is_flat() && a.columns() == 1) return matrix_product(a, b.transposed());
    if (a.is_flat() && a.size() == b.rows() && !a.uses(role_signal)) return matrix_product(a.transposed(), b);
    throw InvalidInput(fmt::format("cannot multiply {} by {}", a.shape(), b.shape()), {},
                       "the left needs as many columns as the right has rows");
  }
  limits::require_dense(a.rows(), b.columns(), "the product");
  // Complex numbers, and still more so signals, are multiplied one at a time.
  const double slowness = !a.is_numeric() || !b.is_numeric() ? 1000 : a.is_complex() || b.is_complex() ? 50 : 1;
  if (b.columns() > 1) {
    limits::require_work(slowness * static_cast<double>(a.size()) * static_cast<double>(b.columns()),
                         fmt::format("multiplying {} by {}", a.shape(), b.shape()));
  }
  if (a.is_complex() || b.is_complex()) {
    return Value(ComplexMatrix(a.complex_matrix().lazyProduct(b.complex_matrix())), b.is_flat());
  }
  if (a.is_numeric() && b.is_numeric() && b.columns() > 1) return Value(product(a.matrix(), b.matrix()));
  Exprs column;
  return Value::build(a.rows(), b.columns(), b.is_flat(), [&](Index i, Index j) {
    if (i == 0) {
      Exprs x(b.rows());
      for (Index k = 0; k < b.rows(); ++k) x[k] = b(k, j);
      column = a.times(x);
    }
    return column[i];
  });
}

Value subscripted(const Value& a, std::span<const Subscript> subscripts) {
  // One subscript picks entries of a vector, or rows of a matrix.
  const bool one = subscripts.size() == 1;
  if (one && a.rows() == 1 && a.columns() > 1) return subscripted(a.transposed(), subscripts);
  const auto rows = places(subscripts[0], a.rows());
  const auto columns = places(one ? Subscript{} : subscripts[1], a.columns());
  const bool flat = one && a.columns() == 1 && !subscripts[0].single;
  if (a.is_complex()) {
    return Value(ComplexMatrix(a.complex_matrix().block(rows.first, columns.first, rows.second, columns.second)), flat);
  }
  return Value::build(rows.second, columns.second, flat,
                      [&](Index i, Index j) { return a(rows.first + i, columns.first + j); });
}

}  // namespace wellposed
