// The generator behind noise and the draws of a sweep.
#pragma once

#include <cstdint>

namespace wellposed {

/// The next number of SplitMix64.
[[nodiscard]] inline std::uint64_t split_mix(std::uint64_t& state) {
  std::uint64_t z = state += 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
  return z ^ (z >> 31U);
}

/// The first number from this state, which serves as a hash of it.
[[nodiscard]] inline std::uint64_t scrambled(std::uint64_t state) { return split_mix(state); }

}  // namespace wellposed
