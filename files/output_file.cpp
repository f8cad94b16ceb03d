#include "output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <climits>
#include <csignal>
#include <optional>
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

// Where a path leads, after all its symbolic links.
struct Destination {
  std::filesystem::path file;  // which need not exist
  int stream = -1;             // the open descriptor that it names, as /dev/stdout does

  explicit Destination(const std::filesystem::path& path) {
    if (is_standard_output(path)) {
      stream = STDOUT_FILENO;
      return;
    }
    constexpr int most_links = 40;
    std::error_code error;
    file = std::filesystem::absolute(path, error);
    for (int links = 0; links < most_links; ++links) {
      const std::filesystem::path folder = std::filesystem::weakly_canonical(file.parent_path(), error);
      if (error) return;
      const std::string name = file.filename();
      file = folder / name;
      for (const char* descriptors : {"/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"}) {
        if (folder.filename() != "fd" || !std::filesystem::equivalent(folder, descriptors, error)) continue;
        std::from_chars(name.data(), name.data() + name.size(), stream);
        return;
      }
      const std::filesystem::path target = std::filesystem::read_symlink(file, error);
      if (error) return;
      file = folder / target;
    }
  }
};

// Nothing if it does not exist yet.
std::optional<struct stat> status_of_output(const std::filesystem::path& path) {
  struct stat status {};
  const int result = is_standard_output(path) ? fstat(STDOUT_FILENO, &status) : stat(path.c_str(), &status);
  return result == 0 ? std::optional(status) : std::nullopt;
}

// Whether one is a duplicate of the other, as after 2>&1, so that each writes where the other has stopped. Duplicates
// share their flags, and that of blocking means nothing to a regular file.
bool are_duplicates(int a, int b) {
  const int flags = fcntl(a, F_GETFL);
  if (a == b || flags != fcntl(b, F_GETFL) || fcntl(a, F_SETFL, flags ^ O_NONBLOCK) != 0) return false;
  const bool follows = fcntl(b, F_GETFL) != flags;
  fcntl(a, F_SETFL, flags);
  return follows;
}

bool are_one_output(const std::filesystem::path& a, const std::filesystem::path& b) {
  const Destination first(a);
  const Destination second(b);
  const std::optional<struct stat> one = status_of_output(a);
  const std::optional<struct stat> other = status_of_output(b);
  if (!one || !other) return first.stream < 0 && first.file == second.file;
  if (one->st_dev != other->st_dev || one->st_ino != other->st_ino || S_ISCHR(one->st_mode)) return false;
  if (first.stream < 0 || second.stream < 0) return true;
  return S_ISREG(one->st_mode) && !are_duplicates(first.stream, second.stream);
}

// 0 if the file can be written or made, else the reason as an errno.
int obstacle_to_writing(const std::filesystem::path& path) {
  const Destination destination(path);
  if (destination.stream >= 0) {
    const int flags = fcntl(destination.stream, F_GETFL);
    return flags < 0 || (flags & O_ACCMODE) == O_RDONLY ? EBADF : 0;
  }
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return EISDIR;
  if (access(path.c_str(), W_OK) == 0) return 0;
  if (errno != ENOENT) return errno;
  return access(destination.file.parent_path().c_str(), W_OK | X_OK) == 0 ? 0 : errno;
}

// While it lives, the signals that would end the program wait. The kernel would cut a write short for them.
class Uninterrupted {
 public:
  // Never where a write may block for long, as one to a full pipe does.
  explicit Uninterrupted(bool wanted) {
    sigset_t held;
    sigemptyset(&held);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGXCPU, SIGXFSZ}) {
      if (wanted) sigaddset(&held, number);
    }
    pthread_sigmask(SIG_BLOCK, &held, &earlier_);
  }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted() { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }

 private:
  sigset_t earlier_{};
};

bool has_room(int descriptor, int milliseconds) {
  pollfd ready{descriptor, POLLOUT, 0};
  return poll(&ready, 1, milliseconds) > 0;
}

// 0, or an errno.
int write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    if (const ssize_t written = ::write(descriptor, bytes.data(), bytes.size()); written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      has_room(descriptor, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

// A pipe takes up to PIPE_BUF bytes whole or not at all, so a signal cuts no row that fits. For a longer row the
// signals wait, as long as the reader goes on reading.
int write_rows_to_pipe(int descriptor, std::string_view bytes) {
  constexpr int patience = 1000;  // in milliseconds
  while (!bytes.empty()) {
    std::size_t last = bytes.rfind('\n', PIPE_BUF - 1);
    if (last == std::string_view::npos) last = std::min(bytes.find('\n'), bytes.size() - 1);
    std::string_view rows = bytes.substr(0, last + 1);
    bytes.remove_prefix(rows.size());
    while (rows.size() > PIPE_BUF) {
      has_room(descriptor, -1);
      const Uninterrupted whole(true);
      while (!rows.empty() && has_room(descriptor, patience)) {
        const std::string_view piece = rows.substr(0, PIPE_BUF);
        if (const int cause = write_fully(descriptor, piece); cause != 0) return cause;
        rows.remove_prefix(piece.size());
      }
    }
    if (const int cause = write_fully(descriptor, rows); cause != 0) return cause;
  }
  return 0;
}

// Writes a draft beside the file and renames it. False if that cannot replace it, or the folder takes no new file.
bool replace_by_draft(const std::filesystem::path& path, std::string_view content) {
  const Destination destination(path);
  const std::filesystem::path& target = destination.file;
  const std::optional<struct stat> earlier = status_of_output(path);
  if (destination.stream >= 0 || (earlier && !S_ISREG(earlier->st_mode))) return false;
  const Uninterrupted whole(true);
  std::filesystem::path draft;
  int descriptor = -1;
  for (int attempt = 0; descriptor < 0; ++attempt) {
    draft = target.parent_path() / fmt::format(".wellposed-{}-{}", getpid(), attempt);
    descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && (errno == EACCES || errno == EPERM)) return false;
    if (descriptor < 0 && errno != EEXIST) refuse_unwritable(path, errno);
  }
  if (earlier) fchmod(descriptor, earlier->st_mode);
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
    const bool is_standard_input = input == "-" || input == "<stdin>";  // as it is given, and as InputFile names it
    if ((is_standard_input ? fstat(STDIN_FILENO, &other) : stat(locate_file(input).c_str(), &other)) == 0 &&
        other.st_dev == output.st_dev && other.st_ino == output.st_ino) {
      throw InvalidInput(fmt::format("'{}' is an input, and the result would overwrite it", path.string()), {},
                         "choose another name for the result");
    }
  }
}

void refuse_sharing(const std::vector<std::filesystem::path>& outputs) {
  const auto shown = [](const std::filesystem::path& path) {
    return is_standard_output(path) ? "standard output" : "'" + path.string() + "'";
  };
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      if (!are_one_output(outputs[k], outputs[i])) continue;
      throw InvalidInput(
          fmt::format("two results would go to the same place, as {} and as {}", shown(outputs[k]), shown(outputs[i])),
          {}, "give each a file of its own");
    }
  }
}

bool names_standard_output(const std::filesystem::path& path) { return Destination(path).stream == STDOUT_FILENO; }

OutputFile::OutputFile(std::filesystem::path path, const std::vector<std::filesystem::path>& inputs)
    : path_(std::move(path)) {
  if (is_standard_output(path_)) return;
  refuse_overwriting(path_, inputs);
  if (const int cause = obstacle_to_writing(path_); cause != 0) refuse_unwritable(path_, cause);
}

OutputFile::~OutputFile() {
  if (descriptor_ < 0) return;
  flush({});
  ::close(descriptor_);
}

void OutputFile::write(std::string_view text) {
  constexpr double longest_wait = 0.1;  // in seconds, so that an interruption loses little of a slow run
  int cause = 0;
  if (descriptor_ < 0) {
    const std::optional<struct stat> earlier = status_of_output(path_);
    is_file_ = !earlier || S_ISREG(earlier->st_mode);
    const int stream = Destination(path_).stream;
    const Uninterrupted never_empty(is_file_);
    descriptor_ = stream >= 0 ? fcntl(stream, F_DUPFD_CLOEXEC, 0)
                              : open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    cause = descriptor_ < 0 ? errno : flush(text);
  } else if (buffer_.size() + text.size() < output_buffer_bytes && since_flush_.seconds() < longest_wait) {
    buffer_ += text;
  } else {
    cause = flush(text);
  }
  if (cause != 0) refuse_unwritable(path_, cause);
}

int OutputFile::flush(std::string_view more) {
  const Uninterrupted whole(is_file_);
  struct stat status {};
  const auto send = fstat(descriptor_, &status) == 0 && S_ISFIFO(status.st_mode) ? write_rows_to_pipe : write_fully;
  const int cause = send(descriptor_, buffer_);
  buffer_.clear();
  since_flush_ = {};
  return cause != 0 ? cause : send(descriptor_, more);
}

void OutputFile::close() {
  if (descriptor_ < 0) return;
  if (const int cause = flush({}); cause != 0) refuse_unwritable(path_, cause);
  if (::close(std::exchange(descriptor_, -1)) != 0) refuse_unwritable(path_, errno);
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  OutputFile in_place(path);
  if (replace_by_draft(path, content)) return;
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
