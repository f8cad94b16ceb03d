// Recorded signals, from the text files and workbooks that instruments and spreadsheets write.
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
  bool is_number = false;  ///< even if some column has it as its name
};

/// What a file calls its columns.
struct Headings {
  std::vector<std::string> names;                ///< of all columns, time too; empty strings where there is no header
  std::vector<std::vector<std::string>> others;  ///< other rows above the data
  std::vector<std::size_t> filled;               ///< the columns that are named or hold data

  /// The columns of that name; else of that name without the unit; else of that name in another row.
  [[nodiscard]] std::vector<std::size_t> find(std::string_view name) const;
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
  /// `sheet` is one of a workbook; by default the first.
  explicit DataFile(const std::filesystem::path& path, const Location& named_at = {}, const std::string& sheet = {});
  /// `bytes` must outlive this.
  [[nodiscard]] static DataFile from_memory(std::string name, std::string_view bytes, const std::string& sheet = {});

  [[nodiscard]] const Headings& headings() const { return headings_; }

  /// Reads the time column (by default the first) and `columns` (if empty, all others); no other need be numeric.
  /// Without `time_scale`, a time that seems not to be in seconds gets a warning.
  [[nodiscard]] Recording read(const std::optional<ColumnChoice>& time_column, const std::vector<ColumnChoice>& columns,
                               std::optional<double> time_scale = {}) &&;

 private:
  explicit DataFile(std::shared_ptr<TableReader> table);

  std::shared_ptr<TableReader> table_;
  Headings headings_;
};

/// Multiplies the times; 9 at a scale of 0.001 is exactly what 0.009 reads as. Throws InvalidInput if the scale is not
/// positive, or the times overflow.
void scale_times(std::vector<double>& times, double scale);

}  // namespace wellposed
