// At a corner or a jump, the derivative of one side would pass for that of both.
#include "../../equations/graph/algebra.hpp"
#include "../compile/loops.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

// The corner of abs(v) in v*abs(v) is none: at the point, no root moves with it.
bool is_smoothed(Opened& opened, const Exprs& roots, NodeId corner) {
  Graph& graph = opened.equations.graph;
  const Op op = graph[corner].op;
  if (op != Op::abs && op != Op::min && op != Op::max) return false;
  const Expr nudge = graph.variable(role_held);
  Rewrite nudged(graph, [&](NodeId id, const Rewrite& done) {
    const Expr same = graph.rebuild(graph, id, done.operands(id));
    return id == corner ? same + nudge : same;
  });
  Exprs moved;
  for (const Expr& root : roots) moved.push_back(nudged(root));
  return Differentiated(opened.equations, moved, {nudge}).jacobian(opened.point, true).isZero(0);
}

}  // namespace

Warnings corners_at(Opened& opened) {
  if (!opened.operating_point) return {};
  Equations& equations = opened.equations;
  Graph& graph = equations.graph;
  const Exprs roots = Resolution(equations, Exprs(equations.clocks.size(), 1))(
      joined({rules_of(equations.continuous), rules_of(equations.sampled), signals_of(equations, equations.outputs)}));
  Exprs gaps;
  std::vector<NodeId> switches;
  for (const NodeId id : reachable(graph, roots)) {
    const Op op = graph[id].op;
    if (op >= Op::floor && op <= Op::round && (graph[id].uses & (role_state | role_delayed)) != 0) {
      const Origin& origin = equations.origins[graph[id].origin];
      return {{origin.name + " rounds its input, so its slope is 0 and no small signal passes it", origin.where,
               "leave it out to see the loop through it"}};
    }
    const bool sided = op == Op::abs || op == Op::sign || (op >= Op::min && op <= Op::equal);
    if (!sided || (graph[id].uses & (role_state | role_held | role_delayed)) == 0) continue;
    const Exprs x = graph.operands(id);
    gaps.push_back(x.size() == 1 ? x[0] : x[0] - x[1]);
    switches.push_back(id);
  }
  const Vector values = Differentiated(equations, gaps, {}).values(opened.point);
  for (Index i = 0; i < values.size(); ++i) {
    if (values(i) != 0 || is_smoothed(opened, roots, switches[i])) continue;
    const Origin& origin = equations.origins[graph[switches[i]].origin];
    return {
        {origin.name + " switches at this very point, so the linearization holds for one side at most", origin.where}};
  }
  return {};
}

}  // namespace wellposed
