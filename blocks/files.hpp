// The files that a diagram names, each read once however often it is used or compiled.
#pragma once

#include <any>
#include <filesystem>
#include <map>
#include <mutex>

#include "../equations/language/value.hpp"
#include "../files/tables/data_file.hpp"
#include "../files/yaml/document.hpp"

namespace wellposed {

/// Recorded signals, shared between the graphs that use them.
struct Samples {
  Numbers times;
  std::vector<Numbers> columns;
  Warnings warnings = {};
};

struct DataSource {
  std::filesystem::path path;
  std::string sheet = {};  ///< of a workbook
  Location named_at = {};
};

/// Safe to share between threads.
class Files {
 public:
  /// `named_at` is where the user wrote the path.
  [[nodiscard]] std::shared_ptr<const Node> document(const std::filesystem::path& path, const Location& named_at);
  [[nodiscard]] Value matrix(const DataSource& source, const std::string& variable, Warnings* warnings);
  /// The file stays open for `samples`, so it may be a pipe.
  [[nodiscard]] Headings headings(const DataSource& source);
  [[nodiscard]] Samples samples(const DataSource& source, const std::optional<ColumnChoice>& time_column,
                                const std::vector<ColumnChoice>& columns, std::optional<double> time_scale);
  [[nodiscard]] std::vector<std::filesystem::path> paths() const;

 private:
  template <class Read>
  auto once(const std::filesystem::path& path, const std::string& part, Read read);

  mutable std::mutex mutex_;
  std::map<std::pair<std::filesystem::path, std::string>, std::any> contents_;
  std::map<std::pair<std::filesystem::path, std::string>, DataFile> open_;
};

/// The file that a setting names. Paths are relative to the file that names them.
[[nodiscard]] std::filesystem::path named_path(const Node& setting);

}  // namespace wellposed
