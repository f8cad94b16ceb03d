// The overall linear system of a diagram, and its equilibria.
#pragma once

#include "../linear/delays.hpp"
#include "../linear/structure.hpp"
#include "model.hpp"
#include "realization.hpp"

namespace wellposed {

/// As many outputs are fixed as inputs are freed.
struct TrimOptions {
  std::vector<std::pair<std::string, double>> fix = {};  ///< outputs or signals, each with the value it is to have
  std::vector<std::string> free = {};                    ///< declared inputs or source blocks, or entries of them
  std::vector<std::pair<std::string, std::vector<double>>> fix_vectors = {};  ///< as `fix`, with a value for each entry
};

struct Equilibrium : OperatingPoint {
  /// `inconclusive` where the linearization has eigenvalues on the boundary and none beyond it.
  enum class Verdict { asymptotic, unstable, inconclusive };
  Verdict stability = Verdict::inconclusive;
  Warnings warnings = {};
  std::vector<std::string> unstable_states = {};  ///< where it is unstable, those that make it so
};

/// Searches from the initial state by Newton steps too short to leap over a root, and by longer ones if that fails.
/// Time and the sources are held at the start.
/// Throws ComputationFailed where it finds none, and InvalidInput for options that do not fit.
[[nodiscard]] Equilibrium trim(const Model& model, const TrimOptions& options = {});

enum class Linearize {
  no,           ///< refuse a diagram that is not linear and time-invariant
  initial,      ///< at the initial state, with the sources at their values at the start
  equilibrium,  ///< at the point that `trim` finds
};

struct RealizeOptions {
  std::vector<std::string> from = {};  ///< inputs or source blocks; by default the declared inputs, else all sources
  std::vector<std::string> to = {};    ///< outputs or signals; by default the outputs
  Linearize linearize = Linearize::no;
  TrimOptions trim = {};         ///< for Linearize::equilibrium
  std::optional<int> pade = {};  ///< the order of the approximant that stands for each delay
};

/// States follow the file's order of blocks, and integrators and state-space blocks keep their coordinates. Other
/// sources count as zero. With sampled blocks of one sample time, it is the discrete system seen at their first
/// ticks, with the inputs held.
/// Throws InvalidInput where there is no such system, naming the block; and as `trim` does.
[[nodiscard]] Realization realize(const Model& model, const RealizeOptions& options = {});

/// The same with the delays exact, for `bode`.
struct DelayedRealization : DelayedSystem {
  std::vector<std::string> input_names = {};
  std::vector<std::string> output_names = {};
  Warnings warnings = {};
  std::vector<std::string> state_names = {};
  std::optional<OperatingPoint> operating_point = {};
};

[[nodiscard]] DelayedRealization realize_with_delays(const Model& model, const RealizeOptions& options = {});

/// `discretize` of `realize`, with the delays exact. A state that stands for the past is named as "u(t - 0.1)" is, and
/// starts at 0. Throws as `realize` and `discretize_with_delays` do.
[[nodiscard]] Realization realize_discretized(const Model& model, double sample_time,
                                              Discretization method = Discretization::zoh,
                                              std::optional<double> prewarp = {}, const RealizeOptions& options = {});

/// L, for `margins`: minus the transfer round the loop that is opened at the output port `signal`. What only feeds the
/// loop or only reads it is left out, with a warning if it grows; `from` and `to` play no part.
/// Throws as `realize` does, and InvalidInput if the signal is in no loop.
[[nodiscard]] DelayedRealization open_loop(const Model& model, const std::string& signal,
                                           const RealizeOptions& options = {});

/// The intervals of [low, high] in which that parameter keeps the diagram asymptotically stable; see
/// linear/structure.hpp. Throws InvalidInput if there is no such parameter.
[[nodiscard]] std::vector<StableRange> stable_ranges(const Model& model, const std::string& parameter, double low,
                                                     double high, const RealizeOptions& options = {},
                                                     Tolerance tolerance = {}, Warnings* warnings = nullptr);

}  // namespace wellposed
