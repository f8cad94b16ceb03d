// Keeps each nonlinear algebraic loop on the solution that the run has come by, and notices where that one ends.
#pragma once

#include "../../diagrams/compile/program.hpp"

namespace wellposed {

class LoopWatch {
 public:
  /// `slots` are those of the run.
  LoopWatch(const Program& program, std::vector<double>& slots);

  [[nodiscard]] bool empty() const { return loops_.empty(); }

  /// Solves the loops at the point that the slots hold, which the run has really reached. Warns, once for each loop,
  /// if it has jumped to another solution since the last call.
  void follow(Warnings& warnings);
  /// Forgets the solutions since then. A loop would otherwise take the one that a trial step found in the future.
  void rewind();

 private:
  struct Watched {
    Slot scratch = 0;
    std::uint32_t origin = 0;
    std::vector<double> anchor;  // its scratch after `follow`
    bool warned = false;
  };

  const Program& program_;
  std::vector<double>& slots_;
  std::vector<Watched> loops_;
  std::optional<double> followed_at_;
};

}  // namespace wellposed
