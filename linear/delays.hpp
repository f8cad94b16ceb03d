// Systems with dead time, where it can stay exact: sampled, in step figures, and in naming what is unstable.
#pragma once

#include <vector>

#include "discretize.hpp"
#include "frequency.hpp"
#include "response.hpp"

namespace wellposed {

/// What a state of a sampled system with delays stands for.
struct PastValue {
  bool is_input = false;  ///< or else a state of the core
  Index index = 0;
  double age = 0;  ///< how long ago
};

/// Its states are past values of the core's states, each at as many ages as the delays bring it to an output, and then
/// past inputs. `from_state` takes those of the first kind.
struct DiscretizedDelays : Discretized {
  std::vector<PastValue> states = {};
};

/// The delays stay exact. Under `zoh` they may have any length; under the other methods they are whole ticks. Throws as
/// `discretize_with_state` does, and InvalidInput for a delay inside a loop, which no finite system holds.
[[nodiscard]] DiscretizedDelays discretize_with_delays(const DelayedSystem& system, double sample_time,
                                                       Discretization method = Discretization::zoh,
                                                       std::optional<double> prewarp = {});

/// As `step_figures`. Exact behind one dead time; with several, or one in a loop, the response is followed to 1e-9.
[[nodiscard]] std::vector<std::vector<StepFigures>> step_figures_with_delays(const DelayedSystem& system,
                                                                             Tolerance tolerance = {},
                                                                             Warnings* warnings = nullptr);

/// The states of the core that take a large part in the modes of the worst kind: those that grow, or else those that
/// do not decay. None if all decay. With delays the modes are those of a close approximant.
[[nodiscard]] std::vector<Index> unstable_states(const DelayedSystem& system, Tolerance tolerance = {});

}  // namespace wellposed
