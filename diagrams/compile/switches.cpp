#include "switches.hpp"

#include <unordered_map>

#include "../../equations/graph/affine.hpp"
#include "../../equations/graph/algebra.hpp"

namespace wellposed {
namespace {

bool rounds_to_integers(Op op) { return op == Op::floor || op == Op::ceil || op == Op::round || op == Op::mod; }

// The switching operation `op` of `x`, applied to a point of the region that a mode stands for.
Expr in_mode(Op op, const Exprs& x, const Expr& mode) {
  switch (op) {
    case Op::segment: return apply(Op::floor, mode / 2) + 1;
    case Op::floor:
    case Op::ceil: return apply(op, mode / 2);
    case Op::round: return apply(op, mode / 2 - 0.5);
    case Op::mod: return x[0] - x[1] * apply(Op::floor, mode / 2);
    case Op::sign: return apply(op, mode);
    case Op::abs: return select(less(mode, 0), -x[0], x[0]);
    case Op::min: return select(less(mode, 0), x[0], x[1]);
    case Op::max: return select(less(mode, 0), x[1], x[0]);
    default: return apply(op, mode, 0);
  }
}

std::optional<Term> lone_state_of(const Graph& graph, const Affine& form) {
  const auto has_state = [&](const Term& term) { return (graph[term.node].uses & role_state) != 0; };
  if (std::ranges::count_if(form.terms, has_state) != 1) return std::nullopt;
  const Term& term = *std::ranges::find_if(form.terms, has_state);
  return graph[term.node].op == Op::variable ? std::optional(term) : std::nullopt;
}

}  // namespace

double Switch::threshold(double k) const {
  if (thresholds == Thresholds::integers) return k;
  if (k < 0) return -HUGE_VAL;
  if (thresholds == Thresholds::zero) return k == 0 ? 0 : HUGE_VAL;
  return k < static_cast<double>(table->size()) ? (*table)[static_cast<std::size_t>(k)] : HUGE_VAL;
}

double Switch::nearest(double value) const {
  if (thresholds == Thresholds::zero) return 0;
  const double k = std::floor(mode_at(value) / 2);
  return value - threshold(k) <= threshold(k + 1) - value ? 2 * k : 2 * k + 2;
}

Switching::Switching(Equations& equations)
    : equations_(equations),
      located_(equations.graph,
               [this](NodeId id, const Rewrite& done) { return in_modes(id, done.operands(id), true); }),
      in_known_modes_(equations.graph,
                      [this](NodeId id, const Rewrite& done) { return in_modes(id, done.operands(id), false); }) {}

// Of the switching operation `id` on the operands `x`. The guard keeps the form that the user gave it, so that what is
// exactly 0 at face value, as u - clamp(u, -1, 1) can be, is so here too.
Switching::Surface Switching::surface_of(NodeId id, const Exprs& x) const {
  Graph& graph = equations_.graph;
  const Op op = graph[id].op;
  Switch own{.guard = x[0], .mode = {}, .origin = graph.origin = graph[id].origin};
  if (op == Op::segment) {
    own.thresholds = Switch::Thresholds::table;
    own.table = graph.table(graph[id]);
  } else if (rounds_to_integers(op)) {
    own.thresholds = Switch::Thresholds::integers;
    own.guard = (op == Op::mod ? x[0] / x[1] : x[0]) + (op == Op::round ? 0.5 : 0);
  } else if (x.size() == 2) {
    own.guard = x[0] - x[1];
  }
  Affine form = affine_forms(graph, {&own.guard, 1})[0];
  own.lone_state = lone_state_of(graph, form);
  if (own.thresholds != Switch::Thresholds::zero) return {own, own.guard};
  const double first = form.terms.empty() ? 1 : form.terms[0].weight;
  for (Term& term : form.terms) term.weight /= first;
  return {own, graph.sum(form.offset / first, form.terms), first < 0 ? -1.0 : 1.0};
}

// The operation `id` on the operands `x`, in terms of its mode if it has one.
Expr Switching::in_modes(NodeId id, Exprs x, bool may_add) {
  Graph& graph = equations_.graph;
  const Op op = graph[id].op;
  // Under a root, a mode must not make abs(h) negative: there the operand is taken as it comes.
  if ((op == Op::sqrt || op == Op::power) && x[0].uses(role_mode)) {
    x[0] = may_add ? select(less(x[0], 0), graph.operands(id)[0], x[0]) : graph.operands(id)[0];
  }
  const bool flows =
      (graph[id].uses & roles_continuous) != 0 && (may_add || !equations_.origins[graph[id].origin].is_sampled);
  if (!is_switching(op) || !flows) return graph.rebuild(graph, id, x);
  Surface surface = surface_of(id, x);
  if (!surface.normal.uses(roles_continuous)) {
    // All that moves has cancelled, as in x > x + 1, or stands behind modes.
    const bool cancels = std::ranges::any_of(x, [](const Expr& each) { return each.uses(roles_continuous); });
    return cancels && surface.own.thresholds == Switch::Thresholds::zero
               ? in_mode(op, x, surface.orientation * surface.normal)
               : graph.rebuild(graph, id, x);
  }
  if (!known_.contains(surface.key())) {
    if (!may_add) return graph.rebuild(graph, id, x);
    known_[surface.key()] = {switches.size(), surface.orientation};
    surface.own.mode = graph.variable(role_mode);
    switches.push_back(surface.own);
  }
  const auto [index, orientation] = known_[surface.key()];
  switches[index].wraps |= op == Op::mod && may_add;
  return in_mode(op, x, surface.orientation * orientation * switches[index].mode);
}

Expr Switching::leaning(const Expr& state, std::size_t index) {
  if (switches.empty()) return state;
  const auto [lean, fresh] = lean_of_.try_emplace(index);
  if (fresh) leans.push_back({index, lean->second = equations_.graph.variable(role_mode)});
  return state + lean->second;
}

std::function<Expr(const Expr&)> Switching::unlocated(bool states_move) {
  Graph& graph = equations_.graph;
  auto indices = std::make_shared<std::unordered_map<NodeId, std::size_t>>();
  for (const State& state : equations_.continuous) indices->emplace(state.variable.id(), indices->size());
  auto slopes = std::make_shared<std::unordered_map<NodeId, Expr>>();
  for (const DelayLine& delay : equations_.delays) slopes->emplace(delay.value.id(), delay.slope);
  const auto after = [&](const Expr& moment) {
    return std::make_shared<Rewrite>(substitution(graph, [=, this](const Expr& variable) {
      if (variable == equations_.time) return variable + moment;
      if (const auto slope = slopes->find(variable.id()); slope != slopes->end())
        return variable + slope->second * moment;
      const auto index = indices->find(variable.id());
      if (index == indices->end()) return variable;
      return leaning(variable, index->second) + (states_move ? equations_.continuous[index->second].rule * moment : 0);
    }));
  };
  const auto now = after(0);
  const auto later = after(2 * time_resolution(1) * apply(Op::abs, equations_.time) + 1e-150);
  const auto as_it_comes = std::make_shared<Rewrite>(graph, [=, this, &graph](NodeId id, const Rewrite& done) {
    const Op op = graph[id].op;
    const Exprs x = done.operands(id);
    const bool flows = (graph[id].uses & roles_continuous) != 0 && !equations_.origins[graph[id].origin].is_sampled;
    if (row_of(op).kind != OpKind::jump || !flows) return graph.rebuild(graph, id, x);
    if (op != Op::mod) return (op == Op::equal ? *now : *later)(Expr(graph, id));
    const Exprs own = graph.operands(id);
    const Expr rest = x[0] - x[1] * apply(Op::floor, (*later)(own[0] / own[1]));
    // Just before its jump, the side of a moment later would leave a remainder of the wrong sign.
    return select(less(rest * x[1], 0), 0, rest);
  });
  return [this, as_it_comes](const Expr& expr) { return (*as_it_comes)(in_known_modes_(expr)); };
}

}  // namespace wellposed
