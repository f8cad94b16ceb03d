// Drives the declared inputs from a data file, by column name, as a linear table would.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../blocks/files.hpp"
#include "../model.hpp"

namespace wellposed {

struct InputData {
  std::filesystem::path file = {};  ///< empty where there is none
  DataOptions options = {};
};

[[nodiscard]] inline InputData input_data(const CompileOptions& options) {
  return {options.input_file, options.input_options};
}

/// Gives an input of undecided width the one that columns NAME[0], NAME[1], ... imply.
void widen_inputs(Equations& equations, const InputData& data, Files& files);

/// An input without a column keeps its value, with a warning. A file without a header serves the inputs in their order.
/// Throws InvalidInput if no column fits.
void drive_inputs(Equations& equations, const InputData& data, Files& files, Warnings& warnings);

}  // namespace wellposed
