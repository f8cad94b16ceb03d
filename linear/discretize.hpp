// From continuous to discrete time.
#pragma once

#include <optional>

#include "../core/error.hpp"
#include "state_space.hpp"

namespace wellposed {

enum class Discretization {
  zoh,      ///< exact for an input that is held between ticks
  foh,      ///< exact for an input that is linear between ticks
  tustin,   ///< s = (2/T) (z - 1)/(z + 1); with `prewarp`, exact at that frequency
  euler,    ///< s = (z - 1)/T
  matched,  ///< poles and zeros by e^(sT), all but one zero at infinity to -1, the gain matched as s → 0
};

/// At a tick, discrete state = from_state * continuous state + from_input * input.
///
/// `zoh` and `euler` keep the state. `matched` has states of its own, set so that the free response is that of the
/// continuous system at every tick. The first is the output less its feedthrough, unless that form would lose digits.
struct Discretized {
  StateSpace system;
  Matrix from_state;
  Matrix from_input;
};

/// `prewarp` is in rad/s, below the Nyquist frequency, and only for `tustin`. A may be singular.
/// Throws InvalidInput for a system that is already discrete, a bad sample time or `prewarp`, and for `matched` with
/// several inputs or outputs; ComputationFailed if the result overflows or does not exist.
[[nodiscard]] Discretized discretize_with_state(const StateSpace& system, double sample_time,
                                                Discretization method = Discretization::zoh,
                                                std::optional<double> prewarp = {});

/// Just the system.
[[nodiscard]] StateSpace discretize(const StateSpace& system, double sample_time,
                                    Discretization method = Discretization::zoh, std::optional<double> prewarp = {});

}  // namespace wellposed
