// Recorded signals, from the text files that instruments and spreadsheets write.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/error.hpp"

namespace wellposed {

/// A column's name, or its number from 0 as text.
struct ColumnChoice {
  std::string name;
  Location where = {};
};

/// At least one row. All values are finite, and `times` never falls.
struct Recording {
  std::vector<std::string> names;  ///< of `columns`; empty strings where the file has no header
  std::vector<double> times;
  std::vector<std::vector<double>> columns;
  Warnings warnings;
};

class TableReader;

/// A data file that is read once, so that it may be a pipe. Every member throws FileError if the file cannot be read,
/// and InvalidInput, with the line, for what is wrong or ambiguous in it.
class DataFile {
 public:
  explicit DataFile(const std::filesystem::path& path, const Location& named_at = {});
  /// `bytes` must outlive this.
  [[nodiscard]] static DataFile from_memory(std::string name, std::string_view bytes);

  /// Of all columns, time too; empty strings where there is no header.
  [[nodiscard]] const std::vector<std::string>& column_names() const { return names_; }

  /// Reads the time column (by default the first) and `columns` (if empty, all others); no other need be numeric.
  [[nodiscard]] Recording read(const std::optional<ColumnChoice>& time_column,
                               const std::vector<ColumnChoice>& columns) &&;

 private:
  explicit DataFile(std::shared_ptr<TableReader> table);

  std::shared_ptr<TableReader> table_;
  std::vector<std::string> names_;
};

}  // namespace wellposed
