#include "../../report/pictures.hpp"
#include "../linear_command.hpp"
#include "../picture_file.hpp"

namespace wellposed::cli {
namespace {

class ReportCommand final : public LinearCommand {
 public:
  ReportCommand()
      : LinearCommand("report", "Write one HTML page with the diagram, its run and its analysis",
                      "report cruise.yaml -o cruise.html") {
    takes_diagram();
    takes_simulation();
    takes_input();
    options.push_back({"--break", "Open the loop there; by default, where most feedback passes", &break_, "SIGNAL"});
    takes_ends();
    takes_linearizing();
  }

  void act() override {
    picture_format(output_, {".html", ".htm"});
    Warnings warnings;
    const std::string page = report(diagram(),
                                    {.simulation = simulation(),
                                     .input_file = input_,
                                     .loop_break = break_,
                                     .system = analyzing(),
                                     .input_options = input_options()},
                                    &warnings);
    warn(warnings);
    print(page, {input_});
  }

 private:
  std::string break_;
};

}  // namespace

std::unique_ptr<Command> report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace wellposed::cli
