#include <random>

#include "../../equations/graph/algebra.hpp"
#include "../../equations/machine/interval.hpp"
#include "../catch.hpp"

using namespace wellposed;

TEST_CASE("the enclosure of each operation holds its values, and little else") {
  Graph graph;
  const Expr x = graph.variable(role_state);
  const Expr y = graph.variable(role_state);
  const Expr positive = 0.1 + x * x;
  Exprs roots{x * y,
              3 - 2 * x + y / 7,
              y / positive,
              apply(Op::power, positive, y),
              apply(Op::tan, x / 5),
              apply(Op::asin, x / 7),
              apply(Op::acos, x / 7),
              apply(Op::power, positive, -1.5)};
  for (const double exponent : {5, 6}) roots.push_back(apply(Op::power, x, exponent));
  for (const Op op : {Op::sin, Op::cos, Op::atan, Op::sinh, Op::cosh, Op::tanh, Op::exp}) roots.push_back(apply(op, x));
  for (const Op op : {Op::log, Op::log10, Op::sqrt}) roots.push_back(apply(op, positive));
  Layout layout;
  layout.place(x);
  layout.place(y);
  const Tape tape = record(graph, roots, layout);
  std::vector<double> slots;
  tape.load(slots);

  std::mt19937 random(5);
  std::uniform_real_distribution draw(-6.0, 6.0);
  for (int trial = 0; trial < 40; ++trial) {
    std::vector<Bounds> ranges(tape.size);
    for (const int k : {0, 1}) ranges[k] = Bounds::between(draw(random), draw(random));
    enclose(tape, ranges.data());
    std::vector<Bounds> seen(roots.size(), {HUGE_VAL, -HUGE_VAL});
    for (int i = 0; i <= 1001; ++i) {
      for (const double end : {ranges[1].low, ranges[1].high}) {
        slots[0] = i > 1000 ? std::clamp(0.0, ranges[0].low, ranges[0].high)
                            : std::lerp(ranges[0].low, ranges[0].high, i / 1000.0);
        slots[1] = end;
        tape.run(slots.data(), Changed::parameters);
        for (std::size_t k = 0; k < roots.size(); ++k) {
          seen[k] = {std::min(seen[k].low, slots[tape.results[k]]), std::max(seen[k].high, slots[tape.results[k]])};
        }
      }
    }
    for (std::size_t k = 0; k < roots.size(); ++k) {
      CAPTURE(trial, k);
      CHECK_THAT(ranges[tape.results[k]].low, WithinRel(seen[k].low, 1e-4));
      CHECK_THAT(ranges[tape.results[k]].high, WithinRel(seen[k].high, 1e-4));
    }
  }
}
