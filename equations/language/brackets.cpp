// Joining values: lists, lists of lists, and matrices as MATLAB users type them.
#include <fmt/core.h>

#include <algorithm>

#include "../../core/limits.hpp"
#include "operators.hpp"

namespace wellposed {
namespace {

// The parts one under the other.
Value stacked(Values parts, bool flat) {
  std::erase_if(parts, [](const Value& part) { return part.size() == 0; });
  if (parts.empty()) return Value(Matrix(0, 1), true);
  const Index columns = parts[0].columns();
  std::vector<Index> ends;
  for (const Value& part : parts) {
    if (part.columns() != columns) {
      throw InvalidInput(
          fmt::format("the parts of this matrix do not fit: {} entries against {}", columns, part.columns()));
    }
    ends.push_back((ends.empty() ? 0 : ends.back()) + part.rows());
  }
  limits::require_dense(ends.back(), columns, "this matrix");
  if (std::ranges::any_of(parts, &Value::is_complex)) {
    ComplexMatrix all(ends.back(), columns);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      all.middleRows(ends[k] - parts[k].rows(), parts[k].rows()) = parts[k].complex_matrix();
    }
    return Value(all, flat);
  }
  return Value::build(ends.back(), columns, flat, [&](Index i, Index j) {
    const std::size_t k = std::ranges::upper_bound(ends, i) - ends.begin();
    return parts[k](i - ends[k] + parts[k].rows(), j);
  });
}

// The parts side by side. Flat vectors stand upright beside a taller matrix, and otherwise lie down.
Value side_by_side(const Values& parts) {
  const bool tall = std::ranges::any_of(parts, [](const Value& part) { return !part.is_flat() && part.rows() > 1; });
  Values turned;
  for (const Value& part : parts) turned.push_back(part.is_flat() && !tall ? part : part.transposed());
  return stacked(turned, false).transposed();
}

Value one_row(const Values& entries, bool spaced) {
  if (entries.size() > 1 && spaced && std::ranges::all_of(entries, &Value::is_flat)) {
    throw InvalidInput("vectors parted by spaces could be the rows of a matrix or one long vector", {},
                       "part rows by commas, as in [[1, 2], [3, 4]], or join vectors with mux(a, b)");
  }
  if (!entries.empty() && std::ranges::all_of(entries, &Value::is_flat)) {
    Values rows;
    for (const Value& entry : entries) rows.push_back(entry.transposed());
    return stacked(rows, false);
  }
  const bool list =
      std::ranges::all_of(entries, [](const Value& entry) { return entry.is_flat() || entry.size() == 1; });
  if (!list) return side_by_side(entries);
  const Value vector = stacked(entries, true);
  return spaced ? vector.as_typed_row() : vector;
}

}  // namespace

Value mux(std::span<const Value> parts) {
  Values upright;
  for (const Value& part : parts) {
    if (!part.is_vector()) throw InvalidInput(fmt::format("mux joins scalars and vectors, not {}", part.shape()));
    upright.push_back(part.columns() == 1 ? part : part.transposed());
  }
  return stacked(upright, true);
}

Value bracketed(const std::vector<Values>& rows, bool spaced) {
  if (rows.size() == 1) return one_row(rows[0], spaced);
  Values joined;
  for (const Values& row : rows) joined.push_back(row.size() == 1 ? row[0].laid_down() : side_by_side(row));
  const bool wide = std::ranges::any_of(joined, [](const Value& row) { return row.columns() > 1; });
  for (Value& row : joined) {
    if (wide && row.is_flat()) row = row.transposed();
  }
  return stacked(joined, false);
}

}  // namespace wellposed
