// What each type of block looks like.
#include <map>
#include <numbers>

#include "../../blocks/block_type.hpp"
#include "../../blocks/settings.hpp"
#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "schematic.hpp"

namespace wellposed {
namespace {

// A setting as one expression, unless it is a file, a map or very long.
std::optional<Expression> setting_expression(const Node* node) {
  if (node == nullptr || node->kind == Node::Kind::map || node->text.size() > 2000 || node->items.size() > 100)
    return {};
  if (node->kind == Node::Kind::list && node->text.empty()) {
    Expression rows{Expression::Kind::brackets};
    Expression row{Expression::Kind::row};
    for (const Node& item : node->items) {
      std::optional<Expression> entry = setting_expression(&item);
      if (!entry) return {};
      row.operands.push_back(std::move(*entry));
    }
    rows.operands.push_back(std::move(row));
    return rows;
  }
  try {
    return parse_expression(node->text);
  } catch (const InvalidInput&) {
    return {};  // a word or a path
  }
}

std::string setting_text(const Node* node) {
  const std::optional<Expression> expression = setting_expression(node);
  if (expression) return notation(*expression);
  return node != nullptr && node->kind == Node::Kind::scalar ? node->text : "…";
}

std::vector<Point> wave(double turns, double rising) {
  std::vector<Point> points;
  for (int i = 0; i <= 60; ++i) {
    const double share = i / 60.0;
    points.push_back({2 * share - 1, std::sin(2 * std::numbers::pi * turns * std::lerp(share, share * share, rising))});
  }
  return points;
}

std::vector<Point> icon_of(std::string_view type) {
  static const std::map<std::string_view, std::vector<Point>> icons{
      {"step", {{-1, -1}, {-0.3, -1}, {-0.3, 1}, {1, 1}}},
      {"ramp", {{-1, -1}, {-0.4, -1}, {1, 1}}},
      {"sine", wave(1, 0)},
      {"chirp", wave(3, 0.9)},
      {"pulse", {{-1, -1}, {-0.4, -1}, {-0.4, 1}, {0.3, 1}, {0.3, -1}, {1, -1}}},
      {"noise",
       {{-1, 0},
        {-0.8, 0.6},
        {-0.6, -0.8},
        {-0.4, 0.2},
        {-0.2, -0.3},
        {0, 1},
        {0.2, -1},
        {0.4, 0.4},
        {0.6, -0.2},
        {0.8, 0.7},
        {1, -0.4}}},
      {"saturation", {{-1, -1}, {-0.4, -1}, {0.4, 1}, {1, 1}}},
      {"dead_zone", {{-1, -1}, {-0.4, 0}, {0.4, 0}, {1, 1}}},
      {"quantizer", {{-1, -1}, {-0.6, -1}, {-0.6, -0.33}, {0, -0.33}, {0, 0.33}, {0.6, 0.33}, {0.6, 1}, {1, 1}}},
      {"relay", {{-1, -1}, {0.3, -1}, {0.3, 1}, {1, 1}, {-0.3, 1}, {-0.3, -1}}},
      {"backlash", {{-1, -1}, {-0.2, -1}, {1, 1}, {0.2, 1}, {-1, -1}}}};
  const auto found = icons.find(type);
  return found == icons.end() ? std::vector<Point>() : found->second;
}

Fraction transfer_fraction(const Node& settings, const std::string& variable) {
  const auto entries = [&](const char* key) {
    const std::optional<Expression> list = setting_expression(settings.find(key));
    // A lone name may stand for a vector of any length.
    const bool spelled = list && (list->kind == Expression::Kind::brackets || list->kind == Expression::Kind::value);
    return spelled ? entries_of(*list) : std::vector<Expression>();
  };
  if (const auto tf = setting_expression(settings.find("tf"))) return fraction_of(*tf);
  if (settings.find("tf") != nullptr) return {"G(" + variable + ")"};
  if (settings.find("den") != nullptr) {
    const Node* order = settings.find("variable");
    const auto polynomial = [&](const char* key) -> std::string {
      if (settings.find(key) == nullptr) return "1";
      const std::vector<Expression> coefficients = entries(key);
      if (coefficients.empty()) return setting_text(settings.find(key));
      const bool rising = order != nullptr && order->text.ends_with("-1");
      return polynomial_notation(coefficients, variable, rising ? 0 : static_cast<int>(coefficients.size()) - 1);
    };
    return {polynomial("num"), polynomial("den")};
  }
  const auto factors = [&](const char* key) {
    const Node* roots = settings.find(key);
    if (roots == nullptr || (roots->kind != Node::Kind::scalar && roots->items.empty() && roots->keys.empty()))
      return std::string();
    return entries(key).empty() ? "Π(" + variable + " − " + setting_text(roots) + ")"
                                : factors_notation(entries(key), variable);
  };
  const std::string zeros = factors("zeros");
  const auto gain = setting_expression(settings.find("gain"));
  const auto alone = [](const std::string& text) {
    return text.rfind('(') == 0 && text.ends_with(')') ? text.substr(1, text.size() - 2) : text;
  };
  const std::string poles = alone(factors("poles"));
  if (!gain || notation(*gain) == "1") return {zeros.empty() ? "1" : alone(zeros), poles};
  if (zeros.empty()) return {notation(*gain), poles};
  return {(gain->operands.size() > 1 ? "(" + notation(*gain) + ")" : notation(*gain)) + " " + zeros, poles};
}

// "x′ = v" for each named entry.
void add_equations(std::vector<std::string>& lines, const Node* entries, std::string_view after_name) {
  if (entries == nullptr) return;
  for (const auto& [name, formula] : named_items(*entries, "a map")) {
    lines.push_back(name->text + std::string(after_name) + " = " + setting_text(formula));
  }
}

bool is_short_vector(const Node& setting) {
  return setting.kind == Node::Kind::list && !setting.items.empty() && setting.items.size() <= 4 &&
         std::ranges::all_of(setting.items, [](const Node& item) { return item.kind == Node::Kind::scalar; });
}

// The short settings that the symbol does not show, a few to a line.
std::vector<std::string> setting_notes(const Node& settings) {
  static constexpr std::array shown{"type",   "name",    "description", "tf",    "num",      "den",   "zeros",
                                    "poles",  "gain",    "k",           "signs", "variable", "value", "function",
                                    "inputs", "outputs", "A",           "B",     "C",        "D"};
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < settings.keys.size(); ++i) {
    const std::string& key = settings.keys[i].text;
    if (std::ranges::any_of(shown, [&](const char* word) { return same_word(key, word); })) continue;
    if (settings.items[i].kind != Node::Kind::scalar && !is_short_vector(settings.items[i])) continue;
    const std::string& raw = settings.items[i].text;
    if (raw == key) continue;
    const std::string note = shortened(same_word(key, "file") ? std::filesystem::path(raw).filename().string()
                                                              : key + " = " + setting_text(&settings.items[i]),
                                       40);
    if (!lines.empty() && lines.back().size() + note.size() < 21) {
      lines.back() += ", " + note;
    } else {
      lines.push_back(note);
    }
  }
  return lines;
}

void keep_first(std::vector<std::string>& lines, std::size_t count) {
  if (lines.size() > count) {
    lines.resize(count);
    lines.back() = "…";
  }
  for (std::string& line : lines) line = shortened(line, 96);
}

}  // namespace

Symbol block_symbol(const std::string& name, const Node& settings) {
  const BlockType* known = find_block_type(settings.find("type")->text);
  const std::string_view type = known != nullptr ? known->name : "callback";
  const auto has = [&](const char* key) { return settings.find(key) != nullptr; };
  const bool sampled = has("sample_time") && !has("discretize");
  Symbol symbol{.name = shortened(name, 32), .icon = icon_of(type), .notes = setting_notes(settings)};
  static constexpr std::array dynamic{"integrator", "transfer_function", "state_space", "pid",   "observer",
                                      "ode",        "recurrence",        "subsystem",   "delay", "callback"};
  symbol.is_dynamic = std::ranges::find(dynamic, type) != dynamic.end();
  symbol.belongs_in_return = type == "observer";

  if (type == "gain") {
    symbol.shape = Symbol::Shape::gain;
    symbol.lines = {setting_text(settings.find("k"))};
  } else if (type == "sum") {
    symbol.shape = Symbol::Shape::sum;
  } else if (type == "subsystem") {
    symbol.shape = Symbol::Shape::subsystem;
  } else if (type == "constant") {
    symbol.lines = {shortened(setting_text(settings.find("value")), 24)};
  } else if (type == "transfer_function") {
    symbol.fraction = transfer_fraction(settings, sampled ? "z" : "s");
  } else if (type == "integrator") {
    symbol.fraction = sampled ? Fraction{"T", "z − 1"} : Fraction{"1", "s"};
  } else if (type == "unit_delay") {
    symbol.fraction = {"1", "z"};
  } else if (type == "pid") {
    symbol.lines = {std::string(has("kp") ? "P" : "") + (has("ki") ? "I" : "") + (has("kd") ? "D" : "")};
  } else if (type == "state_space") {
    symbol.lines = {
        std::string(sampled ? "x⁺" : "x′") + (has("B") ? " = A x + B u" : " = A x"),
        std::string(has("C") ? "y = C x" : "y = x") + (has("D") && settings.find("D")->text != "0" ? " + D u" : "")};
  } else if (type == "function" || type == "ode" || type == "recurrence") {
    add_equations(symbol.lines, settings.find("derivatives"), "′");
    add_equations(symbol.lines, settings.find("updates"), "⁺");
    if (type == "function") add_equations(symbol.lines, settings.find("outputs"), "");
    if (has("events")) symbol.notes.emplace_back("with events");
  } else if (symbol.icon.empty()) {
    std::string words(type == "sample_hold" ? "ZOH" : type);
    std::ranges::replace(words, '_', ' ');
    symbol.lines = {words};
  }
  if (symbol.fraction.denominator.empty() && !symbol.fraction.numerator.empty())
    symbol.lines = {std::exchange(symbol.fraction.numerator, "")};
  symbol.fraction = {shortened(symbol.fraction.numerator, 60), shortened(symbol.fraction.denominator, 60)};
  keep_first(symbol.lines, 6);
  keep_first(symbol.notes, 5);
  return symbol;
}

}  // namespace wellposed
