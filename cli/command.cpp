#include "command.hpp"

#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../core/names.hpp"
#include "../diagrams/description.hpp"
#include "../diagrams/option_keys.hpp"
#include "../files/output_file.hpp"
#include "../files/text/text.hpp"

namespace wellposed::cli {

Commands all_commands() {
  Commands commands;
  for (const auto make : {
           run_command,
           sweep_command,
           check_command,
           realize_command,
           analyze_command,
           bode_command,
           margins_command,
           response_command,
           trim_command,
           eval_command,
           blocks_command,
           export_command,
           draw_command,
           report_command,
       }) {
    commands.push_back(make());
  }
  return commands;
}

Command::Command(std::string name, std::string summary, std::string example)
    : name(std::move(name)), summary(std::move(summary)), example(std::move(example)) {
  options.push_back({"-o,--output", "Write the result to this file", &output_, "FILE"});
}

void Command::perform() {
  json_ = json_ || output_has_extension(".json");
  for (const char* other : {".json", ".mat", ".xls", ".xlsx", ".svg", ".png"}) {
    if (!writes_csv_ || !output_has_extension(other)) continue;
    warn(
        {{fmt::format("{} writes CSV, not {}", name, other), {}, "give -o a .csv file; a picture is --plot FILE.svg"}});
  }
  act();
}

bool Command::output_has_extension(std::string_view extension) const {
  return same_word(std::filesystem::path(output_).extension().string(), extension);
}

void Command::takes_diagram() {
  options.push_back({"FILE", "The diagram; - is standard input", &file_, "", true});
  takes_settings();
}

void Command::takes_settings() {
  options.push_back({"--set", "Give a parameter another value; may be repeated", &settings_, "NAME=VALUE"});
}

void Command::takes_json() { options.push_back({"--json", "Write JSON", &json_}); }

void Command::takes_simulation() {
  simulation_.resize(option_keys.size());
  for (std::size_t i = 0; i < option_keys.size(); ++i) {
    options.push_back(
        {fmt::format("--{}", option_keys[i].name), std::string(option_keys[i].meaning), &simulation_[i], "NUMBER"});
  }
  options.push_back({"--solver", join(solver_names()), &solver_, "NAME", false, solver_names()});
}

void Command::takes_input() {
  options.push_back({"--input", "Drive the declared inputs from a data file, by column name", &input_, "DATA.csv"});
  options.push_back({"--sheet", "Of a workbook given to --input; by default the first", &sheet_, "NAME"});
  options.push_back({"--time-column", "Of --input: a name, or a number from 0", &time_column_, "COLUMN"});
  options.push_back(
      {"--time-scale", "Multiplies the times of --input, as 0.001 does for milliseconds", &time_scale_, "NUMBER"});
}

DataOptions Command::input_options() const {
  if (input_.empty() && !(sheet_ + time_column_ + time_scale_).empty()) {
    throw InvalidInput("--sheet, --time-column and --time-scale go with --input", {},
                       "a table has the settings sheet, time_column and time_scale");
  }
  DataOptions result{.sheet = sheet_, .time_column = time_column_};
  if (!time_scale_.empty()) result.time_scale = number_of(time_scale_, "--time-scale");
  return result;
}

Diagram Command::diagram() const {
  Diagram result = file_.empty() ? Diagram() : load(file_);
  for (const std::string& setting : settings_) {
    const auto [parameter, text] = name_and_value(setting, "--set");
    const auto source = make_text("--set " + parameter, text);
    Node value = text.starts_with('{') ? parse_document(source) : Node::scalar(source->text);
    value.where = {source};
    if (file_.empty()) {
      result.parameter(parameter, Description::quantity(value));
    } else {
      result.set(parameter, Description::quantity(value));
    }
  }
  return result;
}

Model Command::model(const CompileOptions& compile_options) const {
  Model result = compile(diagram(), compile_options);
  warn(result.warnings());
  return result;
}

SimulationOptions Command::simulation() const {
  SimulationOptions result;
  for (std::size_t i = 0; i < simulation_.size(); ++i) {
    if (!simulation_[i].empty())
      result.*option_keys[i].member = number_of(simulation_[i], fmt::format("--{}", option_keys[i].name));
  }
  if (!solver_.empty()) result.solver = solver_named(solver_);
  return result;
}

void Command::print(std::string_view result, const std::vector<std::filesystem::path>& inputs) const {
  refuse_overwriting(output_, inputs);
  if (!file_.empty()) refuse_overwriting(output_, {file_});
  write_file(output_, result);
}

void warn(const Warnings& warnings) {
  for (const Diagnostic& warning : warnings) std::fputs((format_warning(warning) + "\n").c_str(), stderr);
}

double number_of(const std::string& text, std::string_view option) {
  const ComplexMatrix value = located({}, option, [&] { return eval(text); });
  if (value.size() != 1 || value(0).imag() != 0 || !std::isfinite(value(0).real())) {
    throw InvalidInput(fmt::format("{} needs a finite number, not '{}'", option, text));
  }
  return value(0).real();
}

std::int64_t whole_number_of(const std::string& text, std::string_view option, std::int64_t least) {
  const double number = number_of(text, option);
  if (number != std::floor(number) || number < static_cast<double>(least) || number > 0x1p53) {
    throw InvalidInput(fmt::format("{} needs a whole number from {}, not '{}'", option, least, text));
  }
  return static_cast<std::int64_t>(number);
}

std::pair<std::string, std::string> name_and_value(const std::string& text, std::string_view option) {
  const std::size_t equals = text.find('=');
  const std::vector<std::string> name = split_list(std::string_view(text).substr(0, equals), '=');
  if (equals == std::string::npos || name.empty())
    throw InvalidInput(fmt::format("{} needs NAME=VALUE, not '{}'", option, text));
  return {name[0], text.substr(equals + 1)};
}

std::vector<std::string> split_list(std::string_view text, char separator) {
  if (text.empty()) return {};
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += (c == '(' || c == '[' ? 1 : 0) - (c == ')' || c == ']' ? 1 : 0);
    if (c == separator && depth == 0) {
      parts.emplace_back();
    } else if (c != ' ' || !parts.back().empty()) {
      parts.back() += c;
    }
  }
  for (std::string& part : parts) part.erase(part.find_last_not_of(' ') + 1);
  return parts;
}

}  // namespace wellposed::cli
