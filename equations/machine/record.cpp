// From a graph to a tape.
#include <algorithm>
#include <bit>

#include "../graph/affine.hpp"
#include "../graph/opaque.hpp"
#include "tape.hpp"

namespace wellposed {
namespace {

// Modes count as continuous, because a sliding run tries both sides of a surface within one step.
Changed stage_of(const Operation& operation) {
  if ((operation.uses & ~(role_parameter | role_held)) != 0) return Changed::continuous;
  return (operation.uses & role_held) != 0 ? Changed::held : Changed::parameters;
}

class Recorder {
 public:
  Recorder(Graph& graph, std::span<const Expr> roots, Layout& layout)
      : graph_(graph), layout_(layout), slots_(graph.size()), fused_(graph.size()) {
    const std::vector<NodeId> order = reachable(graph, roots);
    choose_fused(order, roots);
    for (const Changed stage : {Changed::parameters, Changed::held, Changed::continuous}) {
      tape_.starts.at(static_cast<std::size_t>(stage)) = tape_.code.size();
      for (const NodeId id : order) {
        if (stage_of(graph[id]) == stage && !fused_[id]) slots_[id] = compile(id);
        tape_.origins.resize(tape_.code.size(), graph[id].origin);
      }
    }
    for (const Expr& root : roots)
      tape_.results.push_back(root.is_number() ? constant(root.number()) : slots_[root.id()]);
    tape_.starts.back() = tape_.code.size();
    tape_.size = layout.size();
  }

  Tape take() { return std::move(tape_); }

 private:
  void choose_fused(std::span<const NodeId> order, std::span<const Expr> roots) {
    const std::vector<std::uint32_t> uses = count_uses(graph_, order, roots);
    for (const NodeId id : order) {
      if (graph_[id].op != Op::sum || may_cancel(graph_, graph_[id].operands)) continue;
      for (const Term& term : graph_[id].operands) {
        const Operation& inner = graph_[term.node];
        fused_[term.node] = inner.op == Op::sum && uses[term.node] == 1 && stage_of(inner) == stage_of(graph_[id]) &&
                            !may_cancel(graph_, inner.operands);
      }
    }
  }

  Slot constant(double value) {
    const auto [entry, fresh] = constants_.try_emplace(std::bit_cast<std::uint64_t>(value), layout_.size());
    if (fresh) tape_.constants.emplace_back(layout_.reserve(1), value);
    return entry->second;
  }

  Slot emit(Op op, Slot a, Slot b, Slot c, std::size_t outputs = 1) {
    tape_.code.push_back({op, layout_.reserve(outputs), a, b, c});
    return tape_.code.back().out;
  }

  Slot compile_sum(NodeId id) {
    Affine row = open_sum(graph_, id, [&](NodeId inner) { return fused_[inner]; });
    std::vector<Term>& terms = row.terms;
    for (Term& term : terms) term.node = slots_[term.node];
    if (terms.empty()) return constant(row.offset);
    // A term of weight 1 can stand where the offset would.
    const auto unit = std::ranges::find(terms, 1.0, &Term::weight);
    Slot start = 0;
    if (row.offset == 0 && unit != terms.end()) {
      start = unit->node;
      terms.erase(unit);
    } else {
      start = constant(row.offset);
    }
    if (terms.empty()) return start;
    if (terms.size() == 1) return emit(Op::multiply_add, constant(terms[0].weight), terms[0].node, start);
    tape_.terms.insert(tape_.terms.end(), terms.begin(), terms.end());
    return emit(Op::dot, tape_.terms.size() - terms.size(), terms.size(), start);
  }

  Slot compile_call(const Operation& operation) {
    Tape::Call call{graph_.function(operation), {}, layout_.reserve(operation.operands.size())};
    call.scratch = layout_.scratch(call.function);
    for (const Term& term : operation.operands) call.arguments.push_back(slots_[term.node]);
    tape_.calls.push_back(call);
    return emit(Op::call, tape_.calls.size() - 1, 0, 0, call.function->outputs());
  }

  Slot compile(NodeId id) {
    const Operation& operation = graph_[id];
    // An operand that is not there repeats the last one.
    const auto operand = [&](std::size_t i) {
      return slots_[operation.operands[std::min(i, operation.operands.size() - 1)].node];
    };
    switch (operation.op) {
      case Op::constant: return constant(operation.value);
      case Op::variable: return layout_.place(Expr(graph_, id));
      case Op::sum: return compile_sum(id);
      case Op::divide_by: return emit(Op::divide, operand(0), constant(operation.value), operand(0));
      case Op::call: return compile_call(operation);
      case Op::result: return operand(0) + operation.index;
      case Op::segment:
      case Op::element:
        tape_.tables.push_back(graph_.table(operation));
        return emit(operation.op, operand(0), tape_.tables.size() - 1, 0);
      default: return emit(operation.op, operand(0), operand(1), operand(2));
    }
  }

  Graph& graph_;
  Layout& layout_;
  Tape tape_;
  std::vector<Slot> slots_;
  std::vector<bool> fused_;  // sums that are opened inside the one sum that uses them
  std::unordered_map<std::uint64_t, Slot> constants_;
};

}  // namespace

Tape record(Graph& graph, std::span<const Expr> roots, Layout& layout) {
  if (roots.empty()) return {};
  return Recorder(graph, roots, layout).take();
}

}  // namespace wellposed
