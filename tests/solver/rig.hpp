// A program and a state at its start, for trying the parts of the solver alone.
#pragma once

#include "../../solver/workspace.hpp"
#include "support.hpp"

namespace wellposed::test {

struct Rig {
  explicit Rig(const std::string& yaml, const SimulationOptions& options = {})
      : model(compile(from_yaml(yaml))),
        program(Program::of(model)),
        state(initial_state(program, options)),
        workspace(program, state) {}

  Model model;
  const Program& program;
  RunState state;
  Workspace workspace;
};

/// A diagram of one `ode`.
inline std::string ode(const std::string& states, const std::string& derivatives) {
  return "blocks: {p: {type: ode, states: {" + states + "}, derivatives: {" + derivatives + "}}}";
}

}  // namespace wellposed::test
