#include "../../diagrams/flatten/widths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "../../equations/language/evaluate.hpp"
#include "../catch.hpp"

using namespace wellposed;

namespace {

using Widths = std::vector<Index>;

// Ports named a, b, c..., each with its width or 0, and wires between them.
struct Ports {
  explicit Ports(const Widths& given) {
    for (const Index width : given) netlist.width(netlist.add_port(name(netlist.ports.size()), {})) = width;
  }

  static std::string name(PortId port) { return {static_cast<char>('a' + port)}; }

  Ports& wire(const std::string& from, char to, bool spreads = false) {
    Warnings warnings;
    const NameLookup lookup = [](const std::string& name, const Location&) -> Meaning { return PortId(name[0] - 'a'); };
    netlist.wires.push_back({bind_names(parse_expression(from), lookup, warnings), PortId(to - 'a'), {}, spreads});
    return *this;
  }

  Widths inferred() {
    infer_widths(netlist, faults);
    Widths widths;
    for (PortId port = 0; port < netlist.ports.size(); ++port) widths.push_back(netlist.width(port));
    return widths;
  }

  Netlist netlist;
  Faults faults;
};

// A wire from two ports, with the width that it gives from theirs: 0 where they do not fit it.
struct WireForm {
  const char* text;
  Index (*width)(Index, Index);
};

const std::vector<WireForm> wire_forms{
    {"2*sin({0})", [](Index a, Index) { return a; }},
    {"{0} - {1}", [](Index a, Index b) { return a == b || a == 1 || b == 1 ? std::max(a, b) : 0; }},
    {"{0}/{1}", [](Index a, Index b) { return b == 1 ? a : 0; }},
    {"mux({0}, {1})", [](Index a, Index b) { return a + b; }},
    {"dot({0}, {1})", [](Index a, Index b) -> Index { return a == b ? 1 : 0; }},
    {"{0}[0]", [](Index, Index) -> Index { return 1; }},
    {"ones(2, 3)*{0}", [](Index a, Index) -> Index { return a == 3 ? 2 : 0; }},
};

struct DrawnWire {
  const WireForm* form;
  PortId first, second, to;

  [[nodiscard]] bool fits(const Widths& widths) const {
    return form->width(widths[first], widths[second]) == widths[to];
  }
};

// Five ports up to 3 wide, and wires that fit them. Where there are no loops, only the ports without a wire tell their
// width; otherwise any may.
struct DrawnPorts {
  static constexpr PortId count = 5;
  static constexpr Index widest = 3;

  DrawnPorts(std::mt19937& random, bool loops) {
    for (PortId port = 0; port < count; ++port) truth.push_back(1 + static_cast<Index>(random() % widest));
    given = truth;
    for (PortId to = loops ? 0 : 1; to < count; ++to) {
      const PortId sources = loops ? count : to;
      for (int attempt = 0; attempt < 10; ++attempt) {
        const DrawnWire wire{&wire_forms[random() % wire_forms.size()], random() % sources, random() % sources, to};
        if (!wire.fits(truth)) continue;
        wires.push_back(wire);
        if (!loops) given[to] = 0;
        break;
      }
      if (loops && random() % 3 != 0) given[to] = 0;
    }
    std::ranges::shuffle(wires, random);
    for (const Index width : given) text += fmt::format("{} ", width);
  }

  Ports build() {
    Ports ports(given);
    for (const DrawnWire& wire : wires) {
      const std::string from =
          fmt::format(fmt::runtime(wire.form->text), Ports::name(wire.first), Ports::name(wire.second));
      ports.wire(from, Ports::name(wire.to)[0]);
      text += fmt::format("| {} -> {} ", from, Ports::name(wire.to));
    }
    return ports;
  }

  // By trying each, up to one more than `widest`.
  [[nodiscard]] std::vector<Widths> all_that_fit() const {
    std::vector<Widths> all{given};
    for (PortId port = 0; port < count; ++port) {
      if (given[port] != 0) continue;
      for (Widths widths : std::exchange(all, {})) {
        for (widths[port] = 1; widths[port] <= widest + 1; ++widths[port]) all.push_back(widths);
      }
    }
    for (const DrawnWire& wire : wires) std::erase_if(all, [&](const Widths& widths) { return !wire.fits(widths); });
    return all;
  }

  Widths truth, given;
  std::vector<DrawnWire> wires;
  std::string text;
};

}  // namespace

TEST_CASE("a width passes backward through what has only one way to give it") {
  CHECK(Ports({0, 3}).wire("2*tanh(a) + 1", 'b').inferred() == Widths{3, 3});
  CHECK(Ports({0, 0, 3}).wire("a/b", 'c').inferred() == Widths{3, 1, 3});
  CHECK(Ports({0, 2, 5}).wire("mux(a, b)", 'c').inferred() == Widths{3, 2, 5});
  CHECK(Ports({0, 0, 2}).wire("mux(a, b)", 'c').inferred() == Widths{1, 1, 2});
  CHECK(Ports({0, 0}).wire("ones(2, 3)*a", 'b').inferred() == Widths{3, 2});
  CHECK(Ports({0, 4, 0}).wire("dot(a, b)", 'c').inferred() == Widths{4, 4, 1});
}

TEST_CASE("a reduction says nothing of its operand, and a range has its own length") {
  CHECK(Ports({0, 1, 0}).wire("norm(a)", 'b').wire("[1, 2, 3]", 'a').wire("max(a)", 'c').inferred() == Widths{3, 1, 1});
  CHECK(Ports({5, 0}).wire("a[1:4]", 'b').inferred() == Widths{5, 3});
}

TEST_CASE("an operand by element is as wide as the result, unless a wire says otherwise") {
  Ports guessed({0, 3, 0});
  CHECK(guessed.wire("a + b", 'c').inferred() == Widths{3, 3, 3});
  CHECK(guessed.netlist.ports[0].width_is_guessed);
  CHECK_FALSE(guessed.netlist.ports[2].width_is_guessed);
  CHECK(Ports({0, 3, 0, 1}).wire("a + b", 'c').wire("d", 'a').inferred() == Widths{1, 3, 3, 1});
}

TEST_CASE("a wire that spreads lets a scalar stand for the vector") {
  CHECK(Ports({0, 3, 1}).wire("a", 'b', true).wire("c", 'a').inferred() == Widths{1, 3, 1});
  CHECK(Ports({1, 0, 3}).wire("a", 'b', true).wire("b", 'c').inferred() == Widths{1, 3, 3});
}

TEST_CASE("ports that are alike share one width") {
  Ports ports({0, 0});
  ports.netlist.add_port("c", {}, 0);
  CHECK(ports.wire("mux(c, 1)", 'b').wire("[1, 2]", 'a').inferred() == Widths{2, 3, 2});
}

TEST_CASE("what nothing settles has the least widths that fit") {
  Ports loop({0, 0});
  CHECK(loop.wire("mux(a, a)", 'b').wire("b[0]", 'a').inferred() == Widths{1, 2});
  CHECK_FALSE(loop.faults.any());
}

TEST_CASE("a conflict is left to its wire, and a loop that grows is a fault") {
  Ports conflict({2, 3});
  CHECK(conflict.wire("a", 'b').inferred() == Widths{2, 3});
  CHECK_FALSE(conflict.faults.any());
  Ports growing({0});
  growing.wire("mux(a, 1)", 'a').inferred();
  CHECK_THROWS_WITH(growing.faults.raise(), Says("no width fits a"));
}

TEST_CASE("without loops, random wires in any order give the widths that follow from their sources") {
  std::mt19937 random(1);
  for (int i = 0; i < 500; ++i) {
    DrawnPorts drawn(random, false);
    Ports ports = drawn.build();
    INFO(drawn.text);
    REQUIRE(ports.inferred() == drawn.truth);
  }
}

TEST_CASE("a width that random wires are said to imply is the same in all that fit") {
  std::mt19937 random(2);
  int implied = 0;
  for (int i = 0; i < 1000; ++i) {
    DrawnPorts drawn(random, true);
    Ports ports = drawn.build();
    const Widths inferred = ports.inferred();
    const std::vector<Widths> fitting = drawn.all_that_fit();
    INFO(drawn.text);
    for (PortId port = 0; port < DrawnPorts::count; ++port) {
      if (drawn.given[port] != 0 || ports.netlist.ports[port].width_is_guessed) continue;
      ++implied;
      REQUIRE(std::ranges::all_of(fitting, [&](const Widths& widths) { return widths[port] == inferred[port]; }));
    }
  }
  CHECK(implied > 1000);
}
