// Reads the linear structure out of expressions.
#pragma once

#include <functional>

#include "graph.hpp"

namespace wellposed {

/// offset + Σ weight · node, by rising node.
struct Affine {
  double offset = 0;
  std::vector<Term> terms = {};
};

/// The linear operation `id`, with each linear operand for which `open` holds opened in its turn.
[[nodiscard]] Affine open_sum(const Graph& graph, NodeId id, const std::function<bool(NodeId)>& open);

/// How often each node is an operand or a root among `order`, which is `reachable(graph, roots)`.
[[nodiscard]] std::vector<std::uint32_t> count_uses(const Graph& graph, std::span<const NodeId> order,
                                                    std::span<const Expr> roots);

/// Each root over its atoms: the variables and nonlinear operations that sums alone lead to.
[[nodiscard]] std::vector<Affine> affine_forms(const Graph& graph, std::span<const Expr> roots);

}  // namespace wellposed
