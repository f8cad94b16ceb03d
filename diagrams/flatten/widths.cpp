#include "widths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <map>
#include <numeric>
#include <queue>
#include <set>
#include <unordered_set>
#include <utility>

#include "../../core/limits.hpp"
#include "../../equations/language/builtins.hpp"
#include "../../equations/language/evaluate.hpp"

namespace wellposed {
namespace {

using Kind = Expression::Kind;
constexpr Index unknown = 0;

// The size of the value where the ports have those widths; unknown if it has none.
Index size_of(const Expression& part, const std::function<Index(PortId)>& width) {
  try {
    return evaluate(part, [&](PortId port) { return Value(Matrix::Ones(width(port), 1).eval(), true); }).size();
  } catch (const Error&) {
    return unknown;
  }
}

class WidthInference {
  static constexpr std::size_t no_wire = SIZE_MAX;

 public:
  WidthInference(Netlist& netlist, Faults& faults)
      : netlist_(netlist),
        faults_(faults),
        touching_(netlist.ports.size()),
        queued_(netlist.wires.size()),
        cause_(netlist.wires.size(), no_wire) {
    for (std::size_t i = 0; i < netlist.wires.size(); ++i) {
      const auto touch = [&](PortId port) { touching_[netlist.ports[port].like].push_back(i); };
      touch(netlist.wires[i].to);
      walk(netlist.wires[i].from, [&](const Expression& part) {
        if (part.kind == Kind::port) touch(part.port);
      });
      enqueue(i);
    }
  }

  std::vector<PortId> run(const std::vector<PortId>& free) {
    std::vector<bool> scalar(netlist_.ports.size());
    for (PortId port = 0; port < scalar.size(); ++port) scalar[port] = netlist_.width(port) == unknown;
    settle(free);
    if (faults_.any()) return {};
    for (const PortId port : free) scalar[port] = scalar[port] && netlist_.ports[port].width_is_guessed;
    for (PortId port = 0; port < scalar.size(); ++port) scalar[port] = scalar[port] && netlist_.ports[port].width > 1;
    return narrow_states(std::move(scalar));
  }

 private:
  void settle(const std::vector<PortId>& free) {
    propagate();
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      netlist_.ports[port].width_is_guessed = netlist_.width(port) == unknown;
    }
    const auto is_open_state = [](const Port& port) { return port.is_scalar_state && port.width_is_guessed; };
    if (guesses_.empty() || std::ranges::none_of(netlist_.ports, is_open_state)) return guess(faults_);

    const auto guesses = guesses_;
    std::map<PortId, Index> kept;
    const auto start_again = [&] {
      for (Port& port : netlist_.ports) port.width = port.width_is_guessed ? unknown : port.width;
      std::ranges::fill(cause_, no_wire);
      guesses_ = guesses;
      for (const auto& [port, width] : kept) assign(port, width);
      propagate();
    };
    Faults unheard;
    guess(unheard);
    for (const PortId port : free) {
      if (netlist_.width(port) > 1) kept[port] = netlist_.width(port);
    }
    start_again();
    grow_from_one(unheard);
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      if (is_open_state(netlist_.ports[port])) kept[port] = netlist_.width(port);
    }
    start_again();
    guess(unheard);
    const std::unordered_set<PortId> unfit = around_misfits();
    if (unfit.empty() && !unheard.any()) return;
    for (const PortId port : unfit) kept.erase(port);
    start_again();
    guess(faults_);
  }

  // Of the wide ports that might be `scalar`, finds those that only scalars drive. Each group of them that holds a
  // state becomes scalar if it can. Gives the states of the others.
  std::vector<PortId> narrow_states(std::vector<bool> scalar) {
    const auto is_state = [&](PortId port) { return scalar[port] && netlist_.ports[port].is_scalar_state; };
    std::vector<PortId> states;
    for (PortId port = 0; port < scalar.size(); ++port) {
      if (is_state(port)) states.push_back(port);
    }
    if (states.empty()) return states;
    const auto narrow = [&](PortId port) { return scalar[netlist_.ports[port].like] ? 1 : netlist_.width(port); };
    for (std::size_t i = 0; i < netlist_.wires.size(); ++i) enqueue(i);
    while (!pending_.empty()) {
      const Wire& wire = dequeue();
      const PortId to = netlist_.ports[wire.to].like;
      if (!scalar[to] || size_of(wire.from, narrow) == 1) continue;
      scalar[to] = false;
      for (const std::size_t next : touching_[to]) enqueue(next);
    }
    for (const PortId state : states) {
      if (scalar[state]) narrow_group(state, scalar, narrow);
    }
    std::erase_if(states, [&](PortId state) { return !widened_.contains(state); });
    return states;
  }

  // Takes the ports that hang together with `state` out of `scalar`, and narrows them all or none. A source among them
  // keeps its width, since each of its entries is an input of the linear system.
  void narrow_group(PortId state, std::vector<bool>& scalar, const std::function<Index(PortId)>& narrow) {
    std::set<PortId> group;
    std::set<std::size_t> wires;
    std::vector<PortId> ahead{state};
    bool can = true;
    while (!ahead.empty()) {
      const PortId port = netlist_.ports[ahead.back()].like;
      ahead.pop_back();
      if (!scalar[port] || !group.insert(port).second) continue;
      bool is_driven = false;
      for (const std::size_t i : touching_[port]) {
        const Wire& wire = netlist_.wires[i];
        is_driven |= netlist_.ports[wire.to].like == port;
        if (!wires.insert(i).second) continue;
        can = can && survives(wire, narrow);
        ahead.push_back(wire.to);
        walk(wire.from, [&](const Expression& part) {
          if (part.kind == Kind::port) ahead.push_back(part.port);
        });
      }
      can &= is_driven;
    }
    for (const PortId port : group) scalar[port] = false;
    if (!can) return widened_.merge(group);
    for (const PortId port : group) netlist_.width(port) = 1;
    for (const std::size_t i : wires) netlist_.wires[i].spreads = true;
  }

  // Whether the wire fits, and each part of it keeps its size or becomes a scalar at the `narrow` widths.
  bool survives(const Wire& wire, const std::function<Index(PortId)>& narrow) {
    const Index width = by_trial(wire.from);
    bool same = width == netlist_.width(wire.to) || (wire.spreads && width == 1);
    walk(wire.from, [&](const Expression& part) {
      if (!same || part.kind == Kind::row || part.kind == Kind::range || part.kind == Kind::none) return;
      const Index size = size_of(part, narrow);
      same = (size == 1 && part.kind != Kind::index) || size == by_trial(part);
    });
    return same;
  }

  void guess(Faults& faults) {
    while (!guesses_.empty()) {
      const auto [part, width] = guesses_.front();
      guesses_.pop();
      demand(*part, width);
      propagate();
    }
    grow_from_one(faults);
  }

  // The ports of guessed width that hang together with a wire that does not fit.
  std::unordered_set<PortId> around_misfits() {
    std::unordered_set<PortId> ports;
    std::vector<bool> seen(netlist_.wires.size());
    std::vector<std::size_t> wires;
    const auto reach = [&](PortId port) {
      if (!netlist_.ports[port].width_is_guessed || !ports.insert(netlist_.ports[port].like).second) return;
      const std::vector<std::size_t>& more = touching_[netlist_.ports[port].like];
      wires.insert(wires.end(), more.begin(), more.end());
    };
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      if (!netlist_.ports[port].width_is_guessed) continue;
      for (const std::size_t i : touching_[port]) {
        if (seen[i]) continue;
        seen[i] = true;
        const Wire& wire = netlist_.wires[i];
        const Index width = by_trial(wire.from);
        if (width != netlist_.width(wire.to) && !(wire.spreads && width == 1)) wires.push_back(i);
      }
    }
    while (!wires.empty()) {
      const std::size_t i = wires.back();
      wires.pop_back();
      if (!seen[i]) continue;
      seen[i] = false;
      reach(netlist_.wires[i].to);
      walk(netlist_.wires[i].from, [&](const Expression& part) {
        if (part.kind == Kind::port) reach(part.port);
      });
    }
    return ports;
  }

  void enqueue(std::size_t wire) {
    if (!queued_[wire]) pending_.push(wire);
    queued_[wire] = true;
  }

  const Wire& dequeue() {
    current_ = pending_.front();
    pending_.pop();
    queued_[current_] = false;
    return netlist_.wires[current_];
  }

  void assign(PortId port, Index width) {
    if (width > limits::signals) {
      throw InvalidInput(fmt::format("{} would have width {}, past the limit of {} million scalar signals",
                                     netlist_.ports[port].name, width, limits::signals / 1'000'000),
                         netlist_.ports[port].where);
    }
    netlist_.width(port) = width;
    for (const std::size_t wire : touching_[netlist_.ports[port].like]) enqueue(wire);
  }

  void propagate() {
    while (!pending_.empty()) {
      const Wire& wire = dequeue();
      const Index width = infer(wire.from);
      if (netlist_.width(wire.to) != unknown) {
        if (width != unknown) continue;
        if (wire.spreads && netlist_.width(wire.to) > 1) {
          guesses_.emplace(&wire.from, netlist_.width(wire.to));
        } else {
          demand(wire.from, netlist_.width(wire.to));
        }
      } else if (width > (wire.spreads ? 1 : unknown)) {
        assign(wire.to, width);
      }
    }
  }

  void grow_from_one(Faults& faults) {
    std::vector<bool> open(netlist_.ports.size());
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      open[port] = netlist_.ports[port].like == port && netlist_.width(port) == unknown;
      if (open[port]) assign(port, 1);
    }
    std::vector<unsigned> growths(netlist_.wires.size());
    while (!pending_.empty()) {
      const Wire& wire = dequeue();
      const PortId to = netlist_.ports[wire.to].like;
      const Index width = open[to] ? infer(wire.from) : unknown;
      if (width <= netlist_.width(to)) continue;
      const unsigned count = ++growths[current_];
      const bool suspect = (count >= 4 && std::has_single_bit(count)) || width > limits::signals;
      if (const std::size_t culprit = suspect ? widening_in_loop() : no_wire; culprit != no_wire) {
        const Wire& widening = netlist_.wires[culprit];
        faults.add({fmt::format("no width fits {}: the signal grows each time round its loop",
                                netlist_.ports[widening.to].name),
                    widening.from.where, "feed back only a part, as in x[0]"});
        for (std::size_t at = culprit; at != no_wire; at = std::exchange(cause_[at], no_wire)) {
          open[netlist_.ports[netlist_.wires[at].to].like] = false;
        }
        if (!open[to]) continue;
      }
      assign(to, width);
      for (const std::size_t next : touching_[to]) {
        if (reads(netlist_.wires[next].from, to)) cause_[next] = current_;
      }
    }
  }

  [[nodiscard]] bool reads(const Expression& part, PortId port) const {
    if (part.kind == Kind::port) return netlist_.ports[part.port].like == port;
    return std::ranges::any_of(part.operands, [&](const Expression& operand) { return reads(operand, port); });
  }

  static bool joins(const Expression& part) {
    return part.kind == Kind::brackets || rule_of(part) == Builtin::Width::total ||
           std::ranges::any_of(part.operands, joins);
  }

  // Where the causes of the current wire's growth run in a circle, the wire on it that joins signals.
  [[nodiscard]] std::size_t widening_in_loop() const {
    std::unordered_set<std::size_t> seen;
    std::size_t at = current_;
    while (at != no_wire && seen.insert(at).second) at = cause_[at];
    if (at == no_wire) return no_wire;
    const std::size_t start = at;
    do {
      at = cause_[at];
    } while (at != start && !joins(netlist_.wires[at].from));
    return at;
  }

  static std::optional<Builtin::Width> rule_of(const Expression& part) {
    if (part.kind == Kind::sum || part.kind == Kind::power) return Builtin::Width::by_element;
    if (part.kind != Kind::call) return std::nullopt;
    const Builtin& builtin = *find_builtin(part.text);
    const bool reduces = builtin.width == Builtin::Width::by_element && builtin.most > 1 && part.operands.size() == 1;
    return reduces ? Builtin::Width::scalar : builtin.width;
  }

  static bool may_be_a_row(const Expression& part) {
    if (part.kind == Kind::transpose || part.kind == Kind::brackets || part.value.is_typed_row()) return true;
    if (part.kind == Kind::index || rule_of(part) == Builtin::Width::scalar) return false;
    return std::ranges::any_of(part.operands, may_be_a_row);
  }

  // Where no rule applies: the size of the value, once all its ports are known.
  Index by_trial(const Expression& part) {
    bool known = true;
    walk(part,
         [&](const Expression& each) { known &= each.kind != Kind::port || netlist_.width(each.port) != unknown; });
    return known ? size_of(part, [&](PortId port) { return netlist_.width(port); }) : unknown;
  }

  // The width of `part`; on the way, demands what it implies of its operands whatever the result is.
  Index infer(const Expression& part) {
    if (part.kind == Kind::value) return part.value.size();
    if (part.kind == Kind::port) return netlist_.width(part.port);
    const std::vector<Expression>& x = part.operands;
    std::vector<Index> widths;
    widths.reserve(x.size());
    for (const Expression& operand : x) widths.push_back(infer(operand));
    if (part.kind == Kind::row || part.kind == Kind::range || part.kind == Kind::none) return unknown;
    const bool known = std::ranges::count(widths, unknown) == 0;
    const Index widest = widths.empty() ? unknown : std::ranges::max(widths);
    if (part.kind == Kind::quotient) demand(x[1], 1);
    if (part.kind == Kind::quotient || part.kind == Kind::transpose) return widths[0];
    if (part.kind == Kind::product) return infer_product(part, widths[0], widths[1]);
    if (part.kind == Kind::index && x.size() == 2 && x[0].kind == Kind::port && x[1].kind == Kind::value) return 1;
    const auto rule = rule_of(part);
    if (rule == Builtin::Width::scalar) {
      if (x.size() == 2 && widest != unknown) demand(x[widths[0] == unknown ? 0 : 1], widest);
      return 1;
    }
    if (rule == Builtin::Width::total) return known ? std::accumulate(widths.begin(), widths.end(), Index{0}) : unknown;
    if (rule != Builtin::Width::by_element) return by_trial(part);
    for (std::size_t i = 0; i < x.size() && widest > 1; ++i) {
      if (widths[i] == unknown) guesses_.emplace(&x[i], widest);
    }
    return known || widest > 1 ? widest : unknown;
  }

  Index infer_product(const Expression& part, Index left, Index right) {
    const Expression& a = part.operands[0];
    if (a.kind == Kind::value && a.value.size() > 1 && !a.value.is_typed_row()) {
      if (right == 1) return left;
      if (right == unknown) demand(part.operands[1], a.value.columns());
      if (right == unknown || right == a.value.columns()) return a.value.rows();
    }
    if (left == 1 || right == 1) return left * right;
    return by_trial(part);
  }

  // What follows where `part` has that width.
  void demand(const Expression& part, Index width) {
    const std::vector<Expression>& x = part.operands;
    if (part.kind == Kind::port && netlist_.width(part.port) == unknown) assign(part.port, width);
    if (part.kind == Kind::quotient) demand(x[0], width);
    const auto rule = rule_of(part);
    if (part.kind != Kind::product && rule != Builtin::Width::by_element && rule != Builtin::Width::total) return;
    // In x'*y, the width of the result says nothing about y.
    if (part.kind == Kind::product && may_be_a_row(x[0])) return;
    std::vector<const Expression*> open;
    Index total = 0;
    Index widest = 1;
    for (const Expression& operand : x) {
      const Index known = infer(operand);
      if (known == unknown) open.push_back(&operand);
      total += known;
      widest = std::max(widest, known);
    }
    for (const Expression* operand : open) {
      if (rule == Builtin::Width::total) {
        if (open.size() == 1 && width > total) demand(*operand, width - total);
        if (width - total == std::ssize(open)) demand(*operand, 1);
      } else if (widest == 1 && (width == 1 || open.size() == 1)) {
        demand(*operand, width);
      } else if (part.kind != Kind::product) {
        guesses_.emplace(operand, width);
      }
    }
  }

  Netlist& netlist_;
  Faults& faults_;
  std::vector<std::vector<std::size_t>> touching_;  // the wires at each port that is `like` itself
  std::vector<bool> queued_;
  std::vector<std::size_t> cause_;  // for each wire, the one that last widened a port that it reads
  std::size_t current_ = no_wire;
  std::queue<std::size_t> pending_;
  std::queue<std::pair<const Expression*, Index>> guesses_;
  std::set<PortId> widened_;  // the ports that only scalars drive, and that stay wide
};

}  // namespace

std::vector<PortId> infer_widths(Netlist& netlist, Faults& faults, const std::vector<PortId>& free) {
  return WidthInference(netlist, faults).run(free);
}

}  // namespace wellposed
