// Computes something for each node from the same for its operands, once, and without recursion.
#pragma once

#include <functional>
#include <utility>

#include "graph.hpp"

namespace wellposed {

template <class T>
class Fold {
 public:
  /// Gives the result for a node; `done[operand]` is known for each of its operands. It may grow the graph.
  using Rule = std::function<T(NodeId id, const Fold& done)>;

  Fold(Graph& graph, Rule rule) : graph_(graph), rule_(std::move(rule)) {}

  const T& operator()(const Expr& root) {
    std::vector<NodeId> pending{graph_.node(root)};
    const NodeId goal = pending[0];
    if (places_.size() < graph_.size()) places_.resize(graph_.size());
    while (!pending.empty()) {
      const NodeId id = pending.back();
      const std::size_t before = pending.size();
      if (places_[id] == 0) {
        for (const Term& term : graph_[id].operands) {
          if (places_[term.node] == 0) pending.push_back(term.node);
        }
        if (pending.size() > before) continue;
        results_.push_back(rule_(id, *this));
        places_[id] = results_.size();
      }
      pending.pop_back();
    }
    return (*this)[goal];
  }

  const T& operator[](NodeId id) const { return results_[places_[id] - 1]; }

  [[nodiscard]] std::vector<T> operands(NodeId id) const {
    std::vector<T> results;
    results.reserve(graph_[id].operands.size());
    for (const Term& term : graph_[id].operands) results.push_back((*this)[term.node]);
    return results;
  }

 private:
  Graph& graph_;
  Rule rule_;
  std::vector<std::uint32_t> places_;  // in results_, from 1
  std::deque<T> results_;
};

using Rewrite = Fold<Expr>;

/// Rewrites expressions with each variable replaced by `replacement(variable)`.
[[nodiscard]] inline Rewrite substitution(Graph& graph, const std::function<Expr(const Expr&)>& replacement) {
  return {graph, [&graph, replacement](NodeId id, const Rewrite& done) {
            if (graph[id].op == Op::variable) return replacement(Expr(graph, id));
            return graph.rebuild(graph, id, done.operands(id));
          }};
}

}  // namespace wellposed
