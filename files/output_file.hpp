// Writing results without losing earlier ones.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "../core/error.hpp"
#include "../core/stopwatch.hpp"

namespace wellposed {

/// The reader of a pipe has gone. It is thrown only where the program ignores SIGPIPE.
struct PipeClosed : FileError {
  using FileError::FileError;
};

/// A buffered stream of results. An earlier file at its path is untouched until the first `write`. A signal such as
/// Ctrl-C's leaves in a file the text of one or more whole calls of `write`.
class OutputFile {
 public:
  /// An empty path or "-" is standard output. That and a path such as /dev/stdout go on where the stream is. Throws
  /// InvalidInput if `path` is one of `inputs`, and FileError if it cannot be written.
  explicit OutputFile(std::filesystem::path path, const std::vector<std::filesystem::path>& inputs = {});
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Keeps what was written, but cannot report a failure: call `close`.
  ~OutputFile();

  /// Throws FileError, or PipeClosed.
  void write(std::string_view text);
  /// Ends the writing, and throws as `write` does. If nothing was written, no file is made or changed.
  void close();

 private:
  /// 0, or an errno.
  int flush(std::string_view more);

  std::filesystem::path path_;
  std::string buffer_;
  int descriptor_ = -1;
  bool is_file_ = false;  // and so neither a pipe nor a device
  Stopwatch since_flush_;
};

/// Throws InvalidInput if `path` is the same file as one of `inputs`, by whatever name.
void refuse_overwriting(const std::filesystem::path& path, const std::vector<std::filesystem::path>& inputs);

/// Throws InvalidInput if two of `outputs` are one file, by whatever names, and whether or not it exists yet. They may
/// share a device or a pipe that is already open, and duplicated streams may share a file.
void refuse_sharing(const std::vector<std::filesystem::path>& outputs);

/// Whether the path is empty, "-", or another name of standard output.
[[nodiscard]] bool names_standard_output(const std::filesystem::path& path);

/// Writes a whole file, replacing an earlier one only on success. Paths and errors are those of OutputFile.
void write_file(const std::filesystem::path& path, std::string_view content);

/// `text` as one cell of a CSV file: quoted where needed, and after a "'" if a spreadsheet would run it.
[[nodiscard]] std::string csv_cell(std::string_view text);

}  // namespace wellposed
