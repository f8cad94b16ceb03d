// Solves one algebraic loop: a linear one exactly and once, any other by Newton's method at each evaluation.
#pragma once

#include "loops.hpp"

namespace wellposed {

/// The graph, with an edge from each signal to its definition.
struct Dependencies {
  Equations& equations;
  Exprs values = {};  ///< for each definition

  [[nodiscard]] bool is_signal(NodeId id) const {
    return equations.graph[id].op == Op::variable && equations.graph[id].uses == role_signal;
  }
  [[nodiscard]] const Expr& value(NodeId signal) const {
    return values[signal - equations.definitions[0].variable.id()];
  }
  [[nodiscard]] std::vector<NodeId> of(NodeId id) const;
  /// The node, with each that it needs replaced; made in `target`, by default the same graph.
  [[nodiscard]] Expr rebuilt(NodeId id, const std::function<Expr(NodeId)>& replacement, Graph* target = nullptr) const;
};

/// `members` depend on each other, and `known` has all else that they need. Sets `known` for each member, and adds the
/// loop to `resolution`, with its switches and its call.
void solve_loop(const Dependencies& dependencies, std::span<const NodeId> members, Exprs& known,
                Resolution& resolution);

}  // namespace wellposed
