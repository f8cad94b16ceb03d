#include "hierarchy.hpp"

#include <fmt/core.h>

#include "../../blocks/settings.hpp"
#include "../../core/names.hpp"
#include "../../core/numbers.hpp"
#include "wiring.hpp"

namespace wellposed {
namespace {

constexpr double widest_input = 10e6;

// Runs `action` on each key and value of a section, keeping the faults of each.
void for_entries(Scope& scope, const Node& body, std::string_view key, std::string_view what,
                 const std::function<void(const Node&, const Node&)>& action) {
  const Node* section = body.find(key);
  if (section == nullptr) return;
  require_map(*section, what);
  for (std::size_t i = 0; i < section->keys.size(); ++i) {
    scope.assembly.faults.attempt([&] { action(section->keys[i], section->items[i]); });
  }
}

void declare_input(Scope& scope, const Node& name, const Node& settings) {
  Entity& input = scope.declare(name, Entity::Kind::input, &settings);
  Netlist& netlist = scope.assembly.equations.netlist;
  const PortId port = netlist.add_port(scope.prefix + input.name, name.where);
  input.outputs = {{input.name, port}};
  input.value = 0;
  require_map(settings, "{width: ..., value: ...}");
  check_keys(settings, {"width", "value", "description"}, "an input");
  if (const Node* width = settings.find("width")) {
    const double count = located(width->where, input.name, [&] { return scope.constant(*width).number(); });
    if (!(count >= 1 && count <= widest_input) || count != std::floor(count)) {
      throw InvalidInput(
          fmt::format("the width of '{}' must be a whole number from 1 to the limit of 10 million", input.name),
          width->where);
    }
    netlist.width(port) = static_cast<Index>(count);
  }
  if (const Node* given = settings.find("value")) {
    const Value value = scope.constant(*given);
    if (!value.is_vector() || value.size() == 0 || value.is_complex() || !value.is_finite() || value.uses(role_time)) {
      throw InvalidInput(fmt::format("the value of '{}' must be a finite, real, constant scalar or vector", input.name),
                         given->where);
    }
    if (value.size() > 1 && netlist.width(port) != 0 && netlist.width(port) != value.size()) {
      throw InvalidInput(
          fmt::format("'{}' has width {}, but its value is {}", input.name, netlist.width(port), value.shape()),
          given->where);
    }
    if (value.size() > 1) netlist.width(port) = value.size();
    input.value = value;
  }
}

void declare_inputs(Scope& scope, const Node& body) {
  const Node* inputs = body.find("inputs");
  if (inputs == nullptr || inputs->kind == Node::Kind::map) {
    return for_entries(scope, body, "inputs", "",
                       [&](const Node& name, const Node& settings) { declare_input(scope, name, settings); });
  }
  static const Node nothing;
  for (const Node& name : list_items(*inputs, "a list of names")) {
    scope.assembly.faults.attempt([&] { declare_input(scope, name, nothing); });
  }
}

void override_parameters(Scope& scope, Scope& inner, const Node& block) {
  for_entries(scope, block, "parameters", "a map of parameters", [&](const Node& name, const Node& value) {
    Entity* parameter = inner.find(name.text);
    if (parameter == nullptr) {
      std::vector<std::string> names;
      for (const Entity& each : inner.entities) names.push_back(each.name);
      throw InvalidInput(fmt::format("{} has no parameter '{}'", block.find("file")->text, name.text), name.where,
                         did_you_mean(name.text, names));
    }
    parameter->progress = Entity::Progress::broken;
    scope.assembly.assign(*parameter, scope.constant(value), value.where);
    parameter->progress = Entity::Progress::done;
  });
}

void declare_subsystem(Scope& scope, Entity& block) {
  const std::string path = scope.prefix + block.name;
  const Node* file = block.node->find("file");
  const Node* body = block.node;
  if (file != nullptr) {
    check_keys(*block.node, {"type", "description", "file", "parameters"}, path + " (a subsystem from a file)");
    body = scope.assembly.files.document(named_path(*file), file->where).get();
    check_top_level(*body);
  } else {
    check_keys(*body, {"type", "name", "description", "parameters", "inputs", "blocks", "connections", "outputs"},
               path + " (subsystem)");
  }
  Scope& inner = scope.assembly.add_scope(path + ".", file != nullptr ? nullptr : &scope);
  declare_parameters(inner, *body);
  if (file != nullptr) override_parameters(scope, inner, *block.node);
  block.inner = &inner;
  block.outputs = read_scope(inner, *body);
  for (const Entity& entity : inner.entities) {
    if (entity.kind != Entity::Kind::input) continue;
    block.inputs.push_back(entity.outputs[0]);
    Port& port = scope.assembly.equations.netlist.ports[entity.outputs[0].port];
    port.is_input = true;
    port.where = block.where;
  }
}

const BlockType& type_of(const Scope& scope, const Entity& block) {
  require_map(*block.node, "a block such as {type: gain, k: 2}");
  const Node* type = block.node->find("type");
  if (type == nullptr) {
    const bool crowded = !block.node->keys.empty() && block.node->keys[0].text.starts_with("type:");
    throw InvalidInput(fmt::format("the block '{}' has no 'type'", block.name), block.where,
                       crowded ? "YAML needs a space after the colon" : "`wellposed blocks` lists the types");
  }
  const Node* function = block.node->find("function");
  if (type->text == "callback" && function != nullptr && scope.assembly.callbacks.contains(function->text))
    return callback_block();
  if (const BlockType* known = find_block_type(scalar_text(*type, "the name of a type"))) return *known;
  const std::string near = did_you_mean(type->text, block_type_names());
  throw InvalidInput(fmt::format("there is no block type '{}'", type->text), type->where,
                     near.empty() ? "`wellposed blocks` lists the types" : near);
}

// Whether it is a series, parallel or feedback, or was meant as one.
bool may_have_members(const Node& block) {
  const Node* word = block.find("type");
  if (const BlockType* type = word != nullptr ? find_block_type(word->text) : nullptr) {
    return type->define == nullptr && type->name != "subsystem";
  }
  return block.find("blocks") != nullptr || block.find("forward") != nullptr;
}

// Tells whether all members found their place.
bool declare_blocks(Scope& scope, const Node& body) {
  Faults& faults = scope.assembly.faults;
  const std::size_t first_block = scope.entities.size();
  for_entries(scope, body, "blocks", "a map from names to blocks",
              [&](const Node& name, const Node& block) { scope.declare(name, Entity::Kind::block, &block); });
  std::vector<std::function<void()>> wirings;
  bool complete = true;
  for (std::size_t i = first_block; i < scope.entities.size(); ++i) {
    const bool declared = faults.attempt([&] { wirings.push_back(declare_block(scope, scope.entities[i], scope)); });
    complete &= declared || !may_have_members(*scope.entities[i].node);
  }
  for (const auto& wire_members : wirings) complete &= faults.attempt(wire_members);
  return complete;
}

}  // namespace

void check_version(const Node& root) {
  require_map(root, "a diagram, with keys such as 'blocks' and 'connections',");
  if (const Node* version = root.find("version"); version != nullptr && parse_number(version->text) != 1) {
    throw InvalidInput(fmt::format("this file has format version {}, and this program reads version 1", version->text),
                       version->where, "a higher version needs a newer wellposed");
  }
}

const std::vector<std::string>& top_level_keys() {
  static const std::vector<std::string> keys{"version", "name",        "description", "parameters", "inputs",
                                             "blocks",  "connections", "outputs",     "simulation"};
  return keys;
}

void check_top_level(const Node& root) {
  check_version(root);
  check_keys(root, top_level_keys(), "a diagram");
}

void declare_parameters(Scope& scope, const Node& body) {
  scope.blocks = body.find("blocks");
  scope.outputs = body.find("outputs");
  for_entries(scope, body, "parameters", "a map from names to values",
              [&](const Node& name, const Node& value) { scope.declare(name, Entity::Kind::parameter, &value); });
}

std::function<void()> declare_block(Scope& scope, Entity& block, Scope& siblings) {
  block.progress = Entity::Progress::broken;
  const BlockType& type = type_of(scope, block);
  Equations& equations = scope.assembly.equations;
  const std::string path = scope.prefix + block.name;
  std::function<void()> wire_members = [] {};
  if (type.define != nullptr) {
    Block& made = scope.assembly.blocks.emplace_back(type, path, *block.node, block.where, scope.around);
    located(block.where, {}, [&] { type.define(made); });
    block.inputs = made.inputs();
    block.outputs = made.outputs();
    block.is_used = block.is_used || made.has("events");
    if (type.is_source()) equations.sources.push_back({path, block.outputs[0].port});
    ++equations.blocks;
  } else if (type.name == "subsystem") {
    declare_subsystem(scope, block);
  } else {
    wire_members = declare_composite(scope, block, type, siblings);
  }
  if (block.outputs.size() == 1 && equations.netlist.ports[block.outputs[0].port].alias.empty()) {
    equations.netlist.ports[block.outputs[0].port].alias = path;
  }
  block.progress = Entity::Progress::done;
  return wire_members;
}

std::vector<NamedPort> read_scope(Scope& scope, const Node& body) {
  scope.assembly.equations.speak_as("a parameter", {});
  for (Entity& parameter : scope.entities) scope.evaluate_parameter(parameter);
  declare_inputs(scope, body);
  read_connections(scope, body, declare_blocks(scope, body));
  return read_outputs(scope, body);
}

std::vector<NamedPort> read_lone_block(Scope& scope, const Node& body, const std::string& name) {
  // These are copies. Their matrices are sought at the scope of the originals, where a circle is noticed.
  scope.blocks = nullptr;
  declare_blocks(scope, body);
  const Entity& block = scope.block(name, {});
  for (const NamedPort& port : block.inputs) {
    // An input of a subsystem rests at the value that it declares.
    const Entity* own = block.inner != nullptr ? block.inner->find(port.name) : nullptr;
    scope.entities.push_back(
        {.kind = Entity::Kind::input, .name = port.name, .value = own != nullptr ? own->value : 0, .outputs = {port}});
  }
  return block.outputs;
}

}  // namespace wellposed
