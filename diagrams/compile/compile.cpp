// The compiler's last stages: resolve the wiring, give switches their modes, record the tapes.
#include <unordered_map>

#include "../../equations/graph/algebra.hpp"
#include "../../equations/graph/derivative.hpp"
#include "closed_form.hpp"
#include "linearity.hpp"
#include "loops.hpp"
#include "parameters.hpp"
#include "program.hpp"

namespace wellposed {
namespace {

// Applies `rewrite` to all that the flow between instants depends on, or that must be watched during it.
template <class Rule>
void rewrite_flow(Equations& equations, Rule&& rewrite) {
  for (State& state : equations.continuous) state.rule = rewrite(state.rule);
  for (State& memory : equations.memories) memory.rule = rewrite(memory.rule);
  for (Trigger& trigger : equations.triggers) trigger.condition = rewrite(trigger.condition);
  for (DelayLine& delay : equations.delays) delay.input = rewrite(delay.input);
  for (Expr& watched : equations.watched) watched = rewrite(watched);
  for (Expr& turning : equations.turning) turning = rewrite(turning);
}

template <class Rule>
void rewrite_readings(Program& program, Equations& equations, Rule&& rewrite) {
  for (Expr& output : program.outputs) output = rewrite(output);
  for (Expr& unknown : program.loop_unknowns) unknown = rewrite(unknown);
  for (Trigger& trigger : equations.triggers) {
    for (auto& assignment : trigger.assignments) assignment.second = rewrite(assignment.second);
  }
}

template <class Rule>
void rewrite_ticks(Equations& equations, Rule&& rewrite) {
  for (State& state : equations.sampled) state.rule = rewrite(state.rule);
  for (State& hold : equations.holds) hold.rule = rewrite(hold.rule);
}

void resolve_wiring(Program& program, Equations& equations) {
  Resolution between_ticks(equations);
  const std::vector<Loop> loops = all_loops(equations, between_ticks);
  judge_loops(loops, program.warnings);
  for (const Loop& loop : loops) program.loops.push_back({loop.signals, loop.is_linear});
  if (!equations.clocks.empty()) {
    Exprs due;
    for (const Clock& clock : equations.clocks) due.push_back(equations.clocks.size() == 1 ? 1 : clock.due);
    rewrite_ticks(equations, Resolution(equations, due, between_ticks.newton_calls));
  }
  rewrite_flow(equations, between_ticks);
  rewrite_readings(program, equations, between_ticks);
  std::ranges::copy(between_ticks.switches_in_loops, std::back_inserter(equations.watched));
  for (const auto& [key, unknowns] : between_ticks.newton_calls) {
    if (unknowns[0].uses(roles_continuous)) program.loop_unknowns.push_back(unknowns[0]);
  }
}

void locate_switches(Program& program, Equations& equations) {
  Switching switching(equations);
  rewrite_flow(equations, [&](const Expr& expr) { return switching.located(expr); });
  rewrite_readings(program, equations, switching.unlocated(true));
  rewrite_ticks(equations, switching.unlocated(false));
  program.switches = std::move(switching.switches);
  program.leans = std::move(switching.leans);
}

bool distorts_delayed(const Graph& graph) {
  const auto is_delayed = [&](const Term& term) { return (graph[term.node].uses & role_delayed) != 0; };
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Op op = graph[id].op;
    const auto count = std::ranges::count_if(graph[id].operands, is_delayed);
    const bool scales = count == 1 && (op == Op::multiply || (op == Op::divide && is_delayed(graph[id].operands[0])));
    if (count > 0 && !is_linear(op) && op != Op::select && !scales) return true;
  }
  return false;
}

void record_guards(Program& program, Graph& graph) {
  Exprs guards;
  for (const Switch& each : program.switches) guards.push_back(each.guard);
  const Tape& tape = program.guards = record(graph, guards, program.layout);
  std::unordered_map<Slot, std::size_t> written_by;
  for (std::size_t k = 0; k < tape.code.size(); ++k) written_by[tape.code[k].out] = k + 1;
  std::size_t ready = tape.begin_of(Changed::continuous);
  for (std::size_t i = 0; i < guards.size(); ++i) {
    const Operation& guard = graph[guards[i].id()];
    const Slot slot = tape.results[i] - (guard.op == Op::result ? guard.index : 0);
    program.switches[i].ready = ready = std::max(ready, written_by[slot]);
  }
}

void place_variables(Program& program) {
  Layout& layout = program.layout;
  const Equations& equations = *program.equations;
  layout.place(equations.time);
  for (const auto* states : {&equations.continuous, &equations.sampled, &equations.holds, &equations.memories,
                             &equations.inputs, &equations.parameters}) {
    for (const State& state : *states) layout.place(state.variable);
  }
  layout.place(equations.tick_time);
  program.first_mode = layout.size();
  for (const Switch& each : program.switches) layout.place(each.mode);
  for (const Lean& lean : program.leans) layout.place(lean.variable);
  for (const Schedule& schedule : equations.schedules) layout.place(schedule.count);
  for (const Clock& clock : equations.clocks) layout.place(clock.due);
  for (const DelayLine& delay : equations.delays) {
    layout.place(delay.value);
    layout.place(delay.slope);
  }
  program.variables = layout.size();
}

void record_tapes(Program& program, Equations& equations) {
  const auto tape = [&](const Exprs& roots) { return record(equations.graph, roots, program.layout); };
  const auto assignment = [&](std::initializer_list<const std::vector<State>*> lists, Expr State::*value) {
    Exprs values;
    std::vector<Slot> targets;
    for (const auto* states : lists) {
      for (const State& state : *states) {
        values.push_back(state.*value);
        targets.push_back(program.layout[state.variable]);
      }
    }
    return Assignment{tape(values), targets};
  };
  place_variables(program);

  std::vector<State> delayed;
  Exprs delay_inputs, delay_slopes, turns, conditions, trigger_values;
  Rewrite rate = time_derivative(equations);
  for (const DelayLine& delay : equations.delays) {
    delayed.push_back({"", delay.value, delay.initial, 0});
    delay_inputs.push_back(delay.input);
    delay_slopes.push_back(rate(delay.input));
  }
  for (const Expr& turning : equations.turning) {
    if (rate(turning).uses(roles_continuous)) turns.push_back(rate(turning));
  }
  for (const Trigger& trigger : equations.triggers) {
    conditions.push_back(trigger.condition);
    for (const auto& each : trigger.assignments) trigger_values.push_back(each.second);
  }
  program.requirements = tape(equations.requirements);
  program.start = assignment(
      {&equations.continuous, &equations.sampled, &equations.holds, &equations.memories, &equations.inputs, &delayed},
      &State::initial);
  program.derivatives = assignment({&equations.continuous}, &State::rule).tape;
  program.output_values = tape(program.outputs);
  record_guards(program, equations.graph);
  program.turns = tape(turns);
  program.tick = assignment({&equations.sampled, &equations.holds}, &State::rule);
  program.memories = assignment({&equations.memories}, &State::rule);
  program.conditions = tape(conditions);
  program.trigger_values = tape(trigger_values);
  program.delay_inputs = tape(delay_inputs);
  program.delay_slopes = tape(delay_slopes);
  program.loop_solutions = tape(program.loop_unknowns);
}

void record_pulses(Program& program, Equations& equations) {
  Exprs flowing = program.loop_unknowns;
  for (const State& state : equations.continuous) flowing.push_back(state.rule);
  for (const DelayLine& delay : equations.delays) flowing.push_back(delay.input);
  for (const Switch& each : program.switches) flowing.push_back(each.guard);
  program.pulses_in_time = pulses_in_time(equations.graph, flowing, equations.time, program.layout);
  program.pulses_in_motion = pulses_in_motion(equations.graph, flowing, program.layout);
}

}  // namespace

Rewrite time_derivative(Graph& graph, const Equations& equations, bool through_states) {
  auto rates = std::make_shared<std::unordered_map<NodeId, Expr>>();
  (*rates)[equations.time.id()] = 1;
  for (const DelayLine& delay : equations.delays) (*rates)[delay.value.id()] = delay.slope;
  for (const State& state : equations.continuous) (*rates)[state.variable.id()] = through_states ? state.rule : 0;
  return derivative_along(graph,
                          [&graph, rates](const Expr& variable) { return graph.adopted((*rates)[variable.id()]); });
}

Model compile(const Diagram& diagram, const CompileOptions& options, const std::shared_ptr<Files>& files,
              const std::vector<std::string>& open_parameters) {
  Flat flat = flatten(diagram, *files, {input_data(options), options.outputs, open_parameters});
  auto program = std::make_shared<Program>();
  program->files = files;
  program->compile_options = options;
  program->options = flat.options;
  program->warnings = std::move(flat.warnings);
  Equations& equations = *flat.equations;
  program->equations = std::move(flat.equations);
  if (!options.outputs.empty()) equations.outputs = flat.signals;
  program->is_linear = judge_linearity(equations).nonlinear == nullptr;
  for (const State* state : equations.states_in_order()) program->state_names.push_back(state->name);
  program->input_names = names_of(equations, equations.declared_inputs);
  program->output_names = names_of(equations, equations.outputs);
  program->outputs = signals_of(equations, equations.outputs);

  resolve_wiring(*program, equations);
  program->same_form = record_of_parameters(equations.graph, equations, conditions_of_same_form(equations));
  program->distorts_delayed = !equations.delays.empty() && distorts_delayed(equations.graph);
  locate_switches(*program, equations);
  record_tapes(*program, equations);
  record_pulses(*program, equations);
  program->instant = phases_of(equations, !program->switches.empty(), !program->loop_solutions.results.empty());
  program->features = features_of(*program);
  for (const Expr& output : program->outputs) program->held_outputs.push_back(!output.uses(roles_continuous));
  for (const State& state : equations.continuous) program->depends_on_time |= state.rule.uses(role_time | role_delayed);
  for (const DelayLine& delay : equations.delays) program->depends_on_time |= delay.input.uses(role_time);
  if (std::ssize(equations.continuous) <= most_states_for_closed_form) {
    program->closed_form = std::make_shared<const ClosedForm>(*program, equations.graph);
  }
  equations.graph.freeze();
  return Instance::model({diagram, std::move(program), values_as_compiled(equations)});
}

Model compile(const Diagram& diagram, const CompileOptions& options) {
  return compile(diagram, options, std::make_shared<Files>(), {});
}

}  // namespace wellposed
