#include "files.hpp"

#include <algorithm>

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

Value Files::matrix(const std::filesystem::path& path, const std::string& variable, const Location& named_at) {
  return once(path, "matrix " + variable, [&] { return Value(read_matrix(path, variable, named_at)); });
}

std::vector<std::string> Files::header(const std::filesystem::path& path) {
  return once(path, "header", [&] { return open_.try_emplace(path, path).first->second.column_names(); });
}

Samples Files::samples(const std::filesystem::path& path, const std::optional<ColumnChoice>& time_column,
                       const std::vector<ColumnChoice>& columns, const Location& named_at) {
  std::string part = "samples " + (time_column ? time_column->name : "");
  for (const ColumnChoice& column : columns) part += "\n" + column.name;
  return once(path, part, [&] {
    auto open = open_.extract(path);
    Recording recording = (open ? std::move(open.mapped()) : DataFile(path, named_at)).read(time_column, columns);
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
