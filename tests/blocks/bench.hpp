// One block on a test bench. It is named b, and its settings are written as in a file.
#pragma once

#include "../solver/support.hpp"

namespace wellposed::test {

/// `wires` are connections, as in "t -> b".
inline Model bench(const std::string& block, const std::string& wires = "") {
  return compile(from_yaml("blocks: {b: {type: " + block + "}}\nconnections: [" + wires + "]"));
}

/// Rows each 1/8 up to t = 4; they are exact in binary, so a formula can tell which side of a jump one is on.
inline Trajectory drive(const std::string& block, const std::string& wires = "") {
  return simulate(bench(block, wires), {.stop = 4, .interval = 0.125});
}

/// For what needs no integration, and for what does at the default tolerances.
constexpr double rounding = 1e-13;
constexpr double integration = 1e-6;

struct Refusal {
  std::string block;
  std::string message;
  std::string wires = "1 -> b";
};

inline void check_refusals(const std::vector<Refusal>& refusals) {
  for (const Refusal& each : refusals) {
    INFO(each.block);
    CHECK_THROWS_WITH(bench(each.block, each.wires), Says(each.message));
  }
}

}  // namespace wellposed::test
