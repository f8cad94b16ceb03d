// From a diagram to the equations of all its blocks. Signals are still variables, each with its definition.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../blocks/files.hpp"
#include "../description.hpp"
#include "input_data.hpp"

namespace wellposed {

class Scope;

struct FlattenOptions {
  InputData input = {};                           ///< for the declared inputs
  std::vector<std::string> signals = {};          ///< more to observe: names of outputs, or expressions
  std::vector<std::string> open_parameters = {};  ///< to stay variables; the diagram gives them as real numbers
  Scope* outer = nullptr;                         ///< whose parameters the diagram also sees
  std::string lone_block =
      {};  ///< one whose inputs need no wires: they are the diagram's inputs, and its outputs the diagram's
};

struct Flat {
  std::unique_ptr<Equations> equations = std::make_unique<Equations>();
  std::vector<NamedPort> signals = {};  ///< those asked for
  SimulationOptions options = {};
  Warnings warnings = {};
};

/// Throws InvalidInput with all the independent faults that it finds; FileError or ComputationFailed where the first
/// is such. With open parameters it also throws where one of them decides the structure.
[[nodiscard]] Flat flatten(const Diagram& diagram, Files& files, const FlattenOptions& options = {});

/// Those of the top scope, in order. One that varies with time is NaN.
[[nodiscard]] std::vector<std::pair<std::string, ComplexMatrix>> parameter_values(const Diagram& diagram, Files& files);

/// The variables of ports, end to end, and a name for each.
[[nodiscard]] Exprs signals_of(const Equations& equations, const std::vector<NamedPort>& ports);
[[nodiscard]] std::vector<std::string> names_of(const Equations& equations, const std::vector<NamedPort>& ports);

}  // namespace wellposed
