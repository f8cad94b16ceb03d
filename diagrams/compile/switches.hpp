// Makes equations smooth within a step: each operation that switches gets a mode, which only an event changes.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../equations/graph/fold.hpp"

namespace wellposed {

/// Thresholds cut the values of `argument` into regions. Mode 2k is on threshold k, and mode 2k + 1 between
/// thresholds k and k + 1. The mode is NaN while the argument is.
struct Switch {
  enum class Thresholds { zero, integers, table };

  Expr argument;
  Expr mode;  ///< a variable
  Thresholds thresholds = Thresholds::zero;
  Numbers table = {};
  std::uint32_t origin = 0;
  bool jumps = false;  ///< whether it does more than turn a corner

  /// One that is not located has no events, and is there only in case the run slides on one of its thresholds. Its mode
  /// is then the side, -1 or +1, and otherwise 0.
  bool is_located = true;

  /// Switches are parallel where their arguments are multiples of one function of the states, but for what changes only
  /// at instants: x > 1 and floor(2*x) are. Their thresholds may then be the same surface.
  std::size_t next_parallel = 0;  ///< in a ring, which leads back to this one
  double scale = 1;               ///< the multiple

  /// Infinite where there is none of that number.
  [[nodiscard]] double threshold(double k) const;
  [[nodiscard]] double mode_at(double value) const;
  /// The number of the nearest threshold.
  [[nodiscard]] double nearest(double value) const;
  /// The thresholds below and above a mode.
  [[nodiscard]] std::pair<double, double> region(double of_mode) const {
    return {threshold(std::floor(of_mode / 2)), threshold(std::ceil(of_mode / 2))};
  }
};

class Switching {
 public:
  explicit Switching(Equations& equations);
  Switching(const Switching&) = delete;
  Switching& operator=(const Switching&) = delete;

  /// `expr` in terms of modes; its switches join the list. Surfaces that differ only by a factor are one.
  [[nodiscard]] Expr located(const Expr& expr) { return located_(expr); }

  /// After all of those, for what no derivative depends on, so that it needs no event: in terms of the modes there are,
  /// and otherwise evaluated as it comes. A jump then takes the side of a moment later, which keeps it continuous from
  /// the right. `moves` gives each state's derivative, or nothing where states are to be taken as they are.
  [[nodiscard]] Rewrite unlocated(const std::vector<State>& moves);

  std::vector<Switch> switches;  ///< the located ones first

 private:
  /// Where an operation switches: at the thresholds of `argument`, which is `orientation` times its own.
  struct Crossing {
    Expr argument;
    Switch::Thresholds thresholds = Switch::Thresholds::zero;
    Numbers table = {};
    double orientation = 1;
  };
  using Key = std::tuple<NodeId, Switch::Thresholds, const void*>;
  using Direction = std::vector<std::pair<NodeId, double>>;

  static Key key_of(const Crossing& crossing);
  [[nodiscard]] Crossing crossing_of(NodeId id, const Exprs& x) const;
  [[nodiscard]] std::pair<Direction, double> direction_and_scale(const Expr& argument) const;
  std::size_t add(const Crossing& crossing, bool is_located);
  Expr locate(NodeId id, Exprs x);
  Expr without_switch(NodeId id, const Exprs& x, const Crossing& crossing);
  Expr read_jump(NodeId id, const Exprs& x, Rewrite& later);

  Equations& equations_;
  std::map<Key, std::size_t> known_;
  std::map<Direction, std::size_t> parallel_;  // a located switch of each ring
  Rewrite located_;
};

}  // namespace wellposed
