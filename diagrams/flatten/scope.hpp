// One scope of a diagram, the top or a subsystem: the names that it declares, and what each stands for.
#pragma once

#include <unordered_map>

#include "../../blocks/block.hpp"
#include "../../core/faults.hpp"

namespace wellposed {

class Scope;
struct Entity;

/// What all the scopes of one diagram share.
struct Assembly {
  Equations& equations;
  Files& files;
  const Callbacks& callbacks;
  Warnings& warnings;
  Faults faults = {};
  std::deque<Block> blocks = {};
  std::vector<std::unique_ptr<Scope>> scopes = {};
  std::unordered_map<const NamedPort*, std::unordered_map<std::string_view, PortId>> port_indices = {};

  /// `ports` must not change afterwards, since a long list is indexed.
  [[nodiscard]] std::optional<PortId> find_port(const std::vector<NamedPort>& ports, std::string_view name);
  /// `outer` is the scope whose parameters it also sees, if any.
  Scope& add_scope(std::string prefix, Scope* outer);
  /// Throws InvalidInput, at `where`, if an entry is NaN.
  void assign(Entity& parameter, const Value& value, const Location& where);
};

struct Entity {
  enum class Kind { parameter, input, block };
  enum class Progress { waiting, working, done, broken };

  Kind kind = Kind::block;
  std::string name = {};
  Location where = {};
  const Node* node = nullptr;
  Progress progress = Progress::waiting;
  bool is_used = false;
  std::optional<Value> value = {};  ///< of a parameter, or that at which an input is held
  std::vector<NamedPort> inputs = {};
  std::vector<NamedPort> outputs = {};
  Scope* inner = nullptr;
};

/// A, B, C and D of a block that a design uses.
struct DrawnPlant {
  Entity::Progress progress = Entity::Progress::waiting;
  std::vector<Value> matrices = {};
};

class Scope {
 public:
  Scope(Assembly& assembly, std::string prefix, Scope* outer);
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

  Assembly& assembly;
  const std::string prefix;  ///< "" or "motor."
  Scope* const outer;
  const Surroundings around;
  const Node* blocks = nullptr;             ///< as written
  const Node* outputs = nullptr;            ///< as written
  std::map<std::string, DrawnPlant> drawn;  ///< by the block's name
  std::deque<Entity> entities;              ///< in file order

  /// Throws InvalidInput if the name is taken, or is none.
  Entity& declare(const Node& name, Entity::Kind kind, const Node* node);
  [[nodiscard]] Entity* find(const std::string& name);
  /// Throws InvalidInput if there is none, and ConsequentFault if it is broken.
  [[nodiscard]] Entity& block(const std::string& name, const Location& where);

  /// Evaluates a parameter, and first those it uses. Faults go to the assembly.
  void evaluate_parameter(Entity& parameter);
  /// The value of a node that may use parameters.
  [[nodiscard]] Value constant(const Node& node);
  /// Binds an expression that may use signals too.
  [[nodiscard]] Expression signal(Expression expression);

 private:
  Meaning constant_meaning(const std::string& name, const Location& where);
  Meaning signal_meaning(const std::string& name, const Location& where);
  PortId port_meaning(Entity& entity, std::string_view path, const Location& where);
  [[nodiscard]] std::vector<std::string> visible_names() const;

  std::unordered_map<std::string_view, Entity*> names_;
};

/// "a, b and c" of the ports' names.
[[nodiscard]] std::string port_list(const std::vector<NamedPort>& ports);

}  // namespace wellposed
