// A diagram flattened again and opened: a variable is added to each input and source, or takes the place of a signal.
#pragma once

#include "../realize.hpp"
#include "point.hpp"

namespace wellposed {

struct Opened {
  /// At the point that `request` asks for. `flat.signals` are `options.signals`, `request.to`, and the fixed ones.
  /// With `only_loop`, all goes that is not in the loop through the first of them.
  Opened(const Diagram& diagram, Files& files, FlattenOptions options, const RealizeOptions& request,
         bool only_loop = false);

  Flat flat;
  Equations& equations = *flat.equations;
  Point point;
  bool is_multiple_root = false;
  std::optional<OperatingPoint> operating_point;
  Exprs loop_signals;  ///< with `only_loop`

  /// Every entry of the declared inputs and then of the sources; `variable` is added to its signal.
  struct Entry {
    std::string name;
    std::string owner;
    Expr signal;
    Expr variable;
  };
  std::vector<Entry> entries;

  /// For a state that was made in the place of a delay, the delay's variable.
  std::map<NodeId, NodeId> stands_for;

  /// Redefines each signal that is just one of these variables.
  void replace(const std::map<NodeId, Expr>& replacements);
  /// The entries that `names` stand for. Throws InvalidInput for a name that is none.
  [[nodiscard]] std::vector<Entry> pick(const std::vector<std::string>& names) const;
  /// Signals at `point`, as at a tick of every clock.
  [[nodiscard]] Vector values_of(const Exprs& signals);

 private:
  void require_linear(const std::vector<PortId>& unobserved, const std::vector<bool>& moving) const;
  void find_point(const TrimOptions& trim);
  void describe_point();
};

/// The linear system from `inputs`, which are variables, to `outputs`, which may hold signals. The continuous delays
/// are its last inputs and outputs, unless they are approximated.
struct OpenSystem {
  Realization core;
  std::vector<double> delays;
};

[[nodiscard]] OpenSystem linear_system(Opened& opened, const Exprs& inputs, const Exprs& outputs,
                                       std::optional<int> pade);

/// Stability is a matter of the states alone; a linear system also has inputs.
enum class Disturbed : std::uint8_t { states, states_and_inputs };

/// A warning if the point at which it is linearized lies on a corner, a jump or a stair, to the diagram's tolerances.
[[nodiscard]] Warnings corners_at(Opened& opened, Disturbed disturbed = Disturbed::states_and_inputs);

/// A warning if a block's output stays wherever a disturbance leaves it, as inside the gap of a backlash. That is a
/// mode which never decays, and which the linear system lacks.
[[nodiscard]] Warnings free_play_at(Opened& opened);

/// Turns each delay that has sampled blocks on one side into sampled blocks itself, which is exact.
void sample_delays(Opened& opened);

/// From `request.from` to `request.to`.
[[nodiscard]] OpenSystem overall_system(Opened& opened, const RealizeOptions& request);

}  // namespace wellposed
