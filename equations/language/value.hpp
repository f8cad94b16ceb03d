// What an expression comes to: a scalar, a vector or a matrix, of numbers or of scalar expressions.
#pragma once

#include <functional>
#include <string>
#include <variant>

#include "../../files/matrices/matrix_file.hpp"
#include "../graph/graph.hpp"

namespace wellposed {

/// Immutable, and cheap to copy. What it throws is InvalidInput without a location.
class Value {
 public:
  Value(Expr scalar = 0) : storage_(scalar) {}
  Value(double number) : Value(Expr(number)) {}
  /// A flat vector.
  Value(const Exprs& entries);
  explicit Value(Matrix matrix, bool flat = false);
  /// Real where no entry has an imaginary part.
  explicit Value(const ComplexMatrix& matrix, bool flat = false);
  explicit Value(StoredMatrix stored);

  [[nodiscard]] static Value build(Index rows, Index columns, bool flat,
                                   const std::function<Expr(Index, Index)>& entry);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] Index size() const { return rows_ * columns_; }
  /// Written as one list, or a signal: a column, unless sizes leave only a row.
  [[nodiscard]] bool is_flat() const { return flat_; }
  /// A flat vector that was typed with spaces, as in [1 0]. Where it matters which way it lies, it is a row.
  [[nodiscard]] bool is_typed_row() const { return typed_row_; }
  [[nodiscard]] bool is_vector() const { return rows_ == 1 || columns_ == 1; }
  [[nodiscard]] bool is_complex() const;
  [[nodiscard]] bool is_numeric() const;
  [[nodiscard]] bool uses(unsigned roles) const;
  /// Whether no entry is NaN, nor, unless allowed, infinite.
  [[nodiscard]] bool is_finite(bool allow_infinite = false) const;
  /// "a scalar", "a vector of 3" or "a 2 by 3 matrix".
  [[nodiscard]] std::string shape() const;

  /// Throws if complex.
  [[nodiscard]] Expr operator()(Index row, Index column) const;
  /// Entry `i`, counting down the columns; a scalar spreads over every `i`.
  [[nodiscard]] Expr operator[](Index i) const { return size() == 1 ? (*this)(0, 0) : (*this)(i % rows_, i / rows_); }
  [[nodiscard]] Exprs entries() const;

  /// These throw unless it is numeric, and of that shape.
  [[nodiscard]] double number() const;
  [[nodiscard]] Vector vector() const;
  [[nodiscard]] Polynomial polynomial() const;
  [[nodiscard]] Matrix matrix() const;
  [[nodiscard]] ComplexMatrix complex_matrix() const;

  [[nodiscard]] Value transposed() const;
  /// A flat vector, marked as `is_typed_row`; anything else as it is.
  [[nodiscard]] Value as_typed_row() const;
  /// A typed row as the matrix of one row; anything else as it is.
  [[nodiscard]] Value laid_down() const { return typed_row_ ? transposed() : *this; }
  /// This matrix times `x`, of `columns()` entries; a sparse matrix stays sparse.
  [[nodiscard]] Exprs times(const Exprs& x) const;

 private:
  template <class T>
  [[nodiscard]] const T* get() const {
    const auto* shared = std::get_if<std::shared_ptr<const T>>(&storage_);
    return shared != nullptr ? shared->get() : nullptr;
  }

  std::variant<Expr, std::shared_ptr<const Exprs>, std::shared_ptr<const Matrix>, std::shared_ptr<const ComplexMatrix>,
               std::shared_ptr<const SparseMatrix>>
      storage_;
  Index rows_ = 1;
  Index columns_ = 1;
  bool flat_ = false;
  bool typed_row_ = false;
};

}  // namespace wellposed
