#include "block.hpp"

#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../core/names.hpp"
#include "settings.hpp"

namespace wellposed {
namespace {

State& state_of(std::vector<State>& states, const Expr& variable) {
  return *std::ranges::lower_bound(states, variable.id(), {}, [](const State& state) { return state.variable.id(); });
}

}  // namespace

Block::Block(const BlockType& type, std::string path, const Node& settings, Location where, const Surroundings& around)
    : type_(type),
      path_(std::move(path)),
      settings_(settings),
      where_(std::move(where)),
      around_(around),
      origin_(around.equations.origins.size()),
      values_(type.settings.size()) {
  equations().speak_as(path_, where_);
  equations().origins.back().is_block = true;
  std::vector<std::string> keys{"type", "description"};
  for (const Setting& each : type.settings) keys.emplace_back(each.name);
  Faults faults;
  // Beside an unknown key, a missing one is likely that very key.
  const bool keys_known = faults.attempt([&] { check_keys(settings, keys, fmt::format("{} ({})", path_, type.name)); });
  for (const Setting& each : type.settings) {
    if (has(each.name) || (keys_known && each.fallback == Setting::required)) {
      faults.attempt([&] { check_setting(each); });
    }
  }
  faults.raise();
  read_sampling();
}

void Block::check_setting(const Setting& entry) {
  using enum Setting::Kind;
  if (!has(entry.name)) refuse(entry.name, "is missing");
  if (entry.kind == word) (void)this->word(entry.name);
  if (entry.kind == flag) (void)this->flag(entry.name);
  if (entry.kind == value && entry.name != "tf") (void)varying(entry.name);
  if (entry.kind == spread || entry.kind == limit) (void)this->value(entry.name);
  if (entry.name == "sample_time" && number(entry.name) <= 0) refuse(entry.name, "must be positive");
  if (entry.name == "sample_offset" && number(entry.name) < 0) refuse(entry.name, "must not be negative");
}

void Block::read_sampling() {
  if (has("sample_time")) {
    sample_time_ = number("sample_time");
    sample_offset_ = number("sample_offset");
    equations().origins[origin_].is_sampled = true;
    // In a sampled block, t is the time of the tick.
    std::ranges::replace_if(
        values_, [](const auto& known) { return known && known->uses(role_time); }, std::nullopt);
  } else if (has("sample_offset")) {
    refuse("sample_offset", "needs a 'sample_time'");
  }
}

const Setting& Block::setting(std::string_view key) const {
  return *std::ranges::find(type_.settings, key, &Setting::name);
}

const Node& Block::node(std::string_view key) const {
  const Node* given = settings_.find(key);
  if (given == nullptr) refuse(key, "is missing");
  return *given;
}

Expression Block::expression(const Node& node, const Locals& locals) {
  const NameLookup lookup = [&](const std::string& name, const Location& where) -> Meaning {
    const auto local = locals.find(name);
    if (local != locals.end()) return local->second;
    if (name == "t") return Value(time());
    try {
      return around_.constants(name, where);
    } catch (const InvalidInput& error) {
      std::vector<std::string> names;
      names.reserve(locals.size());
      for (const auto& each : locals) names.push_back(each.first);
      if (locals.empty() || !error.faults()[0].hint.empty()) throw;
      throw InvalidInput(error.faults()[0].message, where,
                         fmt::format("{} knows {:.300} and the parameters", path_, join(names)));
    }
  };
  return bind_names(read_expression(node, around_.files, &around_.warnings), lookup, around_.warnings);
}

const Value& Block::varying(std::string_view key) {
  const Setting& entry = setting(key);
  std::optional<Value>& known = values_[&entry - type_.settings.data()];
  if (known) return *known;
  if (!has(key) && entry.fallback != Setting::optional) {
    return known.emplace(expression(Node::scalar(std::string(entry.fallback))).value);
  }
  Value result = located(node(key).where, path_, [&] { return expression(node(key)).value; });
  if (!result.is_finite(entry.kind == Setting::Kind::limit)) refuse(key, "is not a finite number");
  return known.emplace(std::move(result));
}

const Value& Block::value(std::string_view key) {
  const Value& result = varying(key);
  if (result.uses(role_time | role_held)) {
    refuse(key, "must not depend on time", "write the expression on a wire, or in a function block");
  }
  if (result.is_complex() && key != "zeros" && key != "poles") refuse(key, "must be real");
  return result;
}

Expr Block::scalar(std::string_view key) {
  if (value(key).size() != 1) refuse(key, fmt::format("must be one number, not {}", value(key).shape()));
  return value(key)[0];
}

double Block::number(std::string_view key) { return Value(scalar(key)).number(); }

std::vector<double> Block::numbers(std::string_view key) {
  const Value& list = value(key);
  if (!list.is_vector() || list.size() == 0)
    refuse(key, fmt::format("must be a list of numbers, not {}", list.shape()));
  const Vector entries = list.vector();
  return {entries.begin(), entries.end()};
}

bool Block::flag(std::string_view key) {
  const std::string_view text = has(key) ? scalar_text(node(key), "true or false") : setting(key).fallback;
  if (same_word(text, "true") || same_word(text, "yes") || same_word(text, "on")) return true;
  if (same_word(text, "false") || same_word(text, "no") || same_word(text, "off")) return false;
  if (number(key) != 0 && number(key) != 1) refuse(key, "must be true or false");
  return number(key) == 1;
}

std::size_t Block::word(std::string_view key) const {
  const Setting& entry = setting(key);
  return choice(has(key) ? node(key) : Node::scalar(std::string(entry.fallback)), entry.words,
                fmt::format("choice for '{}'", key));
}

Diagnostic Block::fault(std::string_view key, std::string_view problem, std::string hint) const {
  return {fmt::format("{}: '{}' {}", path_, key, problem), has(key) ? node(key).where : where_, std::move(hint)};
}

void Block::refuse(std::string_view key, std::string_view problem, std::string hint) const {
  if (hint.empty() && problem == "is missing")
    hint = fmt::format("for example {{type: {}, {}}}", type_.name, type_.example);
  throw InvalidInput({fault(key, problem, std::move(hint))});
}

bool Block::require(const Expr& holds, std::string_view key, std::string_view problem, std::string_view hint) {
  if (!holds.is_number()) equations().requirements.push_back(holds);
  if (!holds.is(0)) return true;
  unmet_.try_emplace(std::string(key), fault(key, problem, std::string(hint)));
  return false;
}

void Block::exclude(std::string_view key, std::initializer_list<std::string_view> others) const {
  for (const std::string_view other : others) {
    if (has(key) && has(other)) refuse(other, fmt::format("cannot stand beside '{}'", key), "give one of the two");
  }
}

PortId Block::add_inner(const std::string& name, Index width, std::optional<PortId> like) {
  Netlist& netlist = equations().netlist;
  const PortId port = netlist.add_port(path_ + "." + name, where_, like);
  if (width != 0) netlist.width(port) = width;
  return port;
}

PortId Block::add_input(const std::string& name, Index width, std::optional<PortId> like) {
  inputs_.push_back({name, add_inner(name, width, like)});
  equations().netlist.ports.back().is_input = true;
  return inputs_.back().port;
}

PortId Block::add_output(const std::string& name, Index width, std::optional<PortId> like) {
  outputs_.push_back({name, add_inner(name, width, like)});
  return outputs_.back().port;
}

void Block::wire(Expression from, PortId to, bool spreads) {
  const Location where = from.where;
  equations().netlist.wires.push_back({std::move(from), to, where, spreads, sample_time_.has_value()});
}

Index Block::width_of_settings() {
  const Setting* decider = nullptr;
  Faults faults;
  for (const Setting& each : type_.settings) {
    if ((each.kind != Setting::Kind::spread && each.kind != Setting::Kind::limit) || !has(each.name)) continue;
    faults.attempt([&] {
      const Value& given = value(each.name);
      if (!given.is_vector() || given.size() == 0) {
        refuse(each.name, fmt::format("must be a scalar or a vector, not {}", given.shape()));
      }
      if (given.size() == 1) return;
      if (decider != nullptr && value(decider->name).size() != given.size()) {
        refuse(each.name, fmt::format("has {} entries, but '{}' has {}", given.size(), decider->name,
                                      value(decider->name).size()));
      }
      decider = &each;
    });
  }
  faults.raise();
  return decider != nullptr ? value(decider->name).size() : 0;
}

void Block::by_element(std::function<Expr(Channel&)> rule, const std::vector<std::string>& inputs) {
  const PortId y = add_output("y", width_of_settings());
  for (const std::string& name : inputs) add_input(name, 0, y);
  const bool has_initial = std::ranges::count(type_.settings, std::string_view("initial"), &Setting::name) > 0;
  equations().netlist.ports[y].is_scalar_state = has_initial && !inputs.empty() && equations().netlist.width(y) == 0;
  then([this, y, rule = std::move(rule)] {
    const Index width = equations().netlist.width(y);
    for (Index i = 0; i < width; ++i) {
      Channel channel(*this, i, width);
      const Expr result = rule(channel);
      output(y, i, result, channel.before);
    }
  });
}

void Block::state_equations() {
  equations().graph.origin = origin_;
  Faults faults;
  if (state_equations_) faults.attempt(state_equations_);
  for (const auto& [key, fault] : unmet_) faults.add(fault);
  faults.raise();
}

Expr Block::due() const {
  const std::size_t clock = equations().clock(*sample_time_, sample_offset_);
  return equations().clocks[clock].due;
}

Expr Block::state(std::string name, const Expr& initial) {
  const Expr variable = equations().graph.variable(sample_time_ ? role_held : role_state);
  (sample_time_ ? equations().sampled : equations().continuous).push_back({std::move(name), variable, initial, 0});
  return variable;
}

void Block::evolve(const Expr& state, const Expr& rule) {
  if (sample_time_) {
    state_of(equations().sampled, state).rule = select(due(), rule, state);
  } else {
    state_of(equations().continuous, state).rule = rule;
  }
}

Expr Block::memory(const Expr& initial, std::optional<double> at_rest) {
  const Expr variable = equations().graph.variable(role_held);
  equations().memories.push_back({path_, variable, initial, variable});
  if (at_rest) equations().at_rest.emplace_back(variable, *at_rest);
  return variable;
}

void Block::remember(const Expr& memory, const Expr& value) { state_of(equations().memories, memory).rule = value; }

void Block::trigger(Trigger trigger) {
  trigger.origin = origin_;
  equations().triggers.push_back(std::move(trigger));
}

void Block::define(PortId port, Index entry, const Expr& value) {
  equations().definition((*this)[port][entry].id()).value = value;
}

void Block::output(PortId port, Index entry, const Expr& value, const Expr& before) {
  if (!sample_time_ || type_.is_source()) return define(port, entry, value);
  const Expr held = equations().graph.variable(role_held);
  const Expr latch = equations().graph.make(Op::latch, Exprs{due(), value, held});
  const Port& named = equations().netlist.ports[port];
  equations().holds.push_back({entry_name(named.name, entry, std::ssize(named.signals)), held, before, latch});
  define(port, entry, latch);
}

bool require_limits(Channel& c) {
  return c.block.require(less_equal(c["min"], c["max"]), "min", "must not be above 'max'") &&
         c.block.require(less(c["min"], HUGE_VAL), "min", "must be less than inf") &&
         c.block.require(less(-HUGE_VAL, c["max"]), "max", "must be more than -inf");
}

Expr follow(const Numbers& times, const Numbers& values, bool held, const Expr& count, const Expr& at) {
  const Expr level = look_up(Op::element, values, count - 1);
  if (held) return level;
  auto slopes = std::make_shared<std::vector<double>>(times->size() + 1);
  for (std::size_t k = 1; k < times->size(); ++k) {
    const double span = (*times)[k] - (*times)[k - 1];
    (*slopes)[k] = span > 0 ? ((*values)[k] - (*values)[k - 1]) / span : 0;
  }
  return level + look_up(Op::element, slopes, count) * (at - look_up(Op::element, times, count - 1));
}

}  // namespace wellposed
