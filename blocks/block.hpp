// What a block's definition works with: its settings, its ports, and the equations it can state.
//
// A definition runs before widths are known. It reads settings and declares ports, and leaves its equations in a
// closure that runs afterwards. Most blocks treat each entry of their signal alike, and need only `by_element`.
#pragma once

#include "../equations/graph/algebra.hpp"
#include "../equations/language/evaluate.hpp"
#include "block_type.hpp"
#include "callback.hpp"
#include "equations.hpp"
#include "files.hpp"

namespace wellposed {

using Callbacks = std::map<std::string, std::shared_ptr<const Callback>>;

/// The names that only one block knows.
using Locals = std::map<std::string, PortId>;

/// What the blocks of one level of a diagram share.
struct Surroundings {
  Equations& equations;
  Files& files;
  const Callbacks& callbacks;
  Warnings& warnings;
  NameLookup constants;  ///< parameters and `t`
};

class Channel;

class Block {
 public:
  /// Checks each of `settings` against the table, and throws the faults of all.
  Block(const BlockType& type, std::string path, const Node& settings, Location where, const Surroundings& around);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const Surroundings& around() const { return around_; }
  [[nodiscard]] Equations& equations() const { return around_.equations; }

  // Settings. One that is not given has the table's default.
  [[nodiscard]] bool has(std::string_view key) const { return settings_.find(key) != nullptr; }
  [[nodiscard]] const Node& node(std::string_view key) const;
  /// Finite and constant during a run.
  [[nodiscard]] const Value& value(std::string_view key);
  /// Finite; it may use `t`.
  [[nodiscard]] const Value& varying(std::string_view key);
  [[nodiscard]] Expr scalar(std::string_view key);
  [[nodiscard]] double number(std::string_view key);
  [[nodiscard]] std::vector<double> numbers(std::string_view key);
  [[nodiscard]] bool flag(std::string_view key);
  /// Its index among the table's words.
  [[nodiscard]] std::size_t word(std::string_view key) const;
  [[nodiscard]] bool word_is(std::string_view key, std::string_view choice) const {
    return setting(key).words[word(key)] == choice;
  }
  /// An expression in the parameters, `t` and `locals`.
  [[nodiscard]] Expression expression(const Node& node, const Locals& locals = {});

  /// Throws "PATH: 'KEY' PROBLEM" at that setting.
  [[noreturn]] void refuse(std::string_view key, std::string_view problem, std::string hint = {}) const;
  /// For equations: unless `holds`, the block is refused once all are stated, and the result is false. Where it depends
  /// on a sweep's parameters, each run checks it.
  bool require(const Expr& holds, std::string_view key, std::string_view problem, std::string_view hint = {});
  /// Refuses where `key` is given together with any of `others`.
  void exclude(std::string_view key, std::initializer_list<std::string_view> others) const;

  // Ports. A width of 0 is left to inference.
  PortId add_input(const std::string& name, Index width = 0, std::optional<PortId> like = {});
  PortId add_output(const std::string& name, Index width = 0, std::optional<PortId> like = {});
  /// A signal that only the block itself sees.
  PortId add_inner(const std::string& name, Index width = 0, std::optional<PortId> like = {});
  /// Defines a port by an expression in other ports.
  void wire(Expression from, PortId to, bool spreads = false);
  [[nodiscard]] const std::vector<NamedPort>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<NamedPort>& outputs() const { return outputs_; }

  /// Declares `y` and the `inputs`, all of one width, and states each entry of `y` by `rule`.
  void by_element(std::function<Expr(Channel&)> rule, const std::vector<std::string>& inputs = {"u"});
  /// Leaves equations to be stated when widths are known.
  void then(std::function<void()> state_equations) { state_equations_ = std::move(state_equations); }
  void state_equations();

  // Equations.
  [[nodiscard]] std::optional<double> sample_time() const { return sample_time_; }
  [[nodiscard]] Expr time() const { return sample_time_ ? equations().tick_time : equations().time; }
  [[nodiscard]] const Exprs& operator[](PortId port) const { return equations().netlist.ports[port].signals; }
  /// A state that is continuous or, in a sampled block, discrete.
  [[nodiscard]] Expr state(std::string name, const Expr& initial);
  /// Gives a state its derivative or, in a sampled block, its next value.
  void evolve(const Expr& state, const Expr& rule);
  /// A value kept from the last instant; see `remember`. An equilibrium has it `at_rest`, by default `initial`.
  [[nodiscard]] Expr memory(const Expr& initial, std::optional<double> at_rest = {});
  void remember(const Expr& memory, const Expr& value);
  /// Makes an instant wherever `signal` turns round, so that memories are renewed there.
  void watch_turns(const Expr& signal) { equations().turning.push_back(signal); }
  void trigger(Trigger trigger);
  void define(PortId port, Index entry, const Expr& value);
  /// Defines an output. A sampled block holds it between ticks, and shows `before` until the first.
  void output(PortId port, Index entry, const Expr& value, const Expr& before = 0);

 private:
  [[nodiscard]] const Setting& setting(std::string_view key) const;
  void check_setting(const Setting& entry);
  void read_sampling();
  [[nodiscard]] Diagnostic fault(std::string_view key, std::string_view problem, std::string hint = {}) const;
  [[nodiscard]] Index width_of_settings();
  [[nodiscard]] Expr due() const;

  const BlockType& type_;
  std::string path_;
  const Node& settings_;
  Location where_;
  const Surroundings& around_;
  std::uint32_t origin_;
  std::optional<double> sample_time_;
  double sample_offset_ = 0;
  std::vector<std::optional<Value>> values_;  // in the table's order
  std::vector<NamedPort> inputs_;
  std::vector<NamedPort> outputs_;
  std::function<void()> state_equations_;
  std::map<std::string, Diagnostic> unmet_;  // the first failed requirement of each setting
};

/// One entry of the signal through a block.
class Channel {
 public:
  Channel(Block& block, Index index, Index width) : block(block), index(index), width(width) {}

  [[nodiscard]] Expr input(std::size_t number = 0) const { return block[block.inputs()[number].port][index]; }
  [[nodiscard]] Expr operator[](std::string_view key) const { return block.varying(key)[index]; }
  /// A setting that decides the structure, so that a sweep cannot leave it open.
  [[nodiscard]] double number(std::string_view key) const { return Value((*this)[key]).number(); }
  /// Named after the block, or after `part` of it.
  [[nodiscard]] Expr state(const std::string& part, const Expr& initial) const {
    return block.state(entry_name(part.empty() ? block.path() : block.path() + "." + part, index, width), initial);
  }

  Block& block;
  Index index;
  Index width;
  Expr before = 0;  ///< what a sampled block shows until its first tick
};

/// Requires a `min` that is not above `max`.
bool require_limits(Channel& c);

/// A signal that follows recorded `values`, linearly or held; `count` is that of the schedule of `times`.
[[nodiscard]] Expr follow(const Numbers& times, const Numbers& values, bool held, const Expr& count, const Expr& at);

}  // namespace wellposed
