#include "input_file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <system_error>
#include <utility>
#include <vector>

#include "../../core/names.hpp"
#include "text_reader.hpp"

namespace wellposed {
namespace {

std::vector<std::string> names_in_folder(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    names.push_back(entry->path().filename().string());
  }
  return names;
}

[[noreturn]] void refuse_unreadable(const std::filesystem::path& path, int cause, const Location& named_at) {
  std::string hint;
  if (cause == ENOENT) {
    hint = path.string().find('\\') != std::string::npos
               ? "part folders with '/'"
               : did_you_mean(path.filename().string(), names_in_folder(path.parent_path()));
  }
  throw FileError(fmt::format("cannot read '{}': {}", path.string(), std::generic_category().message(cause)), named_at,
                  hint);
}

}  // namespace

std::filesystem::path locate_file(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return path;
  std::filesystem::path found;
  for (const std::filesystem::path& part : path) {
    std::filesystem::path next = found / part;
    if (!std::filesystem::exists(next, ignored)) {
      for (const std::string& name : names_in_folder(found)) {
        if (plain_text(name) == part.string()) next = found / name;
      }
      if (!std::filesystem::exists(next, ignored)) return path;
    }
    found = next;
  }
  return found;
}

InputFile::InputFile(const std::filesystem::path& path, std::size_t max_bytes, Location named_at)
    : name_(path.string()), named_at_(std::move(named_at)), max_bytes_(max_bytes) {
  if (path == "-") {
    name_ = "<stdin>";
    file_.reset(stdin, [](std::FILE*) {});
    return;
  }
  const std::filesystem::path found = locate_file(path);
  std::FILE* const file = std::fopen(found.c_str(), "rbe");
  if (file == nullptr) refuse_unreadable(path, errno, named_at_);
  file_.reset(file, [](std::FILE* opened) { std::fclose(opened); });
  std::error_code no_size;
  const std::size_t size = std::filesystem::file_size(found, no_size);
  if (!no_size) require_within_limit(size);
}

InputFile::InputFile(std::string name, std::string_view bytes) : name_(std::move(name)), memory_(bytes) {}

InputFile InputFile::with_content(std::string_view bytes) const {
  InputFile other(name_, bytes);
  other.named_at_ = named_at_;
  return other;
}

void InputFile::require_within_limit(std::size_t bytes) const {
  if (bytes <= max_bytes_) return;
  const std::string limit = max_bytes_ >> 30U != 0   ? fmt::format("{} GB", max_bytes_ >> 30U)
                            : max_bytes_ >> 20U != 0 ? fmt::format("{} MB", max_bytes_ >> 20U)
                                                     : fmt::format("{} bytes", max_bytes_);
  throw InvalidInput(fmt::format("'{}' is longer than the limit of {}", name_, limit), named_at_);
}

void InputFile::fetch() {
  constexpr std::size_t piece_bytes = 1U << 16U;
  if (!piece_.empty()) return;
  if (!file_) {
    piece_ = memory_.substr(0, piece_bytes);
    memory_.remove_prefix(piece_.size());
    return;
  }
  if (std::feof(file_.get()) != 0) return;
  piece_.resize(piece_bytes);
  piece_.resize(std::fread(piece_.data(), 1, piece_bytes, file_.get()));
  if (std::ferror(file_.get()) != 0) refuse_unreadable(name_, errno, named_at_);
  require_within_limit(bytes_read_ += piece_.size());
}

std::string_view InputFile::peek(std::size_t count) {
  fetch();
  return std::string_view(piece_).substr(0, count);
}

bool InputFile::read(std::string& bytes) {
  fetch();
  if (piece_.empty()) return false;
  bytes += piece_;
  piece_.clear();
  return true;
}

}  // namespace wellposed
