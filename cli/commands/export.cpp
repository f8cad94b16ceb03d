#include "../../exchange/export.hpp"

#include <fmt/core.h>

#include "../../files/output_file.hpp"
#include "../command.hpp"

namespace wellposed::cli {
namespace {

class ExportCommand final : public Command {
 public:
  ExportCommand()
      : Command("export", "Write the diagram as C99, with an init and a fixed-step function",
                "export controller.yaml --c firmware/control") {
    takes_diagram();
    options.push_back({"--c", "The folder for NAME.h and NAME.c", &folder_, "DIR", true});
    options.push_back({"--name", "Of the files and their functions; by default the diagram file's", &name_, "NAME"});
    options.push_back({"--step", "By default the base tick, or the step of the diagram's simulation", &step_, "TIME"});
    options.push_back({"--start", "The time of the first step", &start_, "TIME"});
  }

  void act() override {
    ExportOptions wanted{.name = name_};
    if (!step_.empty()) wanted.step = number_of(step_, "--step");
    if (!start_.empty()) wanted.start = number_of(start_, "--start");
    const Model compiled = model();
    const ExportedC code = export_c(compiled, wanted);
    warn(code.warnings);
    const std::string stem = std::filesystem::path(folder_) / code.name;
    refuse_sharing({output_, stem + ".h", stem + ".c"});
    refuse_overwriting(output_, compiled.files());
    save(code, folder_);
    print(fmt::format("{0}.h\n{0}.c\n{1}_step moves on by {2}\n", stem, code.name, code.step), compiled.files());
  }

 private:
  std::string folder_, name_, step_, start_;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<ExportCommand>(); }

}  // namespace wellposed::cli
