// How far a loop is from instability. L is the transfer around the loop, for negative feedback: S = (I + L)⁻¹.
//
// docs/design.md has the methods and limits.
#pragma once

#include <optional>
#include <vector>

#include "../core/error.hpp"
#include "frequency.hpp"
#include "transfer_function.hpp"

namespace wellposed {

/// L is real and negative at `omega`, and ratio = 1/|L|.
struct GainMargin {
  double omega = 0;
  double ratio = 0;
};

/// |L| = 1 at `omega`, where its phase is `degrees` past -180°, in (-180, 180].
struct PhaseMargin {
  double omega = 0;
  double degrees = 0;
};

/// The supremum over frequency of the largest singular value, and where it is reached. Either may be infinite.
struct Peak {
  double value = 0;
  double omega = 0;
};

/// The margins of one scalar loop, by rising frequency.
struct LoopMargins {
  std::vector<GainMargin> gain_margins = {};  ///< every crossing; with a delay, at least all with a ratio under 100
  std::vector<PhaseMargin> phase_margins = {};
  double delay_margin = 0;  ///< the least added delay that destabilizes: 0 if already unstable, infinite if none does
  Peak peak_sensitivity = {};
};

struct LoopTransferFunctions {
  TransferFunction L, S, T;
};

struct Margins {
  /// For each channel of the signal, with the others closed. A scalar loop has one.
  std::vector<LoopMargins> loops;
  bool closed_loop_stable = false;  ///< asymptotically, hidden modes included
  DelayedSystem S, T;               ///< T = I - S
  Peak peak_sensitivity, peak_complementary_sensitivity;
  /// In lowest terms; for a scalar loop without delay, of at most 40 states.
  std::optional<LoopTransferFunctions> transfer_functions;
  Warnings warnings;
  std::vector<Index> unstable_states = {};  ///< of L: those that keep the closed loop from being stable
};

/// Throws InvalidInput if L is not square, and IllPosed if I + L is singular at infinite frequency.
[[nodiscard]] Margins margins(const DelayedSystem& L);

/// The peak of the frequency response, which for a stable system is its H∞ norm. Warns where it is in doubt.
[[nodiscard]] Peak peak_gain(const DelayedSystem& system, Warnings* warnings = nullptr);

/// Whether every mode decays, hidden ones too, and would still if the delays were slightly different.
[[nodiscard]] bool is_stable_with_delays(const DelayedSystem& system, Warnings* warnings = nullptr);

}  // namespace wellposed
