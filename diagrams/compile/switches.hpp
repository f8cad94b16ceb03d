// Makes equations smooth within a step: each operation that switches gets a mode, which changes only at instants.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../../equations/graph/fold.hpp"

namespace wellposed {

/// Thresholds cut the values of `guard` into regions. Mode 2k is on threshold k, and mode 2k + 1 between thresholds k
/// and k + 1. The mode is NaN while the guard is.
struct Switch {
  enum class Thresholds { zero, integers, table };

  Expr guard;
  Expr mode;  ///< a variable
  Thresholds thresholds = Thresholds::zero;
  Numbers table = {};
  std::uint32_t origin = 0;
  bool wraps = false;  ///< whether `mod` reads it
  /// The one state in the guard, with its weight, where that state alone can put the guard on a threshold.
  std::optional<Term> lone_state = {};
  /// How many instructions of the guards' tape compute this guard and those before it. None of them reads its mode.
  std::size_t ready = 0;

  /// Infinite where there is none of that number.
  [[nodiscard]] double threshold(double k) const;
  [[nodiscard]] double mode_at(double value) const {
    if (thresholds == Thresholds::zero) return value > 0 ? 1 : (value < 0 ? -1 : value);
    const double k = thresholds == Thresholds::integers ? std::floor(value) : look_up(Op::segment, *table, value) - 1;
    return value == threshold(k) ? 2 * k : 2 * k + 1;
  }
  /// The mode of the nearest threshold.
  [[nodiscard]] double nearest(double value) const;
  /// How far a value is above the nearest threshold.
  [[nodiscard]] double residual(double value) const { return value - threshold(nearest(value) / 2); }
  /// The thresholds below and above a mode.
  [[nodiscard]] std::pair<double, double> region(double of_mode) const {
    if (thresholds == Thresholds::zero) return {of_mode < 0 ? -HUGE_VAL : 0, of_mode > 0 ? HUGE_VAL : 0};
    return {threshold(std::floor(of_mode / 2)), threshold(std::ceil(of_mode / 2))};
  }
};

/// A variable that is added to a continuous state wherever a jump without a mode reads it. It is 0 unless the run
/// slides; then it puts the state just on one side of the surface, so that such jumps are averaged too.
struct Lean {
  std::size_t state = 0;
  Expr variable;
};

class Switching {
 public:
  explicit Switching(Equations& equations);
  Switching(const Switching&) = delete;
  Switching& operator=(const Switching&) = delete;

  /// `expr` in terms of modes; its switches join the list. Guards that differ only by a factor are one.
  [[nodiscard]] Expr located(const Expr& expr) { return located_(expr); }

  /// After all of those, for what no derivative depends on, so that it needs no instant: in terms of the modes there
  /// are, and otherwise evaluated as it comes. A jump then takes the side of a moment later, which keeps it continuous
  /// from the right. `states_move` tells whether that moment counts for the states, or for time alone.
  [[nodiscard]] std::function<Expr(const Expr&)> unlocated(bool states_move);

  std::vector<Switch> switches;  ///< each after those whose modes its guard reads
  std::vector<Lean> leans;

 private:
  using Key = std::tuple<NodeId, Switch::Thresholds, const void*>;
  /// Where an operation switches.
  struct Surface {
    Switch own;
    Expr normal;             ///< the guard, scaled so that equal surfaces are equal nodes
    double orientation = 1;  ///< the sign of that scale

    [[nodiscard]] Key key() const { return {normal.id(), own.thresholds, own.table.get()}; }
  };

  [[nodiscard]] Surface surface_of(NodeId id, const Exprs& x) const;
  Expr in_modes(NodeId id, Exprs x, bool may_add);
  Expr leaning(const Expr& state, std::size_t index);

  Equations& equations_;
  std::map<Key, std::pair<std::size_t, double>> known_;  // each switch's index and orientation
  std::map<std::size_t, Expr> lean_of_;
  Rewrite located_;
  Rewrite in_known_modes_;
};

}  // namespace wellposed
