#include "../../linear/margins.hpp"

#include <fmt/core.h>

#include "../../linear/text.hpp"
#include "../layout.hpp"
#include "../linear_command.hpp"

namespace wellposed::cli {
namespace {

Json loop_json(const LoopMargins& loop) {
  Json gains = Json::array();
  Json phases = Json::array();
  for (const GainMargin& each : loop.gain_margins) gains.push_back({{"omega", each.omega}, {"ratio", each.ratio}});
  for (const PhaseMargin& each : loop.phase_margins)
    phases.push_back({{"omega", each.omega}, {"degrees", each.degrees}});
  return {{"gain_margins", gains},
          {"phase_margins", phases},
          {"delay_margin", loop.delay_margin},
          {"peak_sensitivity", loop.peak_sensitivity.value}};
}

Json matrices_json(const StateSpace& system) {
  return {{"A", json_of(system.A())},
          {"B", json_of(system.B())},
          {"C", json_of(system.C())},
          {"D", json_of(system.D())},
          {"sample_time", json_of(system.sample_time())}};
}

Json margins_json(const Margins& result, const DelayedRealization& L) {
  const std::vector<std::string>& names = L.input_names;
  Json json = names.size() == 1 ? loop_json(result.loops[0]) : Json::object();
  json["peak_sensitivity"] = result.peak_sensitivity.value;
  json["peak_complementary_sensitivity"] = result.peak_complementary_sensitivity.value;
  json["closed_loop_stable"] = result.closed_loop_stable;
  if (!result.closed_loop_stable) json["unstable_states"] = names_at(L.state_names, result.unstable_states);
  for (std::size_t i = 0; i < names.size() && names.size() > 1; ++i) {
    json["loops"].push_back({{"signal", names[i]}});
    json["loops"].back().update(loop_json(result.loops[i]));
  }
  if (const auto& g = result.transfer_functions) {
    json.update({{"L", json_of(g->L)}, {"S", json_of(g->S)}, {"T", json_of(g->T)}});
  } else if (result.S.delays.empty() && names.size() > 1) {
    json.update({{"S", matrices_json(result.S.core)}, {"T", matrices_json(result.T.core)}});
  } else if (result.S.delays.empty()) {
    json.update({{"L", nullptr}, {"S", nullptr}, {"T", nullptr}});
  }
  return json;
}

std::string peak_text(const Peak& peak) {
  return fmt::format("{} at {} rad/s", figure(peak.value), figure(peak.omega));
}

std::string margins_text(const Margins& result, const DelayedRealization& L) {
  const std::vector<std::string>& names = L.input_names;
  const std::string culprits = culprits_text(names_at(L.state_names, result.unstable_states));
  Cells cells{{"closed loop", result.closed_loop_stable ? "stable" : "not stable" + culprits},
              {"peak of S", peak_text(result.peak_sensitivity)},
              {"peak of T", peak_text(result.peak_complementary_sensitivity)}};
  if (const auto& g = result.transfer_functions)
    cells.insert(cells.end(), {{"L", to_text(g->L)}, {"S", to_text(g->S)}, {"T", to_text(g->T)}});
  for (std::size_t i = 0; i < names.size(); ++i) {
    const LoopMargins& loop = result.loops[i];
    cells.emplace_back();
    if (names.size() > 1) cells.push_back({names[i], "with the other loops closed"});
    for (const GainMargin& each : loop.gain_margins) {
      cells.push_back({"gain margin", fmt::format("{} ({:.3g} dB) at {} rad/s", figure(each.ratio),
                                                  20 * std::log10(each.ratio), figure(each.omega))});
    }
    if (loop.gain_margins.empty()) cells.push_back({"gain margin", "infinite: the phase never crosses -180°"});
    for (const PhaseMargin& each : loop.phase_margins)
      cells.push_back({"phase margin", fmt::format("{}° at {} rad/s", figure(each.degrees), figure(each.omega))});
    if (loop.phase_margins.empty()) cells.push_back({"phase margin", "infinite: the gain never crosses 1"});
    cells.push_back({"delay margin", figure(loop.delay_margin)});
  }
  return lined_up(cells, 2, "");
}

class MarginsCommand final : public LinearCommand {
 public:
  MarginsCommand()
      : LinearCommand("margins", "Gain, phase and delay margins of the loop through a signal",
                      "margins cruise.yaml --break pid") {
    takes_diagram();
    options.push_back({"--break", "The output port at which the loop is opened", &signal_, "SIGNAL", true});
    takes_ends();
    takes_linearizing();
    takes_json();
  }

  void act() override {
    const Model compiled = model();
    const DelayedRealization loop = open_loop(compiled, signal_, analyzing());
    warn(loop.warnings);
    const Margins result = margins(loop);
    warn(result.warnings);
    print(json_ ? json_text(margins_json(result, loop)) : margins_text(result, loop), compiled.files());
  }

 private:
  std::string signal_;
};

}  // namespace

std::unique_ptr<Command> margins_command() { return std::make_unique<MarginsCommand>(); }

}  // namespace wellposed::cli
