#include "schema.hpp"

#include <fmt/core.h>

#include <cctype>

#include "../blocks/block_type.hpp"
#include "../core/names.hpp"
#include "../diagrams/option_keys.hpp"
#include "command.hpp"

namespace wellposed::cli {
namespace {

// A regular expression for these words, in any letter case and with '_' anywhere.
std::string spellings(const std::vector<std::string>& words) {
  std::vector<std::string> patterns;
  for (const std::string& word : words) {
    std::string& pattern = patterns.emplace_back("_*");
    for (const unsigned char c : word) {
      if (std::isalpha(c) != 0) {
        pattern += fmt::format("[{:c}{:c}]_*", std::tolower(c), std::toupper(c));
      } else if (c != '_') {
        pattern += fmt::format("{}{:c}_*", c == '^' ? "\\" : "", c);
      }
    }
  }
  return fmt::format("^({})$", join(patterns, "|"));
}

Json defined_as(std::string_view name) { return {{"$ref", fmt::format("#/definitions/{}", name)}}; }

Json described(Json schema, std::string_view description) {
  schema["description"] = description;
  return schema;
}

// Editors offer the words as they are written here, and accept the other spellings.
Json word_schema(const std::vector<std::string>& words) {
  return {{"type", "string"},
          {"pattern", spellings(words)},
          {"patternErrorMessage", "Choose from " + join(words)},
          {"anyOf", {{{"enum", words}}, {{"type", "string"}}}}};
}

// A map with these keys and no others. Editors offer `keys`; patterns let the other spellings pass.
Json keyed_schema(const Json& keys, const std::vector<std::string>& required = {}) {
  Json schema{{"type", {"object", "null"}}, {"properties", keys}, {"additionalProperties", false}};
  // A key that also matched its pattern would be checked twice, and so on at each depth.
  for (const auto& entry : keys.items())
    schema["patternProperties"][fmt::format("(?!{}$){}", entry.key(), spellings({entry.key()}))] = entry.value();
  for (const std::string& key : required) {
    schema["allOf"].push_back(
        {{"if", {{"propertyNames", {{"not", {{"pattern", spellings({key})}}}}}}}, {"then", {{"required", {key}}}}});
  }
  return schema;
}

// A number, an expression, a list or a matrix from a file. Editors add a key's colon only where they see its type.
Json value_schema() {
  return {{"type", {"string", "number", "array", "object", "boolean"}},
          {"if", {{"type", "object"}}},
          {"then", defined_as("matrix_file")}};
}

// A map from the user's names.
Json named_schema(const Json& entry) { return {{"type", {"object", "null"}}, {"additionalProperties", entry}}; }

// A map from the user's names, or a list, in whose place one entry may stand alone.
Json named_or_listed_schema(const Json& entry) {
  return {{"type", {"object", "array", "string", "number", "null"}}, {"additionalProperties", entry}};
}

// A map from names to values, or a list with one name in each entry.
Json ordered_schema(const Json& entry_type) {
  return {
      {"type", {"object", "array", "null"}},
      {"additionalProperties", value_schema()},
      {"items",
       {{"type", entry_type}, {"minProperties", 1}, {"maxProperties", 1}, {"additionalProperties", value_schema()}}}};
}

Json free_text(std::string_view description) {
  return {{"type", {"string", "number", "boolean", "array", "object", "null"}}, {"description", description}};
}

// The keys that a diagram and a subsystem share.
Json level_keys() {
  return {{"name", free_text("Any text")},
          {"description", free_text("Any text")},
          {"parameters", described(named_schema(value_schema()), "name: value. They may use each other, in any order")},
          {"inputs", described(named_or_listed_schema(defined_as("input")),
                               "Signals from outside: a list of names, or name: {width, value}")},
          {"blocks", described(named_schema(defined_as("block")), "name: {type: ..., settings}")},
          {"connections", described({{"type", {"array", "string", "null"}}, {"items", {{"type", {"string", "array"}}}}},
                                    "Chains: SIGNAL -> BLOCK -> BLOCK")},
          {"outputs", described(named_or_listed_schema(value_schema()),
                                "name: signal, or a list of signals; by default every output port of the blocks")}};
}

// The table does not tell the shape of a structure. One that is not known here may be anything.
Json structure_schema(const BlockType& type, const std::string& key) {
  const auto is_among = [&](const std::vector<std::string_view>& types) {
    return std::ranges::count(types, type.name) > 0;
  };
  Json member{{"type", {"object", "string"}}, {"if", {{"type", "object"}}}, {"then", defined_as("block")}};
  if (is_among({"series", "parallel"}) && key == "blocks") return {{"type", {"array", "string"}}, {"items", member}};
  if (is_among({"feedback"})) return member;
  if (is_among({"function", "ode", "recurrence"})) {
    if (key == "inputs") return {{"type", {"array", "string", "null"}}};
    if (key == "events")
      return {{"type", {"array", "object", "null"}},
              {"if", {{"type", "object"}}},
              {"then", defined_as("event")},
              {"items", defined_as("event")}};
    if (key == "states") return ordered_schema(Json::array({"object", "string"}));
    if (key == "outputs") return ordered_schema("object");
    if (key == "derivatives" || key == "updates") return named_schema(value_schema());
  }
  return free_text("");
}

Json default_json(std::string_view text) {
  if (Json::accept(text)) return Json::parse(text);
  return text.starts_with('[') ? Json(split_list(text.substr(1, text.size() - 2))) : Json(text);
}

Json setting_schema(const BlockType& type, const Setting& setting) {
  using enum Setting::Kind;
  Json schema = setting.kind == structure ? structure_schema(type, std::string(setting.name))
                : setting.kind == word    ? word_schema(setting.words)
                : setting.kind == flag    ? Json{{"type", {"boolean", "string", "number"}}}
                                          : value_schema();
  schema = described(schema, setting.meaning);
  if (setting.fallback != Setting::required && setting.fallback != Setting::optional) {
    schema["default"] = default_json(setting.fallback);
  }
  return schema;
}

Json settings_schema(const BlockType& type) {
  Json keys{{"type", free_text(fmt::format("{}\n\nPorts: {}", type.meaning, type.ports))},
            {"description", free_text("Any text")}};
  if (type.name == "subsystem") keys.update(level_keys());
  std::vector<std::string> required;
  for (const Setting& setting : type.settings) {
    keys.emplace(std::string(setting.name), setting_schema(type, setting));
    if (setting.fallback == Setting::required) required.emplace_back(setting.name);
  }
  return keyed_schema(keys, required);
}

// Its `type` chooses the settings.
Json block_schema() {
  Json schema = keyed_schema({{"type", word_schema(block_type_names())}}, {"type"});
  schema["type"] = "object";
  schema.erase("additionalProperties");
  for (const BlockFamily& family : block_families()) {
    for (const BlockType& type : family.types) {
      const Json name{{"type", "string"}, {"pattern", spellings({std::string(type.name)})}};
      schema["allOf"].push_back(
          {{"if", {{"required", {"type"}}, {"properties", {{"type", name}}}}}, {"then", settings_schema(type)}});
    }
  }
  return schema;
}

Json simulation_schema() {
  Json keys{{"solver", described(word_schema(solver_names()), "The method (auto)")}};
  for (const OptionKey& key : option_keys) keys[std::string(key.name)] = described(value_schema(), key.meaning);
  return keyed_schema(keys);
}

Json schema_definitions() {
  return {{"matrix_file",
           keyed_schema({{"file", free_text("A MAT, Matrix Market, CSV or .xlsx file that holds the matrix")},
                         {"variable", free_text("Its name in a MAT file")},
                         {"sheet", free_text("Its sheet in a workbook")}},
                        {"file"})},
          {"input", keyed_schema({{"width", described(value_schema(), "By default inferred")},
                                  {"value", described(value_schema(), "What a run without data holds it at (0)")},
                                  {"description", free_text("Any text")}})},
          {"event", keyed_schema({{"when", described(value_schema(), "It fires as this condition turns true")},
                                  {"set", described(named_schema(value_schema()), "state: its new value")},
                                  {"stop", described({{"type", {"boolean", "string"}}}, "Whether the run ends there")}},
                                 {"when"})},
          {"block", block_schema()}};
}

}  // namespace

Json diagram_schema() {
  Json keys = level_keys();
  keys["simulation"] = described(simulation_schema(), "The span, the rows and the solver of a run");
  keys["version"] = described({{"type", {"number", "string"}}, {"enum", {1, "1"}}}, "Of the file format");
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "wellposed diagram"}};
  schema.update(keyed_schema(keys));
  schema["definitions"] = schema_definitions();
  return schema;
}

}  // namespace wellposed::cli
