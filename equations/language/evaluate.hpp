// From an expression to its value, in two stages: names first, and signals once their widths are known.
#pragma once

#include "expression.hpp"

namespace wellposed {

/// What a name stands for: a value, or the number of a port. Throws where it is unknown.
using Meaning = std::variant<Value, std::size_t>;
using NameLookup = std::function<Meaning(const std::string& name, const Location& where)>;

/// Replaces each name by its meaning, and each part that uses no port by its value.
[[nodiscard]] Expression bind_names(Expression expression, const NameLookup& lookup, Warnings& warnings);

/// The value of a bound expression.
[[nodiscard]] Value evaluate(const Expression& bound, const std::function<Value(std::size_t port)>& port,
                             Warnings* warnings = nullptr);

/// Calls `visit` for each part of an expression, outermost first.
void walk(const Expression& expression, const std::function<void(const Expression&)>& visit);

}  // namespace wellposed
