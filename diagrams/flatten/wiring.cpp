#include "wiring.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "../../blocks/settings.hpp"
#include "../../core/names.hpp"
#include "../chain.hpp"

namespace wellposed {
namespace {

// The input that a link means; nothing where its block is broken.
std::optional<PortId> link_target(Scope& scope, const Link& link) {
  const std::size_t length = name_length(link.text);
  if (length == 0 || (length < link.text.size() && link.text[length] != '.')) {
    throw InvalidInput(fmt::format("'{:.100}' is not a block or a block's port", link.text), link.where,
                       "an expression can only head a chain; to fill a vector from parts, wire mux(a, b)");
  }
  const std::string block_name(link.text.substr(0, length));
  if (const Entity* named = scope.find(block_name);
      named != nullptr && named->kind == Entity::Kind::block && named->progress == Entity::Progress::broken) {
    return std::nullopt;
  }
  const Entity& block = scope.block(block_name, link.where);
  if (block.inputs.empty()) throw InvalidInput(fmt::format("'{}' has no input", block.name), link.where);
  if (length == link.text.size()) {
    if (block.inputs.size() == 1) return block.inputs[0].port;
    throw InvalidInput(fmt::format("'{}' has several inputs: {}", block.name, port_list(block.inputs)), link.where,
                       fmt::format("name one, as in {}.{}", block.name, block.inputs[0].name));
  }
  const std::string_view name = link.text.substr(length + 1);
  if (const auto port = scope.assembly.find_port(block.inputs, name)) return port;
  throw InvalidInput(fmt::format("'{}' has no input '{}'", block.name, name), link.where,
                     "its inputs are " + port_list(block.inputs));
}

// Tells whether each link found its port.
bool read_chain(Scope& scope, const Node& chain) {
  Faults& faults = scope.assembly.faults;
  const std::vector<Link> links = split_chain(chain);
  warn_of_line_breaks(chain, scope.assembly.warnings);
  if (links.size() == 1) {
    (void)parse_expression(links[0].text, links[0].where);
    throw InvalidInput("this chain leads nowhere", chain.where, "write SIGNAL -> BLOCK");
  }
  bool complete = true;
  bool found_before = true;
  for (std::size_t i = 1; i < links.size(); ++i) {
    // After the head, a link passes on the only output of its block.
    const Link& before = links[i - 1];
    const std::string_view text = i == 1 ? before.text : before.text.substr(0, name_length(before.text));
    // What depends on time alone is computed as it is bound.
    if (!is_name(text))
      scope.assembly.equations.speak_as(fmt::format("the wire to {}{}", scope.prefix, links[i].text), before.where);
    std::optional<Expression> from;
    if (found_before) faults.attempt([&] { from = scope.signal(parse_expression(text, before.where)); });
    found_before = faults.attempt([&] {
      const std::optional<PortId> to = link_target(scope, links[i]);
      if (to) add_wire(scope.assembly.equations.netlist, std::move(from), *to, links[i].where);
    });
    complete &= found_before;
  }
  return complete;
}

}  // namespace

Expression port_expression(PortId port, const Location& where) {
  return {.kind = Expression::Kind::port, .where = where, .port = port};
}

void add_wire(Netlist& netlist, std::optional<Expression> from, PortId to, const Location& where) {
  Port& port = netlist.ports[to];
  if (port.is_wired) {
    throw InvalidInput(
        fmt::format("the input {} has two wires", port.name), where,
        fmt::format("{}to add two signals, wire a + b",
                    port.wired_at.source ? fmt::format("the other is on line {}; ", port.wired_at.line()) : ""));
  }
  port.is_wired = true;
  port.wired_at = where;
  if (from) netlist.wires.push_back({std::move(*from), to, where});
}

void read_connections(Scope& scope, const Node& body, bool members_wired) {
  bool complete = members_wired;
  Faults& faults = scope.assembly.faults;
  if (const Node* chains = body.find("connections")) {
    for (const Node& chain : list_items(*chains, "a list of chains")) {
      complete &= faults.attempt([&] { complete &= read_chain(scope, chain); });
    }
  }
  // After a link that was not understood, a missing wire is likely the same fault.
  if (!complete) return;
  for (const Entity& block : scope.entities) {
    for (const NamedPort& input : block.inputs) {
      const Port& port = scope.assembly.equations.netlist.ports[input.port];
      if (port.is_wired || block.progress == Entity::Progress::broken) continue;
      faults.add({fmt::format("the input {} has no wire", port.name), block.where,
                  fmt::format("add a connection such as 0 -> {}",
                              block.inputs.size() == 1 ? block.name : block.name + "." + input.name)});
    }
  }
}

std::vector<NamedPort> read_outputs(Scope& scope, const Node& body) {
  std::vector<NamedPort> outputs;
  const Node* section = body.find("outputs");
  if (section == nullptr || section->kind == Node::Kind::null) {
    for (Entity& block : scope.entities) {
      if (block.kind != Entity::Kind::block) continue;
      block.is_used = true;
      for (const NamedPort& port : block.outputs) {
        outputs.push_back({block.outputs.size() == 1 ? block.name : block.name + "." + port.name, port.port});
      }
    }
    return outputs;
  }
  Netlist& netlist = scope.assembly.equations.netlist;
  const bool named = section->kind == Node::Kind::map;
  const std::span<const Node> signals = named ? section->items : list_items(*section, "");
  std::unordered_set<std::string> seen;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    scope.assembly.faults.attempt([&] {
      const Node& key = named ? section->keys[i] : signals[i];
      const std::string& name = scalar_text(key, "a signal");
      if (name == "t") throw InvalidInput("'t' is time, and cannot name an output", key.where);
      if (!seen.insert(name).second) throw InvalidInput(fmt::format("there are two outputs '{}'", name), key.where);
      const PortId port = netlist.add_port(scope.prefix.empty() ? "output " + name : scope.prefix + name, key.where);
      outputs.push_back({name, port});
      scope.assembly.equations.speak_as(netlist.ports[port].name, signals[i].where);
      add_wire(netlist, scope.signal(read_expression(signals[i], scope.assembly.files, &scope.assembly.warnings)), port,
               signals[i].where);
    });
  }
  return outputs;
}

}  // namespace wellposed
