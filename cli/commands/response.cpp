#include <fmt/core.h>

#include "../../blocks/settings.hpp"
#include "../../linear/text.hpp"
#include "../../solver/formulas.hpp"
#include "../linear_command.hpp"

namespace wellposed::cli {
namespace {

using NamedFormulas = std::vector<std::pair<std::string, Formula>>;

Json terms_json(const Formula& formula) {
  Json terms = Json::array();
  for (const FormulaTerm& term : formula.terms) {
    terms.push_back({{"start", term.start},
                     {"power", term.power},
                     {"sigma", term.sigma},
                     {"omega", term.omega},
                     {"cos", term.impulse ? 0 : term.cos},
                     {"sin", term.sin}});
    // A reader that knows no impulses still gets the right values between them.
    if (term.impulse) terms.back()["impulse"] = term.cos;
  }
  return terms;
}

// "ROW/COLUMN", or just "ROW" where `brief` and there is one column.
NamedFormulas entry_by_entry(const FormulaMatrix& formulas, const std::vector<std::string>& rows,
                             const std::vector<std::string>& columns, bool brief) {
  NamedFormulas named;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns.size(); ++j) {
      named.emplace_back(brief && columns.size() == 1 ? rows[i] : rows[i] + "/" + columns[j], formulas[i][j]);
    }
  }
  return named;
}

class ResponseCommand final : public LinearCommand {
 public:
  ResponseCommand()
      : LinearCommand("response", "Each output of a linear diagram as a formula",
                      "response cruise.yaml --part zero-state") {
    takes_diagram();
    options.push_back(
        {"--part", "Only that from the initial state, or from the sources", &part_, "zero-input|zero-state"});
    options.push_back({"--impulse", "The impulse response of the overall system", &impulse_});
    options.push_back({"--transition", "e^(At), or A^k, entry by entry", &transition_});
    takes_ends();
    takes_linearizing();
    takes_json();
  }

  void act() override {
    if (static_cast<int>(impulse_) + static_cast<int>(transition_) + static_cast<int>(!part_.empty()) > 1) {
      throw InvalidInput("give one of --part, --impulse and --transition");
    }
    const Model compiled = model();
    Warnings warnings;
    const NamedFormulas formulas =
        impulse_ || transition_ ? of_overall_system(compiled, warnings) : of_outputs(compiled, warnings);
    warn(warnings);
    Json json = Json::object();
    std::string text;
    for (const auto& [signal, formula] : formulas) {
      json[signal] = terms_json(formula);
      text += fmt::format("{}{} = {}\n", signal, formula.sample_time ? "[k]" : "(t)", to_text(formula));
    }
    print(json_ ? json_text(json) : text, compiled.files());
  }

 private:
  NamedFormulas of_overall_system(const Model& compiled, Warnings& warnings) const {
    const Realization system = realize(compiled, realizing());
    warnings = system.warnings;
    if (transition_)
      return entry_by_entry(transition_formulas(system, {}, &warnings), system.state_names, system.state_names, false);
    if (system.inputs() == 0)
      throw InvalidInput("the diagram has no input or source block for an impulse", {}, "add inputs: [u]");
    return entry_by_entry(impulse_response(system, {}, &warnings), system.output_names, system.input_names, true);
  }

  NamedFormulas of_outputs(const Model& compiled, Warnings& warnings) const {
    const RealizeOptions asked = realizing();
    if (!asked.from.empty() || !asked.to.empty() || asked.linearize != Linearize::no || asked.pade) {
      throw InvalidInput("--from, --to, --linearize and --pade go with --impulse or --transition");
    }
    const std::size_t part =
        part_.empty() ? 0 : 1 + choice(Node::scalar(part_), {"zero-input", "zero-state"}, "choice for --part");
    NamedFormulas named;
    for (const Formula& formula : response_formulas(compiled, static_cast<ResponsePart>(part), &warnings)) {
      named.emplace_back(compiled.output_names()[named.size()], formula);
    }
    return named;
  }

  std::string part_;
  bool impulse_ = false;
  bool transition_ = false;
};

}  // namespace

std::unique_ptr<Command> response_command() { return std::make_unique<ResponseCommand>(); }

}  // namespace wellposed::cli
