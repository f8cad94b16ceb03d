// Gives every port its width.
#pragma once

#include "../../blocks/netlist.hpp"
#include "../../core/faults.hpp"

namespace wellposed {

/// In this order, each as far as it goes before the next is tried:
///   1. what the wires imply, forward and backward;
///   2. a state is as wide as what drives it, unless the wires around it then cannot fit; a `free` source, whose
///      entries may differ, has the width that it would have without this step;
///   3. an operand of `+`, or of another operation by element, is as wide as the result;
///   4. the least widths that fit, from 1 up;
///   5. a state that only its use has widened is a scalar again, where the wires that read it can spread it instead.
/// Gives the states that stay wide though nothing that drives them is known to be a vector.
/// A conflict is left in place, to be reported when its wire is evaluated; a loop that no width fits goes to `faults`.
/// Throws InvalidInput for a width past the limit.
std::vector<PortId> infer_widths(Netlist& netlist, Faults& faults, const std::vector<PortId>& free = {});

}  // namespace wellposed
