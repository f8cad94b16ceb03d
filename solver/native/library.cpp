// An entry of the cache is a folder with the source, the library and a seal. It is built under another name and then
// renamed, so that no process sees half of one.
#include "library.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "../../core/names.hpp"
#include "../../files/output_file.hpp"

extern char** environ;

namespace wellposed {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_cache_entries = 256;
constexpr std::string_view cache_entry_prefix = "native-";

std::string from_environment(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string bytes_in(const fs::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

// It names entries and finds damage. Permissions, not this, keep other users out.
std::string digest_of(std::string_view bytes) { return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes)); }

// No flag may change a result: no fused multiply-add, no pow(x, 2) as x·x, and no sin and cos as one call.
std::vector<std::string> compiler_command(const NativeOptions& options) {
  std::istringstream words(options.compiler.empty() ? from_environment("CC") : options.compiler);
  std::vector<std::string> command;
  for (std::string word; words >> word;) command.push_back(word);
  if (command.empty()) command.emplace_back("cc");
  command.insert(command.end(), {"-std=c99", "-O2", "-pipe", "-fPIC", "-shared", "-fexceptions", "-fno-plt",
                                 "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-fno-tree-vectorize",
                                 "-fno-builtin-pow", "-fno-builtin-sin", "-fno-builtin-cos"});
  return command;
}

void run_compiler(std::vector<std::string> command, const fs::path& folder) {
  command.insert(command.end(), {"-o", folder / "model.so", folder / "model.c", "-lm"});
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  const fs::path log = folder / "log";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw FileError(
        fmt::format("the C compiler '{}' cannot be started: {}", command[0], std::generic_category().message(error)),
        {}, "install one, or name it in the environment variable CC");
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status == 0 && fs::exists(folder / "model.so")) return;
  const std::string said = bytes_in(log);
  throw FileError(fmt::format("the C compiler '{}' failed", command[0]), {}, said.substr(0, said.find('\n')));
}

/// A new folder that only the user can enter. It is removed at the end, unless it has been renamed.
class WorkFolder {
 public:
  explicit WorkFolder(const fs::path& parent) {
    std::string pattern = parent / fmt::format("{}work-XXXXXX", cache_entry_prefix);
    if (mkdtemp(pattern.data()) == nullptr) {
      throw FileError(
          fmt::format("no folder can be made in {}: {}", parent.string(), std::generic_category().message(errno)));
    }
    path = pattern;
  }
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  fs::path path;
};

// Whether it is the user's, not a link, and without any of the `forbidden` permissions.
bool is_users_own(const fs::path& path, mode_t forbidden) {
  struct stat status {};
  return lstat(path.c_str(), &status) == 0 && !S_ISLNK(status.st_mode) && status.st_uid == geteuid() &&
         (status.st_mode & forbidden) == 0;
}

// Whoever can write to a folder can swap what is in it, unless it is sticky. A group of the user's own number is
// theirs.
void require_safe_ancestors(fs::path path) {
  while (path.has_relative_path()) {
    path = path.parent_path();
    struct stat status {};
    const bool trusted = stat(path.c_str(), &status) == 0 && (status.st_uid == 0 || status.st_uid == geteuid());
    const mode_t others = status.st_gid == geteuid() ? S_IWOTH : S_IWOTH | S_IWGRP;
    if (!trusted || ((status.st_mode & others) != 0 && (status.st_mode & S_ISVTX) == 0)) {
      throw FileError(fmt::format("other users can change {}", path.string()));
    }
  }
}

fs::path default_cache() {
  if (const fs::path base = from_environment("XDG_CACHE_HOME"); base.is_absolute()) return base / "wellposed";
  if (const fs::path home = from_environment("HOME"); home.is_absolute()) return home / ".cache" / "wellposed";
  throw FileError("neither XDG_CACHE_HOME nor HOME names a folder");
}

fs::path private_cache(const NativeOptions& options) {
  fs::path cache;
  for (const fs::path& part : options.cache.empty() ? default_cache() : fs::absolute(options.cache)) {
    cache /= part;
    mkdir(cache.c_str(), 0700);
  }
  std::error_code error;
  fs::path real = fs::canonical(cache, error);
  if (error || !fs::is_directory(real, error) || access(real.c_str(), W_OK) != 0) {
    throw FileError(fmt::format("{} is not a folder that can be written", cache.string()));
  }
  if (!is_users_own(real, S_IRWXG | S_IRWXO)) {
    throw FileError(fmt::format("{} is not private to this user", real.string()), {},
                    "it must be the user's own, with mode 700");
  }
  require_safe_ancestors(real);
  return real;
}

bool entry_is_sound(const fs::path& entry, const std::string& source) {
  return is_users_own(entry, S_IRWXG | S_IRWXO) && is_users_own(entry / "model.so", S_IWGRP | S_IWOTH) &&
         bytes_in(entry / "model.c") == source && bytes_in(entry / "seal") == digest_of(bytes_in(entry / "model.so"));
}

void build_entry(const fs::path& folder, const std::string& source, const std::vector<std::string>& command) {
  write_file(folder / "model.c", source);
  run_compiler(command, folder);
  fs::permissions(folder / "model.so", fs::perms::owner_all);
  write_file(folder / "seal", digest_of(bytes_in(folder / "model.so")));
}

Library open_entry(const fs::path& folder) {
  void* const handle = dlopen((folder / "model.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw FileError(fmt::format("the built code cannot be loaded: {}", dlerror()));
  return {handle, dlclose};
}

// Those that were used longest ago go first. Other processes may be at work here, so nothing is an error.
void prune_cache(const fs::path& cache) {
  std::error_code ignored;
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(cache, ignored)) {
    if (!entry.path().filename().string().starts_with(cache_entry_prefix)) continue;
    entries.emplace_back(entry.last_write_time(ignored), entry.path());
  }
  std::ranges::sort(entries);
  for (std::size_t i = 0; i + most_cache_entries < entries.size(); ++i) fs::remove_all(entries[i].second, ignored);
}

Library load_through(const fs::path& cache, const std::string& source, const std::vector<std::string>& command) {
  utsname system{};
  uname(&system);
  const std::string builder = digest_of(join(command, " ") + system.sysname + system.machine);
  const fs::path entry = cache / fmt::format("{}{}{}", cache_entry_prefix, builder, digest_of(source));
  std::error_code ignored;
  const bool was_there = fs::exists(fs::symlink_status(entry, ignored));
  if (was_there && entry_is_sound(entry, source)) {
    fs::last_write_time(entry, fs::file_time_type::clock::now(), ignored);
    if (void* const handle = dlopen((entry / "model.so").c_str(), RTLD_NOW | RTLD_LOCAL)) return {handle, dlclose};
  }
  if (was_there) fs::remove_all(entry, ignored);
  const WorkFolder work(cache);
  build_entry(work.path, source, command);
  Library library = open_entry(work.path);
  fs::rename(work.path, entry, ignored);  // fails where another process was quicker
  prune_cache(cache);
  return library;
}

}  // namespace

Library load_library(const std::string& source, const NativeOptions& options, Warnings& warnings) try {
  const std::vector<std::string> command = compiler_command(options);
  fs::path cache;
  try {
    cache = private_cache(options);
  } catch (const FileError& error) {
    warnings.push_back({"native code is not cached: " + error.faults()[0].message, {}, error.faults()[0].hint});
  }
  if (!cache.empty()) return load_through(cache, source, command);
  const WorkFolder work(fs::canonical(fs::temp_directory_path()));
  require_safe_ancestors(work.path);
  build_entry(work.path, source, command);
  return open_entry(work.path);
} catch (const fs::filesystem_error& error) {
  throw FileError(fmt::format("{}: {}", error.path1().string(), error.code().message()));
}

void* library_symbol(const Library& library, const std::string& name) {
  void* const symbol = dlsym(library.get(), name.c_str());
  if (symbol == nullptr) throw FileError(fmt::format("the built code lacks {}", name));
  return symbol;
}

}  // namespace wellposed
