// The bytes of a file, of standard input or of memory, a piece at a time.
#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "../../core/error.hpp"

namespace wellposed {

class InputFile {
 public:
  /// "-" is standard input. Throws FileError if the file cannot be opened, and InvalidInput, here or in `read`, if it
  /// is longer than `max_bytes`.
  InputFile(const std::filesystem::path& path, std::size_t max_bytes, Location named_at);
  /// `bytes` must outlive this.
  InputFile(std::string name, std::string_view bytes);

  /// The same file by its name and place, but with other content, which must outlive it.
  [[nodiscard]] InputFile with_content(std::string_view bytes) const;

  /// The start of what `read` will give: `count` bytes, or all that are left.
  [[nodiscard]] std::string_view peek(std::size_t count);
  /// Appends the next piece to `bytes`. False at the end.
  bool read(std::string& bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Location& named_at() const { return named_at_; }

 private:
  void fetch();
  void require_within_limit(std::size_t bytes) const;

  std::string name_;
  Location named_at_;
  std::shared_ptr<std::FILE> file_;
  std::string_view memory_;
  std::string piece_;
  std::size_t max_bytes_ = 0;
  std::size_t bytes_read_ = 0;
};

/// `path`, or else the file that it stood for before decoding made its curly quotes and long dashes plain.
[[nodiscard]] std::filesystem::path locate_file(const std::filesystem::path& path);

}  // namespace wellposed
