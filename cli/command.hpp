// What the commands share. Each declares its options here and then acts; only main.cpp sees the argument parser.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "../diagrams/model.hpp"

namespace wellposed::cli {

struct Option {
  std::string names;  ///< "--stop", "-o,--output", or "FILE" for a positional one
  std::string help;
  /// A flag, a value, or one that may be repeated.
  std::variant<bool*, std::string*, std::vector<std::string>*> target;
  /// Stands for the value. Shells complete FILE, DIR, a name with an extension, and "these|words".
  std::string placeholder = {};
  bool required = false;
  std::vector<std::string> choices = {};  ///< the words that shells offer, where the placeholder does not list them
};

class Command {
 public:
  Command(std::string name, std::string summary, std::string example);
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  const std::string name, summary, example;
  std::vector<Option> options;

  /// Once the options have their values. Throws what the library throws.
  void perform();

 protected:
  virtual void act() = 0;

  /// Each declares options.
  void takes_diagram();
  void takes_settings();
  void takes_json();
  void takes_simulation();
  void takes_input();
  /// Warns of an -o whose name promises another format.
  void writes_csv() { writes_csv_ = true; }

  /// The diagram, with each --set applied.
  [[nodiscard]] Diagram diagram() const;
  /// Compiles it, and prints its warnings.
  [[nodiscard]] Model model(const CompileOptions& compile_options = {}) const;
  [[nodiscard]] SimulationOptions simulation() const;
  [[nodiscard]] DataOptions input_options() const;
  /// Writes the whole result to -o, or to standard output; never over one of `inputs`.
  void print(std::string_view result, const std::vector<std::filesystem::path>& inputs = {}) const;

  [[nodiscard]] bool output_has_extension(std::string_view extension) const;

  std::string file_, output_, input_;
  bool json_ = false;

 private:
  std::vector<std::string> settings_;
  std::vector<std::string> simulation_;
  std::string solver_, sheet_, time_column_, time_scale_;
  bool writes_csv_ = false;
};

void warn(const Warnings& warnings);

/// A constant expression that is one real number. `option` stands in the message where it is not.
[[nodiscard]] double number_of(const std::string& text, std::string_view option);
[[nodiscard]] std::int64_t whole_number_of(const std::string& text, std::string_view option, std::int64_t least);
/// "NAME=VALUE"
[[nodiscard]] std::pair<std::string, std::string> name_and_value(const std::string& text, std::string_view option);
/// Splits at each `separator` that is outside brackets, and trims the parts.
[[nodiscard]] std::vector<std::string> split_list(std::string_view text, char separator = ',');

using Commands = std::vector<std::unique_ptr<Command>>;

/// In the order of the help.
[[nodiscard]] Commands all_commands();

std::unique_ptr<Command> run_command();
std::unique_ptr<Command> sweep_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> realize_command();
std::unique_ptr<Command> analyze_command();
std::unique_ptr<Command> bode_command();
std::unique_ptr<Command> margins_command();
std::unique_ptr<Command> response_command();
std::unique_ptr<Command> trim_command();
std::unique_ptr<Command> eval_command();
std::unique_ptr<Command> blocks_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> draw_command();
std::unique_ptr<Command> report_command();

}  // namespace wellposed::cli
