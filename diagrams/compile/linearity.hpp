// Whether the blocks and wires of a diagram are linear in their signals and states.
#pragma once

#include "../../blocks/equations.hpp"

namespace wellposed {

/// Each is the first block or wire to blame, or null.
struct Linearity {
  const Origin* nonlinear = nullptr;
  const Origin* time_varying = nullptr;
};

/// Of equations whose wiring is not yet resolved. The ports in `ignored` are not looked at. If `moving` is given,
/// by node, the other signals count as functions of time.
[[nodiscard]] Linearity judge_linearity(const Equations& equations, const std::vector<PortId>& ignored = {},
                                        const std::vector<bool>& moving = {});

}  // namespace wellposed
