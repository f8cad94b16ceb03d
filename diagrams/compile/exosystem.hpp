// Functions of time as the states of a linear system: each brings its derivatives until those repeat, so a sine brings
// its cosine and a ramp its slope.
#pragma once

#include <unordered_set>

#include "../../core/sparse.hpp"
#include "../../equations/graph/affine.hpp"
#include "../../equations/graph/derivative.hpp"
#include "program.hpp"

namespace wellposed {

using Triplets = std::vector<Eigen::Triplet<double>>;

[[nodiscard]] SparseMatrix from_triplets(std::size_t rows, std::size_t columns, const Triplets& entries);

/// A matrix: the sum of numbers, and of functions of the open parameters.
struct Coefficients {
  Triplets fixed;  ///< with an entry, if only 0, wherever `open` has one
  std::vector<Partial> open;
};

/// Builds z = [states; drivers].
class Exosystem {
 public:
  Exosystem(Graph& graph, const Equations& equations, const std::vector<State>& states);

  /// Appends to `matrix` the rows that give `roots` from z, which grows as needed. Gives the first part of them that
  /// cannot be had so, if any.
  std::optional<NodeId> add(const Exprs& roots, Coefficients& matrix);
  [[nodiscard]] std::size_t size() const { return places_.size(); }

  Exprs drivers;
  int degree = 0;         ///< the most factors of one driver
  Coefficients dynamics;  ///< the rows of z' for the drivers

 private:
  std::optional<NodeId> add_row(const Affine& form, std::size_t row, Coefficients& matrix, int depth);
  bool admit(NodeId atom, int depth);
  bool is_smooth_in_time(NodeId atom);

  Graph& graph_;
  Rewrite rate_;
  std::unordered_map<NodeId, std::size_t> places_;
  std::unordered_set<NodeId> smooth_;
  std::size_t first_of_driver_ = 0;
};

}  // namespace wellposed
