#include "pulses.hpp"

#include <algorithm>
#include <map>

#include "../graph/affine.hpp"

namespace wellposed {
namespace {

// These go from one level to another around an operand of 0.
bool is_edge(Op op) { return op == Op::exp || op == Op::tanh || op == Op::atan; }
bool is_flat_far_out(Op op) { return is_edge(op) || op == Op::cosh || op == Op::divide || op == Op::power; }
bool has_own_scale(Op op) { return row_of(op).kind == OpKind::smooth && can_enclose(op); }

// How far an instruction is taken on its own scale. Far out, where it is flat or past any physical size, nothing
// counts.
double distance_on_scale(const Instruction& i, const Bounds* slots) {
  const auto within = [](double limit, double low, double high) {
    return std::clamp(high, -limit, limit) - std::clamp(low, -limit, limit);
  };
  const auto in_logarithms = [&](const Bounds& x, double power) {
    const Bounds size = magnitude(x);
    return within(100, power * std::log(size.low), power * std::log(size.high));
  };
  const Bounds& a = slots[i.a];
  switch (i.op) {
    case Op::sin:
    case Op::cos: return a.high - a.low;
    case Op::exp:
    case Op::sinh:
    case Op::cosh: return within(60, a.low, a.high);
    case Op::tanh: return within(40, 2 * a.low, 2 * a.high);
    case Op::atan: return std::asinh(a.high) - std::asinh(a.low);
    case Op::tan: return std::asinh(slots[i.out].high) - std::asinh(slots[i.out].low);
    case Op::divide: return in_logarithms(slots[i.b], 1);
    case Op::sqrt: return in_logarithms(a, 0.5);
    case Op::log:
    case Op::log10: return in_logarithms(a, 1);
    case Op::power: {
      const Bounds& exponent = slots[i.b];
      const bool is_low_power = exponent.low == exponent.high && exponent.low >= 1 && exponent.low <= 8;
      return is_low_power ? 0 : in_logarithms(slots[i.out], 1);
    }
    default: return 0;
  }
}

// What each node of the roots depends on, and what it holds.
class PulseSurvey {
 public:
  struct Traits {
    bool moves = false;       // it cannot be enclosed from the time alone
    bool turns = false;       // it holds a product of things that change, and so can come back within a step
    bool only_turns = false;  // all that changes in it is such products, and no sum lets them cancel
    bool scaled = false;      // it holds a function with a scale of its own, of something that changes
  };

  PulseSurvey(Graph& graph, const Exprs& roots) : order(reachable(graph, roots)), graph_(graph), traits_(graph.size()) {
    for (const NodeId id : order) {
      const Operation& operation = graph[id];
      if (!changes(id) || operation.op == Op::variable) {
        traits_[id].moves = (operation.uses & (role_state | role_delayed)) != 0;
        continue;
      }
      const bool closed = !can_enclose(operation.op) || (operation.op == Op::select && changes(operand(id, 0)));
      Traits& own = traits_[id] = {closed, is_turn(id), !closed && has_only_turns(id), is_scaled(id)};
      for (const Term& term : operation.operands) {
        own.moves |= traits_[term.node].moves;
        own.turns |= traits_[term.node].turns && !closed;
        own.scaled |= traits_[term.node].scaled;
      }
    }
  }

  const Traits& operator[](NodeId id) const { return traits_[id]; }
  [[nodiscard]] bool changes(NodeId id) const { return (graph_[id].uses & roles_continuous) != 0; }
  [[nodiscard]] NodeId operand(NodeId id, std::size_t k) const { return graph_[id].operands[k].node; }
  /// The operand whose size decides where the function is flat.
  [[nodiscard]] NodeId argument(NodeId id) const { return operand(id, graph_[id].op == Op::divide ? 1 : 0); }
  [[nodiscard]] bool is_turn(NodeId id) const {
    const Op op = graph_[id].op;
    if (op == Op::multiply) return changes(operand(id, 0)) && changes(operand(id, 1));
    return op == Op::cosh || (op == Op::power && graph_[operand(id, 1)].value >= 2);
  }

  const std::vector<NodeId> order;

 private:
  [[nodiscard]] bool has_only_turns(NodeId id) const {
    const Operation& operation = graph_[id];
    const double sign = operation.operands[0].weight;
    const auto fits = [&](const Term& term) {
      return term.weight * sign > 0 && (!changes(term.node) || traits_[term.node].only_turns);
    };
    return is_turn(id) || (operation.offset() * sign >= 0 && std::ranges::all_of(operation.operands, fits));
  }

  [[nodiscard]] bool is_scaled(NodeId id) const {
    return has_own_scale(graph_[id].op) && (graph_[id].op == Op::power || changes(argument(id)));
  }

  const Graph& graph_;
  std::vector<Traits> traits_;
};

// Copies `tops` into a graph of their own, down to the operands that `opens(user, operand)` refuses. Those follow
// `leaves`.
template <class Opens>
Pulses cut_out(Graph& graph, const std::vector<NodeId>& tops, Exprs leaves, Layout& layout, const Opens& opens) {
  if (tops.empty()) return {};
  std::map<NodeId, Expr> copies;
  for (std::vector<NodeId> pending = tops; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (!copies.try_emplace(id).second) continue;
    for (const Term& term : graph[id].operands) {
      if (graph[term.node].op != Op::variable && opens(id, term.node)) pending.push_back(term.node);
    }
  }
  Graph inner;
  Layout own;
  std::map<NodeId, Expr> stand_ins;
  const auto stand_in = [&](NodeId id) { own.place(stand_ins[id] = inner.variable(role_state)); };
  for (const Expr& leaf : leaves) stand_in(leaf.id());
  for (auto& [id, copy] : copies) {
    Exprs operands = graph.operands(id);
    for (Expr& operand : operands) {
      if (operand.is_number()) continue;
      const bool is_leaf = graph[operand.id()].op == Op::variable || !opens(id, operand.id());
      if (is_leaf && !stand_ins.contains(operand.id())) stand_in(leaves.emplace_back(operand).id());
      operand = (is_leaf ? stand_ins : copies).at(operand.id());
    }
    copy = inner.rebuild(graph, id, operands);
  }
  Exprs roots;
  for (const NodeId id : tops) roots.push_back(copies.at(id));
  return {record(graph, leaves, layout), record(inner, roots, own)};
}

// The edges that can pair up: those that are used twice, or share the terms of their argument with another.
std::vector<NodeId> paired_edges(Graph& graph, const PulseSurvey& survey, const Exprs& roots) {
  std::vector<NodeId> edges;
  Exprs arguments;
  for (const NodeId id : survey.order) {
    if (!survey[id].moves || !is_edge(graph[id].op) || survey[id].turns) continue;
    edges.push_back(id);
    arguments.push_back(graph.expr(survey.argument(id)));
  }
  if (edges.empty()) return {};
  const std::vector<Affine> forms = affine_forms(graph, arguments);
  std::map<std::vector<NodeId>, std::vector<NodeId>> by_terms;
  for (std::size_t k = 0; k < edges.size(); ++k) {
    std::vector<NodeId> terms;
    for (const Term& term : forms[k].terms) {
      if (survey.changes(term.node)) terms.push_back(term.node);
    }
    by_terms[terms].push_back(edges[k]);
  }
  const std::vector<std::uint32_t> uses = count_uses(graph, survey.order, roots);
  std::vector<NodeId> paired;
  for (const auto& [terms, along] : by_terms) {
    if (along.size() > 1 || uses[along[0]] > 1) paired.insert(paired.end(), along.begin(), along.end());
  }
  return paired;
}

}  // namespace

Pulses pulses_in_time(Graph& graph, const Exprs& roots, const Expr& time, Layout& layout) {
  if (std::ranges::none_of(roots, [](const Expr& root) { return root.uses(role_time); })) return {};
  const PulseSurvey survey(graph, roots);
  // Each is taken with all that multiplies it, since a wave that is switched off needs no short steps.
  std::vector<NodeId> tops;
  const auto consider = [&](NodeId id) {
    if (survey[id].scaled && !survey[id].moves) tops.push_back(id);
  };
  for (const Expr& root : roots) {
    if (!root.is_number()) consider(root.id());
  }
  for (const NodeId id : survey.order) {
    if (!survey[id].moves) continue;
    for (const Term& term : graph[id].operands) consider(term.node);
  }
  return cut_out(graph, tops, {time}, layout, [&](NodeId /*user*/, NodeId operand) { return survey.changes(operand); });
}

Pulses pulses_in_motion(Graph& graph, const Exprs& roots, Layout& layout) {
  const PulseSurvey survey(graph, roots);
  std::vector<NodeId> tops = paired_edges(graph, survey, roots);
  for (const NodeId id : survey.order) {
    if (!is_flat_far_out(graph[id].op)) continue;
    const PulseSurvey::Traits& argument = survey[survey.argument(id)];
    if (argument.moves && argument.turns) tops.push_back(id);
  }
  // A difference that is squared is a leaf: its sign marks the middle, and the ranges of its terms would be too wide.
  return cut_out(graph, tops, {}, layout, [&](NodeId user, NodeId operand) {
    return survey.is_turn(user) ? survey[operand].only_turns : survey[operand].turns;
  });
}

PulseGauge::PulseGauge(const Pulses& pulses)
    : shapes_(&pulses.shapes), leaves_(pulses.leaves.results.size()), slots_(shapes_->size), matters_(shapes_->size) {}

std::optional<std::uint32_t> PulseGauge::unresolved() {
  constexpr double farthest = 4;
  enclose(*shapes_, slots_.data());
  std::ranges::fill(matters_, 0);
  for (const Slot result : shapes_->results) matters_[result] = 1;
  // From the results down. What feeds only a constant, or a branch that is not taken, does not matter.
  for (std::size_t k = shapes_->code.size(); k-- > 0;) {
    const Instruction& i = shapes_->code[k];
    if (matters_[i.out] == 0 || slots_[i.out].low == slots_[i.out].high) continue;
    if (i.op == Op::select) {
      matters_[slots_[i.a].low != 0 ? i.b : i.c] = 1;
    } else if (i.op == Op::dot) {
      matters_[i.c] = 1;
      for (const Term& term : std::span(shapes_->terms).subspan(i.a, i.b)) matters_[term.node] = 1;
    } else if (distance_on_scale(i, slots_.data()) > farthest) {
      return shapes_->origins[k];
    } else {
      matters_[i.a] = matters_[i.b] = matters_[i.c] = 1;
    }
  }
  return std::nullopt;
}

}  // namespace wellposed
