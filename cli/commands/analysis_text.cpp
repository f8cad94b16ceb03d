#include <fmt/core.h>

#include "../../core/names.hpp"
#include "../../linear/support/number_text.hpp"
#include "../../linear/text.hpp"
#include "../layout.hpp"
#include "../linear_command.hpp"
#include "analysis_output.hpp"

namespace wellposed::cli {
namespace {

std::string figure_or_dash(std::optional<double> number) { return number ? figure(*number) : "-"; }

std::string root_list(const ComplexVector& roots) {
  std::vector<std::string> texts;
  for (const Complex root : roots) {
    if (root.imag() == 0) texts.push_back(complex_text(root));
    if (root.imag() > 0) texts.push_back(fmt::format("{} ± {}j", complex_text(root.real()), figure(root.imag())));
  }
  return texts.empty() ? "none" : join(texts);
}

std::string verdicts(const Analysis& a, const DelayedRealization& system) {
  const Index states = system.core.states();
  Cells cells;
  const auto yes_or_no = [&](const char* what, std::optional<bool> holds, std::optional<Index> count = {}) {
    if (holds)
      cells.push_back({what, *holds ? "yes" : (count ? fmt::format("no: {} of {} states", *count, states) : "no")});
    if (!holds && count) cells.push_back({what, fmt::format("{} of {} states", *count, states)});
  };
  const std::string culprits = culprits_text(names_at(system.state_names, a.unstable_states));
  if (a.stability) cells.push_back({"stability", to_text(*a.stability) + culprits});
  yes_or_no("BIBO stable", a.bibo_stable);
  yes_or_no("controllable", a.controllable, a.controllable_states);
  yes_or_no("observable", a.observable, a.observable_states);
  yes_or_no("stabilizable", a.stabilizable);
  yes_or_no("detectable", a.detectable);
  if (a.poles) cells.push_back({"poles", root_list(*a.poles)});
  if (a.zeros) cells.push_back({"zeros", root_list(*a.zeros)});
  return lined_up(cells, 2, "");
}

std::string eigenvalue_table(const std::vector<Eigenvalue>& eigenvalues, const DelayedRealization& system) {
  Cells cells{{"value", "mostly in", "hidden", "algebraic", "geometric", "rad/s", "damping"}};
  for (const Eigenvalue& each : eigenvalues) {
    std::vector<std::string> hidden;
    if (each.uncontrollable > 0) hidden.emplace_back("uncontrollable");
    if (each.unobservable > 0) hidden.emplace_back("unobservable");
    cells.push_back({complex_text(each.value), system.state_names[each.state], join(hidden),
                     std::to_string(each.algebraic), std::to_string(each.geometric), figure(each.omega),
                     figure_or_dash(each.damping)});
  }
  return lined_up(cells, 3);
}

std::string routh_text(const RouthTable& table) {
  Cells cells;
  for (const auto& row : table.rows) {
    const auto number = std::ssize(cells);
    const char* note = std::ranges::count(table.derivative_rows, number) > 0 ? " (was all zero)"
                       : std::ranges::count(table.shifted_rows, number) > 0  ? " (began with zero)"
                                                                             : "";
    cells.push_back({fmt::format("s^{}{}", std::ssize(table.rows) - 1 - number, note)});
    for (const double entry : row) cells.back().push_back(figure(entry));
  }
  return lined_up(cells, 1) + fmt::format("  {} in the right half-plane\n", counted(table.right_half_plane, "root"));
}

std::string channel_text(const Analysis& a, Index i, Index j) {
  Cells cells;
  if (a.transfer_function) cells.push_back({"transfer function", to_text((*a.transfer_function)[i][j])});
  if (a.factored && a.transfer_function) {
    const ZeroPoleGain& g = (*a.factored)[i][j];
    cells.push_back({"zeros and poles", to_text(g)});
    if (!g.sample_time) cells.push_back({"time constants", time_constant_text(g)});
    cells.push_back({"system type", std::to_string(system_type(g))});
  }
  if (a.dc_gain) cells.push_back({"static gain", figure((*a.dc_gain)(i, j))});
  if (a.step) {
    const StepFigures& step = (*a.step)[i][j];
    cells.push_back({"step", !step.final
                                 ? "does not settle"
                                 : fmt::format("final {}, rise time {}, settling time {}", figure(*step.final),
                                               figure_or_dash(step.rise_time), figure_or_dash(step.settling_time))});
    if (step.final) {
      cells.push_back({"", fmt::format("overshoot {} %, undershoot {} %, peak {}{}", figure_or_dash(step.overshoot),
                                       figure_or_dash(step.undershoot), figure_or_dash(step.peak),
                                       step.peak_time ? " at " + figure(*step.peak_time) : "")});
    }
  }
  return lined_up(cells, 2);
}

}  // namespace

std::string analysis_text(const Analysis& a, const DelayedRealization& system) {
  const StateSpace& core = system.core;
  std::string text = fmt::format("{}, {}, {}{}\n", counted(core.states(), "state"), counted(system.inputs(), "input"),
                                 counted(system.outputs(), "output"),
                                 core.is_discrete() ? ", sampled every " + figure_or_dash(core.sample_time()) : "");
  const auto section = [&](const std::string& title, const std::string& body) {
    if (!body.empty()) text += "\n" + title + (title.empty() ? "" : "\n") + body;
  };
  section("", verdicts(a, system));
  if (a.eigenvalues && !a.eigenvalues->empty()) section("eigenvalues", eigenvalue_table(*a.eigenvalues, system));
  if (a.characteristic_polynomial) {
    section("characteristic polynomial",
            "  " + polynomial_text(*a.characteristic_polynomial, core.is_discrete() ? "z" : "s") + "\n");
  }
  if (a.routh) section("Routh table", routh_text(*a.routh));
  for (Index i = 0; i < system.outputs(); ++i) {
    for (Index j = 0; j < system.inputs(); ++j)
      section(system.input_names[j] + " → " + system.output_names[i], channel_text(a, i, j));
  }
  if (a.hankel_singular_values && a.hankel_singular_values->size() > 0) {
    section("Hankel singular values", "  " + root_list(a.hankel_singular_values->cast<Complex>()) + "\n");
  }
  return text;
}

}  // namespace wellposed::cli
