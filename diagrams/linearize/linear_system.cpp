// From the Jacobians of an opened diagram to one continuous or discrete system.
#include <fmt/core.h>

#include <numeric>
#include <set>

#include "../../equations/graph/algebra.hpp"
#include "../../linear/lapack.hpp"
#include "../../linear/matrix_functions.hpp"
#include "../compile/loops.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

// Puts the states of a Padé approximant in the place of each delay.
void approximate_delays(Opened& opened, int order) {
  Equations& equations = opened.equations;
  std::map<NodeId, Expr> replacements;
  for (const DelayLine& delay : equations.delays) {
    const StateSpace filter = pade(delay.time, order);
    const double rest = opened.point[delay.value.id()];
    Exprs x;
    for (Index i = 0; i < filter.states(); ++i) x.push_back(equations.graph.variable(role_state));
    const Exprs rules = Value(filter.A()).times(x);
    for (Index i = 0; i < filter.states(); ++i) {
      equations.continuous.push_back({entry_name(equations.origin_of(delay.value).name + ".x", i, filter.states()),
                                      x[i], 0, rules[i] + filter.B()(i, 0) * (delay.input - rest)});
      opened.stands_for[x[i].id()] = delay.value.id();
    }
    replacements[delay.value.id()] = rest + Value(filter.C()).times(x)[0] + filter.D()(0, 0) * (delay.input - rest);
  }
  equations.delays.clear();
  opened.replace(replacements);
}

// The Jacobian of `roots`, with the wiring as `due` says, by `variables`.
Matrix slopes(Opened& opened, const Exprs& due, const Exprs& roots, const Exprs& variables) {
  Resolution wiring(opened.equations, due);
  Warnings ignored;
  judge_loops(wiring.loops, ignored);
  return Differentiated(opened.equations, wiring(roots), variables).jacobian(opened.point);
}

// `whole` is [A B; C D] for `states`; puts them in the order of their blocks.
Realization named_system(Opened& opened, const Matrix& whole, const std::vector<State>& states,
                         std::optional<double> sample_time) {
  const auto n = std::ssize(states);
  std::vector<Index> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index i) {
    const auto found = opened.stands_for.find(states[i].variable.id());
    return found != opened.stands_for.end() ? found->second : states[i].variable.id();
  });
  const Index inputs = whole.cols() - n;
  const Index outputs = whole.rows() - n;
  Realization system{{whole(order, order), whole.rightCols(inputs)(order, Eigen::all),
                      whole.bottomRows(outputs)(Eigen::all, order), whole.bottomRightCorner(outputs, inputs),
                      sample_time}};
  system.initial.resize(n);
  for (const Index i : order) {
    const double origin = opened.operating_point ? opened.point[states[i].variable.id()] : 0;
    system.initial(std::ssize(system.state_names)) = states[i].initial.number() - origin;
    system.state_names.push_back(states[i].name);
  }
  system.operating_point = opened.operating_point;
  return system;
}

// The clocks that tick at each phase of the one period, counted from the earliest.
std::map<double, Exprs> phases_of(const Equations& equations, double first_offset) {
  std::map<double, Exprs> phases;
  const double period = equations.clocks[0].period;
  for (std::size_t i = 0; i < equations.clocks.size(); ++i) {
    const Clock& clock = equations.clocks[i];
    if (!same_instant(clock.period, period)) {
      const Origin& origin = equations.origin_of(clock.due);
      throw InvalidInput(
          fmt::format("{} ticks every {} and {} every {}, so the diagram has no one discrete system", origin.name,
                      clock.period, equations.origin_of(equations.clocks[0].due).name, period),
          origin.where, "give all sampled blocks one sample time");
    }
    const double close = 1e-12 * period;
    const double phase = std::fmod(clock.offset - first_offset + close, period) - close;
    const auto known = phases.lower_bound(phase - 2 * close);
    const bool met = known != phases.end() && known->first <= phase + 2 * close;
    phases.try_emplace(met ? known->first : phase, equations.clocks.size()).first->second[i] = 1;
  }
  return phases;
}

// Follows v = [continuous states; sampled states; holds; inputs] through one period: a tick, a flow, a tick...
Realization discrete_system(Opened& opened, const Exprs& inputs, const Exprs& outputs) {
  Equations& equations = opened.equations;
  const double period = equations.clocks[0].period;
  std::vector<State> states = equations.continuous;
  std::ranges::copy(equations.sampled, std::back_inserter(states));
  std::ranges::copy(equations.holds, std::back_inserter(states));
  const Exprs variables = joined({variables_of(states), inputs});
  const Exprs ticked = joined({rules_of(equations.sampled), rules_of(equations.holds)});
  const auto size = std::ssize(variables);
  const auto flowing = std::ssize(equations.continuous);

  Matrix rates = slopes(opened, {}, rules_of(equations.continuous), variables);
  rates.conservativeResizeLike(Matrix::Zero(size, size));
  const std::map<double, Exprs> phases =
      phases_of(equations, std::ranges::min(equations.clocks, {}, &Clock::offset).offset);
  Matrix transition = Matrix::Identity(size, size);
  for (auto phase = phases.begin(); phase != phases.end(); ++phase) {
    transition.middleRows(flowing, std::ssize(ticked)) =
        product(slopes(opened, phase->second, ticked, variables), transition);
    const double next = std::next(phase) == phases.end() ? period : std::next(phase)->first;
    if (flowing > 0)
      transition.topRows(flowing) = product(expm(rates * (next - phase->first)).topRows(flowing), transition);
  }
  Matrix whole(std::ssize(states) + std::ssize(outputs), size);
  whole << transition.topRows(std::ssize(states)), slopes(opened, phases.begin()->second, outputs, variables);

  // A hold is a state only if it is read before it is renewed.
  std::vector<Index> rows, columns;
  std::vector<State> kept;
  for (Index i = 0; i < std::max(size, whole.rows()); ++i) {
    const bool is_hold = i >= std::ssize(states) - std::ssize(equations.holds) && i < std::ssize(states);
    if (is_hold && whole.col(i).isZero(0)) continue;
    if (i < std::ssize(states)) kept.push_back(states[i]);
    if (i < whole.rows()) rows.push_back(i);
    if (i < size) columns.push_back(i);
  }
  return named_system(opened, whole(rows, columns), kept, period);
}

}  // namespace

OpenSystem linear_system(Opened& opened, const Exprs& inputs, const Exprs& outputs, std::optional<int> pade) {
  Equations& equations = opened.equations;
  sample_delays(opened);
  if (pade) approximate_delays(opened, *pade);
  if (!equations.clocks.empty()) {
    if (equations.delays.empty()) return {discrete_system(opened, inputs, outputs), {}};
    const Origin& origin = equations.origin_of(equations.delays[0].value);
    throw InvalidInput(
        fmt::format("{} delays a continuous signal inside a sampled diagram, which no discrete system does",
                    origin.name),
        origin.where, "move it next to the sampled block, or approximate it with --pade ORDER");
  }
  Exprs roots = joined({rules_of(equations.continuous), outputs});
  Exprs variables = joined({variables_of(equations.continuous), inputs});
  std::vector<double> delays;
  for (const DelayLine& delay : equations.delays) {
    roots.push_back(delay.input);
    variables.push_back(delay.value);
    delays.push_back(delay.time);
  }
  return {named_system(opened, slopes(opened, {}, roots, variables), equations.continuous, {}), delays};
}

}  // namespace wellposed
