// Reading the nodes of a diagram file. All throw InvalidInput at the node.
#pragma once

#include "../equations/language/expression.hpp"
#include "../files/yaml/document.hpp"
#include "files.hpp"

namespace wellposed {

/// `what` completes "... is needed here".
[[nodiscard]] const std::string& scalar_text(const Node& node, std::string_view what);
/// A name that a user may declare.
[[nodiscard]] const std::string& declared_name(const Node& node);
/// The entries of a list. Nothing is an empty list, and a lone scalar a list of one.
[[nodiscard]] std::span<const Node> list_items(const Node& node, std::string_view what);
/// Passes a map, or nothing.
void require_map(const Node& node, std::string_view what);
/// Passes a map whose keys are among `known`, each once.
void check_keys(const Node& map, const std::vector<std::string>& known, std::string_view owner);
/// The index of the word that `node` holds.
[[nodiscard]] std::size_t choice(const Node& node, const std::vector<std::string>& words, std::string_view what);
/// +1 or -1 for each sign of "+-".
[[nodiscard]] std::vector<double> read_signs(const Node& node);
/// An expression, a list of them, or `{file: ..., variable: ..., sheet: ...}`.
[[nodiscard]] Expression read_expression(const Node& node, Files& files, Warnings* warnings = nullptr);

}  // namespace wellposed
