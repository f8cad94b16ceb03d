// Replaces each signal by what it stands for, solving algebraic loops on the way.
#pragma once

#include <map>

#include "../../blocks/equations.hpp"
#include "../../equations/graph/fold.hpp"
#include "../diagram.hpp"

namespace wellposed {

struct Loop {
  std::vector<std::string> signals;  ///< the outputs in it, entry by entry
  std::vector<std::string> ports;    ///< all of them, as "block.port"
  bool is_linear = true;
  bool is_ill_posed = false;
  std::optional<Diagnostic> remark = {};  ///< why it is ill-posed, or a warning that it nearly is
};

/// The unknowns of each nonlinear loop as calls of Newton's method, by the loop's nodes and then its arguments.
using NewtonCalls = std::map<std::vector<NodeId>, Exprs>;

/// The wiring as it is between ticks, or at a tick of some clocks.
class Resolution {
 public:
  /// `due` has an entry for each clock: 0, 1, or its variable to leave that open. Empty is all 0.
  /// The signals of an ill-posed loop become NaN. A loop that is among `earlier` shares that call, and so follows the
  /// same solution.
  explicit Resolution(Equations& equations, const Exprs& due = {}, NewtonCalls earlier = {});

  /// `expr` without signals or latches.
  [[nodiscard]] Expr operator()(const Expr& expr) { return resolved_(unlatched_(expr)); }
  [[nodiscard]] Exprs operator()(Exprs exprs);

  std::vector<Loop> loops;
  Exprs switches_in_loops;  ///< for locating only; Newton's method evaluates them as they come
  NewtonCalls newton_calls;

 private:
  std::shared_ptr<Exprs> signals_ = std::make_shared<Exprs>();  // by definition
  Rewrite unlatched_;
  Rewrite resolved_;
};

/// The loops between ticks and at each set of ticks that coincide, each once.
[[nodiscard]] std::vector<Loop> all_loops(Equations& equations, const Resolution& between_ticks);

/// Throws IllPosed for those that are, and adds a warning for those that nearly are.
void judge_loops(const std::vector<Loop>& loops, Warnings& warnings);

/// Also for a diagram that is ill-posed. Throws as `flatten` does.
[[nodiscard]] std::vector<Loop> find_loops(const Diagram& diagram);

}  // namespace wellposed
