#include "diagram.hpp"

#include <fmt/format.h>

#include "../blocks/files.hpp"
#include "../core/limits.hpp"
#include "../core/names.hpp"
#include "../files/output_file.hpp"
#include "../files/text/text.hpp"
#include "description.hpp"
#include "option_keys.hpp"

namespace wellposed {
namespace {

// The value of a key, made where it is missing.
Node& entry_of(Node& map, const std::string& key) {
  if (map.kind == Node::Kind::null) map = Node::map();
  if (map.kind != Node::Kind::map) throw InvalidInput("a map is needed here", map.where);
  if (map.find(key) == nullptr) map.add(key, Node());
  return map.items[map.find(key) - map.items.data()];
}

// A section as a map. In a list of outputs each is named by its text; a list of inputs has names only.
Node& map_section(Node& root, const std::string& key) {
  Node& section = entry_of(root, key);
  if (section.kind == Node::Kind::map) return section;
  std::vector<Node> names = section.kind == Node::Kind::scalar ? std::vector{section} : section.items;
  section = Node::map();
  section.items = key == "outputs" ? names : std::vector<Node>(names.size());
  section.keys = std::move(names);
  return section;
}

bool is_listed(const Node& section, const std::string& name) {
  return std::ranges::count(section.kind == Node::Kind::map ? section.keys : section.items, name, &Node::text) > 0;
}

Diagram from_source(const std::shared_ptr<const SourceText>& source) {
  Diagram diagram;
  Description::edit(diagram).root = parse_document(source);
  return diagram;
}

void mend_paths(Node& node, const std::filesystem::path& folder) {
  for (Node& item : node.items) mend_paths(item, folder);
  const Node* file = node.find("file");
  if (file == nullptr || file->kind != Node::Kind::scalar || std::filesystem::path(file->text).is_absolute()) return;
  std::error_code ignored;
  const std::filesystem::path target = named_path(*file);
  if (std::filesystem::is_regular_file(target, ignored)) {
    entry_of(node, "file").text = std::filesystem::proximate(target, folder, ignored).generic_string();
  }
}

}  // namespace

Description& Description::edit(Diagram& diagram) {
  if (diagram.description_.use_count() > 1) diagram.description_ = std::make_shared<Description>(*diagram.description_);
  return *diagram.description_;
}

Quantity Description::quantity(Node node) {
  Quantity result;
  result.node_ = std::make_shared<const Node>(std::move(node));
  return result;
}

std::string callback_key(const Callback& callback) { return fmt::format("{}", fmt::ptr(&callback)); }

Diagram::Diagram() : description_(std::make_shared<Description>()) {}

Signal Diagram::add(const std::string& name, const Part& block) {
  Description& own = Description::edit(*this);
  map_section(own.root, "blocks").add(name, Description::node(block.settings_));
  for (const auto& callback : block.callbacks_) own.callbacks[callback_key(*callback)] = callback;
  return Signal(name);
}

Signal Diagram::parameter(const std::string& name, const Quantity& value) {
  map_section(Description::edit(*this).root, "parameters").add(name, Description::node(value));
  return Signal(name);
}

Signal Diagram::input(const std::string& name, const Input& settings) {
  const Quantity given = Quantity::map({{"width", settings.width}, {"value", settings.value}});
  map_section(Description::edit(*this).root, "inputs").add(name, Description::node(given));
  return Signal(name);
}

void Diagram::connect(const Signal& from, const Signal& to) {
  Node& chains = entry_of(Description::edit(*this).root, "connections");
  if (chains.kind != Node::Kind::list) chains = chains.kind == Node::Kind::null ? Node::list() : Node::list({chains});
  chains.text.clear();
  chains.items.push_back(Node::scalar(from.text() + " -> " + to.text()));
}

void Diagram::output(const std::string& name, const Signal& signal) {
  map_section(Description::edit(*this).root, "outputs").add(name, Node::scalar(signal.text()));
}

void Diagram::set(const std::string& name, const Quantity& value) {
  const Node* parameters = description_->root.find("parameters");
  std::vector<std::string> names;
  for (std::size_t i = 0; parameters != nullptr && i < parameters->keys.size(); ++i) {
    names.push_back(parameters->keys[i].text);
    if (names.back() != name) continue;
    entry_of(Description::edit(*this).root, "parameters").items[i] = Description::node(value);
    return;
  }
  if (const Node* inputs = description_->root.find("inputs"); inputs != nullptr && is_listed(*inputs, name)) {
    throw InvalidInput(
        fmt::format("'{}' is an input, not a parameter", name), {},
        fmt::format("let a parameter give its value, as in inputs: {{{0}: {{value: {0}_value}}}}", name));
  }
  const std::string near = did_you_mean(name, names);
  throw InvalidInput(fmt::format("the diagram has no parameter '{}'", name), {},
                     near.empty() && !names.empty() ? fmt::format("it has {:.200}", join(names)) : near);
}

void Diagram::set_simulation(const SimulationOptions& options) {
  const auto put = [&](std::string_view key, const Quantity& value) {
    entry_of(entry_of(Description::edit(*this).root, "simulation"), std::string(key)) = Description::node(value);
  };
  for (const OptionKey& key : option_keys) {
    if (const std::optional<double> value = options.*key.member) put(key.name, *value);
  }
  if (options.solver) put("solver", to_text(*options.solver));
}

Diagram load(const std::filesystem::path& file) { return from_source(read_text(file, limits::diagram_bytes)); }

Diagram from_yaml(std::string_view yaml, const std::string& name) { return from_source(make_text(name, yaml)); }

std::string to_yaml(const Diagram& diagram) {
  const Description& description = Description::of(diagram);
  if (!description.callbacks.empty()) {
    throw InvalidInput("a diagram that holds a C++ callback cannot be saved", {},
                       "state its equations in an Ode block");
  }
  std::string text = write_document(description.root);
  const bool lacks_version = !description.root.keys.empty() && description.root.find("version") == nullptr;
  return lacks_version ? "version: 1\n" + text : text;
}

void save(const Diagram& diagram, const std::filesystem::path& file) {
  Diagram moved = diagram;
  mend_paths(Description::edit(moved).root, file.has_parent_path() ? file.parent_path() : ".");
  write_file(file, to_yaml(moved));
}

}  // namespace wellposed
