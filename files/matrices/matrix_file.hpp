// Matrices in MAT, Matrix Market and CSV files, and in workbooks.
#pragma once

#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "../../core/error.hpp"
#include "../../core/sparse.hpp"

namespace wellposed {

struct StoredMatrix {
  std::variant<Matrix, ComplexMatrix, SparseMatrix> value;
  Warnings warnings = {};
};

/// Reads a matrix; the file's content tells its format. `variable` picks one of a MAT file, and may be empty where
/// there is only one; `sheet` picks one of a workbook. Throws FileError if the file cannot be read, and InvalidInput
/// for what is wrong in it.
[[nodiscard]] StoredMatrix read_matrix(const std::filesystem::path& path, const std::string& variable,
                                       const Location& named_at = {}, const std::string& sheet = {});

struct MatVariable {
  std::string name;
  std::variant<Matrix, SparseMatrix, std::vector<std::string>> value;  ///< names become a cell array
};

/// Writes a MAT file of version 5, replacing an earlier file only on success. Throws FileError.
void write_mat(const std::filesystem::path& path, const std::vector<MatVariable>& variables);

}  // namespace wellposed
