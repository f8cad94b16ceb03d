// The wires of one scope: its connections and its outputs. Faults go to the assembly.
#pragma once

#include "scope.hpp"

namespace wellposed {

/// Throws InvalidInput if `to` has a wire already. Where the signal was faulty, and so is missing, the port only counts
/// as wired.
void add_wire(Netlist& netlist, std::optional<Expression> from, PortId to, const Location& where);

[[nodiscard]] Expression port_expression(PortId port, const Location& where);

/// Also reports the inputs that are left without a wire, unless some members of a series, parallel or feedback are.
void read_connections(Scope& scope, const Node& body, bool members_wired);

[[nodiscard]] std::vector<NamedPort> read_outputs(Scope& scope, const Node& body);

}  // namespace wellposed
