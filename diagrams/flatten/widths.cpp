#include "widths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <queue>
#include <unordered_set>
#include <utility>

#include "../../core/limits.hpp"
#include "../../equations/language/builtins.hpp"
#include "../../equations/language/evaluate.hpp"

namespace wellposed {
namespace {

class WidthInference {
  using Kind = Expression::Kind;
  static constexpr Index unknown = 0;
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

  void run() {
    propagate();
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      netlist_.ports[port].width_is_guessed = netlist_.width(port) == unknown;
    }
    const auto is_open_state = [](const Port& port) { return port.is_scalar_state && port.width_is_guessed; };
    if (guesses_.empty() || std::ranges::none_of(netlist_.ports, is_open_state)) return guess(faults_);

    const auto guesses = guesses_;
    Faults unheard;
    grow_from_one(unheard);
    std::map<PortId, Index> states;
    for (PortId port = 0; port < netlist_.ports.size(); ++port) {
      if (is_open_state(netlist_.ports[port])) states[port] = netlist_.width(port);
    }
    const auto guess_around_states = [&](Faults& faults) {
      for (Port& port : netlist_.ports) port.width = port.width_is_guessed ? unknown : port.width;
      std::ranges::fill(cause_, no_wire);
      guesses_ = guesses;
      for (const auto& [port, width] : states) assign(port, width);
      propagate();
      guess(faults);
    };
    guess_around_states(unheard);
    const std::unordered_set<PortId> unfit = around_misfits();
    if (unfit.empty() && !unheard.any()) return;
    for (const PortId port : unfit) states.erase(port);
    guess_around_states(faults_);
  }

 private:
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
    try {
      return known ? evaluate(part,
                              [&](PortId port) { return Value(Matrix::Ones(netlist_.width(port), 1).eval(), true); })
                         .size()
                   : unknown;
    } catch (const Error&) {
      return unknown;
    }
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
};

}  // namespace

void infer_widths(Netlist& netlist, Faults& faults) { WidthInference(netlist, faults).run(); }

}  // namespace wellposed
