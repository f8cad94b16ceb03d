// Blocks whose equations the user writes.
// Each expression is a wire to an inner port, so widths are inferred as anywhere.
#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../core/names.hpp"
#include "../equations/graph/fold.hpp"
#include "block.hpp"
#include "settings.hpp"

namespace wellposed {
namespace {

struct UserState {
  NamedPort value;
  Value initial;
  std::optional<PortId> rule = {};
};

struct UserOutput {
  PortId port;
  PortId fresh;  // the same, unless the block is sampled
};

struct UserEvent {
  PortId condition = 0;
  std::vector<std::pair<std::size_t, PortId>> sets = {};  // a state's number, and its new value
  bool stops = false;
};

// The parts of a `function`, `ode` or `recurrence`.
class UserEquations {
 public:
  explicit UserEquations(Block& b) : b_(b) {}

  // Runs the steps of reading, and throws the faults of all their expressions.
  void read(const std::function<void()>& steps) {
    faults_.attempt(steps);
    faults_.raise();
  }

  void read_inputs(const Node& inputs) {
    for (const Node& name : list_items(inputs, "a list of names")) add_local(name, b_.add_input(declared_name(name)));
  }

  void read_states() {
    const Node zero = Node::scalar("0");
    for (const auto& state : named_items(b_.node("states"), "a map from each state to its initial value", &zero)) {
      const std::string& name = declared_name(*state.first);
      Value initial;
      faults_.attempt([&] { initial = initial_value(*state.second); });
      const PortId port = b_.add_inner(name, initial.size() > 1 ? initial.size() : 0);
      b_.equations().netlist.ports[port].is_scalar_state = initial.size() == 1;
      add_local(*state.first, port);
      state_numbers_[name] = states_.size();
      states_.push_back({{name, port}, initial});
    }
  }

  void read_rules(std::string_view key) {
    const Node& rules = b_.node(key);
    require_map(rules, "a map from each state to an expression");
    bool all_known = true;
    for (std::size_t i = 0; i < rules.keys.size(); ++i) {
      all_known &= faults_.attempt([&] {
        UserState& state = states_[state_number(rules.keys[i])];
        state.rule = wired(state.value.name + "'", rules.items[i], state.value.port);
      });
    }
    for (const UserState& state : states_) {
      if (state.rule || !all_known) continue;
      faults_.attempt([&] { b_.refuse(key, fmt::format("has no entry for the state '{}'", state.value.name)); });
    }
  }

  void read_outputs() {
    if (b_.has("outputs")) {
      for (const auto& output : named_items(b_.node("outputs"), "a map from each output port to an expression")) {
        faults_.attempt([&] { add_output(declared_name(*output.first), b_.expression(*output.second, locals_)); });
      }
      return;
    }
    for (const UserState& state : states_)
      add_output(state.value.name, {.kind = Expression::Kind::port, .port = state.value.port});
  }

  void read_events() {
    if (!b_.has("events")) return;
    const Node& events = b_.node("events");
    for (const Node& event : events.kind == Node::Kind::map ? std::span(&events, 1) : list_items(events, "a list")) {
      faults_.attempt([&] { events_.push_back(read_event(event)); });
    }
  }

  void state_equations() const {
    std::vector<Exprs> variables;
    for (const UserState& state : states_) {
      const Index width = std::ssize(b_[state.value.port]);
      Exprs& x = variables.emplace_back();
      for (Index i = 0; i < width; ++i) {
        x.push_back(b_.state(entry_name(b_.path() + "." + state.value.name, i, width), state.initial[i]));
        b_.define(state.value.port, i, x.back());
        b_.evolve(x.back(), b_[*state.rule][i]);
      }
    }
    for (const UserEvent& event : events_) {
      Trigger trigger{truth(b_.equations().definition(b_[event.condition][0].id()).value), {}, event.stops};
      for (const auto& [number, value] : event.sets) {
        for (std::size_t i = 0; i < b_[value].size(); ++i)
          trigger.assignments.emplace_back(variables[number][i], b_[value][i]);
      }
      b_.trigger(std::move(trigger));
    }
    if (b_.sample_time()) hold_outputs();
  }

 private:
  [[noreturn]] void fail(const Node& node, std::string_view problem, std::string hint = {}) const {
    throw InvalidInput(fmt::format("{}: {}", b_.path(), problem), node.where, std::move(hint));
  }

  [[nodiscard]] Value initial_value(const Node& node) const {
    Value initial = b_.expression(node).value;
    if (!initial.is_vector() || initial.size() == 0 || initial.is_complex() || !initial.is_finite() ||
        initial.uses(role_time | role_held)) {
      fail(node, "an initial value must be a finite, real, constant scalar or vector");
    }
    return initial;
  }

  UserEvent read_event(const Node& event) {
    check_keys(event, {"when", "set", "stop"}, "an event");
    const Node* when = event.find("when");
    const Node* set = event.find("set");
    const Node* stop = event.find("stop");
    if (when == nullptr || (set == nullptr && stop == nullptr))
      fail(event, "an event needs 'when', and 'set' or 'stop'");
    UserEvent made{b_.add_inner("when", 1)};
    faults_.attempt([&] { b_.wire(b_.expression(*when, locals_), made.condition); });
    made.stops = stop != nullptr && choice(*stop, {"false", "true"}, "choice for 'stop'") == 1;
    if (set != nullptr) require_map(*set, "a map from states to their new values");
    for (std::size_t i = 0; set != nullptr && i < set->keys.size(); ++i) {
      faults_.attempt([&] {
        const std::size_t number = state_number(set->keys[i]);
        made.sets.emplace_back(number, wired(set->keys[i].text, set->items[i], states_[number].value.port));
      });
    }
    return made;
  }

  void add_local(const Node& name, PortId port) {
    if (!locals_.emplace(name.text, port).second) fail(name, fmt::format("'{}' is declared twice", name.text));
  }

  void add_output(const std::string& name, Expression formula) {
    const PortId port = b_.add_output(name);
    outputs_.push_back({port, b_.sample_time() ? b_.add_inner(name, 0, port) : port});
    b_.wire(std::move(formula), outputs_.back().fresh);
  }

  PortId wired(const std::string& name, const Node& formula, PortId like) {
    const PortId port = b_.add_inner(name, 0, like);
    faults_.attempt([&] { b_.wire(b_.expression(formula, locals_), port, true); });
    return port;
  }

  [[nodiscard]] std::size_t state_number(const Node& key) const {
    const auto found = state_numbers_.find(key.text);
    if (found != state_numbers_.end()) return found->second;
    std::vector<std::string> names;
    names.reserve(states_.size());
    for (const UserState& state : states_) names.push_back(state.value.name);
    fail(key, fmt::format("'{}' is not one of its states", key.text),
         fmt::format("the states are {:.300}", join(names)));
  }

  // Before the first tick an output is what the initial state gives, with no input.
  void hold_outputs() const {
    Equations& equations = b_.equations();
    std::map<NodeId, Expr> initial;
    for (const UserState& state : states_) {
      for (Index i = 0; i < std::ssize(b_[state.value.port]); ++i)
        initial[b_[state.value.port][i].id()] = state.initial[i];
    }
    Rewrite at_rest = substitution(equations.graph, [&](const Expr& variable) {
      return variable.uses(role_parameter) ? variable : initial[variable.id()];
    });
    for (const UserOutput& output : outputs_) {
      for (Index i = 0; i < std::ssize(b_[output.port]); ++i) {
        const Expr fresh = b_[output.fresh][i];
        const Expr before = at_rest(equations.definition(fresh.id()).value);
        b_.output(output.port, i, fresh, std::isfinite(before.number()) ? before : 0);
      }
    }
  }

  Block& b_;
  Faults faults_;
  Locals locals_;
  std::map<std::string, std::size_t> state_numbers_;
  std::vector<UserState> states_;
  std::vector<UserOutput> outputs_;
  std::vector<UserEvent> events_;
};

void define_function(Block& b) {
  UserEquations user(b);
  user.read([&] {
    user.read_inputs(b.has("inputs") ? b.node("inputs") : Node::scalar("u"));
    user.read_outputs();
  });
}

void define_dynamics(Block& b) {
  UserEquations user(b);
  user.read([&] {
    if (b.has("inputs")) user.read_inputs(b.node("inputs"));
    user.read_states();
    user.read_rules(b.sample_time() ? "updates" : "derivatives");
    user.read_outputs();
    user.read_events();
  });
  b.then([user] { user.state_equations(); });
}

}  // namespace

BlockFamily equation_blocks() {
  using enum Setting::Kind;
  constexpr auto required = Setting::required;
  constexpr auto optional = Setting::optional;
  const Setting states{"states", structure, required, "name: initial value; or a list of those, which keeps its order"};
  const Setting inputs{"inputs", structure, optional, "a list of names"};
  const Setting outputs{"outputs", structure, optional, "port: expression; by default a port for each state"};
  return {
      "Your own equations",
      {{"function",
        "`y = g(u, t)`. Here and in the next two, the block's own inputs and states hide parameters of the same name.",
        {{"inputs", structure, "[u]", "a list of names"}, {"outputs", structure, required, "port: expression"}},
        define_function,
        "outputs: {y: u^2}",
        "its inputs → its outputs"},
       {"ode",
        "`x' = f(x, u, t)`, `y = g(x, u, t)`. An event fires as its condition turns true, and its `set` reads the "
        "values from before it.",
        {inputs,
         states,
         {"derivatives", structure, required, "state: expression"},
         outputs,
         {"events", structure, optional,
          "a list of `{when: CONDITION, set: {state: value}}` or `{when: ..., stop: true}`"}},
        define_dynamics,
        "states: {x: 1}, derivatives: {x: -x^3}",
        "its inputs → its outputs"},
       {"recurrence",
        "`x[k+1] = f(x, u, t)`, `y = g(x, u, t)`. Before the first tick, `y` is `g` of the initial state with `u` and "
        "`t` at 0.",
        with_sampling({inputs, states, {"updates", structure, required, "state: its next value"}, outputs}, required),
        define_dynamics, "sample_time: 1, states: {x: 1}, updates: {x: x/2}", "its inputs → its outputs"}}};
}

}  // namespace wellposed
