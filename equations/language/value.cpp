#include "value.hpp"

#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../graph/algebra.hpp"

namespace wellposed {
namespace {

[[noreturn]] void refuse_complex() { throw InvalidInput("a real value is needed here, not a complex one"); }

}  // namespace

Value::Value(const Exprs& entries)
    : Value(build(static_cast<Index>(entries.size()), 1, true, [&](Index i, Index) { return entries[i]; })) {}

Value::Value(Matrix matrix, bool flat) : rows_(matrix.rows()), columns_(matrix.cols()), flat_(flat) {
  storage_ = std::make_shared<const Matrix>(std::move(matrix));
}

Value::Value(const ComplexMatrix& matrix, bool flat) : Value(Matrix(matrix.real()), flat) {
  if ((matrix.imag().array() != 0).any()) storage_ = std::make_shared<const ComplexMatrix>(matrix);
}

Value::Value(StoredMatrix stored) {
  if (auto* dense = std::get_if<Matrix>(&stored.value)) {
    *this = Value(std::move(*dense));
  } else if (const auto* complex = std::get_if<ComplexMatrix>(&stored.value)) {
    *this = Value(*complex);
  } else {
    auto& sparse = std::get<SparseMatrix>(stored.value);
    sparse.makeCompressed();
    rows_ = sparse.rows();
    columns_ = sparse.cols();
    storage_ = std::make_shared<const SparseMatrix>(sparse);
  }
}

Value Value::build(Index rows, Index columns, bool flat, const std::function<Expr(Index, Index)>& entry) {
  Value result;
  if (rows == 1 && columns == 1) {
    result.storage_ = entry(0, 0);
  } else {
    limits::require_dense(rows, columns, "the result");
    Matrix numbers(rows, columns);
    Exprs symbols;  // filled from the first entry that is no number
    for (Index k = 0; k < numbers.size(); ++k) {
      const Expr next = entry(k % rows, k / rows);
      if (symbols.empty() && next.is_number()) {
        numbers(k) = next.number();
        continue;
      }
      if (symbols.empty()) symbols.assign(numbers.data(), numbers.data() + k);
      symbols.push_back(next);
    }
    result = Value(std::move(numbers));
    if (!symbols.empty()) result.storage_ = std::make_shared<const Exprs>(std::move(symbols));
  }
  result.flat_ = flat;
  return result;
}

bool Value::is_complex() const { return get<ComplexMatrix>() != nullptr; }

bool Value::is_numeric() const {
  const auto* scalar = std::get_if<Expr>(&storage_);
  return scalar != nullptr ? scalar->is_number() : get<Exprs>() == nullptr;
}

bool Value::uses(unsigned roles) const {
  if (const auto* scalar = std::get_if<Expr>(&storage_)) return scalar->uses(roles);
  const auto* symbols = get<Exprs>();
  return symbols != nullptr && std::ranges::any_of(*symbols, [&](const Expr& each) { return each.uses(roles); });
}

bool Value::is_finite(bool allow_infinite) const {
  const auto sound = [&](double x) { return allow_infinite ? !std::isnan(x) : std::isfinite(x); };
  if (const auto* complex = get<ComplexMatrix>()) return complex->allFinite();
  if (const auto* sparse = get<SparseMatrix>()) {
    return std::all_of(sparse->valuePtr(), sparse->valuePtr() + sparse->nonZeros(), sound);
  }
  for (Index k = 0; k < size(); ++k) {
    if (!sound((*this)[k].number())) return false;
  }
  return true;
}

std::string Value::shape() const {
  if (size() == 1) return "a scalar";
  return flat_ ? fmt::format("a vector of {}", size()) : fmt::format("a {} by {} matrix", rows_, columns_);
}

Expr Value::operator()(Index row, Index column) const {
  if (const auto* scalar = std::get_if<Expr>(&storage_)) return *scalar;
  if (const auto* dense = get<Matrix>()) return (*dense)(row, column);
  if (const auto* symbols = get<Exprs>()) return (*symbols)[row + column * rows_];
  if (const auto* sparse = get<SparseMatrix>()) return sparse->coeff(row, column);
  refuse_complex();
}

Exprs Value::entries() const {
  limits::require_dense(rows_, columns_, "the value");
  Exprs all(size());
  for (Index k = 0; k < size(); ++k) all[k] = (*this)[k];
  return all;
}

double Value::number() const {
  if (size() != 1) throw InvalidInput(fmt::format("one number is needed here, not {}", shape()));
  return is_numeric() ? (*this)[0].number() : matrix()(0);
}

Vector Value::vector() const {
  if (!is_vector() && size() > 0) throw InvalidInput(fmt::format("a vector is needed here, not {}", shape()));
  return matrix().reshaped();
}

Polynomial Value::polynomial() const {
  const Vector p = vector();
  return {p.begin(), p.end()};
}

Matrix Value::matrix() const {
  if (is_complex()) refuse_complex();
  if (!is_numeric()) throw InvalidInput("a constant is needed here, not a value that depends on time or on a signal");
  if (const auto* dense = get<Matrix>()) return *dense;
  limits::require_dense(rows_, columns_, "this sparse matrix");
  if (const auto* sparse = get<SparseMatrix>()) return sparse->toDense();
  return Matrix::Constant(1, 1, (*this)[0].number());
}

ComplexMatrix Value::complex_matrix() const {
  return is_complex() ? *get<ComplexMatrix>() : ComplexMatrix(matrix().cast<Complex>());
}

Value Value::transposed() const {
  if (const auto* complex = get<ComplexMatrix>()) return Value(ComplexMatrix(complex->transpose()));
  if (const auto* sparse = get<SparseMatrix>()) return Value(StoredMatrix{SparseMatrix(sparse->transpose())});
  return build(columns_, rows_, false, [&](Index i, Index j) { return (*this)(j, i); });
}

Value Value::as_typed_row() const {
  Value marked = *this;
  marked.typed_row_ = flat_ && size() > 1;
  return marked;
}

Exprs Value::times(const Exprs& x) const {
  std::vector<SumBuilder> sums(rows_);
  const auto* sparse = get<SparseMatrix>();
  for (Index j = 0; j < columns_; ++j) {
    if (sparse != nullptr) {
      for (SparseMatrix::InnerIterator entry(*sparse, j); entry; ++entry) sums[entry.row()].add(entry.value(), x[j]);
    } else {
      for (Index i = 0; i < rows_; ++i) sums[i].add((*this)(i, j), x[j]);
    }
  }
  Exprs y;
  for (SumBuilder& sum : sums) y.push_back(sum.result());
  return y;
}

}  // namespace wellposed
