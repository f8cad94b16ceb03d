#include "derivative.hpp"

#include <map>
#include <unordered_map>

#include "algebra.hpp"
#include "opaque.hpp"

namespace wellposed {
namespace {

// The derivative of node `id`, whose operands have the derivatives `d`.
Expr tangent(Graph& graph, NodeId id, const Exprs& d) {
  if (std::ranges::all_of(d, [](const Expr& each) { return each.is(0); })) return 0;
  const Operation& operation = graph[id];
  graph.origin = operation.origin;
  if (is_linear(operation.op)) {
    SumBuilder total;
    for (std::size_t i = 0; i < d.size(); ++i) total.add(operation.operands[i].weight, d[i]);
    return total.result();
  }
  const Exprs x = graph.operands(id);
  return row_of(operation.op).tangent.of_expr(x.data(), Expr(graph, id), d.data());
}

// The partial derivatives of the Op::result `id` by each argument of its call.
Exprs call_partials(Graph& graph, NodeId id) {
  const NodeId call = graph[id].operands[0].node;
  const std::shared_ptr<const Opaque> function = graph.function(graph[call]);
  graph.origin = graph[call].origin;
  Exprs point = graph.operands(call);
  const Expr called(graph, call);
  for (std::size_t i = 0; i < function->outputs(); ++i) point.push_back(graph.make(Op::result, {&called, 1}, i));
  const Exprs all = graph.call(function->jacobian(), point);
  const auto row = all.begin() + graph[id].index * function->inputs();
  return {row, row + function->inputs()};
}

using Gradient = std::vector<std::pair<std::size_t, Expr>>;  // by rising column

// Σ factor · the gradient of each operand of `id`.
Gradient chain(const Operation& operation, const Exprs& factors, const Fold<Gradient>& done) {
  std::map<std::size_t, SumBuilder> sums;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (const auto& [column, entry] : done[operation.operands[i].node]) sums[column].add(factors[i], entry);
  }
  Gradient gradient;
  for (auto& [column, sum] : sums) gradient.emplace_back(column, sum.result());
  return gradient;
}

Gradient gradient_of(Graph& graph, NodeId id, const Fold<Gradient>& done) {
  const Operation& operation = graph[id];
  if (operation.op == Op::call) return {};
  if (operation.op == Op::result) return chain(graph[operation.operands[0].node], call_partials(graph, id), done);
  if (is_linear(operation.op)) {
    Exprs weights;
    for (const Term& term : operation.operands) weights.emplace_back(term.weight);
    return chain(operation, weights, done);
  }
  std::map<std::size_t, Exprs> by_column;
  for (std::size_t i = 0; i < operation.operands.size(); ++i) {
    for (const auto& [column, entry] : done[operation.operands[i].node]) {
      by_column.try_emplace(column, operation.operands.size()).first->second[i] = entry;
    }
  }
  Gradient gradient;
  for (const auto& [column, d] : by_column) gradient.emplace_back(column, tangent(graph, id, d));
  return gradient;
}

}  // namespace

Rewrite derivative_along(Graph& graph, const std::function<Expr(const Expr&)>& seed) {
  return {graph, [&graph, seed](NodeId id, const Rewrite& done) -> Expr {
            const Op op = graph[id].op;
            if (op == Op::variable) return seed(Expr(graph, id));
            if (op == Op::call) return 0;
            if (op != Op::result) return tangent(graph, id, done.operands(id));
            const Exprs d = done.operands(graph[id].operands[0].node);
            const Exprs partials = call_partials(graph, id);
            SumBuilder total;
            for (std::size_t i = 0; i < d.size(); ++i) total.add(partials[i], d[i]);
            return total.result();
          }};
}

std::vector<Partial> jacobian(Graph& graph, std::span<const Expr> roots, std::span<const Expr> variables) {
  std::unordered_map<NodeId, std::size_t> columns;
  for (std::size_t i = 0; i < variables.size(); ++i) columns[variables[i].id()] = i;
  Fold<Gradient> gradients(graph, [&](NodeId id, const Fold<Gradient>& done) -> Gradient {
    if (const auto found = columns.find(id); found != columns.end()) return {{found->second, 1}};
    Gradient gradient = gradient_of(graph, id, done);
    std::erase_if(gradient, [](const auto& entry) { return entry.second.is(0); });
    return gradient;
  });
  std::vector<Partial> partials;
  for (std::size_t row = 0; row < roots.size(); ++row) {
    for (const auto& [column, value] : gradients(roots[row])) partials.push_back({row, column, value});
  }
  return partials;
}

}  // namespace wellposed
