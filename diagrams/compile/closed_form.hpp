// A model between instants as one homogeneous linear system, z' = M z, where there is one.
//
// z holds the states, and then the exosystem that drives them. So the matrix exponential is exact for the sources too.
#pragma once

#include "../../core/sparse.hpp"
#include "program.hpp"

namespace wellposed {

struct ClosedForm {
  explicit ClosedForm(const Program& program);

  std::optional<Diagnostic> obstacle;  ///< why there is none; then the rest is empty
  SparseMatrix M;
  Tape drivers;              ///< the entries of z after the states
  double growth = 0;         ///< the largest a of a driver e^(a t), or 0
  bool has_outputs = false;  ///< whether the outputs are C z
  SparseMatrix C;
};

}  // namespace wellposed
