// Takes the tree of a diagram apart into blocks, ports and wires.
#pragma once

#include "scope.hpp"

namespace wellposed {

[[nodiscard]] const std::vector<std::string>& top_level_keys();

/// Throws InvalidInput unless `root` is a map in a format that this program reads.
void check_version(const Node& root);

/// Checks the version of a file, and its top-level keys. Throws InvalidInput.
void check_top_level(const Node& root);

/// Throws InvalidInput where a subsystem includes itself, or the flattened diagram would be past the limits. It takes
/// time in proportion to the files, not to what they expand to.
void check_expansion(const Node& root, Files& files);

/// Declares the parameters of `body`, without evaluating them.
void declare_parameters(Scope& scope, const Node& body);

/// Reads the rest of `body` into `scope`, and gives its outputs. Faults go to the assembly.
std::vector<NamedPort> read_scope(Scope& scope, const Node& body);

/// The same for a body of blocks only: each input port of the block `name` becomes an input of the scope.
std::vector<NamedPort> read_lone_block(Scope& scope, const Node& body, const std::string& name);

/// Declares one block of `scope`. Members named from `siblings` must be declared before the result is called, which
/// wires the members of a series, parallel or feedback.
std::function<void()> declare_block(Scope& scope, Entity& block, Scope& siblings);

/// A series, parallel or feedback; see `declare_block`.
std::function<void()> declare_composite(Scope& scope, Entity& block, const BlockType& type, Scope& siblings);

}  // namespace wellposed
