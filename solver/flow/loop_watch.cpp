#include "loop_watch.hpp"

#include <fmt/core.h>

#include <set>

#include "../../equations/graph/opaque.hpp"
#include "../../equations/machine/fixed_point.hpp"

namespace wellposed {
namespace {

Diagnostic jump_of_loop(const Origin& loop, double after, double before) {
  const std::string first = fmt::format("{:.6g}", after);
  const std::string last = fmt::format("{:.6g}", before);
  return {fmt::format("{} has several solutions; the one that it follows ends {}, and it jumps to another", loop.name,
                      first == last ? "at t = " + last : fmt::format("between t = {} and {}", first, last)),
          loop.where, "to decide how it jumps, put a fast lag into the loop, such as 1/(tau*s + 1)"};
}

}  // namespace

LoopWatch::LoopWatch(const Program& program) {
  std::set<Slot> seen;
  for (const Tape* tape : program.tapes()) {
    for (std::size_t k = 0; k < tape->code.size() && !tape->calls.empty(); ++k) {
      if (tape->code[k].op != Op::call) continue;
      const Tape::Call& call = tape->calls[tape->code[k].a];
      if (!call.function->is_loop() || !seen.insert(call.scratch).second) continue;
      loops_.push_back({call.scratch, tape->origins[k], std::vector<double>(call.function->scratch_size())});
    }
  }
}

void LoopWatch::follow(const Program& program, double* slots, Warnings& warnings) {
  const double t = slots[time_slot];
  program.loop_solutions.run(slots);
  for (Watched& loop : loops_) {
    // While the start settles, there is no solution yet that the run has come by.
    const bool jumped = std::exchange(slots[loop.scratch + loop_has_jumped], 0) != 0;
    if (jumped && followed_at_ && !std::exchange(loop.warned, true)) {
      warnings.push_back(jump_of_loop(program.equations->origins[loop.origin], *followed_at_, t));
    }
    std::copy_n(slots + loop.scratch, loop.anchor.size(), loop.anchor.begin());
  }
  followed_at_ = t;
}

void LoopWatch::rewind(double* slots) const {
  for (const Watched& loop : loops_) std::ranges::copy(loop.anchor, slots + loop.scratch);
}

}  // namespace wellposed
