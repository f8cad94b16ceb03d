// The parts of smooth equations that can hide a pulse between the points at which a step evaluates them.
//
// A narrow pulse needs a function that is flat nearly everywhere, such as exp(-x), tanh or 1/x, or one that repeats.
// Each of those has a scale of its own on which it changes. A step that takes none of them across more than a few
// units of that scale leaps over nothing, whatever the pulse's height.
#pragma once

#include "interval.hpp"

namespace wellposed {

struct Pulses {
  Tape leaves;  ///< over the model's slots: the values that `shapes` starts from
  Tape shapes;  ///< over slots of its own, of which the first hold the leaves

  [[nodiscard]] bool empty() const { return shapes.code.empty(); }
};

/// The parts of `roots` that are known in advance. The first leaf is the time; the others change only at instants.
[[nodiscard]] Pulses pulses_in_time(Graph& graph, const Exprs& roots, const Expr& time, Layout& layout);

/// The parts that states or delayed values move, and that have the shape of a pulse: a flat function of a square, as in
/// exp(-x^2), or two edges along one signal, as in tanh(x) - tanh(x - 1). The middle of a pulse, or of an edge, is
/// where a leaf changes its sign.
[[nodiscard]] Pulses pulses_in_motion(Graph& graph, const Exprs& roots, Layout& layout);

/// Tells whether ranges of the leaves are narrow enough.
class PulseGauge {
 public:
  explicit PulseGauge(const Pulses& pulses);

  /// To be set before each question.
  [[nodiscard]] std::span<Bounds> leaves() { return {slots_.data(), leaves_}; }
  /// The origin of a function that the ranges take too far, if there is one.
  [[nodiscard]] std::optional<std::uint32_t> unresolved();

 private:
  const Tape* shapes_;
  std::size_t leaves_;
  std::vector<Bounds> slots_;
  std::vector<char> matters_;
};

}  // namespace wellposed
