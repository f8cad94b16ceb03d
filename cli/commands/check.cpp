#include <fmt/core.h>

#include "../../core/names.hpp"
#include "../command.hpp"
#include "../json.hpp"
#include "../layout.hpp"

namespace wellposed::cli {
namespace {

class CheckCommand final : public Command {
 public:
  CheckCommand() : Command("check", "Compose the diagram, and tell whether it is well-posed", "check cruise.yaml") {
    takes_diagram();
    takes_json();
  }

  void act() override {
    const Model compiled = judged();
    std::string text =
        fmt::format("well-posed and {}: {}, {}\n", compiled.is_linear() ? "linear" : "nonlinear",
                    counted(compiled.block_count(), "block"), counted(compiled.state_names().size(), "state"));
    Json loops = Json::array();
    for (const AlgebraicLoop& loop : compiled.algebraic_loops()) {
      loops.push_back({{"signals", loop.signals}, {"linear", loop.is_linear}});
      text += fmt::format("an algebraic loop, solved {}: {:.300}\n",
                          loop.is_linear ? "exactly" : "by Newton's method as it runs", join(loop.signals));
    }
    const Json json{{"well_posed", true},
                    {"linear", compiled.is_linear()},
                    {"blocks", compiled.block_count()},
                    {"states", compiled.state_names().size()},
                    {"algebraic_loops", loops}};
    print(json_ ? json_text(json) : text, compiled.files());
  }

 private:
  // A program that reads the JSON gets the verdict either way. A file named by -o is left as it was.
  [[nodiscard]] Model judged() const {
    try {
      return model();
    } catch (const IllPosed&) {
      if (json_ && output_.empty()) print(json_text({{"well_posed", false}}));
      throw;
    }
  }
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace wellposed::cli
