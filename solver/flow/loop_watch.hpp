// Keeps each nonlinear algebraic loop on the solution that the run has come by, and notices where that one ends.
#pragma once

#include "../../diagrams/compile/program.hpp"

namespace wellposed {

class LoopWatch {
 public:
  explicit LoopWatch(const Program& program);

  [[nodiscard]] bool empty() const { return loops_.empty(); }

  /// Solves the loops at the point that the slots hold, which the run has really reached. Warns, once for each loop,
  /// if it has jumped to another solution since the last call.
  void follow(const Program& program, double* slots, Warnings& warnings);
  /// Forgets the solutions since then. A loop would otherwise take the one that a trial step found in the future.
  void rewind(double* slots) const;

 private:
  struct Watched {
    Slot scratch = 0;
    std::uint32_t origin = 0;
    std::vector<double> anchor;  // its scratch after `follow`
    bool warned = false;
  };

  std::vector<Watched> loops_;
  std::optional<double> followed_at_;
};

}  // namespace wellposed
