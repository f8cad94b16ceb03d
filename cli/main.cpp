// Reads the arguments, runs one command, and turns what it throws into an exit status.
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "../core/names.hpp"
#include "../core/version.hpp"
#include "../files/output_file.hpp"
#include "blas/blas.hpp"
#include "command.hpp"

namespace wellposed::cli {
namespace {

void declare(CLI::App& app, Command& command) {
  CLI::App& parser = *app.add_subcommand(command.name, command.summary);
  parser.footer("Example:\n  wellposed " + command.example);
  for (const Option& option : command.options) {
    if (auto* const* flag = std::get_if<bool*>(&option.target)) {
      parser.add_flag(option.names, **flag, option.help);
      continue;
    }
    auto* const* value = std::get_if<std::string*>(&option.target);
    CLI::Option* made =
        value != nullptr
            ? parser.add_option(option.names, **value, option.help)
            : parser.add_option(option.names, *std::get<2>(option.target), option.help)->allow_extra_args(false);
    made->type_name(option.placeholder)->required(option.required);
  }
}

// The parser only says that something was left over. This says what was probably meant.
void check_words(const std::vector<std::string>& arguments, const Commands& commands) {
  if (arguments.empty() || arguments[0].starts_with('-')) return;
  std::vector<std::string> names;
  for (const auto& command : commands) names.push_back(command->name);
  const auto found = std::ranges::find(names, arguments[0]);
  if (found == names.end()) {
    const std::string near = did_you_mean(arguments[0], names);
    throw InvalidInput(fmt::format("there is no command '{}'", arguments[0]), {},
                       near.empty() ? "the commands are " + join(names) : near);
  }
  std::vector<std::string> flags{"--help"};
  for (const Option& option : commands[found - names.begin()]->options)
    flags.push_back(split_list(option.names).back());
  for (const std::string& argument : arguments) {
    const std::string flag = argument.substr(0, argument.find('='));
    if (flag == "--") return;
    if (flag.starts_with("--") && std::ranges::count(flags, flag) == 0) {
      throw InvalidInput(fmt::format("{} has no option {}", *found, flag), {}, did_you_mean(flag, flags));
    }
  }
}

void dispatch(std::vector<std::string> arguments) {
  const Commands commands = all_commands();
  check_words(arguments, commands);
  // An expression may start with a minus sign; a space keeps it from being read as an option.
  if (arguments.size() > 1 && arguments[0] == "eval") {
    for (std::string& argument : arguments) {
      if (argument.size() > 1 && argument[0] == '-' && argument[1] != '-' && argument != "-o" && argument != "-h")
        argument = fmt::format(" {}", argument);
    }
  }
  CLI::App app("Composes, checks, simulates and analyses block diagrams.", "wellposed");
  app.set_version_flag("--version", "wellposed " + std::string(version()));
  app.footer("`wellposed COMMAND --help` shows a command's options, with an example.");
  app.require_subcommand(1);
  for (const auto& command : commands) declare(app, *command);
  try {
    std::ranges::reverse(arguments);
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return (void)app.exit(error);
    const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw InvalidInput(command.empty() ? "a command is needed" : error.what(), {},
                       fmt::format("see wellposed {}--help", command));
  }
  for (const auto& command : commands) {
    if (app.got_subcommand(command->name)) command->perform();
  }
}

int complain(const std::string& message, int status) {
  std::fputs((message + "\n").c_str(), stderr);
  return status;
}

}  // namespace
}  // namespace wellposed::cli

int main(int argc, char** argv) {
  using namespace wellposed;
  std::signal(SIGPIPE, SIG_IGN);
  cli::settle_blas();
  try {
    cli::dispatch({argv + 1, argv + argc});
    return 0;
  } catch (const PipeClosed&) {
    return 0;
  } catch (const FileError& error) {
    return cli::complain(error.what(), 1);
  } catch (const InvalidInput& error) {
    return cli::complain(error.what(), 2);
  } catch (const IllPosed& error) {
    return cli::complain(error.what(), 3);
  } catch (const Error& error) {
    return cli::complain(error.what(), 4);
  } catch (const std::bad_alloc&) {
    const std::optional<std::size_t> limit = cli::memory_limit();
    const std::string hint =
        !limit ? ""
               : fmt::format(
                     "\n  ulimit allows {} MB; raise it, since the program takes about 250 MB with its linear algebra",
                     *limit >> 20U);
    return cli::complain("error: there is not enough memory for this" + hint, 4);
  } catch (const std::exception& error) {
    return cli::complain(std::string("error: a fault in wellposed itself, please report it: ") + error.what(), 4);
  }
}
