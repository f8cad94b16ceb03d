// The block behind a Callback: its functions are opaque calls in the graph.
#include <fmt/core.h>

#include "../equations/graph/opaque.hpp"
#include "block.hpp"

namespace wellposed {
namespace {

// The results of a callback's rule at (t, x, u).
Exprs call_back(Block& b, const Callback::Rule& rule, Index width, const Exprs& x, const Exprs& u) {
  Exprs arguments{b.time()};
  arguments.insert(arguments.end(), x.begin(), x.end());
  arguments.insert(arguments.end(), u.begin(), u.end());
  const Opaque::Body body = [rule, width, n = std::ssize(x), m = std::ssize(u), path = b.path()](auto in, auto out,
                                                                                                 auto) {
    const Vector result = rule(in[0], Vector::Map(in.data() + 1, n), Vector::Map(in.data() + 1 + n, m));
    if (result.size() != width) {
      throw InvalidInput(
          fmt::format("{}: its callback gave {} values, where {} are needed", path, result.size(), width));
    }
    std::ranges::copy(result, out.begin());
  };
  return b.equations().graph.call(
      std::make_shared<const Opaque>(Opaque::Definition{arguments.size(), static_cast<std::size_t>(width), body}),
      arguments);
}

void define_callback(Block& b) {
  const Callback& callback = *b.around().callbacks.at(b.node("function").text);
  const Index n = callback.initial.size();
  if (n > 0 && !callback.derivative) b.refuse("derivative", "is needed for its states");
  if (n == 0 && !callback.output) b.refuse("output", "is needed where there is no state");
  if (callback.inputs < 0 || callback.outputs < 1) b.refuse("outputs", "must be at least 1, and 'inputs' at least 0");
  const auto u = callback.inputs > 0 ? std::optional(b.add_input("u", callback.inputs)) : std::nullopt;
  const PortId y = b.add_output("y", callback.output ? callback.outputs : n);
  b.then([&b, &callback, n, u, y] {
    Exprs x;
    for (Index i = 0; i < n; ++i) x.push_back(b.state(entry_name(b.path() + ".x", i, n), callback.initial(i)));
    const Exprs input = u ? b[*u] : Exprs{};
    const Exprs rules = n > 0 ? call_back(b, callback.derivative, n, x, input) : Exprs{};
    for (Index i = 0; i < n; ++i) b.evolve(x[i], rules[i]);
    const Exprs outputs =
        callback.output ? call_back(b, callback.output, callback.outputs, x, callback.feedthrough ? input : Exprs{})
                        : x;
    for (Index i = 0; i < std::ssize(outputs); ++i) b.output(y, i, outputs[i]);
  });
}

}  // namespace

const BlockType& callback_block() {
  static const BlockType type{
      "callback", "", with_sampling({{"function", Setting::Kind::structure, Setting::required, ""}}), define_callback};
  return type;
}

}  // namespace wellposed
