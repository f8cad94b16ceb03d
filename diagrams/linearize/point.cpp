#include "point.hpp"

#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../equations/graph/derivative.hpp"

namespace wellposed {

Point initial_point(Flat& flat) {
  const Equations& equations = *flat.equations;
  const double start = flat.options.start.value_or(0);
  Point point{{equations.time.id(), start}, {equations.tick_time.id(), start}};
  for (const auto* states :
       {&equations.continuous, &equations.sampled, &equations.holds, &equations.memories, &equations.inputs}) {
    for (const State& state : *states) point[state.variable.id()] = Value(state.initial).number();
  }
  for (const auto& [memory, value] : equations.at_rest) point[memory.id()] = value;
  for (const DelayLine& delay : equations.delays) point[delay.value.id()] = Value(delay.initial).number();
  for (const Schedule& schedule : equations.schedules) {
    // Noise, the one source that counts from the start, rests at its mean.
    const double just_after = start + time_resolution(start) + 1e-300;
    point[schedule.count.id()] =
        schedule.from_start ? 0 : static_cast<double>(Instants(schedule, start).count_before(just_after));
  }
  return point;
}

Differentiated::Differentiated(Equations& equations, const Exprs& roots, const Exprs& variables)
    : equations_(equations), columns_(std::ssize(variables)) {
  limits::require_dense(roots.size(), variables.size(),
                        fmt::format("the linear system of these {} states", equations.states_in_order().size()));
  Exprs slopes;
  for (const Partial& partial :
       variables.empty() ? std::vector<Partial>() : wellposed::jacobian(equations.graph, roots, variables)) {
    places_.emplace_back(partial.row, partial.column);
    slopes.push_back(partial.value);
  }
  for (const NodeId id : reachable(equations.graph, roots)) {
    if (equations.graph[id].op == Op::variable) read_.emplace_back(id, layout_.place(Expr(equations.graph, id)));
  }
  values_ = record(equations.graph, roots, layout_);
  slopes_ = record(equations.graph, slopes, layout_);
  slots_.resize(layout_.size());
  values_.load(slots_);
  slopes_.load(slots_);
}

void Differentiated::run(const Tape& tape, const Point& point) {
  for (const auto& [id, slot] : read_) {
    const auto found = point.find(id);
    slots_[slot] = found == point.end() ? 0 : found->second;
  }
  tape.run(slots_.data(), Changed::parameters);
}

Vector Differentiated::values(const Point& point) {
  run(values_, point);
  Vector result(values_.results.size());
  values_.gather(slots_.data(), result.data());
  return result;
}

Matrix Differentiated::jacobian(const Point& point, bool or_zero) {
  run(slopes_, point);
  Matrix result = Matrix::Zero(std::ssize(values_.results), columns_);
  for (std::size_t k = 0; k < places_.size(); ++k) {
    const double slope = slots_[slopes_.results[k]];
    if (std::isfinite(slope)) {
      result(places_[k].first, places_[k].second) = slope;
    } else if (!or_zero) {
      const auto culprit = slopes_.culprit(slots_.data(), slopes_.results[k]);
      const Origin& origin = equations_.origins[culprit ? slopes_.origins[*culprit] : 0];
      throw ComputationFailed(origin.name + " has no finite derivative at this point", origin.where);
    }
  }
  return result;
}

Exprs variables_of(const std::vector<State>& states) {
  Exprs variables;
  for (const State& state : states) variables.push_back(state.variable);
  return variables;
}

Exprs rules_of(const std::vector<State>& states) {
  Exprs rules;
  for (const State& state : states) rules.push_back(state.rule);
  return rules;
}

Exprs joined(std::initializer_list<Exprs> lists) {
  Exprs all;
  for (const Exprs& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

}  // namespace wellposed
