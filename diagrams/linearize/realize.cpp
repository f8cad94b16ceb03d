#include <fmt/core.h>

#include <numeric>

#include "../../core/faults.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../../linear/margins.hpp"
#include "../../linear/structure.hpp"
#include "../compile/loops.hpp"
#include "../compile/program.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

// With a signal, only the loop through it.
Opened open_model(const Model& model, const RealizeOptions& options, const std::vector<std::string>& signal = {}) {
  const Program& program = Program::of(model);
  return {model.diagram(), *program.files, {input_data(program.compile_options), signal}, options, !signal.empty()};
}

DelayedRealization with_delays(const OpenSystem& system, Warnings warnings) {
  const Realization& core = system.core;
  return {{core, system.delays}, core.input_names, core.output_names,
          std::move(warnings),   core.state_names, core.operating_point};
}

std::vector<std::string> unstable_names(const OpenSystem& system) {
  std::vector<std::string> names;
  for (const Index state : unstable_states({system.core, system.delays}))
    names.push_back(system.core.state_names[state]);
  return names;
}

// A state that is left out of a loop may still run away.
void warn_of_growth_outside(const Model& model, RealizeOptions options, const std::vector<std::string>& inside,
                            Warnings& warnings) {
  constexpr std::size_t most_states = 300;  // for a remark
  if (model.state_names().size() <= inside.size() || model.state_names().size() > most_states) return;
  options.pade = options.pade.value_or(4);
  try {
    const Realization whole = realize(model, options);
    std::vector<Index> outside;
    for (Index i = 0; i < whole.states(); ++i) {
      if (std::ranges::count(inside, whole.state_names[i]) == 0) outside.push_back(i);
    }
    const StateSpace rest(whole.A()(outside, outside), {}, {}, {}, whole.sample_time());
    for (const Eigenvalue& mode : distinct_eigenvalues(rest)) {
      if (mode.damping.value_or(0) > -1e-9) continue;
      warnings.push_back({fmt::format("{} grows, but lies outside this loop and has no part in its verdict",
                                      whole.state_names[outside[mode.state]])});
      return;
    }
  } catch (const Error&) {
    return;  // The rest of the diagram need have no linear system.
  }
}

Equilibrium::Verdict verdict_on(const OpenSystem& system, bool is_multiple_root, Warnings& warnings) {
  using enum Equilibrium::Verdict;
  if (!system.delays.empty()) {
    if (!is_multiple_root && is_stable_with_delays({system.core, system.delays}, &warnings)) return asymptotic;
    // Not decaying; whether it grows is told by a close approximant.
    return verdict_on({{pade({system.core, system.delays}, 12)}, {}}, is_multiple_root, warnings) == unstable
               ? unstable
               : inconclusive;
  }
  std::vector<Eigenvalue> eigenvalues = distinct_eigenvalues(system.core, {}, &warnings);
  const auto slowest = std::ranges::min_element(eigenvalues, {}, &Eigenvalue::omega);
  if (is_multiple_root && slowest != eigenvalues.end()) slowest->damping = 0;
  Equilibrium::Verdict verdict = asymptotic;
  for (const Eigenvalue& eigenvalue : eigenvalues) {
    const double damping = std::isinf(eigenvalue.omega) ? 1 : eigenvalue.damping.value_or(0);
    if (damping < -1e-12) return unstable;
    if (damping <= 1e-12) verdict = inconclusive;
  }
  return verdict;
}

// Whether a path leads from the first `width` inputs to the first outputs; each further output feeds its own input.
bool comes_round(const StateSpace& system, Index width) {
  const Index n = system.states();
  Matrix links(n + system.outputs(), n + system.inputs());
  links << system.A(), system.B(), system.C(), system.D();
  std::vector<bool> reached(links.rows());
  std::vector<Index> pending(width);
  std::iota(pending.begin(), pending.end(), n);
  while (!pending.empty()) {
    const Index from = pending.back();
    pending.pop_back();
    for (Index to = 0; to < links.rows(); ++to) {
      if (links(to, from) == 0 || reached[to]) continue;
      if (to >= n && to < n + width) return true;
      reached[to] = true;
      pending.push_back(to);
    }
  }
  return false;
}

// In a sampled loop, what is fed in at the break is held from one tick to the next. That is the truth only where the
// signal is held so itself, or is only ever read at those ticks.
void require_sampled_break(Equations& equations, const Exprs& signals, const Exprs& fed, const std::string& name) {
  if (equations.clocks.empty()) return;
  Resolution between_ticks(equations);
  const double first = std::ranges::min(equations.clocks, {}, &Clock::offset).offset;
  Exprs off_tick;
  for (const Clock& clock : equations.clocks) off_tick.emplace_back(clock.offset == first ? 0 : 1);
  Resolution at_other_ticks(equations, off_tick);
  const auto is_held = [&](const Expr& signal) {
    return !between_ticks(signal).uses(role_state | role_delayed) && between_ticks(signal) == at_other_ticks(signal);
  };
  Exprs readers = joined({rules_of(equations.continuous), rules_of(equations.sampled), rules_of(equations.holds)});
  for (const DelayLine& delay : equations.delays) readers.push_back(delay.input);
  const std::vector<NodeId> read = reachable(equations.graph, at_other_ticks(readers));
  const auto is_read = [&](const Expr& variable) { return std::ranges::binary_search(read, variable.id()); };
  if (std::ranges::all_of(signals, is_held) || std::ranges::none_of(fed, is_read)) return;
  throw InvalidInput(
      fmt::format("'{}' changes between the ticks of this sampled loop, so it has no discrete loop gain there", name),
      {}, "break the loop at the output of a sampled block");
}

}  // namespace

Equilibrium trim(const Model& model, const TrimOptions& options) {
  Opened opened = open_model(model, {.linearize = Linearize::equilibrium, .trim = options});
  Equilibrium equilibrium{opened.operating_point.value_or(OperatingPoint())};
  equilibrium.warnings = corners_at(opened, Disturbed::states);
  if (!equilibrium.warnings.empty()) return equilibrium;
  const Warnings play = free_play_at(opened);
  try {
    const bool mixed = !opened.equations.clocks.empty();
    const OpenSystem system = linear_system(opened, {}, {}, mixed ? std::optional(12) : std::nullopt);
    equilibrium.stability = verdict_on(system, opened.is_multiple_root, equilibrium.warnings);
    if (equilibrium.stability == Equilibrium::Verdict::unstable) equilibrium.unstable_states = unstable_names(system);
    if (!play.empty() && equilibrium.stability == Equilibrium::Verdict::asymptotic) {
      equilibrium.stability = Equilibrium::Verdict::inconclusive;
      equilibrium.warnings.push_back(play[0]);
    }
  } catch (const Error& error) {
    equilibrium.warnings.push_back(
        {"its stability is not judged: " + error.faults()[0].message, error.faults()[0].where});
  }
  return equilibrium;
}

Realization realize(const Model& model, const RealizeOptions& options) {
  Opened opened = open_model(model, options);
  Warnings warnings = corners_at(opened);
  OpenSystem system = overall_system(opened, options);
  if (!system.delays.empty()) {
    const Origin& origin = opened.equations.origin_of(opened.equations.delays[0].value);
    throw InvalidInput(origin.name + " is a delay, which no finite system realizes", origin.where,
                       "approximate it with --pade ORDER; --discretize, and analyze --only step, keep it exact");
  }
  system.core.warnings = std::move(warnings);
  return std::move(system.core);
}

DelayedRealization realize_with_delays(const Model& model, const RealizeOptions& options) {
  Opened opened = open_model(model, options);
  Warnings warnings = corners_at(opened);
  return with_delays(overall_system(opened, options), std::move(warnings));
}

Realization realize_discretized(const Model& model, double sample_time, Discretization method,
                                std::optional<double> prewarp, const RealizeOptions& options) {
  Opened opened = open_model(model, options);
  const Warnings warnings = corners_at(opened);
  auto [core, delays] = overall_system(opened, options);
  core.warnings = warnings;
  if (delays.empty()) return discretize(core, sample_time, method, prewarp);
  const Origin& origin = opened.equations.origin_of(opened.equations.delays[0].value);
  const DiscretizedDelays sampled = located(origin.where, "", [&, &core = core, &delays = delays] {
    return discretize_with_delays({core, delays}, sample_time, method, prewarp);
  });
  Realization result{sampled.system, {}, core.input_names, core.output_names, {}, core.operating_point, {}, {},
                     warnings};
  Vector start = Vector::Zero(sampled.from_state.cols());
  for (Index i = 0; i < result.states(); ++i) {
    const auto& [is_input, index, age] = sampled.states[i];
    const std::string& name = (is_input ? core.input_names : core.state_names)[index];
    result.state_names.push_back(age == 0 ? name : fmt::format("{}(t - {:.12g})", name, age));
    if (is_input) continue;
    if (method == Discretization::matched) result.state_names.back() = fmt::format("x[{}]", i);
    if (age == 0) start(i) = core.initial(index);
    if (age > 0 && core.initial(index) != 0) {
      result.warnings.push_back({name + " is seen through a delay, so it starts at rest and not at its initial value"});
    }
  }
  for (const DelayLine& delay : opened.equations.delays) {
    if (core.operating_point || delay.initial.is(0)) continue;
    const Origin& owner = opened.equations.origin_of(delay.value);
    result.warnings.push_back({owner.name + " starts at rest here, and not at its initial value", owner.where});
  }
  result.initial = sampled.from_state * start;
  return result;
}

DelayedRealization open_loop(const Model& model, const std::string& signal, const RealizeOptions& options) {
  Opened opened = open_model(model, options, {signal});
  Equations& equations = opened.equations;
  Warnings warnings = corners_at(opened);
  const Exprs& signals = opened.loop_signals;
  const Vector at_point = opened.operating_point ? opened.values_of(signals) : Vector::Zero(std::ssize(signals));
  Exprs fed, returned;
  for (Index i = 0; i < at_point.size(); ++i) {
    fed.push_back(equations.graph.variable(role_held));
    returned.push_back(-std::exchange(equations.definition(signals[i].id()).value, at_point(i) + fed.back()));
  }
  require_sampled_break(equations, returned, fed, signal);
  OpenSystem system = linear_system(opened, fed, returned, options.pade);
  if (!comes_round(system.core, std::ssize(fed))) {
    std::string hint = "name the output of a block in the loop";
    if (opened.operating_point) hint += "; a block that is at its limit, or in its dead zone, opens the loop";
    if (!warnings.empty()) hint = warnings[0].message;
    throw InvalidInput(
        fmt::format("'{}' is in no loop{}", signal, opened.operating_point ? " that is closed at this point" : ""), {},
        hint);
  }
  system.core.input_names = system.core.output_names = names_of(equations, {opened.flat.signals[0]});
  warn_of_growth_outside(model, options, system.core.state_names, warnings);
  return with_delays(system, std::move(warnings));
}

std::vector<StableRange> stable_ranges(const Model& model, const std::string& parameter, double low, double high,
                                       const RealizeOptions& options, Tolerance tolerance, Warnings* warnings) {
  const Program& program = Program::of(model);
  Diagram diagram = model.diagram();
  diagram.set(parameter, low);
  const auto system_at = [&](double value) -> StateSpace {
    diagram.set(parameter, value);
    return realize(compile(diagram, program.compile_options, program.files, {}), options);
  };
  return stable_ranges(system_at, low, high, tolerance, warnings);
}

}  // namespace wellposed
