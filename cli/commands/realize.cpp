#include <fmt/core.h>

#include "../../blocks/block_type.hpp"
#include "../../blocks/settings.hpp"
#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../diagrams/realization.hpp"
#include "../../files/output_file.hpp"
#include "../layout.hpp"
#include "../linear_command.hpp"

namespace wellposed::cli {
namespace {

Json realization_json(const Realization& system) {
  Json json{{"A", json_of(system.A())},           {"B", json_of(system.B())},
            {"C", json_of(system.C())},           {"D", json_of(system.D())},
            {"initial", json_of(system.initial)}, {"sample_time", json_of(system.sample_time())},
            {"states", system.state_names},       {"inputs", system.input_names},
            {"outputs", system.output_names}};
  if (system.operating_point) json["operating_point"] = json_of(*system.operating_point);
  if (system.T) json["T"] = json_of(*system.T);
  if (const auto& sizes = system.sizes) {
    json["sizes"] = {{"controllable_observable", sizes->controllable_observable},
                     {"controllable_only", sizes->controllable_only},
                     {"observable_only", sizes->observable_only},
                     {"neither", sizes->neither}};
  }
  return json;
}

std::string realization_text(const Realization& system) {
  const std::vector<std::string>& x = system.state_names;
  std::string text = system.is_discrete() ? fmt::format("x[k+1] = A x + B u, y = C x + D u, every {}\n",
                                                        system.sample_time().value_or(0))
                                          : "x' = A x + B u, y = C x + D u\n";
  if (system.operating_point) text += "\nin deviations from\n" + point_text(*system.operating_point);
  text += "\nA\n" + matrix_text(system.A(), x, x) + "\nB\n" + matrix_text(system.B(), x, system.input_names);
  text += "\nC\n" + matrix_text(system.C(), system.output_names, x);
  text += "\nD\n" + matrix_text(system.D(), system.output_names, system.input_names);
  if (!system.initial.isZero(0)) text += "\ninitial\n" + matrix_text(system.initial, x);
  if (system.T) text += "\nT (new state = T × old)\n" + matrix_text(*system.T, x);
  if (const auto& sizes = system.sizes) {
    text +=
        fmt::format("\ncontrollable and observable {}, controllable only {}, observable only {}, neither {}\n",
                    sizes->controllable_observable, sizes->controllable_only, sizes->observable_only, sizes->neither);
  }
  return text;
}

class RealizeCommand final : public LinearCommand {
 public:
  RealizeCommand()
      : LinearCommand("realize", "Give the overall state-space system; -o writes .json, .mat or .yaml",
                      "realize cruise.yaml --to speed -o loop.mat") {
    takes_diagram();
    takes_ends();
    takes_linearizing();
    options.push_back({"--discretize", "Convert it to this sample time", &sample_time_, "SAMPLE_TIME"});
    options.push_back({"--method", "zoh, foh, tustin, euler or matched (zoh)", &method_, "NAME", false, methods_});
    options.push_back({"--prewarp", "Where tustin is exact, in rad/s", &prewarp_, "NUMBER"});
    options.push_back({"--form", join(forms_), &form_, "NAME", false, forms_});
    options.push_back({"--basis", "Change the basis by this matrix: new state = T × old", &basis_, "T"});
    takes_tolerance();
    takes_json();
  }

  void act() override {
    const Model compiled = model();
    const Realization system = in_form(realized(compiled), compiled.diagram());
    warn(system.warnings);
    refuse_overwriting(output_, compiled.files());
    if (output_has_extension(".mat")) return save_mat(system, output_);
    if (output_has_extension(".yaml") || output_has_extension(".yml")) return save(to_diagram(system), output_);
    print(json_ ? json_text(realization_json(system)) : realization_text(system));
  }

 private:
  [[nodiscard]] Realization realized(const Model& compiled) const {
    if (!form_.empty() && form_ != "dual") limits::require_modal(std::ssize(compiled.state_names()));
    const RealizeOptions request = form_.empty() ? realizing() : analyzing();
    if (sample_time_.empty()) {
      if (method_.empty() && prewarp_.empty()) return realize(compiled, request);
      throw InvalidInput("--method and --prewarp go with --discretize SAMPLE_TIME");
    }
    const std::size_t method = method_.empty() ? 0 : choice(Node::scalar(method_), methods_, "method");
    const auto prewarp = prewarp_.empty() ? std::nullopt : std::optional(number_of(prewarp_, "--prewarp"));
    return realize_discretized(compiled, number_of(sample_time_, "--discretize"), static_cast<Discretization>(method),
                               prewarp, request);
  }

  [[nodiscard]] Realization in_form(Realization system, const Diagram& diagram) const {
    if (!form_.empty() && !basis_.empty()) throw InvalidInput("give --form or --basis, not both");
    if (!form_.empty())
      return change_form(system, static_cast<Form>(choice(Node::scalar(form_), forms_, "form")), tolerance());
    if (basis_.empty()) return system;
    const ComplexMatrix T = eval(basis_, diagram);
    if (!T.imag().isZero(0)) throw InvalidInput("--basis needs a real matrix");
    return change_basis(system, T.real());
  }

  const std::vector<std::string> methods_ = discretization_names();
  const std::vector<std::string> forms_{"minimal", "controllable", "observable", "modal", "jordan", "kalman", "dual"};
  std::string sample_time_, method_, prewarp_, form_, basis_;
};

}  // namespace

std::unique_ptr<Command> realize_command() { return std::make_unique<RealizeCommand>(); }

}  // namespace wellposed::cli
