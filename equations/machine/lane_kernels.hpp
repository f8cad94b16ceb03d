// Arithmetic on many runs at once, in the widest vectors that this processor has. What a lane gets never depends on
// the other lanes.
#pragma once

#include "tape.hpp"

namespace wellposed {

/// Several vectors, so that the latency of one hides behind the others and an instruction is decoded once for all.
constexpr std::size_t most_lanes = 32;

/// One number of each run.
struct alignas(64) Pack : std::array<double, most_lanes> {};

/// Each works on the first `width` lanes, and perhaps on more. Arrays of states have `n` packs.
struct LaneKernels {
  const char* target;  ///< the name of the instruction set
  /// As Tape::run, for a tape without calls.
  void (*run)(const Tape& tape, Pack* slots, Changed first, Changed last, std::size_t width);
  /// out = base + h Σ weights[j] stages[j], for arrays of states. A null `base` is 0.
  void (*combine)(Pack* out, const Pack* base, const Pack& h, std::span<const double> weights, const Pack* stages,
                  std::size_t n, std::size_t width);
  /// `size` is the largest error relative to the tolerance, or NaN where a value is not finite; `factor` is near
  /// size^-1/5.
  void (*judge)(Pack& size, Pack& factor, const Pack* error, const Pack* x0, const Pack* x1, double rtol, double atol,
                std::size_t n, std::size_t width);
  /// The states at the fraction `theta` of a step: the cubic through both ends and their slopes, plus
  /// θ²(1 - θ)² `bulge`.
  void (*interpolate)(Pack* out, const Pack& theta, const Pack& h, const Pack* x0, const Pack* x1, const Pack* f0,
                      const Pack* f1, const Pack* bulge, std::size_t n, std::size_t width);
  /// Copies the lanes in which `mask` is not 0.
  void (*copy_where)(Pack* out, const Pack* in, const Pack& mask, std::size_t n, std::size_t width);
};

/// For each instruction set that this processor has, the widest first.
[[nodiscard]] const std::vector<LaneKernels>& lane_kernels();

}  // namespace wellposed
