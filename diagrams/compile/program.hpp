// A compiled diagram: its equations with the wiring resolved, and a tape for each thing that a run computes.
#pragma once

#include "../../equations/machine/pulses.hpp"
#include "../flatten/flatten.hpp"
#include "../model.hpp"
#include "features.hpp"
#include "phases.hpp"
#include "switches.hpp"

namespace wellposed {

constexpr Slot time_slot = 0;
constexpr Slot first_state_slot = 1;  ///< the continuous states follow in their order

/// Values for variables: each result of the tape goes to a slot. All are computed before any is written.
struct Assignment {
  Tape tape;
  std::vector<Slot> targets;
};

struct ClosedForm;

/// A value that never changes once `compile` has made it. Its graph is frozen: derive more in an extension of it.
struct Program {
  std::shared_ptr<Files> files;
  CompileOptions compile_options;
  SimulationOptions options;
  Warnings warnings;
  bool is_linear = true;
  std::vector<AlgebraicLoop> loops;
  std::vector<std::string> state_names, input_names, output_names;

  std::shared_ptr<const Equations> equations;  ///< no rule holds a signal any more, and switches are in terms of modes
  std::vector<Switch> switches;                ///< each after those whose modes its guard reads
  std::vector<Lean> leans;
  std::vector<Phase> instant;
  std::vector<FeatureUse> features;
  Exprs outputs;
  Exprs loop_unknowns;  ///< one of each nonlinear loop that moves between instants
  std::vector<bool> held_outputs;
  bool depends_on_time = false;   ///< whether a derivative or the input of a delay does, other than through the states
  bool distorts_delayed = false;  ///< whether the output of a delay goes straight into something nonlinear

  Layout layout;
  std::size_t variables = 0;  ///< how many of the first slots hold them
  Slot first_mode = 0;        ///< the modes follow in the order of the switches, and then the leans
  Tape requirements;          ///< of the open parameters: none of the results may be 0 or NaN
  Assignment start;           ///< of every variable that has an initial value
  Tape derivatives;           ///< of the continuous states
  Tape output_values;
  Tape guards;      ///< of each switch
  Tape turns;       ///< rates whose changes of sign are instants
  Assignment tick;  ///< of the sampled states and held outputs
  Assignment memories;
  Tape conditions;      ///< of each trigger
  Tape trigger_values;  ///< of each trigger's assignments, end to end
  Tape delay_inputs;
  Tape delay_slopes;                              ///< their derivatives by time
  Tape loop_solutions;                            ///< `loop_unknowns`
  Pulses pulses_in_time, pulses_in_motion;        ///< of all that a step has to resolve
  Tape same_form;                                 ///< `conditions_of_same_form`, for `results_at`
  std::shared_ptr<const ClosedForm> closed_form;  ///< null past `most_states_for_closed_form`; see `closed_form_of`

  [[nodiscard]] static const Program& of(const Model& model);

  /// All the tapes over `layout`.
  [[nodiscard]] std::vector<const Tape*> tapes() const;
  [[nodiscard]] std::vector<Tape*> tapes();
};

/// The inside of a Model: a program, and values for its open parameters.
struct Instance {
  Diagram diagram;  ///< with those values
  std::shared_ptr<const Program> program;
  std::vector<double> values = {};  ///< of each of the program's Equations::parameters

  /// The parameters that have been changed, and the program in which they are open; null if they decide the structure.
  /// It is `program`, unless these very values give the equations another form.
  std::vector<std::pair<std::string, Value>> changed = {};
  std::shared_ptr<const Program> open = {};

  [[nodiscard]] static const Instance& of(const Model& model) { return *model.instance_; }
  [[nodiscard]] static Model model(Instance instance) {
    return Model(std::make_shared<const Instance>(std::move(instance)));
  }
};

inline const Program& Program::of(const Model& model) { return *Instance::of(model).program; }

/// The same model, with no parameter open.
[[nodiscard]] Model with_fixed_parameters(const Model& model);

/// `compile`, with a cache of files, and parameters that stay variables. See `flatten` for what that refuses.
[[nodiscard]] Model compile(const Diagram& diagram, const CompileOptions& options, const std::shared_ptr<Files>& files,
                            const std::vector<std::string>& open_parameters);

/// Rewrites an expression into its derivative by time, along the continuous states' rules.
/// `graph` is that of the equations, or an extension of it.
[[nodiscard]] Rewrite time_derivative(Graph& graph, const Equations& equations, bool through_states = true);
[[nodiscard]] inline Rewrite time_derivative(Equations& equations, bool through_states = true) {
  return time_derivative(equations.graph, equations, through_states);
}

}  // namespace wellposed
