#include "equilibrium.hpp"

#include <fmt/core.h>

#include "../../equations/graph/algebra.hpp"
#include "../../linear/lapack.hpp"
#include "../compile/loops.hpp"

namespace wellposed {
namespace {

// Damped Newton steps on residual(z) = 0. Rows and columns are equilibrated, so units do not matter; where the
// Jacobian is singular, the step is the shortest that does best.
class RootSearch {
 public:
  RootSearch(Differentiated& system, const Exprs& unknowns, Point& point)
      : system_(system), unknowns_(unknowns), point_(point), z_(unknowns.size()) {
    for (Index i = 0; i < z_.size(); ++i) z_(i) = point[unknowns[i].id()];
    start_ = z_;
  }

  bool solve() {
    if (descend(Stride::careful)) return true;
    // A start on a crest or a plateau gives no direction, so later starts are a little off it.
    for (const double shift : {0.0, 1e-2, -1e-2, 1.0, -1.0}) {
      for (Index i = 0; i < z_.size(); ++i)
        z_(i) = start_(i) + shift * (1 + std::abs(start_(i))) * (1 + 0.5 * std::sin(i));
      if (descend(Stride::bold)) return true;
      if (shift == 0) first_residual = residual_;
    }
    return false;
  }

  bool is_multiple = false;
  Vector first_residual;

 private:
  enum class Stride { careful, bold };

  Vector residual_at(const Vector& z) {
    for (Index i = 0; i < z.size(); ++i) point_[unknowns_[i].id()] = z(i);
    return system_.values(point_);
  }

  Vector newton_step(Matrix J) {
    row_scale_ = Vector::Ones(J.rows());
    Vector column_scale = Vector::Ones(J.cols());
    const auto inverse_root = [](double size) { return size > 0 ? 1 / std::sqrt(size) : 1; };
    for (int round = 0; round < 8; ++round) {
      const Vector rows = J.cwiseAbs().rowwise().maxCoeff().unaryExpr(inverse_root);
      const Vector columns = J.cwiseAbs().colwise().maxCoeff().unaryExpr(inverse_root).transpose();
      J = rows.asDiagonal() * J * columns.asDiagonal();
      row_scale_.array() *= rows.array();
      column_scale.array() *= columns.array();
    }
    const Svd parts = svd(std::move(J));
    Vector step = Vector::Zero(z_.size());
    const Vector scaled = row_scale_.cwiseProduct(residual_);
    for (Index k = 0; k < parts.values.size() && parts.values(k) > 1e-14 * parts.values(0); ++k) {
      step -= parts.V.col(k) * (parts.U.col(k).dot(scaled) / parts.values(k));
    }
    return step.cwiseProduct(column_scale);
  }

  // The part of a step along which the linearization holds. A longer one could leap over the nearest root.
  Vector trusted_part(const Matrix& J, const Vector& whole) {
    const Vector change = J * whole;
    const auto holds_at = [&](double part) {
      const Vector surprise = residual_at(z_ + part * whole) - residual_ - part * change;
      return row_scale_.cwiseProduct(surprise).stableNorm() <= part / 2 * row_scale_.cwiseProduct(change).stableNorm();
    };
    for (int halving = 0; halving < 30; ++halving) {
      const double part = std::ldexp(1.0, -halving);
      if (holds_at(part) && holds_at(0.62 * part) && holds_at(0.23 * part)) return part * whole;
    }
    return whole;  // at a corner, or down to rounding
  }

  // Shortens the step until it lowers the residual.
  bool take(const Vector& step) {
    const double before = row_scale_.cwiseProduct(residual_).stableNorm();
    for (int halving = 0; halving < 40; ++halving) {
      const Vector z = z_ + std::ldexp(1.0, -halving) * step;
      const Vector residual = residual_at(z);
      if (!residual.allFinite() || row_scale_.cwiseProduct(residual).stableNorm() >= before) continue;
      z_ = z;
      residual_ = residual;
      return true;
    }
    residual_at(z_);
    return false;
  }

  bool descend(Stride stride) {
    residual_ = residual_at(z_);
    if (!residual_.allFinite()) return false;
    Vector size = z_.cwiseAbs();  // the largest that each has been
    Matrix J;
    double last_length = 0;
    int creeping = 0;  // Newton's method nears a multiple root by a fixed ratio
    for (int iteration = 0; iteration < 300 && z_.size() > 0; ++iteration) {
      J = system_.jacobian(point_, true);
      if (residual_.isZero(0)) break;
      const Vector step = newton_step(J);
      const double length = step.cwiseQuotient((size.array() + 1e-300).matrix()).cwiseAbs().maxCoeff();
      if (!take(stride == Stride::careful ? trusted_part(J, step) : step) || length < 1e-15) break;
      creeping =
          length > 0.4 * last_length && length < 0.95 * last_length ? creeping + 1 : (length > 1e-6 ? 0 : creeping);
      last_length = length;
      size = size.cwiseMax(z_.cwiseAbs());
    }
    is_multiple = creeping >= 10;
    // What is 0 to rounding is 0.
    const Vector rounded = (z_.array().abs() < 1e-14 * size.array()).select(0, z_);
    if (z_.size() > 0 && (residual_at(rounded).array().abs() <=
                          residual_.array().abs() + 1e-15 * (J.cwiseAbs() * rounded.cwiseAbs()).array())
                             .all())
      z_ = rounded;
    residual_ = residual_at(z_);
    if (z_.size() == 0) return residual_.isZero(0);
    const Vector terms =
        J.cwiseAbs() * (z_.cwiseAbs() + 1e-3 * size.cwiseMin(start_.cwiseAbs() +
                                                             Vector::Constant(z_.size(), z_.cwiseAbs().maxCoeff())));
    return (residual_.array().abs() <= 1e-10 * terms.array()).all();
  }

  Differentiated& system_;
  const Exprs& unknowns_;
  Point& point_;
  Vector z_, start_, residual_, row_scale_;
};

Exprs without_limits_and_stairs(Graph& graph, Exprs roots) {
  Rewrite lifted(graph, [&](NodeId id, const Rewrite& done) {
    const Exprs x = done.operands(id);
    if (graph[id].op >= Op::floor && graph[id].op <= Op::round && x[0].uses(role_state)) return x[0];
    const bool limits = (graph[id].op == Op::min || graph[id].op == Op::max) && x[0].is_number() != x[1].is_number();
    return limits ? x[x[0].is_number() ? 1 : 0] : graph.rebuild(graph, id, x);
  });
  for (Expr& root : roots) root = lifted(root);
  return roots;
}

// Past its limit an integrator stands still too, but no run gets there: a trigger puts it back.
void keep_within_limits(const Equations& equations, Point& point) {
  for (const Trigger& trigger : equations.triggers) {
    for (const auto& [state, limit] : trigger.assignments) {
      double& value = point[state.id()];
      if (trigger.condition == less_equal(limit, state)) value = std::min(value, limit.number());
      if (trigger.condition == less_equal(state, limit)) value = std::max(value, limit.number());
    }
  }
}

}  // namespace

bool find_equilibrium(Equations& equations, const std::vector<Fixed>& fixed, const Exprs& freed, Point& point) {
  // At rest, every sampled block shows what it would compute now.
  Resolution at_tick(equations, Exprs(equations.clocks.size(), 1));
  Warnings ignored;
  judge_loops(at_tick.loops, ignored);
  Exprs unknowns = freed;
  Exprs residuals;
  std::vector<std::string> names;
  const auto require = [&](const Expr& residual, const std::string& name) {
    residuals.push_back(at_tick(residual));
    names.push_back(name);
  };
  for (const State* state : equations.states_in_order()) {
    unknowns.push_back(state->variable);
    require(state->variable.uses(role_state) ? state->rule : state->rule - state->variable,
            "the change of " + state->name);
  }
  for (const DelayLine& delay : equations.delays) {
    unknowns.push_back(delay.value);
    require(delay.input - delay.value, "the change across " + equations.origin_of(delay.value).name);
  }
  for (const Fixed& each : fixed) require(each.signal - each.value, "the miss of " + each.name);

  // At rest a delay is a wire, so it starts from its input.
  for (const DelayLine& delay : equations.delays) {
    const double input = Differentiated(equations, {at_tick(delay.input)}, {}).values(point)(0);
    if (std::isfinite(input)) point[delay.value.id()] = input;
  }
  const Point start = point;
  Differentiated system(equations, residuals, unknowns);
  RootSearch search(system, unknowns, point);
  bool found = search.solve();
  if (!found) {
    // A limit or a stair gives no direction. The root without them is another start.
    point = start;
    Differentiated unlimited(equations, without_limits_and_stairs(equations.graph, residuals), unknowns);
    found = RootSearch(unlimited, unknowns, point).solve() && RootSearch(system, unknowns, point).solve();
  }
  if (found) {
    keep_within_limits(equations, point);
    return search.is_multiple;
  }
  Index worst = 0;
  search.first_residual.unaryExpr([](double r) { return std::isnan(r) ? HUGE_VAL : std::abs(r); }).maxCoeff(&worst);
  throw ComputationFailed(fmt::format("no equilibrium was found from the initial state: {} stays at {:.6g}",
                                      names[worst], search.first_residual(worst)),
                          {}, "there may be none for these inputs; otherwise start nearer to it");
}

}  // namespace wellposed
