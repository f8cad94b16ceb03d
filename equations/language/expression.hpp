// An expression as the user wrote it.
#pragma once

#include <string>
#include <string_view>

#include "../../core/source_text.hpp"
#include "value.hpp"

namespace wellposed {

struct Expression {
  enum class Kind : std::uint8_t {
    value,
    name,       ///< with its dots
    port,       ///< a name that `bind_names` found to be a signal
    sum,        ///< of the operands, each with its `sign`
    product,    ///< a * b
    quotient,   ///< a / b
    power,      ///< a ^ b
    transpose,  ///< a'
    call,       ///< a function, or any other operator, called `text`
    index,      ///< the first operand at the others
    range,      ///< from:to; an end that is left out is `none`
    none,
    brackets,  ///< rows
    row,       ///< entries; `text` is " " where spaces part them
  };

  Kind kind = Kind::value;
  Location where = {};
  std::string text = {};
  std::vector<Expression> operands = {};
  Value value = {};
  std::size_t port = 0;
  double sign = 1;
  int height = 0;
  bool is_written_out = false;  ///< in brackets, also once they have become a value
};

/// `where` is the place of the first character. Throws InvalidInput.
[[nodiscard]] Expression parse_expression(std::string_view text, const Location& where = {});

}  // namespace wellposed
