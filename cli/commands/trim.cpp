#include "../linear_command.hpp"

namespace wellposed::cli {
namespace {

class TrimCommand final : public LinearCommand {
 public:
  TrimCommand()
      : LinearCommand("trim", "Find an equilibrium, and tell whether it is stable",
                      "trim pendulum.yaml --fix angle=0.5 --free torque") {
    takes_diagram();
    takes_trimming();
    takes_json();
  }

  void act() override {
    const Model compiled = model();
    const Equilibrium equilibrium = trim(compiled, trimming());
    warn(equilibrium.warnings);
    const std::string verdict =
        std::array{"asymptotic", "unstable", "inconclusive"}.at(static_cast<std::size_t>(equilibrium.stability));
    Json json = json_of(equilibrium);
    json["stability"] = verdict;
    if (!equilibrium.unstable_states.empty()) json["unstable_states"] = equilibrium.unstable_states;
    print(json_ ? json_text(json)
                : "equilibrium\n" + point_text(equilibrium) + "stability: " + verdict +
                      culprits_text(equilibrium.unstable_states) + "\n",
          compiled.files());
  }
};

}  // namespace

std::unique_ptr<Command> trim_command() { return std::make_unique<TrimCommand>(); }

}  // namespace wellposed::cli
