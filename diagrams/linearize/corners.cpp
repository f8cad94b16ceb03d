// At a corner or a jump, the derivative of one side would pass for that of both.
#include "../../equations/graph/algebra.hpp"
#include "../../equations/graph/derivative.hpp"
#include "../compile/loops.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

// The equations round the point of a linearization, as near to it as a run can tell.
class Neighbourhood {
 public:
  Neighbourhood(Opened& opened, Disturbed disturbed)
      : equations_(opened.equations),
        point_(opened.point),
        // A root is not found more closely than by the defaults.
        rtol_(std::max(opened.flat.options.rtol.value_or(0), 1e-8)),
        atol_(opened.flat.options.atol.value_or(1e-10)) {
    Resolution at_tick(equations_, Exprs(equations_.clocks.size(), 1));
    roots_ = at_tick(joined(
        {rules_of(equations_.continuous), rules_of(equations_.sampled), signals_of(equations_, equations_.outputs)}));
    for (const DelayLine& delay : equations_.delays) roots_.push_back(at_tick(delay.input));
    for (const Trigger& trigger : equations_.triggers) {
      const Expr condition = at_tick(trigger.condition);
      if (condition.uses(role_state | role_delayed)) roots_.push_back(condition);
    }
    variables_ = joined(
        {variables_of(equations_.continuous), variables_of(equations_.sampled), variables_of(equations_.memories)});
    for (const DelayLine& delay : equations_.delays) variables_.push_back(delay.value);
    for (const Opened::Entry& entry : opened.entries) {
      if (disturbed == Disturbed::states_and_inputs) variables_.push_back(entry.variable);
    }
    // A run that rests here has remembered it. So a backlash that is in contact is at the edge of its gap.
    const Vector remembered = Differentiated(equations_, at_tick(rules_of(equations_.memories)), {}).values(point_);
    for (Index i = 0; i < remembered.size(); ++i) point_[equations_.memories[i].variable.id()] = remembered(i);
    for (const auto& [memory, value] : equations_.at_rest) point_[memory.id()] = value;
  }

  Warnings corners() {
    Exprs values, thresholds;
    std::vector<NodeId> switches;
    for (const NodeId id : reachable(graph_, roots_)) {
      const Op op = graph_[id].op;
      if (!is_switching(op)) continue;
      const bool rounds = op == Op::floor || op == Op::ceil || op == Op::round;
      if (rounds && (graph_[id].uses & (role_state | role_delayed)) != 0) {
        return warning(id, " rounds its input, so its slope is 0 and no small signal passes it",
                       "leave it out to see the loop through it");
      }
      values.push_back(graph_.operands(id)[0]);
      thresholds.push_back(threshold_of(id));
      switches.push_back(id);
    }
    const std::vector<bool> on_threshold = meet(values, thresholds, Still::apart);
    for (std::size_t i = 0; i < switches.size(); ++i) {
      if (!on_threshold[i] || is_smoothed(switches[i])) continue;
      return warning(switches[i], " switches at this very point, so the linearization holds for one side at most");
    }
    return {};
  }

  Warnings free_play() {
    const Exprs memories = variables_of(equations_.memories);
    for (const Partial& partial : jacobian(graph_, roots_, memories)) {
      if (value_of(partial.value) == 0) continue;
      return warning(memories[partial.column].id(), " has play here: it stays wherever a disturbance leaves it");
    }
    return {};
  }

 private:
  // What becomes of two values that no small disturbance moves.
  enum class Still : std::uint8_t { apart, compared };

  [[nodiscard]] Warnings warning(NodeId id, const std::string& what, const std::string& hint = {}) const {
    const Origin& origin = equations_.origins[graph_[id].origin];
    return {{origin.name + what, origin.where, hint}};
  }

  double value_of(const Expr& expr) { return Differentiated(equations_, {expr}, {}).values(point_)(0); }

  // Where a switch's first operand changes its side; of several places, the nearest.
  Expr threshold_of(NodeId id) {
    const Exprs x = graph_.operands(id);
    const Op op = graph_[id].op;
    if (op == Op::floor || op == Op::ceil) return apply(Op::round, x[0]);
    if (op == Op::round) return apply(Op::floor, x[0]) + 0.5;
    if (op == Op::mod) return x[1] * apply(Op::round, x[0] / x[1]);
    if (op != Op::segment) return x.size() == 1 ? 0 : x[1];
    const double at = value_of(x[0]);
    return std::ranges::min(*graph_.table(graph_[id]), {}, [at](double each) { return std::abs(each - at); });
  }

  // For each pair, whether a change of the variables within their tolerances could make the two equal.
  std::vector<bool> meet(const Exprs& a, const Exprs& b, Still still) {
    Exprs gaps, slopes;
    for (std::size_t i = 0; i < a.size(); ++i) gaps.push_back(a[i] - b[i]);
    const std::vector<Partial> partials = jacobian(graph_, gaps, variables_);
    slopes.reserve(partials.size());
    for (const Partial& partial : partials) slopes.push_back(partial.value);
    const Vector values = Differentiated(equations_, joined({gaps, b, slopes}), {}).values(point_);
    const Index count = std::ssize(gaps);
    Vector reach = rtol_ * values.segment(count, count).cwiseAbs();
    std::vector<bool> met(count, still == Still::compared);
    for (std::size_t k = 0; k < partials.size(); ++k) {
      const double change =
          std::abs(values(2 * count + k)) * (atol_ + rtol_ * std::abs(point_[variables_[partials[k].column].id()]));
      if (std::isfinite(change)) reach(partials[k].row) += change;
      met[partials[k].row] = true;
    }
    for (Index i = 0; i < count; ++i) met[i] = met[i] && std::abs(values(i)) <= reach(i);
    return met;
  }

  // The corner of abs(v) in v*abs(v) is none: at the point, no root moves with it. Nor is a point of a table that lies
  // in line with its neighbours.
  bool is_smoothed(NodeId corner) {
    const Op op = graph_[corner].op;
    if (op != Op::abs && op != Op::min && op != Op::max && op != Op::segment) return false;
    const auto nudged_by = [&](const Expr& nudge) {
      Rewrite nudged(graph_, [&](NodeId id, const Rewrite& done) {
        const Expr same = graph_.rebuild(graph_, id, done.operands(id));
        return id == corner ? same + nudge : same;
      });
      Exprs moved;
      for (const Expr& root : roots_) moved.push_back(nudged(root));
      return moved;
    };
    if (op == Op::segment) {
      const double across = value_of(graph_.operands(corner)[0]) < threshold_of(corner).number() ? 1 : -1;
      const Matrix here = Differentiated(equations_, roots_, variables_).jacobian(point_, true);
      const Matrix there = Differentiated(equations_, nudged_by(across), variables_).jacobian(point_, true);
      return ((here - there).array().abs() <= rtol_ * here.array().abs()).all();
    }
    const Expr nudge = graph_.variable(role_held);
    Exprs effects;
    for (const Partial& partial : jacobian(graph_, nudged_by(nudge), {&nudge, 1})) effects.push_back(partial.value);
    return std::ranges::count(meet(effects, Exprs(effects.size()), Still::compared), false) == 0;
  }

  Equations& equations_;
  Graph& graph_ = equations_.graph;
  Point point_;
  double rtol_, atol_;
  Exprs roots_, variables_;
};

}  // namespace

Warnings corners_at(Opened& opened, Disturbed disturbed) {
  return opened.operating_point ? Neighbourhood(opened, disturbed).corners() : Warnings();
}

Warnings free_play_at(Opened& opened) { return Neighbourhood(opened, Disturbed::states).free_play(); }

}  // namespace wellposed
