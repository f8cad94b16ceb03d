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
/// The keys and values of a map, or of a list of one key each, whose order no program changes. There a name alone has
/// the value `otherwise`, if that is given.
[[nodiscard]] std::vector<std::pair<const Node*, const Node*>> named_items(const Node& node, std::string_view what,
                                                                           const Node* otherwise = nullptr);
/// Passes a map whose keys are among `known`, each once.
void check_keys(const Node& map, const std::vector<std::string>& known, std::string_view owner);
/// The index of the word that `node` holds.
[[nodiscard]] std::size_t choice(const Node& node, const std::vector<std::string>& words, std::string_view what);
/// +1 or -1 for each sign of "+-".
[[nodiscard]] std::vector<double> read_signs(const Node& node);
/// An expression, a list of them, or `{file: ..., variable: ..., sheet: ...}`.
[[nodiscard]] Expression read_expression(const Node& node, Files& files, Warnings* warnings = nullptr);
/// Warns where the line breaks in the text of `node` could be meant otherwise than they were read.
void warn_of_line_breaks(const Node& node, Warnings& warnings);

}  // namespace wellposed
