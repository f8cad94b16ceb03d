// MAT files of versions 4 to 7.3, through matio.

#include <fmt/core.h>
#include <matio.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "../text/text_reader.hpp"
#include "mat_integrity.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

// matio reports some faults only to one log function for the whole process, and neither it nor HDF5 is safe between
// threads. So one session is open at a time, and it collects the log.
class MatioSession {
 public:
  MatioSession() : lock_(mutex) {
    complained = false;
    Mat_LogInitFunc("wellposed", [](int level, char* /*message*/) {
      complained = complained || (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0;
    });
  }

  /// Whether matio has reported a fault since the last call.
  [[nodiscard]] bool failed() { return std::exchange(complained, false); }

 private:
  static inline std::mutex mutex;
  static inline bool complained = false;
  std::lock_guard<std::mutex> lock_;
};

using MatHandle = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariableHandle = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

// Entry k of an array that is stored as `type`. MATLAB stores whole numbers in the smallest type that holds them.
double stored_entry(const void* data, matio_types type, std::size_t k) {
  const auto as = [&]<typename T>(T) { return static_cast<double>(static_cast<const T*>(data)[k]); };
  switch (type) {
    case MAT_T_DOUBLE: return as(double{});
    case MAT_T_SINGLE: return as(float{});
    case MAT_T_INT8: return as(std::int8_t{});
    case MAT_T_UINT8: return as(std::uint8_t{});
    case MAT_T_INT16: return as(std::int16_t{});
    case MAT_T_UINT16: return as(std::uint16_t{});
    case MAT_T_INT32: return as(std::int32_t{});
    case MAT_T_UINT32: return as(std::uint32_t{});
    case MAT_T_INT64: return as(std::int64_t{});
    case MAT_T_UINT64: return as(std::uint64_t{});
    default: return std::nan("");
  }
}

bool is_numeric(const matvar_t& variable) {
  return variable.class_type == MAT_C_SPARSE || variable.class_type == MAT_C_EMPTY ||
         (variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64);
}

class MatReader {
 public:
  MatReader(const std::filesystem::path& path, Location named_at)
      : name_(path.string()), named_at_(std::move(named_at)), file_(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close) {
    if (!file_) refuse_damaged();
  }

  // `wanted` may be a field of a struct, as in "plant.A".
  StoredMatrix read(const std::string& wanted) {
    variable_ = wanted.empty() ? only_matrix() : wanted;
    const std::string top = variable_.substr(0, variable_.find('.'));
    std::error_code ignored;
    const mat_ft version = Mat_GetVersion(file_.get());
    const std::optional<std::size_t> room = version == MAT_FT_MAT5   ? intact_mat_bytes(name_, top)
                                            : version == MAT_FT_MAT4 ? std::filesystem::file_size(name_, ignored)
                                                                     : limits::data_bytes;
    if (!room) refuse_damaged();
    const MatVariableHandle root(Mat_VarReadInfo(file_.get(), top.c_str()), Mat_VarFree);
    if (!root) refuse_missing(top);
    check_shape(find_field(*root), *room);
    if (Mat_VarReadDataAll(file_.get(), root.get()) != 0 || session_.failed()) refuse_damaged();
    const matvar_t& matrix = find_field(*root);
    if (matrix.class_type == MAT_C_SPARSE) return sparse(matrix);
    if (matrix.isComplex != 0) return {dense<ComplexMatrix>(matrix)};
    return {dense<Matrix>(matrix)};
  }

 private:
  [[noreturn]] void refuse(std::string_view fault, std::string hint = {}) const {
    throw InvalidInput(fmt::format("'{}' in '{}' {}", variable_, name_, fault), named_at_, std::move(hint));
  }

  [[noreturn]] void refuse_damaged() const {
    throw InvalidInput(fmt::format("'{}' is a damaged or incomplete MAT file", name_), named_at_);
  }

  std::vector<std::string> variables(bool only_matrices) {
    std::vector<std::string> names;
    Mat_Rewind(file_.get());
    while (const MatVariableHandle next{Mat_VarReadNextInfo(file_.get()), Mat_VarFree}) {
      if (next->name == nullptr || *next->name == 0 || (only_matrices && !is_numeric(*next))) continue;
      names.push_back(abridged(plain_text(next->name)));
    }
    return names;
  }

  [[noreturn]] void refuse_missing(const std::string& name) {
    const std::vector<std::string> names = variables(false);
    if (session_.failed() || std::ranges::count(names, name) > 0) refuse_damaged();
    const std::string near = did_you_mean(name, names);
    throw InvalidInput(fmt::format("'{}' has no variable '{}'", name_, name), named_at_,
                       !near.empty()   ? near
                       : names.empty() ? "it holds none"
                                       : "it holds " + join(names));
  }

  std::string only_matrix() {
    std::vector<std::string> names = variables(true);
    if (names.empty()) names = variables(false);
    if (session_.failed()) refuse_damaged();
    if (names.size() == 1) return names[0];
    if (names.empty()) throw InvalidInput(fmt::format("'{}' holds no variables", name_), named_at_);
    throw InvalidInput(fmt::format("'{}' holds several variables: {}", name_, join(names)), named_at_,
                       fmt::format("choose one, as in 'variable: {}'", names[0]));
  }

  static std::vector<std::string> fields_of(matvar_t& parent) {
    if (parent.class_type != MAT_C_STRUCT) return {};
    char* const* const names = Mat_VarGetStructFieldnames(&parent);
    std::vector<std::string> fields;
    for (unsigned k = 0; names != nullptr && k < Mat_VarGetNumberOfFields(&parent); ++k) {
      fields.emplace_back(names[k] == nullptr ? "" : names[k]);
    }
    return fields;
  }

  [[nodiscard]] matvar_t& find_field(matvar_t& root) const {
    matvar_t* found = &root;
    for (std::size_t dot = variable_.find('.'); dot != std::string::npos;) {
      const std::size_t next = variable_.find('.', dot + 1);
      const std::string field = variable_.substr(dot + 1, next - dot - 1);
      const std::vector<std::string> fields = fields_of(*found);
      if (std::ranges::count(fields, field) == 0) refuse("does not exist", did_you_mean(field, fields));
      if (found->rank != 2 || found->dims[0] * found->dims[1] != 1) refuse("is in an array of structs");
      found = Mat_VarGetStructFieldByName(found, field.c_str(), 0);
      if (found == nullptr) refuse_damaged();
      dot = next;
    }
    return *found;
  }

  // `room` is how many bytes the file has for the entries.
  void check_shape(matvar_t& matrix, std::size_t room) const {
    if (const std::vector<std::string> fields = fields_of(matrix); !fields.empty()) {
      refuse("is a struct", fmt::format("choose a field, as in 'variable: {}.{}'", variable_, fields[0]));
    }
    if (!is_numeric(matrix)) {
      refuse("is not a matrix of numbers", "save the matrices of an object, such as sys.A, as variables of their own");
    }
    if (matrix.rank < 2 || matrix.dims == nullptr) refuse_damaged();
    if (std::any_of(matrix.dims + 2, matrix.dims + matrix.rank, [](std::size_t size) { return size != 1; })) {
      refuse(fmt::format("has {} dimensions, and a matrix has 2", matrix.rank));
    }
    const auto rows = static_cast<double>(matrix.dims[0]);
    const auto columns = static_cast<double>(matrix.dims[1]);
    const std::string what = fmt::format("'{}' in '{}'", variable_, name_);
    if (matrix.class_type == MAT_C_SPARSE && matrix.isComplex == 0) {
      limits::require_sparse(rows, columns, what, named_at_);
    } else {
      limits::require_dense(rows, columns, what, named_at_);
    }
    if (matrix.class_type != MAT_C_SPARSE && rows * columns > static_cast<double>(room)) refuse_damaged();
  }

  [[nodiscard]] Complex entry(const matvar_t& matrix, const void* data, std::size_t k, Index row, Index column) const {
    if (data == nullptr) refuse_damaged();
    const auto* const parts = static_cast<const mat_complex_split_t*>(data);
    const Complex value = matrix.isComplex == 0 ? Complex(stored_entry(data, matrix.data_type, k))
                                                : Complex(stored_entry(parts->Re, matrix.data_type, k),
                                                          stored_entry(parts->Im, matrix.data_type, k));
    if (std::isnan(value.real()) || std::isnan(value.imag())) {
      refuse(fmt::format("has a gap: entry [{}, {}] is NaN", row, column));
    }
    return value;
  }

  template <typename Dense>
  [[nodiscard]] Dense dense(const matvar_t& matrix) const {
    Dense result(static_cast<Index>(matrix.dims[0]), static_cast<Index>(matrix.dims[1]));
    for (Index k = 0; k < result.size(); ++k) {
      const Complex value = entry(matrix, matrix.data, k, k % result.rows(), k / result.rows());
      if constexpr (std::is_same_v<Dense, Matrix>) {
        result(k) = value.real();
      } else {
        result(k) = value;
      }
    }
    return result;
  }

  [[nodiscard]] StoredMatrix sparse(const matvar_t& matrix) const {
    const auto rows = static_cast<Index>(matrix.dims[0]);
    const auto columns = static_cast<Index>(matrix.dims[1]);
    const auto* const stored = static_cast<const mat_sparse_t*>(matrix.data);
    if (stored == nullptr || (columns > 0 && (stored->jc == nullptr || stored->njc != columns + 1))) refuse_damaged();
    ComplexMatrix complex = matrix.isComplex != 0 ? ComplexMatrix::Zero(rows, columns) : ComplexMatrix::Zero(0, 0);
    std::vector<Eigen::Triplet<double>> triplets;
    for (int column = 0; column < columns; ++column) {
      const std::size_t begin = stored->jc[column];
      const std::size_t end = stored->jc[column + 1];
      if (begin > end || end > stored->nir || end > stored->ndata) refuse_damaged();
      for (std::size_t k = begin; k < end; ++k) {
        if (stored->ir[k] >= rows) refuse_damaged();
        const auto row = static_cast<int>(stored->ir[k]);
        const Complex value = entry(matrix, stored->data, k, row, column);
        if (matrix.isComplex != 0) {
          complex(row, column) = value;
        } else {
          triplets.emplace_back(row, column, value.real());
        }
      }
    }
    if (matrix.isComplex != 0) return {std::move(complex)};
    SparseMatrix result(rows, columns);
    result.setFromTriplets(triplets.begin(), triplets.end());
    return {std::move(result)};
  }

  MatioSession session_;
  std::string name_;
  std::string variable_;
  Location named_at_;
  MatHandle file_;
};

}  // namespace

StoredMatrix read_mat(const std::filesystem::path& path, const std::string& variable, const Location& named_at) {
  return MatReader(path, named_at).read(variable);
}

}  // namespace wellposed
