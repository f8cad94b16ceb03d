// The ports of all blocks, and the wires between them.
#pragma once

#include <deque>
#include <optional>

#include "../equations/language/expression.hpp"

namespace wellposed {

using PortId = std::size_t;

struct Port {
  std::string name;  ///< with its path: "motor.inertia.u"
  Location where = {};
  PortId like = 0;                ///< the port whose width it has; often itself
  Index width = 0;                ///< of a port that is `like` itself; 0 until decided
  bool is_input = false;          ///< of a block or a subsystem, so it needs a wire
  bool width_is_guessed = false;  ///< the wires alone do not imply it
  bool is_scalar_state = false;   ///< a state whose settings are scalars; it is `like` itself
  bool is_wired = false;
  bool is_read = false;
  Location wired_at = {};
  std::string alias = {};  ///< the block's path, where this is its only output
  Exprs signals = {};      ///< one variable for each entry, once the width is known
};

struct Wire {
  Expression from;  ///< bound
  PortId to = 0;
  Location where = {};
  bool spreads = false;  ///< whether a scalar may stand for the whole vector
  bool is_sampled = false;
};

struct Netlist {
  std::deque<Port> ports;
  std::deque<Wire> wires;

  PortId add_port(std::string name, Location where, std::optional<PortId> like = {}) {
    ports.push_back({std::move(name), std::move(where), like ? ports[*like].like : ports.size()});
    return ports.size() - 1;
  }

  [[nodiscard]] Index& width(PortId port) { return ports[ports[port].like].width; }
  [[nodiscard]] Index width(PortId port) const { return ports[ports[port].like].width; }
};

/// "name" for a scalar, else "name[i]".
[[nodiscard]] inline std::string entry_name(const std::string& name, Index i, Index width) {
  return width == 1 ? name : name + "[" + std::to_string(i) + "]";
}

}  // namespace wellposed
