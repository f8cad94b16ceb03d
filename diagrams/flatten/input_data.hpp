// Drives the declared inputs from a data file, by column name, as a linear table would.
#pragma once

#include "../../blocks/equations.hpp"
#include "../../blocks/files.hpp"

namespace wellposed {

/// Gives an input of undecided width the one that columns NAME[0], NAME[1], ... imply.
void widen_inputs(Equations& equations, const std::filesystem::path& file, Files& files);

/// An input without a column keeps its value, with a warning. A file without a header serves the inputs in their order.
/// Throws InvalidInput if no column fits.
void drive_inputs(Equations& equations, const std::filesystem::path& file, Files& files, Warnings& warnings);

}  // namespace wellposed
