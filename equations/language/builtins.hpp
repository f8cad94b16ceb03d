// The functions of the expression language, and the operators that work like them.
#pragma once

#include <string_view>

#include "../../core/error.hpp"
#include "operators.hpp"

namespace wellposed {

struct Builtin {
  /// How the width of the result follows from those of the arguments.
  enum class Width { by_element, scalar, total, constant };

  std::string_view name;
  std::size_t fewest = 1;
  std::size_t most = 1;
  Width width = Width::by_element;
  /// Throws without a location.
  std::function<Value(const Values&, Warnings*)> call = {};
};

/// Those that take signals too.
[[nodiscard]] std::vector<Builtin> signal_builtins();
/// Those of constant matrices.
[[nodiscard]] std::vector<Builtin> matrix_builtins();

[[nodiscard]] const std::vector<Builtin>& builtins();
/// Null where there is none of that name.
[[nodiscard]] const Builtin* find_builtin(std::string_view name);

}  // namespace wellposed
