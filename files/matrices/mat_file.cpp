// Finds one matrix in a MAT file of any version, and checks it.
// Versions 4 to 7 have a reader of our own, since matio rounds the imaginary parts of sparse matrices and crashes on an
// empty sparse matrix of version 4.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "../text/text_reader.hpp"
#include "mat_entry.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

std::vector<std::string> entry_names(const std::vector<MatEntry>& entries, bool only_matrices = false) {
  std::vector<std::string> names;
  for (const MatEntry& entry : entries) {
    if (!only_matrices || entry.numbers) names.push_back(abridged(plain_text(entry.name)));
  }
  return names;
}

bool is_one_struct(const MatEntry& entry) {
  return entry.fields && std::ranges::all_of(entry.sizes, [](double size) { return size == 1; });
}

class MatReader {
 public:
  MatReader(std::string name, Location named_at) : name_(std::move(name)), named_at_(std::move(named_at)) {}

  // `wanted` may be a field of a struct, as in "plant.A". `path` is empty where the file is only a stream.
  StoredMatrix read(std::istream& file, const std::filesystem::path& path, const std::string& wanted) {
    try {
      const bool is_4 = bytes_at(file, 0, 4).find('\0') != std::string::npos;
      const bool is_73 = !is_4 && !path.empty() && bytes_at(file, 124, 2).find('\2') != std::string::npos;
      const std::vector<MatEntry> variables = is_4    ? mat_entries_4(file)
                                              : is_73 ? mat_entries_73(path)
                                                      : mat_entries_5(file);
      variable_ = wanted.empty() ? only_matrix(variables) : wanted;
      const MatEntry entry = find(variables);
      check_shape(entry);
      return entry.is_sparse ? sparse(entry, entry.numbers()) : dense(entry, entry.numbers());
    } catch (const DamagedMat&) {
      throw InvalidInput(fmt::format("'{}' is a damaged or incomplete MAT file", name_), named_at_);
    }
  }

 private:
  [[noreturn]] void refuse(std::string_view fault, std::string hint = {}) const {
    throw InvalidInput(fmt::format("'{}' in '{}' {}", variable_, name_, fault), named_at_, std::move(hint));
  }

  [[noreturn]] void refuse_missing(const std::string& name, const std::vector<std::string>& names) const {
    const std::string near = did_you_mean(name, names);
    throw InvalidInput(fmt::format("'{}' has no variable '{}'", name_, name), named_at_,
                       !near.empty()   ? near
                       : names.empty() ? "it holds none"
                                       : "it holds " + join(names));
  }

  [[nodiscard]] std::string only_matrix(const std::vector<MatEntry>& variables) const {
    std::vector<std::string> names = entry_names(variables, true);
    if (names.empty()) names = entry_names(variables);
    if (names.size() == 1) return names[0];
    if (names.empty()) throw InvalidInput(fmt::format("'{}' holds no variables", name_), named_at_);
    throw InvalidInput(fmt::format("'{}' holds several variables: {}", name_, join(names)), named_at_,
                       fmt::format("choose one, as in 'variable: {}'", names[0]));
  }

  [[nodiscard]] MatEntry find(std::vector<MatEntry> entries) const {
    for (std::size_t at = 0;;) {
      const std::size_t dot = variable_.find('.', at);
      const std::string name = variable_.substr(at, dot - at);
      // Of two of one name, as appending to a file leaves them, the later counts.
      const auto found = std::ranges::find(entries.rbegin(), entries.rend(), name, &MatEntry::name);
      if (found == entries.rend() && at == 0) refuse_missing(name, entry_names(entries));
      if (found == entries.rend()) refuse("does not exist", did_you_mean(name, entry_names(entries)));
      if (dot == std::string::npos) return *found;
      if (found->fields && !is_one_struct(*found)) refuse("is in an array of structs");
      if (!found->fields && !found->numbers) refuse_object();
      entries = found->fields ? found->fields() : std::vector<MatEntry>();
      at = dot + 1;
    }
  }

  [[noreturn]] void refuse_object() const {
    refuse("is not a matrix of numbers", "save the matrices of an object, such as sys.A, as variables of their own");
  }

  void check_shape(const MatEntry& entry) const {
    if (entry.fields) {
      const std::vector<std::string> fields =
          is_one_struct(entry) ? entry_names(entry.fields()) : std::vector<std::string>();
      refuse("is a struct",
             fields.empty() ? "" : fmt::format("choose a field, as in 'variable: {}.{}'", variable_, fields[0]));
    }
    if (!entry.numbers) refuse_object();
    const std::vector<double>& sizes = entry.sizes;
    const auto is_size = [](double size) { return size >= 0 && size < 0x1p53 && size == std::floor(size); };
    if (sizes.size() < 2 || !std::ranges::all_of(sizes, is_size)) throw DamagedMat();
    if (std::any_of(sizes.begin() + 2, sizes.end(), [](double size) { return size != 1; })) {
      refuse(fmt::format("has {} dimensions, and a matrix has 2", sizes.size()));
    }
    const std::string what = fmt::format("'{}' in '{}'", variable_, name_);
    if (entry.is_sparse) limits::require_sparse(sizes[0], sizes[1], what, named_at_);
    if (!entry.is_sparse || entry.is_complex) limits::require_dense(sizes[0], sizes[1], what, named_at_);
  }

  [[nodiscard]] Complex value_at(const MatEntry& entry, const MatNumbers& numbers, Index k, Index row,
                                 Index column) const {
    if (k >= numbers.real.size() || (entry.is_complex && k >= numbers.imaginary.size())) throw DamagedMat();
    const Complex value(numbers.real(k), entry.is_complex ? numbers.imaginary(k) : 0);
    if (std::isnan(value.real()) || std::isnan(value.imag())) {
      refuse(fmt::format("has a gap: entry [{}, {}] is NaN", row, column));
    }
    return value;
  }

  [[nodiscard]] StoredMatrix dense(const MatEntry& entry, MatNumbers numbers) const {
    const auto rows = static_cast<Index>(entry.sizes[0]);
    const auto columns = static_cast<Index>(entry.sizes[1]);
    if (numbers.real.size() != rows * columns) throw DamagedMat();
    ComplexMatrix complex(entry.is_complex ? rows : 0, entry.is_complex ? columns : 0);
    for (Index k = 0; k < numbers.real.size(); ++k) {
      const Complex value = value_at(entry, numbers, k, k % rows, k / rows);
      if (entry.is_complex) complex(k) = value;
    }
    if (entry.is_complex) return {std::move(complex)};
    numbers.real.resize(rows, columns);  // which keeps the entries, since their count is the same
    return {std::move(numbers.real)};
  }

  [[nodiscard]] StoredMatrix sparse(const MatEntry& entry, const MatNumbers& numbers) const {
    const auto rows = static_cast<Index>(entry.sizes[0]);
    const auto columns = static_cast<Index>(entry.sizes[1]);
    const auto place = [](double index, Index count) {
      if (!(index >= 0 && index < static_cast<double>(count) && index == std::floor(index))) throw DamagedMat();
      return static_cast<int>(index);
    };
    ComplexMatrix complex = entry.is_complex ? ComplexMatrix::Zero(rows, columns) : ComplexMatrix::Zero(0, 0);
    std::vector<Eigen::Triplet<double>> triplets;
    for (Index k = 0; k < numbers.rows.size(); ++k) {
      const int row = place(numbers.rows(k), rows);
      const int column = place(numbers.columns(k), columns);
      const Complex value = value_at(entry, numbers, k, row, column);
      if (entry.is_complex) {
        complex(row, column) += value;
      } else {
        triplets.emplace_back(row, column, value.real());
      }
    }
    if (entry.is_complex) return {std::move(complex)};
    SparseMatrix result(rows, columns);
    result.setFromTriplets(triplets.begin(), triplets.end());
    return {std::move(result)};
  }

  std::string name_;
  std::string variable_;
  Location named_at_;
};

}  // namespace

StoredMatrix read_mat(const std::filesystem::path& path, const std::string& variable, const Location& named_at) {
  std::ifstream file(path, std::ios::binary);
  return MatReader(path.string(), named_at).read(file, path, variable);
}

StoredMatrix read_mat(std::istream& file, const std::string& name, const std::string& variable) {
  return MatReader(name, {}).read(file, {}, variable);
}

}  // namespace wellposed
