// A tape's instructions as C99 expressions, which round exactly as the tape does.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>

#include "tape.hpp"

namespace wellposed {

/// An expression, and how tightly it binds.
struct CExpression {
  enum class Binding { sum, product, atom };

  std::string text;
  Binding binding = Binding::atom;
};

/// A literal of type double that reads back exactly.
[[nodiscard]] std::string c_number(double value);

/// Writes the expressions of one C file, and keeps track of the tables and helper functions that they need.
class CText {
 public:
  using Operand = std::function<CExpression(Slot)>;

  /// Adding 0 only turns -0 into 0, and may be left out where nothing tells them apart.
  explicit CText(bool adds_zeros) : adds_zeros_(adds_zeros) {}

  /// Of any instruction but a call.
  [[nodiscard]] CExpression expression(const Tape& tape, const Instruction& instruction, const Operand& operand);
  /// The name of a constant array.
  [[nodiscard]] std::string table(const Numbers& numbers);
  /// The includes, tables and helpers for all that was written so far.
  [[nodiscard]] std::string support() const;

 private:
  [[nodiscard]] CExpression offset_by(const CExpression& offset, const CExpression& value) const;

  bool adds_zeros_;
  std::set<Op> used_;
  std::vector<Numbers> tables_;
  std::map<Numbers, std::size_t> table_numbers_;
};

}  // namespace wellposed
