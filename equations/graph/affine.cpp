#include "affine.hpp"

#include <algorithm>
#include <unordered_map>

namespace wellposed {

Affine open_sum(const Graph& graph, NodeId id, const std::function<bool(NodeId)>& open) {
  Affine form;
  std::vector<Term> pending{{id, 1}};
  while (!pending.empty()) {
    const Term outer = pending.back();
    pending.pop_back();
    const Operation& operation = graph[outer.node];
    if (operation.offset() != 0) form.offset += outer.weight * operation.offset();
    for (const Term& term : operation.operands) {
      const bool opened = is_linear(graph[term.node].op) && open(term.node);
      (opened ? pending : form.terms).push_back({term.node, outer.weight * term.weight});
    }
  }
  tidy(form.terms);
  return form;
}

std::vector<std::uint32_t> count_uses(const Graph& graph, std::span<const NodeId> order, std::span<const Expr> roots) {
  std::vector<std::uint32_t> uses(graph.size());
  for (const Expr& root : roots) {
    if (!root.is_number()) ++uses[root.id()];
  }
  for (const NodeId id : order) {
    for (const Term& term : graph[id].operands) ++uses[term.node];
  }
  return uses;
}

std::vector<Affine> affine_forms(const Graph& graph, std::span<const Expr> roots) {
  // Only roots and shared sums get a form of their own; the others are opened on the way, each once.
  std::unordered_map<NodeId, std::uint32_t> uses;
  std::vector<NodeId> sums;
  const auto meet = [&](NodeId id, std::uint32_t times) {
    if (!is_linear(graph[id].op)) return;
    if (uses[id] == 0) sums.push_back(id);
    uses[id] += times;
  };
  for (const Expr& root : roots) {
    if (!root.is_number()) meet(root.id(), 2);
  }
  for (std::size_t next = 0; next < sums.size();) {
    for (const Term& term : graph[sums[next++]].operands) meet(term.node, 1);
  }
  std::ranges::sort(sums);

  std::unordered_map<NodeId, Affine> shared;
  for (const NodeId id : sums) {
    if (uses[id] == 1) continue;
    const Affine outer = open_sum(graph, id, [&](NodeId inner) { return uses[inner] == 1; });
    Affine form{outer.offset};
    for (const Term& term : outer.terms) {
      const auto inner = shared.find(term.node);
      if (inner == shared.end()) {
        form.terms.push_back(term);
        continue;
      }
      form.offset += term.weight * inner->second.offset;
      for (const Term& atom : inner->second.terms) form.terms.push_back({atom.node, term.weight * atom.weight});
    }
    tidy(form.terms);
    shared.emplace(id, std::move(form));
  }

  std::vector<Affine> forms;
  for (const Expr& root : roots) {
    if (root.is_number()) {
      forms.push_back({root.number()});
    } else {
      forms.push_back(is_linear(graph[root.id()].op) ? shared.at(root.id()) : Affine{0, {{root.id(), 1}}});
    }
  }
  return forms;
}

}  // namespace wellposed
