#include "output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "text/input_file.hpp"

namespace wellposed {
namespace {

constexpr std::size_t output_buffer_bytes = 1U << 16U;

bool is_standard_output(const std::filesystem::path& path) { return path.empty() || path == "-"; }

[[noreturn]] void refuse_unwritable(const std::filesystem::path& path, int cause) {
  const std::string message =
      fmt::format("cannot write {}: {}", is_standard_output(path) ? "to standard output" : "'" + path.string() + "'",
                  cause == ENOENT ? "its folder does not exist" : std::generic_category().message(cause));
  if (cause == EPIPE) throw PipeClosed(message);
  throw FileError(message);
}

// 0 if the file can be written or made, else the reason as an errno.
int obstacle_to_writing(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return EISDIR;
  if (access(path.c_str(), W_OK) == 0) return 0;
  if (errno != ENOENT) return errno;
  const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
  return access(folder.c_str(), W_OK | X_OK) == 0 ? 0 : errno;
}

// 0, or an errno.
int write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    if (const ssize_t written = ::write(descriptor, bytes.data(), bytes.size()); written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

// Writes a draft beside `path` and renames it. False if the folder takes no new file.
bool replace_by_draft(const std::filesystem::path& path, std::string_view content) {
  std::error_code error;
  const std::filesystem::path target = std::filesystem::weakly_canonical(path, error);
  if (error) return false;
  std::filesystem::path draft;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    draft = target.parent_path() / fmt::format(".wellposed-{}-{}", getpid(), attempt);
    descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && (errno == EACCES || errno == EPERM)) return false;
    if (descriptor < 0 && errno != EEXIST) refuse_unwritable(path, errno);
  }
  if (struct stat earlier{}; stat(target.c_str(), &earlier) == 0) fchmod(descriptor, earlier.st_mode);
  int cause = write_fully(descriptor, content);
  if (::close(descriptor) != 0 && cause == 0) cause = errno;
  if (cause == 0 && rename(draft.c_str(), target.c_str()) == 0) return true;
  unlink(draft.c_str());
  if (cause != 0) refuse_unwritable(path, cause);
  return false;
}

}  // namespace

void refuse_overwriting(const std::filesystem::path& path, const std::vector<std::filesystem::path>& inputs) {
  struct stat output {};
  if (is_standard_output(path) || stat(path.c_str(), &output) != 0 || !S_ISREG(output.st_mode)) return;
  for (const std::filesystem::path& input : inputs) {
    struct stat other {};
    if ((input == "-" ? fstat(STDIN_FILENO, &other) : stat(locate_file(input).c_str(), &other)) == 0 &&
        other.st_dev == output.st_dev && other.st_ino == output.st_ino) {
      throw InvalidInput(fmt::format("'{}' is an input, and the result would overwrite it", path.string()), {},
                         "choose another name for the result");
    }
  }
}

OutputFile::OutputFile(std::filesystem::path path, const std::vector<std::filesystem::path>& inputs)
    : path_(std::move(path)) {
  if (is_standard_output(path_)) return;
  refuse_overwriting(path_, inputs);
  if (const int cause = obstacle_to_writing(path_); cause != 0) refuse_unwritable(path_, cause);
}

OutputFile::~OutputFile() {
  if (descriptor_ < 0) return;
  write_fully(descriptor_, buffer_);
  ::close(descriptor_);
}

void OutputFile::write(std::string_view text) {
  if (descriptor_ < 0) {
    descriptor_ = is_standard_output(path_) ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                            : open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor_ < 0) refuse_unwritable(path_, errno);
  }
  if (buffer_.size() + text.size() < output_buffer_bytes) {
    buffer_ += text;
  } else {
    flush(text);
  }
}

void OutputFile::flush(std::string_view more) {
  int cause = write_fully(descriptor_, buffer_);
  buffer_.clear();
  if (cause == 0) cause = write_fully(descriptor_, more);
  if (cause != 0) refuse_unwritable(path_, cause);
}

void OutputFile::close() {
  if (descriptor_ < 0) return;
  flush({});
  if (::close(std::exchange(descriptor_, -1)) != 0) refuse_unwritable(path_, errno);
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  OutputFile in_place(path);
  std::error_code ignored;
  const auto status = std::filesystem::status(path, ignored);
  const bool is_stream = is_standard_output(path) || path == "/dev/stdout" || path == "/dev/stderr" ||
                         path.parent_path() == "/dev/fd" || std::filesystem::is_other(status);
  if (!is_stream && replace_by_draft(path, content)) return;
  in_place.write(content);
  in_place.close();
}

std::string csv_cell(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  const bool bare =
      text.find_first_of(",;\"\t\r\n") == std::string_view::npos && !text.starts_with(' ') && !text.ends_with(' ');
  return bare ? cell : '"' + cell + '"';
}

}  // namespace wellposed
