// The sources are folded in as states, w' = W w. Each jump of w starts a free response of its own.
#include "formulas.hpp"

#include <fmt/core.h>

#include <set>

#include "../core/limits.hpp"
#include "../diagrams/compile/exosystem.hpp"
#include "../diagrams/compile/loops.hpp"
#include "../diagrams/linearize/opened.hpp"
#include "../equations/graph/algebra.hpp"
#include "../linear/lapack.hpp"
#include "../linear/matrix_functions.hpp"
#include "run_settings.hpp"

namespace wellposed {
namespace {

constexpr double most_jumps = 10'000;

// Drives the diagram only through what is added to it: each function of time alone, be it a source or a part of an
// expression, moves into `terms`, and a variable takes its place.
struct Forcing {
  Exprs variables;
  Exprs terms;

  void take_from(Expr& expr, Rewrite& unforced, Equations& equations) {
    const Expr term = unforced(expr);
    if (term.is(0)) return;
    variables.push_back(equations.graph.variable(role_held));
    terms.push_back(term);
    expr = expr + variables.back();
  }
};

Forcing separate_forcing(Opened& opened) {
  Equations& equations = opened.equations;
  std::map<NodeId, Expr> known{{equations.time.id(), equations.time}, {equations.tick_time.id(), equations.time}};
  for (const Schedule& schedule : equations.schedules) known[schedule.count.id()] = schedule.count;
  for (const State& input : equations.inputs) known[input.variable.id()] = input.initial;
  for (const Clock& clock : equations.clocks) known[clock.due.id()] = 1;
  Graph& graph = equations.graph;
  Rewrite unforced(graph, [&](NodeId id, const Rewrite& done) {
    if (graph[id].op == Op::latch) return done.operands(id)[1];
    return graph[id].op == Op::variable ? known[id] : graph.rebuild(graph, id, done.operands(id));
  });
  Forcing forcing;
  for (Definition& definition : equations.definitions) forcing.take_from(definition.value, unforced, equations);
  for (State& state : equations.continuous) forcing.take_from(state.rule, unforced, equations);
  for (State& state : equations.sampled) forcing.take_from(state.rule, unforced, equations);
  return forcing;
}

// The instants after the start at which a source jumps.
std::set<double> jump_times(const Equations& equations, const RunSettings& settings, const std::vector<NodeId>& used) {
  std::set<double> times;
  for (const Schedule& schedule : equations.schedules) {
    if (!std::ranges::binary_search(used, schedule.count.id())) continue;
    const Instants instants(schedule, settings.start);
    const Origin& origin = equations.origin_of(schedule.count);
    const std::int64_t end =
        instants.count_before(schedule.period == 0 ? HUGE_VAL : settings.stop + settings.resolution(settings.stop));
    const std::int64_t first = instants.count_before(settings.start + settings.resolution(settings.start) + 1e-300);
    if (static_cast<double>(end - first) > most_jumps) {
      throw InvalidInput(
          fmt::format("{} jumps {} times, past the limit of {} for a formula", origin.name, end - first, most_jumps),
          origin.where);
    }
    for (std::int64_t k = first; k < end; ++k) times.insert(instants[k]);
  }
  return times;
}

// When the diagram sees what a source does: at once, or at its next tick.
class SourceReadings {
 public:
  SourceReadings(const Equations& equations, const RunSettings& settings, std::optional<double> period)
      : first(settings.start + (period ? std::ranges::min(equations.clocks, {}, &Clock::offset).offset : 0)),
        settings_(settings) {
    if (period) ticks_.emplace(first, *period);
  }

  [[nodiscard]] double from(double t) const {
    return ticks_ ? (*ticks_)[ticks_->count_before(t - settings_.resolution(t))] : t;
  }

  const double first;

 private:
  const RunSettings& settings_;
  std::optional<TimeGrid> ticks_;
};

// A discrete system holds its inputs between ticks, so that must be what the continuous blocks see.
void require_held_sources(Equations& equations, const Forcing& forcing, bool jumps_on_ticks) {
  const std::vector<NodeId> flowing = reachable(equations.graph, Resolution(equations)(rules_of(equations.continuous)));
  for (std::size_t i = 0; i < forcing.terms.size(); ++i) {
    const bool steady = !forcing.terms[i].uses(role_time) && (jumps_on_ticks || forcing.terms[i].is_number());
    if (steady || !std::ranges::binary_search(flowing, forcing.variables[i].id())) continue;
    throw InvalidInput(
        "a source drives a continuous block and changes between ticks, so the response has no formula in k");
  }
}

// The plant and w' = W w as one system without inputs, where the plant's inputs are U w.
StateSpace with_sources(const Realization& plant, const Matrix& W, const Matrix& U) {
  const std::optional<double> period = plant.sample_time();
  const Index n = plant.states();
  const Index m = W.rows();
  Matrix M = Matrix::Zero(n + m, n + m);
  M.topLeftCorner(n, n) = plant.A();
  M.topRightCorner(n, m) = product(plant.B(), U);
  M.bottomRightCorner(m, m) = period ? expm(W * *period) : W;
  Matrix C(plant.outputs(), n + m);
  C.leftCols(n) = plant.C();
  C.rightCols(m) = product(plant.D(), U);
  return {M, Matrix(n + m, 0), C, Matrix(plant.outputs(), 0), period};
}

}  // namespace

std::vector<Formula> response_formulas(const Model& model, ResponsePart part, Warnings* warnings) {
  const Program& program = Program::of(model);
  const RunSettings settings(program, {});
  Opened opened(model.diagram(), *program.files, {input_data(program.compile_options)}, {});
  Equations& equations = opened.equations;
  if (!equations.delays.empty()) {
    const Origin& origin = equations.origin_of(equations.delays[0].value);
    throw InvalidInput(origin.name + " is a delay, so the response has no formula of this kind", origin.where);
  }
  const Forcing forcing = part == ResponsePart::zero_input ? Forcing() : separate_forcing(opened);
  Exosystem exosystem(equations.graph, equations, {});
  Coefficients taps;
  if (const auto misfit = exosystem.add(forcing.terms, taps)) {
    const Origin& origin = equations.origins[equations.graph[*misfit].origin];
    throw InvalidInput(origin.name + " is a function of time that is no sum of powers, exponentials and sines",
                       origin.where);
  }
  const Index m = std::ssize(exosystem.drivers);
  const Matrix W = from_triplets(m, m, exosystem.dynamics.fixed);
  const Matrix U = from_triplets(forcing.terms.size(), m, taps.fixed);
  const std::set<double> jumps = jump_times(equations, settings, reachable(equations.graph, exosystem.drivers));

  const Realization plant = linear_system(opened, forcing.variables, signals_of(equations, equations.outputs), {}).core;
  const std::optional<double> period = plant.sample_time();
  const SourceReadings sampling(equations, settings, period);
  if (period) {
    const auto is_tick = [&](double t) { return same_instant(sampling.from(t), t); };
    require_held_sources(equations, forcing, std::ranges::all_of(jumps, is_tick));
    if (equations.clocks.size() > 1 || (sampling.first != settings.start && !equations.continuous.empty())) {
      throw InvalidInput("with a 'sample_offset' the response has no formula in k");
    }
  }
  const Index n = plant.states();
  const StateSpace whole = with_sources(plant, W, U);

  Differentiated drivers(equations, exosystem.drivers, {});
  std::vector<Formula> formulas(plant.outputs(), {{}, period});
  const auto add_response = [&](double t, const Vector& x, const Vector& w) {
    Vector z(n + m);
    z << x, w;
    const std::vector<Formula> added =
        zero_input_response(whole, z, {}, warnings != nullptr && warnings->empty() ? warnings : nullptr);
    for (std::size_t i = 0; i < added.size(); ++i) formulas[i] = formulas[i] + delayed(added[i], t);
  };
  Point& point = opened.point;
  point[equations.time.id()] = sampling.first;
  add_response(sampling.first, plant.initial * (part == ResponsePart::zero_state ? 0 : 1), drivers.values(point));
  for (const double t : jumps) {
    point[equations.time.id()] = sampling.from(t);
    const Vector before = drivers.values(point);
    for (const Schedule& schedule : equations.schedules) {
      point[schedule.count.id()] =
          static_cast<double>(Instants(schedule, settings.start).count_before(t + settings.resolution(t) + 1e-300));
    }
    const Vector after = drivers.values(point);
    const Vector change = ((after - before).array().abs() > 1e-14 * after.array().abs()).select(after - before, 0);
    add_response(sampling.from(t), Vector::Zero(n), change);
  }
  return formulas;
}

}  // namespace wellposed
