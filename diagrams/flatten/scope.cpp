#include "scope.hpp"

#include <fmt/core.h>

#include <numbers>

#include "../../blocks/settings.hpp"
#include "../../core/names.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../linearize/drawn_plant.hpp"

namespace wellposed {
namespace {

// "motor.inertia.y" as "motor" and "inertia.y".
std::pair<std::string, std::string_view> first_and_rest(std::string_view path) {
  const std::size_t dot = std::min(path.find('.'), path.size());
  return {std::string(path.substr(0, dot)), path.substr(std::min(dot + 1, path.size()))};
}

std::optional<double> known_constant(const std::string& name) {
  if (same_word(name, "pi")) return std::numbers::pi;
  if (same_word(name, "inf")) return HUGE_VAL;
  if (same_word(name, "true") || same_word(name, "false")) return same_word(name, "true") ? 1 : 0;
  return std::nullopt;
}

}  // namespace

std::string port_list(const std::vector<NamedPort>& ports) {
  std::vector<std::string> names;
  for (const NamedPort& port : std::span(ports).first(std::min<std::size_t>(ports.size(), 20)))
    names.push_back(port.name);
  return join(names);
}

std::optional<PortId> Assembly::find_port(const std::vector<NamedPort>& ports, std::string_view name) {
  constexpr std::size_t few = 16;
  if (ports.size() <= few) {
    const auto found = std::ranges::find(ports, name, &NamedPort::name);
    return found == ports.end() ? std::nullopt : std::optional(found->port);
  }
  auto& index = port_indices[ports.data()];
  if (index.empty()) {
    for (const NamedPort& port : ports) index.emplace(port.name, port.port);
  }
  const auto found = index.find(name);
  return found == index.end() ? std::nullopt : std::optional(found->second);
}

void Assembly::assign(Entity& parameter, const Value& value, const Location& where) {
  if (!value.is_finite(true)) {
    throw InvalidInput(fmt::format("the parameter '{}' is not a number", parameter.name), where,
                       "it holds 0/0, 0*inf, inf - inf, sqrt(-1) or the like; past 1.8e308, or exp(709.8), a number "
                       "overflows to inf");
  }
  // Where it follows from an open parameter, its number comes later. Only NaN is not equal to itself.
  for (const Expr& entry : value.is_numeric() ? Exprs() : value.entries()) {
    if (!entry.is_number() && !entry.uses(role_time)) equations.requirements.push_back(apply(Op::equal, entry, entry));
  }
  parameter.value = value;
}

Scope& Assembly::add_scope(std::string prefix, Scope* outer) {
  return *scopes.emplace_back(std::make_unique<Scope>(*this, std::move(prefix), outer));
}

Scope::Scope(Assembly& assembly, std::string prefix, Scope* outer)
    : assembly(assembly),
      prefix(std::move(prefix)),
      outer(outer),
      around{assembly.equations, assembly.files, assembly.callbacks, assembly.warnings,
             [this](const std::string& name, const Location& where) { return constant_meaning(name, where); }} {}

Entity& Scope::declare(const Node& name, Entity::Kind kind, const Node* node) {
  if (const Entity* earlier = find(declared_name(name))) {
    throw InvalidInput(
        fmt::format("'{}' is declared twice", name.text), name.where,
        fmt::format("{}parameters, inputs and blocks share one set of names",
                    earlier->where.source ? fmt::format("also on line {}; ", earlier->where.line()) : ""));
  }
  Entity& entity = entities.emplace_back(Entity{kind, name.text, name.where, node});
  names_[entity.name] = &entity;
  return entity;
}

Entity* Scope::find(const std::string& name) {
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : found->second;
}

Entity& Scope::block(const std::string& name, const Location& where) {
  Entity* entity = find(name);
  const bool declared = entity != nullptr && entity->kind == Entity::Kind::block;
  // Where a block of that name is written, its name was refused.
  if (!declared && blocks != nullptr && std::ranges::count(blocks->keys, name, &Node::text) > 0)
    throw ConsequentFault();
  if (entity == nullptr) {
    throw InvalidInput(fmt::format("there is no block '{}'", name), where, did_you_mean(name, visible_names()));
  }
  if (entity->kind != Entity::Kind::block) {
    throw InvalidInput(
        fmt::format("'{}' is {}, not a block", name, entity->kind == Entity::Kind::input ? "an input" : "a parameter"),
        where);
  }
  if (entity->progress == Entity::Progress::broken) throw ConsequentFault();
  return *entity;
}

std::vector<std::string> Scope::visible_names() const {
  std::vector<std::string> names;
  for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
    for (const Entity& entity : scope->entities) {
      if (scope == this || entity.kind == Entity::Kind::parameter) names.push_back(entity.name);
    }
  }
  return names;
}

void Scope::evaluate_parameter(Entity& parameter) {
  using enum Entity::Progress;
  // Depth first with a stack of our own, since a chain of parameters can be long.
  struct Visit {
    Entity* entity;
    Expression expression = {};
    std::vector<Entity*> needs = {};
  };
  std::vector<Visit> path;
  const auto enter = [&](Entity& entity) {
    Visit visit{&entity};
    const bool read = assembly.faults.attempt([&] {
      located({}, entity.name,
              [&] { visit.expression = read_expression(*entity.node, assembly.files, &assembly.warnings); });
    });
    entity.progress = read ? working : broken;
    if (!read) return;
    walk(visit.expression, [&](const Expression& part) {
      Entity* other = part.kind == Expression::Kind::name ? find(part.text) : nullptr;
      if (other != nullptr && other->kind == Entity::Kind::parameter) visit.needs.push_back(other);
    });
    path.push_back(std::move(visit));
  };
  if (parameter.progress == waiting) enter(parameter);
  while (!path.empty()) {
    Visit& top = path.back();
    Entity* need = top.needs.empty() ? nullptr : top.needs.back();
    if (need != nullptr && need->progress != working) {
      top.needs.pop_back();
      if (need->progress == waiting) enter(*need);
      continue;
    }
    const bool sound = assembly.faults.attempt([&] {
      if (need != nullptr) {
        std::string cycle;
        for (auto at = std::ranges::find(path, need, &Visit::entity); at != path.end(); ++at)
          cycle += at->entity->name + " -> ";
        throw InvalidInput(fmt::format("parameters are defined by each other: {:.300}{}", cycle, need->name),
                           need->where, "give one of them a value of its own");
      }
      const Value value = located({}, top.entity->name, [&] {
        return bind_names(std::move(top.expression), around.constants, assembly.warnings).value;
      });
      assembly.assign(*top.entity, value, top.entity->node->where);
    });
    top.entity->progress = sound ? done : broken;
    path.pop_back();
  }
}

Meaning Scope::constant_meaning(const std::string& name, const Location& where) {
  if (name == "t") return Value(assembly.equations.time);
  const auto [first, rest] = first_and_rest(name);
  for (Scope* scope = this; scope != nullptr; scope = scope->outer) {
    Entity* entity = scope->find(first);
    if (entity == nullptr || entity->kind != Entity::Kind::parameter) {
      if (const auto matrix = drawn_matrix(*scope, first, rest, where)) return *matrix;
      continue;
    }
    if (!rest.empty()) throw InvalidInput(fmt::format("the parameter '{}' has no part '{}'", first, rest), where);
    entity->is_used = true;
    scope->evaluate_parameter(*entity);
    if (entity->progress == Entity::Progress::working) {
      throw InvalidInput(fmt::format("the parameter '{}' is defined by itself", name), where);
    }
    if (!entity->value) throw ConsequentFault();
    return *entity->value;
  }
  if (find(first) != nullptr) {
    throw InvalidInput(fmt::format("'{}' is a signal, and only parameters can stand here", name), where,
                       "bring signals in by wires");
  }
  if (const auto number = known_constant(name)) return Value(*number);
  std::string hint = did_you_mean(first, visible_names());
  if (name == "s" || name == "z")
    hint = "s stands in the 'tf' of a transfer_function; z does with a 'sample_time' and no 'discretize'";
  if (outputs != nullptr && std::ranges::count(outputs->keys, first, &Node::text) > 0) {
    hint = "the name of an output only heads its column; to name a signal, pass it through a block such as a gain of 1";
  }
  throw InvalidInput(fmt::format("'{}' is not defined", first), where, hint);
}

Meaning Scope::signal_meaning(const std::string& name, const Location& where) {
  const auto [first, rest] = first_and_rest(name);
  Entity* entity = find(first);
  if (entity == nullptr || entity->kind == Entity::Kind::parameter) return constant_meaning(name, where);
  const PortId port = port_meaning(*entity, rest, where);
  assembly.equations.netlist.ports[port].is_read = true;
  return port;
}

PortId Scope::port_meaning(Entity& entity, std::string_view path, const Location& where) {
  if (entity.progress == Entity::Progress::broken) throw ConsequentFault();
  entity.is_used = true;
  if (path.empty()) {
    if (entity.outputs.size() == 1) return entity.outputs[0].port;
    if (entity.outputs.empty()) throw InvalidInput(fmt::format("'{}' has no output", entity.name), where);
    throw InvalidInput(fmt::format("'{}' has several outputs: {}", entity.name, port_list(entity.outputs)), where,
                       fmt::format("name one, as in {}.{}", entity.name, entity.outputs[0].name));
  }
  for (const auto* ports : {&entity.outputs, &entity.inputs}) {
    if (const auto found = assembly.find_port(*ports, path)) return *found;
  }
  const auto [first, rest] = first_and_rest(path);
  Entity* inside = entity.inner != nullptr ? entity.inner->find(first) : nullptr;
  if (inside != nullptr && inside->kind != Entity::Kind::parameter) return port_meaning(*inside, rest, where);
  std::vector<std::string> names = entity.inner != nullptr ? entity.inner->visible_names() : std::vector<std::string>();
  for (const NamedPort& port : entity.outputs) names.push_back(port.name);
  const std::string near = did_you_mean(first, names);
  throw InvalidInput(fmt::format("'{}' has no signal '{}'", entity.name, path), where,
                     near.empty() ? "its outputs are " + port_list(entity.outputs) : near);
}

Value Scope::constant(const Node& node) {
  return bind_names(read_expression(node, assembly.files, &assembly.warnings), around.constants, assembly.warnings)
      .value;
}

Expression Scope::signal(Expression expression) {
  return bind_names(
      std::move(expression),
      [this](const std::string& name, const Location& where) { return signal_meaning(name, where); },
      assembly.warnings);
}

}  // namespace wellposed
