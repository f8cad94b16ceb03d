// Equations evaluated at one point, for equilibria and linearization. Nothing is stepped, so switches need no modes.
#pragma once

#include "../../core/sparse.hpp"
#include "../../equations/machine/tape.hpp"
#include "../flatten/flatten.hpp"

namespace wellposed {

/// A value for each variable, by its node. One that is not here is 0.
using Point = std::unordered_map<NodeId, double>;

/// Time at the start, the sources just after it, and all else at its initial value or at rest.
[[nodiscard]] Point initial_point(Flat& flat);

/// Expressions without signals, and their Jacobian by some variables.
class Differentiated {
 public:
  Differentiated(Equations& equations, const Exprs& roots, const Exprs& variables);

  [[nodiscard]] Vector values(const Point& point);
  /// Throws ComputationFailed, naming the block, if an entry is not finite, unless `or_zero`.
  [[nodiscard]] Matrix jacobian(const Point& point, bool or_zero = false);

 private:
  void run(const Tape& tape, const Point& point);

  Equations& equations_;
  Index columns_;
  Layout layout_;
  std::vector<std::pair<NodeId, Slot>> read_;
  Tape values_, slopes_;
  std::vector<std::pair<Index, Index>> places_;
  std::vector<double> slots_;
};

[[nodiscard]] Exprs variables_of(const std::vector<State>& states);
[[nodiscard]] Exprs rules_of(const std::vector<State>& states);
[[nodiscard]] Exprs joined(std::initializer_list<Exprs> lists);

}  // namespace wellposed
