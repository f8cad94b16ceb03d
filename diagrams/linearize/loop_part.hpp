// The part of a diagram that makes up a loop. What only feeds the loop, or only reads it, decides nothing of it.
#pragma once

#include "point.hpp"

namespace wellposed {

/// The signals of a port. An output, or an entry such as y[0], stands for the signal that it shows.
[[nodiscard]] Exprs signals_behind(Equations& equations, const NamedPort& port);

/// By node: whether `signals` depend on it, now or through states, delays and events.
[[nodiscard]] std::vector<bool> upstream_of(const Equations& equations, const Exprs& signals);
/// By node: whether it lies on a path from `signals` back to them.
[[nodiscard]] std::vector<bool> loop_through(const Equations& equations, const Exprs& signals);

/// Takes out the states, delays, events and clocks that are not `kept`; such a state is a constant from now on. Each
/// other signal becomes its entry of `constants`, which go by definition, or 0 if that is empty.
void keep_only(Equations& equations, const std::vector<bool>& kept, const Vector& constants = {});

}  // namespace wellposed
