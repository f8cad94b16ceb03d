// How many threads are worth starting.
#pragma once

#include <sched.h>

#include <algorithm>
#include <thread>

namespace wellposed {

/// Those that this process is allowed to run on.
[[nodiscard]] inline unsigned usable_cores() {
#if defined(__linux__)
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(std::thread::hardware_concurrency(), 1U);
}

}  // namespace wellposed
