// A tape run on Taylor series.
#pragma once

#include "../graph/series.hpp"
#include "tape.hpp"

namespace wellposed {

/// Runs the instructions from `begin` to before `end`, for the coefficients up to `order`; the others stay. Past the
/// first, those of a call are not known. A call keeps its scratch in `plain`, the slots of an ordinary run of the same
/// tape.
void expand(const Tape& tape, std::size_t begin, std::size_t end, int order, Series* slots, double* plain);

/// The same for one stage.
inline void expand(const Tape& tape, Changed stage, int order, Series* slots, double* plain) {
  expand(tape, tape.begin_of(stage), tape.end_of(stage), order, slots, plain);
}

}  // namespace wellposed
