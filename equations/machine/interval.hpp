// A tape run on ranges of numbers.
#pragma once

#include "../graph/bounds.hpp"
#include "tape.hpp"

namespace wellposed {

[[nodiscard]] inline bool can_enclose(Op op) { return is_linear(op) || row_of(op).interval != nullptr; }

/// As Tape::run, for all stages of a tape of such operations.
void enclose(const Tape& tape, Bounds* slots);

}  // namespace wellposed
