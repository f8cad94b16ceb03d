#include "blas.hpp"

#include <cblas.h>
#include <dlfcn.h>
#include <malloc.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <new>

namespace wellposed::cli {
namespace {

cpu_set_t granted_cores;
bool is_pinned = false;

// OpenBLAS starts a thread for each core but one, before `main`. An environment variable that is set this early is
// lost, so it is shown one core.
void pin_to_one_core(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  const int core = sched_getcpu();
  if (core < 0 || sched_getaffinity(0, sizeof granted_cores, &granted_cores) != 0) return;
  cpu_set_t one{};
  CPU_SET(core, &one);
  is_pinned = sched_setaffinity(0, sizeof one, &one) == 0;
}

[[gnu::used, gnu::section(".preinit_array")]] void (*const before_the_libraries)(int, char**, char**) = pin_to_one_core;

bool memory_is_limited = false;

// OpenBLAS keeps each work space that it has mapped, for later calls.
struct WorkSpaces {
  std::mutex mutex;
  std::condition_variable returned;
  int mapped = 0;
  int in_use = 0;
} spaces;
thread_local int spaces_of_thread = 0;

bool has_room_for_a_space() {
  constexpr std::size_t bytes = std::size_t{130} << 20U;
  void* const trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

}  // namespace

std::optional<std::size_t> memory_limit() {
  rlim_t least = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) least = std::min(least, limit.rlim_cur);
  }
  return least == RLIM_INFINITY ? std::nullopt : std::optional<std::size_t>(least);
}

void settle_blas() {
  // The products here are too small to gain from threads, and a sweep has its own.
  openblas_set_num_threads(1);
  if (is_pinned) sched_setaffinity(0, sizeof granted_cores, &granted_cores);
  memory_is_limited = memory_limit().has_value();
#ifdef M_ARENA_MAX
  // Each further arena reserves 64 MB, and could take the room that was just found for a work space.
  if (memory_is_limited) mallopt(M_ARENA_MAX, 1);
#endif
}

// The loader binds OpenBLAS's own calls of these two to the program's. Threads take turns where few spaces fit.

extern "C" void* blas_memory_alloc(int position) {
  static const auto allocate = reinterpret_cast<void* (*)(int)>(dlsym(RTLD_NEXT, "blas_memory_alloc"));
  if (!memory_is_limited) return allocate(position);
  std::unique_lock lock(spaces.mutex);
  if (spaces.in_use == spaces.mapped && has_room_for_a_space()) ++spaces.mapped;
  if (spaces.in_use == spaces.mapped && (spaces.mapped == 0 || spaces_of_thread > 0)) throw std::bad_alloc();
  spaces.returned.wait(lock, [] { return spaces.in_use < spaces.mapped; });
  ++spaces.in_use;
  ++spaces_of_thread;
  return allocate(position);
}

extern "C" void blas_memory_free(void* space) {
  static const auto release = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_NEXT, "blas_memory_free"));
  release(space);
  if (spaces_of_thread == 0) return;
  const std::lock_guard lock(spaces.mutex);
  --spaces.in_use;
  --spaces_of_thread;
  spaces.returned.notify_one();
}

}  // namespace wellposed::cli
