// Newton's method for z = g(z, a), in memory that the caller lends.
#pragma once

#include "../../core/matrix.hpp"
#include "../graph/derivative.hpp"
#include "tape.hpp"

namespace wellposed {

/// The slots of its tapes hold z, then a, then what they compute.
struct LoopTapes {
  LoopTapes(Graph& graph, const Exprs& a, const Exprs& z, const Exprs& g);

  Index unknowns;
  Index arguments;
  Tape images;
  Tape slopes;                    ///< ∂g/∂z and ∂g/∂a
  std::vector<Partial> partials;  ///< where each slope belongs; their values are not kept
  std::size_t slots = 0;
  bool is_smooth = true;
};

class Newton {
 public:
  using View = Eigen::Map<Vector>;

  [[nodiscard]] static std::size_t memory_size(const LoopTapes& loop) {
    return loop.slots + loop.unknowns * (loop.unknowns + 5);
  }
  Newton(const LoopTapes& loop, double* memory);

  View z;  ///< the solution, after a search that finds one
  View a;  ///< to be set before a search

  enum class Outcome { nothing, straight, roundabout };
  /// `straight` is by whole steps from `start`; `roundabout` took damping, another start or bisection.
  [[nodiscard]] Outcome search(const View& start);
  /// Takes the Jacobian at z and a. A search that finds a solution has done so.
  void linearize();

  /// The sign of det(I - ∂g/∂z), or 0 where that is singular.
  [[nodiscard]] double orientation() const;
  /// The change of z for a change of a, to first order. Valid until the next search.
  [[nodiscard]] const View& tangent(const View& change);
  /// The size of the terms of each equation, which bounds its rounding. Valid as long.
  [[nodiscard]] const View& term_sizes();

 private:
  double misfit();
  bool is_within(double roundings);
  bool iterate();
  double residual_at(double point);
  bool bisect(double start);

  const LoopTapes& loop_;
  Index n_;
  double* slots_;
  View residual_, step_, from_, sizes_, pivots_;
  Eigen::Map<Matrix> matrix_;
  bool damped_ = false;
};

}  // namespace wellposed
