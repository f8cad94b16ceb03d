// wellposed_manual FOLDER VERSION DATE
#include <cstdio>

#include "../../files/output_file.hpp"
#include "../schema.hpp"
#include "manual.hpp"

int main(int argc, char** argv) try {
  using namespace wellposed;
  if (argc != 4) throw InvalidInput("usage: wellposed_manual FOLDER VERSION DATE");
  const std::string folder = argv[1];
  const cli::Commands commands = cli::all_commands();
  write_file(folder + "/wellposed.1", cli::man_page(commands, argv[2], argv[3]));
  write_file(folder + "/wellposed.bash", cli::bash_completion(commands));
  write_file(folder + "/_wellposed", cli::zsh_completion(commands));
  write_file(folder + "/wellposed.fish", cli::fish_completion(commands));
  write_file(folder + "/diagram.schema.json", cli::json_text(cli::diagram_schema()));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
