#include "loops.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <numeric>
#include <set>

#include "../../equations/graph/algebra.hpp"
#include "../flatten/flatten.hpp"
#include "loop_solver.hpp"

namespace wellposed {
namespace {

// The nodes that depend on a signal, in groups that depend on each other, and each group after those it needs.
// Feedthrough needs no rule of its own: a scalar output depends on an input exactly where its expression holds it.
template <class Visit>
void for_each_component(const Dependencies& dependencies, const Visit& visit) {
  const Graph& graph = dependencies.equations.graph;
  Exprs roots = dependencies.values;
  for (const Definition& definition : dependencies.equations.definitions) roots.push_back(definition.variable);
  const std::vector<NodeId> nodes = reachable(graph, roots);
  std::vector<std::pair<NodeId, NodeId>> edges;
  for (const NodeId id : nodes) {
    for (const NodeId needed : dependencies.of(id)) edges.emplace_back(id, needed);
  }
  using Digraph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                                     boost::no_property, NodeId, std::size_t>;
  const Digraph digraph(boost::edges_are_sorted, edges.begin(), edges.end(), graph.size());
  // Tarjan's method numbers the components in topological order, the needed ones first.
  std::vector<NodeId> component(graph.size());
  boost::strong_components(digraph,
                           boost::make_iterator_property_map(component.begin(), get(boost::vertex_index, digraph)));
  std::vector<NodeId> order = nodes;
  std::ranges::stable_sort(order, {}, [&](NodeId id) { return component[id]; });
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(first, order.end(), [&](NodeId id) { return component[id] != component[*first]; });
    visit(std::span<const NodeId>(first, last));
    first = last;
  }
}

Rewrite::Rule without_latches(Equations& equations, const Exprs& due) {
  std::map<NodeId, Expr> ticking;
  for (std::size_t i = 0; i < equations.clocks.size(); ++i)
    ticking[equations.clocks[i].due.id()] = due.empty() ? 0 : due[i];
  return [&graph = equations.graph, ticking](NodeId id, const Rewrite& done) {
    if (const auto found = ticking.find(id); found != ticking.end()) return found->second;
    const Exprs x = done.operands(id);
    graph.origin = graph[id].origin;
    return graph[id].op == Op::latch ? select(x[0], x[1], x[2]) : graph.rebuild(graph, id, x);
  };
}

}  // namespace

Resolution::Resolution(Equations& equations, const Exprs& due, NewtonCalls earlier)
    : newton_calls(std::move(earlier)),
      unlatched_(equations.graph, without_latches(equations, due)),
      resolved_(substitution(equations.graph, [&equations, signals = signals_](const Expr& variable) {
        return variable.uses(role_signal) ? (*signals)[variable.id() - equations.definitions[0].variable.id()]
                                          : variable;
      })) {
  Graph& graph = equations.graph;
  Dependencies dependencies{equations};
  for (const Definition& definition : equations.definitions) {
    dependencies.values.push_back(equations.clocks.empty() ? definition.value : unlatched_(definition.value));
  }
  Exprs known(graph.size());
  for_each_component(dependencies, [&](std::span<const NodeId> members) {
    const NodeId id = members[0];
    if (members.size() > 1 || (dependencies.is_signal(id) && dependencies.value(id) == Expr(graph, id))) {
      solve_loop(dependencies, members, known, *this);
    } else {
      known[id] = dependencies.rebuilt(id, [&](NodeId needed) { return known[needed]; });
    }
  });
  for (const Definition& definition : equations.definitions) signals_->push_back(known[definition.variable.id()]);
}

Exprs Resolution::operator()(Exprs exprs) {
  for (Expr& expr : exprs) expr = (*this)(expr);
  return exprs;
}

std::vector<Loop> all_loops(Equations& equations, const Resolution& between_ticks) {
  std::vector<Loop> loops = between_ticks.loops;
  std::set<std::vector<std::string>> seen;
  for (const Loop& loop : loops) seen.insert(loop.signals);
  std::set<double> offsets;
  for (const Clock& first : equations.clocks) {
    if (!offsets.insert(first.offset).second) continue;
    Exprs due;
    for (const Clock& clock : equations.clocks) {
      const double ticks = std::max(0.0, std::round((first.offset - clock.offset) / clock.period));
      due.emplace_back(same_instant(clock.offset + ticks * clock.period, first.offset) ? 1 : 0);
    }
    for (Loop& loop : Resolution(equations, due).loops) {
      if (seen.insert(loop.signals).second) loops.push_back(std::move(loop));
    }
  }
  return loops;
}

void judge_loops(const std::vector<Loop>& loops, Warnings& warnings) {
  constexpr std::size_t most_remarks = 40;
  std::vector<Diagnostic> faults;
  for (const Loop& loop : loops) {
    std::vector<Diagnostic>& list = loop.is_ill_posed ? faults : warnings;
    if (loop.remark && list.size() < most_remarks) list.push_back(*loop.remark);
  }
  if (!faults.empty()) throw IllPosed(std::move(faults));
}

std::vector<Loop> find_loops(const Diagram& diagram) {
  Files files;
  const Flat flat = flatten(diagram, files);
  return all_loops(*flat.equations, Resolution(*flat.equations));
}

}  // namespace wellposed
