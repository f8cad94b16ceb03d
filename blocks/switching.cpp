// Blocks with corners and jumps. They need no code to locate them: each comparison, min and max is a surface.
#include <fmt/core.h>

#include <numeric>

#include "block.hpp"

namespace wellposed {
namespace {

Expr saturation_law(Channel& c) {
  require_limits(c);
  return clamp(c.input(), c["min"], c["max"]);
}

Expr quantizer_law(Channel& c) {
  c.block.require(less(0, c["interval"]), "interval", "must be positive");
  return c["interval"] * apply(Op::round, c.input() / c["interval"]);
}

Expr relay_law(Channel& c) {
  c.block.require(less_equal(c["off_below"], c["on_above"]), "off_below", "must not be above 'on_above'");
  const Expr was_on = c.block.memory(c.block.flag("initial") ? 1 : 0);
  const Expr on = select(less(c["on_above"], c.input()), 1, select(less(c.input(), c["off_below"]), 0, was_on));
  c.block.remember(was_on, on);
  return select(on, c["high"], c["low"]);
}

// y is u, kept inside the cone that the slopes open from the last instant. A new cone starts wherever u meets an
// edge, or becomes too fast to follow.
Expr rate_limiter_law(Channel& c) {
  Block& b = c.block;
  const Expr rise = c["rise"];
  const Expr fall = b.has("fall") ? c["fall"] : rise;
  b.require(less_equal(0, rise), "rise", "must not be negative");
  if (b.has("fall"))
    b.require(less_equal(0, fall), "fall", "must not be negative: it is the size of the falling slope");
  const Expr started = b.memory(0, 1);
  const Expr since = b.memory(0, -1e100);
  const Expr last = b.memory(0);
  const Expr apex = select(started, last, b.has("initial") ? c["initial"] : 0);
  const Expr elapsed = started * (b.time() - since);
  const Expr limited = clamp(c.input(), fall.is(HUGE_VAL) ? -fall : apex - fall * elapsed,
                             rise.is(HUGE_VAL) ? rise : apex + rise * elapsed);
  const Expr y = b.has("initial") ? limited : select(started, limited, c.input());
  b.remember(started, 1);
  b.remember(since, b.time());
  b.remember(last, y);
  if (!rise.is(HUGE_VAL)) b.watch_turns(c.input() - rise * b.time());
  if (!fall.is(HUGE_VAL)) b.watch_turns(c.input() + fall * b.time());
  return y;
}

// y stays where u last turned, until the gap closes.
Expr backlash_law(Channel& c) {
  c.block.require(less_equal(0, c["width"]), "width", "must not be negative");
  if (c["width"].is(0)) return c.input();
  c.block.require(c["width"], "width", "changes the form of the block");  // where an open parameter makes it 0
  const Expr last = c.block.memory(c["initial"]);
  // In this order, y is the memory itself at either edge of the gap.
  const Expr y = apply(Op::min, c.input() + c["width"] / 2, apply(Op::max, last, c.input() - c["width"] / 2));
  c.block.remember(last, y);
  c.block.watch_turns(c.input());
  return y;
}

Numbers breakpoints(Block& b, std::string_view key) {
  auto points = std::make_shared<const std::vector<double>>(b.numbers(key));
  if (std::ranges::adjacent_find(*points, std::greater_equal()) != points->end()) b.refuse(key, "must rise strictly");
  return points;
}

// Bilinear: along x2 in each of the two neighbouring rows, then along x1 between them.
void define_lookup_2d(Block& b) {
  const Numbers x1 = breakpoints(b, "x1");
  const Numbers x2 = breakpoints(b, "x2");
  const Index n1 = std::ssize(*x1);
  const Index n2 = std::ssize(*x2);
  const Matrix y = b.value("y").matrix();
  if (y.rows() != n1 || y.cols() != n2) {
    b.refuse("y", fmt::format("is {}, but needs to be {} by {}: its rows follow 'x1'", b.value("y").shape(), n1, n2));
  }
  const auto corners = std::make_shared<const std::vector<double>>(y.data(), y.data() + y.size());
  b.by_element(
      [=](Channel& c) {
        // The place on an axis, counted in points: its whole part and its fraction.
        const auto place = [](const Numbers& axis, const Expr& u) {
          auto numbers = std::make_shared<std::vector<double>>(axis->size());
          std::iota(numbers->begin(), numbers->end(), 0.0);
          const Expr segment = look_up(Op::segment, axis, u);
          const Expr whole = look_up(Op::element, numbers, segment - 1);
          return std::tuple(whole, look_up(Op::element, numbers, segment),
                            follow(axis, numbers, false, segment, u) - whole);
        };
        const auto [i0, i1, p] = place(x1, c.input(0));
        const auto [j0, j1, q] = place(x2, c.input(1));
        const auto at = [&](const Expr& i, const Expr& j) { return look_up(Op::element, corners, i + n1 * j); };
        return (1 - p) * ((1 - q) * at(i0, j0) + q * at(i0, j1)) + p * ((1 - q) * at(i1, j0) + q * at(i1, j1));
      },
      {"u1", "u2"});
}

void define_lookup(Block& b) {
  b.exclude("x", {"x1", "x2"});
  if (b.has("x1") || b.has("x2")) return define_lookup_2d(b);
  const Numbers x = breakpoints(b, "x");
  const auto y = std::make_shared<const std::vector<double>>(b.numbers("y"));
  if (y->size() != x->size()) b.refuse("y", fmt::format("has {} entries, but 'x' has {}", y->size(), x->size()));
  b.by_element([x, y](Channel& c) { return follow(x, y, false, look_up(Op::segment, x, c.input()), c.input()); });
}

}  // namespace

BlockFamily switching_blocks() {
  using enum Setting::Kind;
  constexpr auto required = Setting::required;
  constexpr auto optional = Setting::optional;
  return {"Switching",
          {{"saturation",
            "`clamp(u, min, max)`",
            {{"min", limit, "-inf", "the lower limit"}, {"max", limit, "inf", "the upper limit"}},
            [](Block& b) { b.by_element(saturation_law); },
            "min: -1, max: 1"},
           {"dead_zone",
            "`u - clamp(u, min, max)`",
            {{"min", limit, "-inf", "the lower edge"}, {"max", limit, "inf", "the upper edge"}},
            [](Block& b) { b.by_element([](Channel& c) { return c.input() - saturation_law(c); }); },
            "min: -0.1, max: 0.1"},
           {"quantizer",
            "The nearest multiple of `interval`.",
            {{"interval", spread, required, "positive"}},
            [](Block& b) { b.by_element(quantizer_law); },
            "interval: 0.25"},
           {"lookup",
            "Linear between points, with the ends held.",
            {{"x", value, optional, "rising"},
             {"y", value, required, "a value for each `x`, or a matrix whose rows follow `x1`"},
             {"x1", value, optional, "in place of `x`, for two inputs"},
             {"x2", value, optional, "with `x1`"}},
            define_lookup,
            "x: [0, 1, 2], y: [0, 1, 4]",
            "u, or u1, u2 → y"},
           {"relay",
            "A switch with hysteresis.",
            {{"on_above", spread, required, "it turns on as `u` passes this"},
             {"off_below", spread, required, "it turns off as `u` passes this"},
             {"high", spread, "1", "the output while on"},
             {"low", spread, "0", "the output while off"},
             {"initial", flag, "false", "whether it starts on, where `u` starts between the two"}},
            [](Block& b) { b.by_element(relay_law); },
            "on_above: 0.5, off_below: -0.5"},
           {"rate_limiter",
            "Ideal: `y = u` while the slope stays within [-fall, rise].",
            {{"rise", limit, required, "the steepest rise"},
             {"fall", limit, optional, "the steepest fall, as a positive number; by default `rise`"},
             {"initial", spread, optional, "by default `u` at the start"}},
            [](Block& b) { b.by_element(rate_limiter_law); },
            "rise: 2"},
           {"backlash",
            "Ideal: `y` moves only when `u - y` reaches ±width/2.",
            {{"width", spread, required, "of the whole gap"},
             {"initial", spread, "0", "where `y` starts, if within reach"}},
            [](Block& b) { b.by_element(backlash_law); },
            "width: 0.2"}}};
}

}  // namespace wellposed
