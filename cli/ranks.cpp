#include "ranks.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <deque>
#include <thread>

#include "../core/stopwatch.hpp"
#include "../studies/sweep/cores.hpp"
#include "command.hpp"

namespace wellposed::cli {
namespace {

// What Open MPI, MPICH or Slurm tells a process that it starts; 0 if none does.
int told_by_launcher(std::initializer_list<const char*> variables) {
  for (const char* variable : variables) {
    if (const char* value = std::getenv(variable)) return static_cast<int>(std::strtol(value, nullptr, 10));
  }
  return 0;
}

// Beside the program in a build tree, else where it is installed. Gives the reason where it fails.
std::string open_channel(Channel& channel) {
#if defined(WELLPOSED_MPI_MODULE)
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  std::filesystem::path path = folder / WELLPOSED_MPI_MODULE;
  if (!std::filesystem::exists(path, ignored)) path = folder / WELLPOSED_MPI_FOLDER / WELLPOSED_MPI_MODULE;
  if (folder.empty()) return "the program cannot find its own folder";
  if (!std::filesystem::exists(path, ignored)) return "the MPI module is not installed (Debian: wellposed-mpi)";
  void* const module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* const entry = module != nullptr ? dlsym(module, "wellposed_open_channel") : nullptr;
  if (entry == nullptr) return dlerror();
  reinterpret_cast<decltype(&wellposed_open_channel)>(entry)(&channel);
  return {};
#else
  (void)channel;
  return "this program was built without MPI";
#endif
}

// Rows as bytes. All the processes run one program, so numbers go as they lie in memory.
struct RowPacker {
  std::string bytes;

  template <class Number>
  void number(const Number& value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void length(const auto& items) { number(items.size()); }
  void text(const std::string& text) {
    length(text);
    bytes += text;
  }
};

struct RowUnpacker {
  std::string_view bytes;

  template <class Number>
  void number(Number& value) {
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
  }
  void length(auto& items) {
    std::size_t size = 0;
    number(size);
    items.resize(size);
  }
  void text(std::string& text) {
    length(text);
    bytes.remove_prefix(bytes.copy(text.data(), text.size()));
  }
};

void transfer_row(auto& way, auto& row) {
  way.number(row.run);
  way.number(row.status);
  way.number(row.in_lanes);
  way.text(row.cause);
  for (auto* values : {&row.parameters, &row.metrics}) {
    way.length(*values);
    for (auto& value : *values) way.number(value);
  }
  way.length(row.warnings);
  for (auto& warning : row.warnings) {
    way.text(warning.message);
    way.text(warning.hint);
  }
}

void send_share(const Channel& channel, const Sweep& sweep) {
  constexpr std::size_t message_bytes = 1 << 18;
  // mpirun kills the rest as soon as one has ended, and rank 0 needs a moment to write the finished rows.
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { alarm(1); });
  RowPacker packer;
  const auto flush = [&] {
    if (!packer.bytes.empty()) channel.send(packer.bytes);
    packer.bytes.clear();
  };
  const SweepSink sink = [&](const SweepRow& row) {
    transfer_row(packer, row);
    if (packer.bytes.size() >= message_bytes) flush();
  };
  const auto tick = [&](std::int64_t /*finished*/) {
    flush();
    return true;
  };
  sweep.run(sink, tick, {channel.rank, channel.size});
  flush();
}

// Rank 0's part: its own share, with the others' rows in between.
class RowMerger {
 public:
  RowMerger(const Channel& channel, const SweepSink& sink, const std::function<bool(std::int64_t)>& progress)
      : channel_(channel), sink_(sink), progress_(progress), waiting_(channel.size) {}

  /// Tells whether all rows came.
  bool run(const Sweep& sweep) {
    const SweepSink own = [&](const SweepRow& row) {
      pass_rows_before(row.run);
      sink_(row);
      next_ = row.run + 1;
    };
    // A stop that came while waiting for another rank is passed on first, so that our finished rows follow it at once.
    bool told = false;
    const auto tick = [&](std::int64_t /*own_finished*/) {
      if (told || !stopped_) report();
      told = stopped_;
      return !stopped_;
    };
    sweep.run(own, tick, {0, channel_.size});
    pass_rows_before(sweep.size());
    return !stopped_;
  }

 private:
  void report() {
    reported_ = watch_.seconds();
    stopped_ = !progress_(next_) || stopped_;
  }

  bool fetch(int rank) {
    std::string message;
    if (!channel_.receive(rank, message)) return false;
    for (RowUnpacker unpacker{message}; !unpacker.bytes.empty();) transfer_row(unpacker, waiting_[rank].emplace_back());
    return true;
  }

  // After a stop, nothing more is waited for.
  void pass_rows_before(std::int64_t end) {
    for (; next_ < end; ++next_) {
      const auto rank = static_cast<int>(next_ % channel_.size);
      std::deque<SweepRow>& rows = waiting_[rank];
      while (!stopped_ && rows.empty() && !fetch(rank)) {
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        if (watch_.seconds() > reported_ + 0.1) report();
      }
      if (!rows.empty() && rows.front().run == next_) {
        sink_(rows.front());
        rows.pop_front();
      } else if (std::ranges::all_of(waiting_, [&](const auto& each) { return each.empty() || each[0].run < next_; })) {
        return;
      }
    }
  }

  const Channel& channel_;
  const SweepSink& sink_;
  const std::function<bool(std::int64_t)>& progress_;
  std::vector<std::deque<SweepRow>> waiting_;  // by rank
  std::int64_t next_ = 0;
  bool stopped_ = false;
  Stopwatch watch_;
  double reported_ = 0;
};

}  // namespace

Ranks::Ranks() {
  const int size = told_by_launcher({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"});
  if (size < 2 && std::getenv("PMIX_RANK") == nullptr) return;
  const int rank = told_by_launcher({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"});
  std::string obstacle = size == 1 ? "" : open_channel(channel_);
  if (obstacle.empty() && channel_.size < size) {
    channel_.close();
    obstacle = "the launcher belongs to another MPI than this program was built with";
  }
  if (obstacle.empty()) return;
  channel_ = {.rank = rank};
  if (is_first()) warn({{"one process makes all the runs: " + obstacle}});
}

unsigned Ranks::fair_threads() const {
  const int neighbours = told_by_launcher({"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"});
  if (!are_several() || neighbours < 2) return 0;
  return std::clamp(std::thread::hardware_concurrency() / static_cast<unsigned>(neighbours), 1U, usable_cores());
}

void Ranks::run(const Sweep& sweep, const std::string& request, const SweepSink& sink,
                const std::function<bool(std::int64_t)>& progress) const {
  const std::string fingerprint = std::to_string(std::hash<std::string>()(request));
  if (!are_several()) {
    if (is_first()) sweep.run(sink, progress);
  } else if (is_first()) {
    for (int rank = 1; rank < channel_.size; ++rank) {
      std::string theirs;
      while (!channel_.receive(rank, theirs)) std::this_thread::sleep_for(std::chrono::microseconds(200));
      if (theirs == fingerprint) continue;
      throw InvalidInput(fmt::format("rank {} has another diagram or other options than rank 0", rank), {},
                         "all the processes share one sweep, so each needs the same files and arguments");
    }
    if (!RowMerger(channel_, sink, progress).run(sweep)) return;
  } else {
    channel_.send(fingerprint);
    send_share(channel_, sweep);
  }
  if (channel_.close != nullptr) channel_.close();
}

}  // namespace wellposed::cli
