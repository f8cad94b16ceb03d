#include "switches.hpp"

#include "../../equations/graph/affine.hpp"
#include "../../equations/graph/algebra.hpp"

namespace wellposed {
namespace {

bool is_jump(Op op) { return is_switching(op) && op != Op::abs && op != Op::min && op != Op::max && op != Op::segment; }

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

// Without its last bits, so that weights which differ only by rounding are nearly always equal.
double coarsened(double weight) {
  int exponent = 0;
  const double mantissa = std::frexp(weight, &exponent);
  return std::ldexp(std::round(std::ldexp(mantissa, 44)), exponent - 44);
}

}  // namespace

double Switch::threshold(double k) const {
  if (thresholds == Thresholds::integers) return k;
  if (k < 0) return -HUGE_VAL;
  if (thresholds == Thresholds::zero) return k == 0 ? 0 : HUGE_VAL;
  return k < static_cast<double>(table->size()) ? (*table)[static_cast<std::size_t>(k)] : HUGE_VAL;
}

double Switch::mode_at(double value) const {
  if (thresholds == Thresholds::zero) return compute(Op::sign, value);
  const double k = thresholds == Thresholds::integers ? std::floor(value) : look_up(Op::segment, *table, value) - 1;
  return value == threshold(k) ? 2 * k : 2 * k + 1;
}

double Switch::nearest(double value) const {
  if (thresholds == Thresholds::zero) return 0;
  const double k = std::floor(mode_at(value) / 2);
  return value - threshold(k) <= threshold(k + 1) - value ? k : k + 1;
}

Switching::Switching(Equations& equations)
    : equations_(equations),
      located_(equations.graph, [this](NodeId id, const Rewrite& done) { return locate(id, done.operands(id)); }) {}

Switching::Key Switching::key_of(const Crossing& crossing) {
  return {crossing.argument.id(), crossing.thresholds, crossing.table.get()};
}

// Of the switching operation `id` on the operands `x`.
Switching::Crossing Switching::crossing_of(NodeId id, const Exprs& x) const {
  Graph& graph = equations_.graph;
  const Op op = graph[id].op;
  graph.origin = graph[id].origin;
  if (op == Op::segment) return {x[0], Switch::Thresholds::table, graph.table(graph[id])};
  if (rounds_to_integers(op)) {
    return {(op == Op::mod ? x[0] / x[1] : x[0]) + (op == Op::round ? 0.5 : 0), Switch::Thresholds::integers};
  }
  const Expr difference = x.size() == 1 ? x[0] : x[0] - x[1];
  if (!difference.uses(roles_continuous)) return {difference};
  Affine form = affine_forms(graph, {&difference, 1})[0];
  const double first = form.terms.empty() ? 1 : form.terms[0].weight;
  for (Term& term : form.terms) term.weight /= first;
  return {graph.sum(form.offset / first, form.terms), Switch::Thresholds::zero, {}, first < 0 ? -1.0 : 1.0};
}

// The terms that can change within a step, divided by the weight of the first; none unless the states are in them.
std::pair<Switching::Direction, double> Switching::direction_and_scale(const Expr& argument) const {
  if (!argument.uses(role_state)) return {};
  const Graph& graph = equations_.graph;
  std::vector<Term> terms = affine_forms(graph, {&argument, 1})[0].terms;
  std::erase_if(terms, [&](const Term& term) { return (graph[term.node].uses & (roles_continuous | role_mode)) == 0; });
  if (terms.empty()) return {};
  Direction direction;
  for (const Term& term : terms) direction.emplace_back(term.node, coarsened(term.weight / terms[0].weight));
  return {direction, terms[0].weight};
}

// The index of its switch, which is made where there is none yet.
std::size_t Switching::add(const Crossing& crossing, bool is_located) {
  const auto [entry, fresh] = known_.try_emplace(key_of(crossing), switches.size());
  const std::size_t index = entry->second;
  if (!fresh) return index;
  Graph& graph = equations_.graph;
  switches.push_back({.argument = crossing.argument,
                      .mode = graph.variable(role_mode),
                      .thresholds = crossing.thresholds,
                      .table = crossing.table,
                      .origin = graph.origin,
                      .is_located = is_located,
                      .next_parallel = index});
  if (const auto [direction, scale] = direction_and_scale(crossing.argument); !direction.empty()) {
    switches[index].scale = scale;
    std::swap(switches[index].next_parallel,
              switches[parallel_.try_emplace(direction, index).first->second].next_parallel);
  }
  return index;
}

Expr Switching::locate(NodeId id, Exprs x) {
  Graph& graph = equations_.graph;
  const Op op = graph[id].op;
  // Under a root, a mode must not make abs(h) negative: there the operand is taken as it comes.
  if ((op == Op::sqrt || op == Op::power) && x[0].uses(role_mode)) {
    x[0] = select(less(x[0], 0), graph.operands(id)[0], x[0]);
  }
  if (!is_switching(op) || (graph[id].uses & roles_continuous) == 0) return graph.rebuild(graph, id, x);
  const Crossing crossing = crossing_of(id, x);
  if (!crossing.argument.uses(roles_continuous)) return without_switch(id, x, crossing);
  Switch& own = switches[add(crossing, true)];
  own.jumps = own.jumps || is_jump(op);
  return in_mode(op, x, crossing.orientation * own.mode);
}

// Where all that changes has cancelled from the argument, as in x > x + 1.
Expr Switching::without_switch(NodeId id, const Exprs& x, const Crossing& crossing) {
  Graph& graph = equations_.graph;
  if (crossing.thresholds != Switch::Thresholds::zero) return graph.rebuild(graph, id, x);
  return in_mode(graph[id].op, x, crossing.orientation * crossing.argument);
}

Rewrite Switching::unlocated(const std::vector<State>& moves) {
  Graph& graph = equations_.graph;
  const Expr moment = 2 * time_resolution(1) * apply(Op::abs, equations_.time) + 1e-150;
  std::map<NodeId, Expr> rates{{equations_.time.id(), 1}};
  for (const State& state : moves) rates[state.variable.id()] = state.rule;
  auto later = std::make_shared<Rewrite>(substitution(graph, [rates, moment](const Expr& variable) {
    const auto rate = rates.find(variable.id());
    return rate == rates.end() ? variable : variable + rate->second * moment;
  }));
  return {graph, [this, &graph, later](NodeId id, const Rewrite& done) {
            const Exprs x = done.operands(id);
            const Operation& operation = graph[id];
            const bool flows =
                (operation.uses & roles_continuous) != 0 && !equations_.origins[operation.origin].is_sampled;
            if (!is_jump(operation.op) || !flows) return graph.rebuild(graph, id, x);
            const Expr value = read_jump(id, x, *later);
            // Just before its jump, the side of a moment later would leave a remainder of the wrong sign.
            return operation.op == Op::mod ? select(less(value * x[1], 0), 0, value) : value;
          }};
}

Expr Switching::read_jump(NodeId id, const Exprs& x, Rewrite& later) {
  Graph& graph = equations_.graph;
  const Op op = graph[id].op;
  const Crossing crossing = crossing_of(id, x);
  if (!crossing.argument.uses(roles_continuous)) return without_switch(id, x, crossing);
  const auto known = known_.find(key_of(crossing));
  if (known != known_.end() && switches[known->second].is_located) {
    return in_mode(op, x, crossing.orientation * switches[known->second].mode);
  }
  if (op == Op::equal) return graph.rebuild(graph, id, x);

  const Exprs own = graph.operands(id);
  const Expr as_it_comes =
      op == Op::mod ? x[0] - x[1] * apply(Op::floor, later(own[0] / own[1])) : later(Expr(graph, id));
  if (!parallel_.contains(direction_and_scale(crossing.argument).first)) return as_it_comes;
  graph.origin = graph[id].origin;
  const Expr side = switches[add(crossing, false)].mode;
  const Expr on = rounds_to_integers(op) ? 2 * apply(Op::round, crossing.argument) : 0;
  return select(side, in_mode(op, x, crossing.orientation * (on + side)), as_it_comes);
}

}  // namespace wellposed
