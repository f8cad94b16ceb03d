#include "graph.hpp"

#include <algorithm>
#include <bit>

#include "../../core/error.hpp"
#include "../../core/invariant.hpp"
#include "algebra.hpp"
#include "opaque.hpp"

namespace wellposed {
namespace {

constexpr std::size_t most_nodes = 50'000'000;

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

std::uint64_t hash_of(const Operation& operation) {
  std::uint64_t hash = static_cast<std::uint64_t>(operation.op) + (std::uint64_t{operation.index} << 8U);
  const auto mix = [&](std::uint64_t word) {
    hash = (hash ^ word ^ (word >> 32U)) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29U;
  };
  mix(0);
  mix(bits(operation.value));
  for (const Term& term : operation.operands) mix(term.node + bits(term.weight) * 31);
  return hash;
}

bool same_operation(const Operation& a, const Operation& b) {
  return a.op == b.op && a.index == b.index && bits(a.value) == bits(b.value) &&
         std::ranges::equal(a.operands, b.operands);
}

// Tables and functions are used soon after they are made, so a short look back finds nearly all repeats.
template <class Pointer>
std::uint32_t register_in(std::vector<Pointer>& known, const Pointer& pointer) {
  for (std::size_t i = known.size(); i > 0 && i + 16 > known.size(); --i) {
    if (known[i - 1] == pointer) return i - 1;
  }
  known.push_back(pointer);
  return known.size() - 1;
}

}  // namespace

void tidy(std::vector<Term>& terms) {
  std::ranges::sort(terms, {}, [](const Term& term) { return std::pair(term.node, bits(term.weight)); });
  std::size_t kept = 0;
  for (const Term& term : terms) {
    if (kept > 0 && terms[kept - 1].node == term.node) {
      terms[kept - 1].weight += term.weight;
    } else {
      terms[kept++] = term;
    }
  }
  terms.resize(kept);
  std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
}

Graph::Graph(const Graph* base)
    : operations_(base->operations_),
      buckets_(base->buckets_),
      interned_(base->interned_),
      variables_(base->variables_),
      tables_(base->tables_),
      functions_(base->functions_) {}

NodeId* Graph::bucket(const Operation& operation) {
  const std::size_t mask = buckets_.size() - 1;
  std::size_t at = hash_of(operation) & mask;
  while (buckets_[at] != 0 && !same_operation(operations_[buckets_[at] - 1], operation)) at = (at + 1) & mask;
  return &buckets_[at];
}

NodeId Graph::intern(Operation operation) {
  invariant(!is_frozen_, "no operation is added to a frozen graph");
  if (2 * interned_ >= buckets_.size()) {
    buckets_.assign(std::max<std::size_t>(64, 4 * buckets_.size()), 0);
    for (NodeId id = 0; id < size(); ++id) {
      if (operations_[id].op != Op::variable) *bucket(operations_[id]) = id + 1;
    }
  }
  NodeId* found = bucket(operation);
  if (*found != 0) return *found - 1;
  if (size() >= most_nodes) throw InvalidInput("the equations are past the limit of 50 million operations");
  Term* kept = std::pmr::polymorphic_allocator<Term>(&terms_).allocate(operation.operands.size());
  std::uninitialized_copy(operation.operands.begin(), operation.operands.end(), kept);
  operation.operands = {kept, operation.operands.size()};
  for (const Term& term : operation.operands) operation.uses |= operations_[term.node].uses;
  operation.origin = origin;
  operations_.push_back(operation);
  ++interned_;
  *found = size();
  return size() - 1;
}

Expr Graph::expr(NodeId id) {
  return operations_[id].op == Op::constant ? Expr(operations_[id].value) : Expr(*this, id);
}

NodeId Graph::node(const Expr& expr) { return expr.is_number() ? intern({.value = expr.number()}) : expr.id(); }

Exprs Graph::operands(NodeId id) {
  Exprs result;
  for (const Term& term : operations_[id].operands) result.push_back(expr(term.node));
  return result;
}

Expr Graph::variable(Role role) {
  invariant(!is_frozen_, "no variable is added to a frozen graph");
  operations_.push_back({.op = Op::variable, .uses = role, .index = variables_++, .origin = origin});
  return {*this, static_cast<NodeId>(size() - 1)};
}

Expr Graph::sum(double offset, std::vector<Term> terms) {
  // Scaled and shifted operands are opened here. Longer sums stay shared, or a chain of them would grow quadratically.
  const bool opens = !may_cancel(*this, terms);
  for (Term& term : terms) {
    const Operation& inner = operations_[term.node];
    if (opens && inner.op == Op::sum && inner.operands.size() == 1) {
      if (inner.value != 0) offset += term.weight * inner.value;
      term = {inner.operands[0].node, term.weight * inner.operands[0].weight};
    }
  }
  tidy(terms);
  if (terms.empty()) return offset;
  if (terms.size() == 1 && terms[0].weight == 1 && offset == 0) return {*this, terms[0].node};
  return {*this, intern({.op = Op::sum, .value = offset + 0.0, .operands = terms})};
}

Expr Graph::divide_by(const Expr& a, double divisor) {
  const Term term{a.id(), 1 / divisor};
  return {*this, intern({.op = Op::divide_by, .value = divisor, .operands = {&term, 1}})};
}

Expr Graph::make(Op op, std::span<const Expr> operands, std::uint32_t index) {
  std::vector<Term> terms;
  terms.reserve(operands.size());
  for (const Expr& operand : operands) terms.push_back({node(operand)});
  return {*this, intern({.op = op, .index = index, .operands = terms})};
}

std::uint32_t Graph::index_of(const Numbers& table) { return register_in(tables_, table); }

std::uint32_t Graph::index_of(const std::shared_ptr<const Opaque>& function) {
  return register_in(functions_, function);
}

Exprs Graph::call(const std::shared_ptr<const Opaque>& function, const Exprs& arguments) {
  const Expr call = make(Op::call, arguments, index_of(function));
  Exprs results;
  for (std::size_t i = 0; i < function->outputs(); ++i) results.push_back(make(Op::result, {&call, 1}, i));
  return results;
}

Expr Graph::rebuild(const Graph& source, NodeId id, std::span<const Expr> operands) {
  const Operation& old = source[id];
  const bool here = &source == this;
  if (old.op == Op::constant) return old.value;
  const auto unchanged = [](const Term& term, const Expr& now) { return !now.is_number() && now.id() == term.node; };
  if (here && std::ranges::equal(old.operands, operands, unchanged)) return {*this, id};
  origin = old.origin;
  switch (old.op) {
    case Op::sum: {
      SumBuilder total(old.value);
      for (std::size_t i = 0; i < operands.size(); ++i) total.add(old.operands[i].weight, operands[i]);
      return total.result();
    }
    case Op::divide_by: return operands[0] / old.value;
    case Op::segment:
    case Op::element:
      if (here && !operands[0].is_number()) return make(old.op, operands, old.index);
      return look_up(old.op, source.table(old), operands[0]);
    case Op::call: return make(old.op, operands, here ? old.index : index_of(source.function(old)));
    case Op::result: return make(old.op, operands, old.index);
    default: return apply_to(old.op, operands);
  }
}

bool may_cancel(const Graph& graph, std::span<const Term> terms) {
  return terms.size() > 1 && std::ranges::any_of(terms, [&](const Term& term) {
           const Op op = graph[term.node].op;
           return op == Op::select || row_of(op).kind == OpKind::corner;
         });
}

std::vector<NodeId> reachable(const Graph& graph, std::span<const Expr> roots) {
  std::vector<bool> needed(graph.size());
  for (const Expr& root : roots) {
    if (!root.is_number()) needed[root.id()] = true;
  }
  std::vector<NodeId> order;
  for (NodeId id = graph.size(); id-- > 0;) {
    if (!needed[id]) continue;
    order.push_back(id);
    for (const Term& term : graph[id].operands) needed[term.node] = true;
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace wellposed
