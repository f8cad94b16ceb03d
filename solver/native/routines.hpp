// Tapes as C over the array of slots, `s`. It is made of numbers and fixed words: no text of the user's is in it.
#pragma once

#include "../../equations/machine/c_text.hpp"

namespace wellposed {

/// A call cannot be said in C. Long rows and tables could, but would gain nothing for the time that they take to build.
[[nodiscard]] bool stays_interpreted(const Tape& tape, const Instruction& i);

/// A measure of the compiler's work.
[[nodiscard]] std::size_t native_operations(const Tape& tape);

/// A literal for each of the tape's constants, and an entry of `s` for any other slot.
[[nodiscard]] CText::Operand slot_operands(const Tape& tape);

/// A function of the type Tape::Native.
[[nodiscard]] std::string native_routine(CText& c, const Tape& tape, const std::string& name);

}  // namespace wellposed
