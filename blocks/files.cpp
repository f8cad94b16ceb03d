#include "files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "../core/limits.hpp"
#include "../files/text/text.hpp"
#include "settings.hpp"

namespace wellposed {

template <class Read>
auto Files::once(const std::filesystem::path& path, const std::string& part, Read read) {
  const std::lock_guard lock(mutex_);
  auto found = contents_.find({path, part});
  if (found == contents_.end()) {
    std::any content;
    try {
      content = read();
    } catch (const Error&) {
      content = std::current_exception();
    }
    found = contents_.emplace(std::pair(path, part), std::move(content)).first;
  }
  if (const auto* failure = std::any_cast<std::exception_ptr>(&found->second)) std::rethrow_exception(*failure);
  return std::any_cast<decltype(read())>(found->second);
}

std::shared_ptr<const Node> Files::document(const std::filesystem::path& path, const Location& named_at) {
  return once(path, "document", [&] {
    return std::make_shared<const Node>(parse_document(read_text(path, limits::diagram_bytes, named_at)));
  });
}

Value Files::matrix(const DataSource& source, const std::string& variable, Warnings* warnings) {
  const auto [value, doubts] = once(source.path, fmt::format("matrix {}\n{}", source.sheet, variable), [&] {
    StoredMatrix stored = read_matrix(source.path, variable, source.named_at, source.sheet);
    const Warnings own = stored.warnings;
    return std::pair(Value(std::move(stored)), own);
  });
  if (warnings != nullptr) warnings->insert(warnings->end(), doubts.begin(), doubts.end());
  return value;
}

Headings Files::headings(const DataSource& source) {
  return once(source.path, "headings " + source.sheet, [&] {
    const auto open = open_.try_emplace({source.path, source.sheet}, source.path, source.named_at, source.sheet);
    return open.first->second.headings();
  });
}

Samples Files::samples(const DataSource& source, const std::optional<ColumnChoice>& time_column,
                       const std::vector<ColumnChoice>& columns, std::optional<double> time_scale) {
  std::string part =
      fmt::format("samples {}\n{}\n{}", source.sheet, time_scale.value_or(NAN), time_column ? time_column->name : "");
  for (const ColumnChoice& column : columns) part += fmt::format("\n{} {}", column.is_number, column.name);
  return once(source.path, part, [&] {
    auto open = open_.extract({source.path, source.sheet});
    DataFile file = open ? std::move(open.mapped()) : DataFile(source.path, source.named_at, source.sheet);
    Recording recording = std::move(file).read(time_column, columns, time_scale);
    const auto shared = [](std::vector<double>& values) {
      return std::make_shared<const std::vector<double>>(std::move(values));
    };
    Samples samples{shared(recording.times), {}, recording.warnings};
    for (std::vector<double>& column : recording.columns) samples.columns.push_back(shared(column));
    return samples;
  });
}

std::vector<std::filesystem::path> Files::paths() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::filesystem::path> all;
  for (const auto& entry : contents_) all.push_back(entry.first.first);
  return all;
}

std::filesystem::path named_path(const Node& setting) {
  const std::filesystem::path folder = std::filesystem::path(setting.where.file()).parent_path();
  std::string name = scalar_text(setting, "the name of a file");
  std::error_code ignored;
  if (!std::filesystem::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');  // as on Windows
  return folder / (name == "-" ? "./-" : name);
}

}  // namespace wellposed
