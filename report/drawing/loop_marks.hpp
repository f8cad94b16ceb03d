// Shows algebraic loops in a schematic.
#pragma once

#include "../../diagrams/compile/loops.hpp"
#include "schematic.hpp"

namespace wellposed {

/// Marks the symbols and wires of each loop, and adds a remark that says what the colour means.
void mark_loops(Schematic& schematic, const std::vector<Loop>& loops);

}  // namespace wellposed
