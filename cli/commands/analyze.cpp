#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../layout.hpp"
#include "../linear_command.hpp"
#include "analysis_output.hpp"

namespace wellposed::cli {
namespace {

class AnalyzeCommand final : public LinearCommand {
 public:
  AnalyzeCommand()
      : LinearCommand("analyze", "Stability, controllability, poles, zeros, transfer functions and step figures",
                      "analyze cruise.yaml --only stability,poles --range m=100:5000") {
    takes_diagram();
    takes_ends();
    takes_linearizing();
    options.push_back({"--only", "Compute just these keys of the JSON", &only_, "KEY,KEY", false, analysis_keys()});
    options.push_back(
        {"--range", "Find where a parameter keeps the system asymptotically stable", &range_, "NAME=LOW:HIGH"});
    takes_tolerance();
    takes_json();
  }

  void act() override {
    const Model compiled = model();
    limits::require_modal(std::ssize(compiled.state_names()));  // before the matrices take their gigabytes
    const DelayedRealization system = realize_with_delays(compiled, analyzing());
    warn(system.warnings);
    std::vector<std::string> keys = all_entries(only_);
    std::ranges::replace(keys, std::string("unstable_states"), std::string("stability"));
    const bool ranges_only = std::erase(keys, "stable_ranges") > 0 && keys.empty();
    if (ranges_only && range_.empty()) throw InvalidInput("stable_ranges needs --range NAME=LOW:HIGH");
    const Analysis analysis =
        ranges_only ? Analysis() : analyze_with_delays(system, {.only = keys, .tolerance = tolerance()});
    warn(analysis.warnings);
    if (system.inputs() == 0 && analysis.poles && !json_) {
      warn({{"the diagram has no input or source block, so it has eigenvalues but no poles", {}, "add inputs: [u]"}});
    }
    Json json = analysis_json(analysis);
    if (analysis.stability == Stability::unstable) {
      json["unstable_states"] = names_at(system.state_names, analysis.unstable_states);
    }
    std::string text = json_ ? "" : analysis_text(analysis, system);
    if (system.operating_point) {
      json["operating_point"] = json_of(*system.operating_point);
      text += "\nlinearized at\n" + point_text(*system.operating_point);
    }
    if (!range_.empty()) add_ranges(compiled, json, text);
    print(json_ ? json_text(json) : text, compiled.files());
  }

 private:
  void add_ranges(const Model& compiled, Json& json, std::string& text) const {
    const auto [parameter, span] = name_and_value(range_, "--range");
    const std::vector<std::string> ends = split_list(span, ':');
    if (ends.size() != 2) throw InvalidInput(fmt::format("--range needs NAME=LOW:HIGH, not '{}'", range_));
    Warnings warnings;
    const auto ranges = stable_ranges(compiled, parameter, number_of(ends[0], "--range"), number_of(ends[1], "--range"),
                                      analyzing(), tolerance(), &warnings);
    warn(warnings);
    json["stable_ranges"] = Json::array();
    text += ranges.empty() ? "\nasymptotically stable for no " + parameter + " in that range\n"
                           : "\nasymptotically stable for\n";
    for (const StableRange& range : ranges) {
      json["stable_ranges"].push_back({range.from, range.to});
      text += fmt::format("  {} from {} to {}\n", parameter, figure(range.from), figure(range.to));
    }
  }

  std::vector<std::string> only_;
  std::string range_;
};

}  // namespace

std::unique_ptr<Command> analyze_command() { return std::make_unique<AnalyzeCommand>(); }

}  // namespace wellposed::cli
