#include "drawn_plant.hpp"

#include <fmt/core.h>

#include <set>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../compile/linearity.hpp"
#include "../flatten/hierarchy.hpp"
#include "opened.hpp"

namespace wellposed {
namespace {

const Node* block_node(const Scope& scope, const std::string& name) {
  if (scope.blocks == nullptr) return nullptr;
  const auto key = std::ranges::find(scope.blocks->keys, name, &Node::text);
  return key == scope.blocks->keys.end() ? nullptr : &scope.blocks->items[key - scope.blocks->keys.begin()];
}

// The block, and the siblings that it names as members.
Node with_members(const Scope& scope, const std::string& name) {
  Node blocks = Node::map();
  std::set<std::string> seen;
  const Node first = Node::scalar(name);
  for (std::vector<const Node*> pending{&first}; !pending.empty();) {
    const Node& node = *pending.back();
    pending.pop_back();
    const Node* named =
        node.kind == Node::Kind::scalar && seen.insert(node.text).second ? block_node(scope, node.text) : nullptr;
    if (named != nullptr) {
      blocks.add(node.text, *named);
      blocks.keys.back().where = named->where;
      pending.push_back(named);
    }
    for (const char* key : {"forward", "back"}) {
      if (const Node* member = node.find(key)) pending.push_back(member);
    }
    const Node* members = node.find("blocks");
    for (std::size_t i = 0; members != nullptr && members->keys.empty() && i < members->items.size(); ++i)
      pending.push_back(&members->items[i]);
  }
  return blocks;
}

Realization realize_alone(Scope& scope, const std::string& name) {
  Diagram alone;
  Description& description = Description::edit(alone);
  description.callbacks = scope.assembly.callbacks;
  description.root.add("blocks", with_members(scope, name));
  const FlattenOptions options{.outer = &scope, .lone_block = name};
  const bool linear = judge_linearity(*flatten(alone, scope.assembly.files, options).equations).nonlinear == nullptr;
  const RealizeOptions request{.linearize = linear ? Linearize::no : Linearize::equilibrium};
  Opened opened(alone, scope.assembly.files, options, request);
  for (Diagnostic& corner : corners_at(opened)) {
    corner.message = fmt::format("in the matrices of '{}', {}", name, corner.message);
    scope.assembly.warnings.push_back(std::move(corner));
  }
  OpenSystem system = overall_system(opened, request);
  if (!system.delays.empty())
    throw InvalidInput("it holds a delay, so it has no matrices", {}, "keep the delay in a block of its own");
  return std::move(system.core);
}

Realization realize_named(Scope& scope, const std::string& name, std::string_view part, const Location& where) {
  const auto is_working = [](const auto& entry) { return entry.second.progress == Entity::Progress::working; };
  if (std::ranges::count_if(scope.drawn, is_working) > limits::nesting) {
    throw InvalidInput(fmt::format("blocks use each other's matrices past the limit of {} levels", limits::nesting),
                       where);
  }
  try {
    return realize_alone(scope, name);
  } catch (const ComputationFailed& error) {
    throw ComputationFailed(fmt::format("{}.{} needs a linearization with its inputs at rest, but {}", name, part,
                                        error.faults()[0].message),
                            where, "make it a subsystem whose inputs declare the 'value' at which it works");
  }
}

}  // namespace

std::optional<Value> drawn_matrix(Scope& scope, const std::string& name, std::string_view part, const Location& where) {
  using enum Entity::Progress;
  if (part.size() != 1 || part[0] < 'A' || part[0] > 'D' || block_node(scope, name) == nullptr) return std::nullopt;
  DrawnPlant& plant = scope.drawn[name];
  if (plant.progress == working) {
    throw InvalidInput(fmt::format("the matrices of '{}' depend on themselves", name), where);
  }
  if (plant.progress == waiting) {
    plant.progress = working;
    Faults faults;
    const bool sound = faults.attempt([&] {
      const Realization system = located(where, name, [&] { return realize_named(scope, name, part, where); });
      plant.matrices = {Value(system.A()), Value(system.B()), Value(system.C()), Value(system.D())};
    });
    plant.progress = sound ? done : broken;
    faults.raise();
  }
  if (plant.progress == broken) throw ConsequentFault();
  return plant.matrices[part[0] - 'A'];
}

}  // namespace wellposed
