#include "schematic.hpp"

#include <fmt/core.h>

#include <set>

#include "../../blocks/settings.hpp"
#include "../../core/names.hpp"
#include "../../diagrams/chain.hpp"
#include "../../diagrams/compile/loops.hpp"
#include "../../diagrams/flatten/flatten.hpp"
#include "loop_marks.hpp"

namespace wellposed {
namespace {

std::string owner_of(const std::string& port) { return port.substr(0, port.rfind('.')); }

Pin signed_pin(double sign) { return {.label = sign < 0 ? "−" : "+"}; }

// Signals go by keys until all is read, since a wire may name one that is wired later. A key is a port's name, or "#"
// and the number of the symbol that an expression stands for.
class SchematicReader {
 public:
  SchematicReader(const Node& root, const Equations& equations, Files& files)
      : root_(root), equations_(equations), files_(files) {
    for (const Port& port : equations.netlist.ports) {
      if (!port.alias.empty()) only_output_[port.alias] = port.name;
      if (port.is_input) inputs_of_[owner_of(port.name)].push_back(port.name);
      if (!port.is_input) output_ports_.insert(port.name);
    }
  }

  Schematic read() && {
    for (const NamedPort& input : equations_.declared_inputs) {
      signals_.insert(input.name);
      symbol_of_[input.name] =
          add({.shape = Symbol::Shape::terminal, .lines = {shortened(input.name, 32)}, .outputs = {{input.name}}});
    }
    if (const Node* blocks = root_.find("blocks")) {
      for (std::size_t i = 0; i < blocks->keys.size(); ++i) {
        signals_.insert(blocks->keys[i].text);
        add_block(blocks->keys[i].text, blocks->keys[i].text, blocks->items[i]);
      }
    }
    if (const Node* chains = root_.find("connections")) {
      for (const Node& chain : list_items(*chains, "a list of chains")) read_chain(split_chain(chain));
    }
    for (const auto& [port, place] : input_pins_) wires_.emplace_back(feeds_.at(port), place);
    for (const auto& [key, place] : wires_) schematic_.connections.push_back({pin_of(key), place});
    std::ranges::sort(schematic_.connections, std::less(), &Connection::to);
    read_outputs();
    for (const std::size_t symbol : returning_) schematic_.symbols[symbol].belongs_in_return = true;
    return std::move(schematic_);
  }

 private:
  std::size_t add(Symbol symbol) {
    schematic_.symbols.push_back(std::move(symbol));
    return schematic_.symbols.size() - 1;
  }

  // A symbol that is no block, fed by `sources`. Gives the key of its output.
  std::string add_operation(Symbol symbol, const std::vector<std::string>& sources) {
    symbol.inputs.resize(sources.size());
    symbol.outputs.resize(1);
    const std::size_t index = add(std::move(symbol));
    for (std::size_t i = 0; i < sources.size(); ++i) wires_.emplace_back(sources[i], PinPlace{index, i});
    return fmt::format("#{}", index);
  }

  void add_block(const std::string& path, const std::string& name, const Node& settings) {
    const std::string& type = settings.find("type")->text;
    if (same_word(type, "series") || same_word(type, "parallel") || same_word(type, "feedback")) {
      return add_composite(path, type, settings);
    }
    Symbol symbol = block_symbol(name, settings);
    const std::vector<std::string>& ports = inputs_of_[path];
    const Node* signs = symbol.shape == Symbol::Shape::sum ? settings.find("signs") : nullptr;
    const bool labelled = ports.size() > 1 || symbol.shape == Symbol::Shape::subsystem;
    for (std::size_t i = 0; i < ports.size(); ++i) {
      input_pins_[ports[i]] = {schematic_.symbols.size(), i};
      symbol.inputs.push_back({ports[i], labelled ? shortened(ports[i].substr(path.size() + 1), 20) : ""});
    }
    for (std::size_t i = 0; const double sign : signs != nullptr ? read_signs(*signs) : std::vector<double>()) {
      symbol.inputs.at(i++).label = signed_pin(sign).label;
    }
    symbol_of_[path] = add(std::move(symbol));
  }

  void add_composite(const std::string& path, const std::string& type, const Node& settings) {
    // Wires `source` to a member, and gives the member's output.
    const auto through = [&](const Node& member, const std::string& own_name, const std::string& source) {
      const std::string member_path = member.kind == Node::Kind::map ? path + "." + own_name : member.text;
      if (member.kind == Node::Kind::map) add_block(member_path, member_path, member);
      feeds_[inputs_of_.at(member_path).at(0)] = source;
      return key_of(member_path);
    };
    std::string last = path + ".u";
    if (same_word(type, "feedback")) {
      const std::string output = through(*settings.find("forward"), "forward", path + ".error");
      const std::size_t before = schematic_.symbols.size();
      const std::string returned =
          settings.find("back") != nullptr ? through(*settings.find("back"), "back", output) : output;
      if (schematic_.symbols.size() == before + 1) returning_.push_back(before);
      const Node* sign = settings.find("sign");
      const std::string written = sign != nullptr ? sign->text : "-1";
      Pin back = signed_pin(written.starts_with('-') ? -1 : 1);
      if (written.find_first_not_of("+-1.0") != std::string::npos) back.label = shortened(written, 8);
      feeds_[path + ".error"] =
          add_operation({.shape = Symbol::Shape::sum, .inputs = {signed_pin(1), back}}, {last, returned});
      last = output;
    } else {
      const bool series = same_word(type, "series");
      std::vector<std::string> outputs;
      for (const Node& member : list_items(*settings.find("blocks"), "a list of blocks")) {
        outputs.push_back(through(member, fmt::format("block{}", outputs.size()),
                                  series && !outputs.empty() ? outputs.back() : last));
      }
      Symbol sum{.shape = Symbol::Shape::sum};
      const Node* signs = settings.find("signs");
      for (const double sign : signs != nullptr ? read_signs(*signs) : std::vector<double>(outputs.size(), 1))
        sum.inputs.push_back(signed_pin(sign));
      last = series ? outputs.back() : add_operation(std::move(sum), outputs);
    }
    feeds_[path + ".y"] = last;
  }

  [[nodiscard]] std::string key_of(const std::string& name) const {
    const auto found = only_output_.find(name);
    return found != only_output_.end() ? found->second : name;
  }

  void collect_signals(const Expression& part, std::vector<std::string>& keys) const {
    if (part.kind == Expression::Kind::name && signals_.contains(part.text.substr(0, part.text.find('.'))) &&
        std::ranges::find(keys, key_of(part.text)) == keys.end()) {
      keys.push_back(key_of(part.text));
    }
    for (const Expression& operand : part.operands) collect_signals(operand, keys);
  }

  [[nodiscard]] std::vector<std::string> signals_in(const Expression& part) const {
    std::vector<std::string> keys;
    collect_signals(part, keys);
    return keys;
  }

  // The key of an expression. One that is written twice is drawn once.
  std::string source_of(const Expression& part) {
    const std::string text = notation(part);
    const std::vector<std::string> signals = signals_in(part);
    if (signals.empty()) return add_operation({.shape = Symbol::Shape::terminal, .lines = {shortened(text, 32)}}, {});
    if (part.kind == Expression::Kind::name) return signals[0];
    if (!drawn_.contains(text)) {
      std::string key = draw_operation(part, text, signals);
      drawn_[text] = std::move(key);
    }
    return drawn_[text];
  }

  std::string draw_operation(const Expression& part, const std::string& text, const std::vector<std::string>& signals) {
    using Kind = Expression::Kind;
    const std::vector<Expression>& operands = part.operands;
    const auto is_constant = [&](std::size_t i) { return signals_in(operands[i]).empty(); };
    const auto gain = [&](const std::string& factor, const Expression& signal) {
      return add_operation({.shape = Symbol::Shape::gain, .lines = {shortened(factor, 32)}}, {source_of(signal)});
    };
    if (part.kind == Kind::sum && operands.size() == 1)
      return operands[0].sign < 0 ? gain("−1", operands[0]) : source_of(operands[0]);
    if (part.kind == Kind::sum) {
      Symbol sum{.shape = Symbol::Shape::sum};
      std::vector<std::string> terms;
      for (const Expression& term : operands) {
        const bool negation = term.kind == Kind::sum && term.operands.size() == 1;
        sum.inputs.push_back(signed_pin(term.sign * (negation ? term.operands[0].sign : 1)));
        terms.push_back(source_of(negation ? term.operands[0] : term));
      }
      return add_operation(std::move(sum), terms);
    }
    if (part.kind == Kind::product && is_constant(0)) return gain(notation(operands[0]), operands[1]);
    if (part.kind == Kind::product && is_constant(1)) return gain(notation(operands[1]), operands[0]);
    if (part.kind == Kind::quotient && is_constant(1)) {
      Expression reciprocal = part;
      reciprocal.operands[0] = parse_expression("1");
      return gain(notation(reciprocal), operands[0]);
    }
    return add_operation({.lines = {shortened(text, 48)}}, signals);
  }

  void read_chain(const std::vector<Link>& links) {
    std::string source = source_of(parse_expression(links[0].text, links[0].where));
    for (const Link& link : std::span(links).subspan(1)) {
      const std::string block(link.text.substr(0, name_length(link.text)));
      feeds_[block == link.text ? inputs_of_.at(block).at(0) : std::string(link.text)] = source;
      source = key_of(block);
    }
  }

  // An output pin is made when it is first used, so a signal from inside a subsystem gets one too.
  PinPlace pin_of(std::string key) {
    for (std::size_t steps = 0; steps <= feeds_.size() && feeds_.contains(key); ++steps) {
      if (input_pins_.contains(key) && output_ports_.contains(key)) break;  // an input and an output of one name
      key = feeds_[key];
    }
    if (key.starts_with('#')) return {std::stoul(key.substr(1)), 0};
    std::string owner = key;
    while (!symbol_of_.contains(owner) && owner != owner_of(owner)) owner = owner_of(owner);
    Symbol& symbol = schematic_.symbols[symbol_of_.at(owner)];
    const std::size_t pin = std::ranges::find(symbol.outputs, key, &Pin::port) - symbol.outputs.begin();
    if (pin == symbol.outputs.size()) {
      std::string label = key.substr(std::min(owner.size() + 1, key.size()));
      if (label.ends_with(".y")) label = owner_of(label);
      const bool evident = key_of(owner) == key && symbol.shape != Symbol::Shape::subsystem;
      symbol.outputs.push_back({key, evident ? "" : shortened(label, 20)});
    }
    return {symbol_of_[owner], pin};
  }

  void add_tap(const std::string& key, const std::string& text, bool is_formula, bool is_implicit) {
    const PinPlace pin = pin_of(key);
    schematic_.symbols[pin.symbol].is_observed = true;
    schematic_.taps.push_back({pin, shortened(text, 48), is_formula, is_implicit});
  }

  void read_outputs() {
    const Node* section = root_.find("outputs");
    if (section == nullptr || section->kind == Node::Kind::null) {
      for (const NamedPort& output : equations_.outputs)
        add_tap(equations_.netlist.ports[output.port].name, output.name, false, true);
      return;
    }
    const bool named = section->kind == Node::Kind::map;
    const std::span<const Node> signals = named ? section->items : list_items(*section, "");
    for (std::size_t i = 0; i < signals.size(); ++i) {
      const Expression signal = read_expression(signals[i], files_);
      const std::string text = notation(signal);
      const std::string name = named ? section->keys[i].text : text;
      const std::string formula = named ? fmt::format("{} = {}", name, text) : text;
      const std::vector<std::string> keys = signals_in(signal);
      if (!keys.empty() && (signal.kind == Expression::Kind::name || drawn_.contains(text))) {
        add_tap(source_of(signal), name, false, false);
      } else if (keys.size() == 1) {
        add_tap(keys[0], formula, true, false);
      } else {
        for (const std::string& key : keys) add_tap(key, "", true, true);
        schematic_.remarks.push_back({"output " + formula});
      }
    }
  }

  const Node& root_;
  const Equations& equations_;
  Files& files_;
  Schematic schematic_;
  std::set<std::string> signals_;  // the names of this level's inputs and blocks
  std::set<std::string> output_ports_;
  std::map<std::string, std::string> only_output_;
  std::map<std::string, std::vector<std::string>> inputs_of_;
  std::map<std::string, std::size_t> symbol_of_;
  std::map<std::string, PinPlace> input_pins_;
  std::map<std::string, std::string> feeds_;  // a port that only passes a signal on, and the key of that signal
  std::map<std::string, std::string> drawn_;
  std::vector<std::pair<std::string, PinPlace>> wires_;
  std::vector<std::size_t> returning_;
};

}  // namespace

Schematic read_schematic(const Diagram& diagram) {
  Files files;
  const Flat flat = flatten(diagram, files);
  const Node& root = Description::of(diagram).root;
  Schematic schematic = SchematicReader(root, *flat.equations, files).read();
  schematic.title = root.find("name") != nullptr ? root.find("name")->text : "Block diagram";
  schematic.warnings = flat.warnings;
  mark_loops(schematic, all_loops(*flat.equations, Resolution(*flat.equations)));
  return schematic;
}

}  // namespace wellposed
