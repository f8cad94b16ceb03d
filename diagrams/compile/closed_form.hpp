// A model between instants as one homogeneous linear system, z' = M z, where there is one.
//
// z holds the states, and then the exosystem that drives them. So the matrix exponential is exact for the sources too.
#pragma once

#include "../../core/sparse.hpp"
#include "program.hpp"

namespace wellposed {

/// Beyond, the exponential is so dear that only a run that asks for `exact` needs the form.
constexpr Index most_states_for_closed_form = 3000;

/// A driver with more factors, such as (t - 5)^20, is a sum of its derivatives that cancels over a long step.
constexpr int plain_degree = 8;

struct ClosedForm {
  /// Adds to `graph`, which is the program's or an extension of it.
  ClosedForm(const Program& program, Graph& graph);

  std::optional<Diagnostic> obstacle;  ///< why there is none; then the rest is empty
  SparseMatrix M;
  Tape drivers;              ///< the entries of z after the states
  double growth = 0;         ///< the largest a of a driver e^(a t), or 0
  int degree = 0;            ///< the most factors of one driver
  bool has_outputs = false;  ///< whether the outputs are C z
  SparseMatrix C;

  /// M and C lack the terms in open parameters, and `growth` is 0, except in what `at` gives.
  struct Place {
    bool in_C = false;
    std::size_t row = 0, column = 0;
  };
  std::vector<Place> open_places;
  Tape open_terms;

  /// Throws InvalidInput where a term is not finite.
  [[nodiscard]] ClosedForm at(std::span<const double> parameters) const;
};

/// For the run that has these slots: the program's own, or one that is worked out now, at the run's parameters.
[[nodiscard]] ClosedForm closed_form_of(const Program& program, std::span<const double> slots);

}  // namespace wellposed
