#include "linear_sections.hpp"

#include <fmt/core.h>

#include "../../core/names.hpp"
#include "../../linear/analysis.hpp"
#include "../../linear/support/number_text.hpp"
#include "../../linear/text.hpp"
#include "../plots/figures.hpp"
#include "../plots/planes.hpp"

namespace wellposed {
namespace {

constexpr Index largest_table = 16;
constexpr Index most_locus_states = 40;

std::string cell_text(std::optional<double> value) { return value ? typeset_number(*value, 5) : "–"; }

const StateSpace& without_delays(const DelayedSystem& system) {
  if (system.delays.empty()) return system.core;
  throw InvalidInput("with a delay there is no finite realization", {}, "--pade ORDER approximates one");
}

// The pairs of an output and an input, as the columns of a Bode run.
std::vector<std::string> channel_names(const NamedSystem& named) {
  if (named.inputs.empty() || named.outputs.empty()) throw InvalidInput("the system has no input, or no output");
  if (named.inputs.size() * named.outputs.size() > 64)
    throw InvalidInput("there are more than 64 pairs of an input and an output");
  std::vector<std::string> names;
  for (const std::string& output : named.outputs) {
    for (const std::string& input : named.inputs) names.push_back(fmt::format("{}/{}", output, input));
  }
  return names;
}

void add_matrix(Page& page, std::string_view name, const Matrix& matrix, const std::vector<std::string>& rows,
                const std::vector<std::string>& columns) {
  if (matrix.size() == 0) return;
  std::vector<Page::Row> table{columns};
  table[0].insert(table[0].begin(), std::string(name));
  for (Index row = 0; row < matrix.rows(); ++row) {
    table.push_back({rows.at(row)});
    for (Index column = 0; column < matrix.cols(); ++column)
      table.back().push_back(typeset_number(matrix(row, column), 6));
  }
  page.table(table);
}

void add_realization(Page& page, const NamedSystem& named) {
  const StateSpace& system = without_delays(named.system);
  page.paragraph(system.is_discrete()
                     ? fmt::format("x[k+1] = A x[k] + B u[k], y[k] = C x[k] + D u[k], at ticks {} apart.",
                                   typeset_number(*system.sample_time(), 6))
                     : "x′ = A x + B u, y = C x + D u.");
  if (std::max({system.states(), system.inputs(), system.outputs()}) > largest_table) {
    throw InvalidInput(fmt::format("with {} states, {} inputs and {} outputs the matrices do not fit a page",
                                   system.states(), system.inputs(), system.outputs()),
                       {}, "`wellposed realize` writes them");
  }
  add_matrix(page, "A", system.A(), named.states, named.states);
  add_matrix(page, "B", system.B(), named.states, named.inputs);
  add_matrix(page, "C", system.C(), named.outputs, named.states);
  add_matrix(page, "D", system.D(), named.outputs, named.inputs);
  if (system.D().size() == 0 || system.D().size() > largest_table) return;
  Warnings warnings;
  const std::vector<std::string> names = channel_names(named);
  auto name = names.begin();
  for (const auto& row : transfer_function(system, {}, &warnings)) {
    for (const TransferFunction& g : row) page.paragraph(*name++ + " = " + to_text(g), "formula");
  }
  page.warn(warnings);
}

void add_stability(Page& page, const NamedSystem& named) {
  const DelayedSystem& delayed = named.system;
  Warnings warnings;
  if (!delayed.delays.empty()) {
    page.paragraph(is_stable_with_delays(delayed, &warnings) ? "Asymptotically stable, with its delays exact."
                                                             : "Not asymptotically stable, with its delays exact.",
                   "verdict");
    return page.warn(warnings);
  }
  const StateSpace& system = delayed.core;
  const Stability verdict = stability(system, {}, &warnings);
  page.paragraph(verdict == Stability::asymptotic
                     ? "Asymptotically stable."
                     : (verdict == Stability::marginal ? "Marginally stable." : "Unstable."),
                 "verdict");
  if (verdict == Stability::unstable) {
    std::vector<std::string> culprits;
    for (const Index state : unstable_states(system)) culprits.push_back(named.states.at(state));
    if (!culprits.empty()) page.paragraph(fmt::format("It grows mostly in {:.300}.", join(culprits)));
  }
  if (system.states() == 0) return page.paragraph("It has no states.");
  std::vector<Eigenvalue> modes = distinct_eigenvalues(system, {}, &warnings);
  const Reach reached = reach(system);
  page.paragraph(fmt::format("Controllable states: {} of {}. Observable states: {} of {}.", reached.controllable_states,
                             system.states(), reached.observable_states, system.states()));
  std::ranges::stable_sort(modes, std::greater(), [&](const Eigenvalue& mode) {
    return system.is_discrete() ? std::abs(mode.value) : mode.value.real();
  });
  std::vector<Page::Row> table{{"eigenvalue", "multiplicity", "ω (rad/s)", "damping", "hidden modes"}};
  for (const Eigenvalue& mode : std::span(modes).first(std::min<std::size_t>(modes.size(), largest_table))) {
    table.push_back({complex_text(mode.value), std::to_string(mode.algebraic), cell_text(mode.omega),
                     cell_text(mode.damping), std::to_string(mode.hidden)});
  }
  page.table(table, std::ssize(modes) > largest_table
                        ? fmt::format("The {} least stable of {}", largest_table, modes.size())
                        : "");
  page.warn(warnings);
  page.warn(reached.warnings);
}

void add_roots(Page& page, const StateSpace& system) {
  Warnings warnings;
  const ComplexVector system_poles = poles(system, {}, &warnings);
  if (system_poles.size() == 0)
    throw InvalidInput("no mode is both moved by an input and seen at an output, so there are no poles");
  page.paragraph(system.D().size() == 1 ? "Of the transfer function, in lowest terms."
                                        : "Of the minimal system; the zeros are those of transmission.");
  page.figure(pole_zero_figure(system_poles, zeros(system, {}, &warnings), system.is_discrete()));
  page.warn(warnings);
}

void add_step_figures(Page& page, const NamedSystem& named) {
  const std::vector<std::string> names = channel_names(named);
  Warnings warnings;
  std::vector<Page::Row> table{
      {"unit step", "final", "rise time", "settling time", "overshoot (%)", "undershoot (%)", "peak", "peak time"}};
  bool settles = false;
  for (const auto& row : step_figures_with_delays(named.system, {}, &warnings)) {
    for (const StepFigures& step : row) {
      settles |= step.final.has_value();
      table.push_back({names.at(table.size() - 1), cell_text(step.final), cell_text(step.rise_time),
                       cell_text(step.settling_time), cell_text(step.overshoot), cell_text(step.undershoot),
                       cell_text(step.peak), cell_text(step.peak_time)});
    }
  }
  page.warn(warnings);
  if (!settles) throw InvalidInput("the step response does not settle");
  page.table(table);
  page.paragraph("Rise is from 10 % to 90 % of the final value, and settling is to within 2 %.", "aside");
}

void add_margins(Page& page, const Margins& found) {
  const LoopMargins& loop = found.loops.at(0);
  page.paragraph(
      found.closed_loop_stable ? "The closed loop is stable." : "The closed loop is not asymptotically stable.",
      "verdict");
  if (found.transfer_functions) page.paragraph("L = " + to_text(found.transfer_functions->L), "formula");
  std::vector<Page::Row> table{{"", "value", "at ω (rad/s)"}};
  const auto add_crossings = [&](const std::string& name, const auto& crossings, const auto& value) {
    constexpr std::size_t most = 6;
    for (std::size_t i = 0; i < std::min(crossings.size(), most); ++i)
      table.push_back({name, value(crossings[i]), cell_text(crossings[i].omega)});
    if (crossings.empty()) table.push_back({name, "no crossing", "–"});
    if (crossings.size() > most) table.push_back({name, fmt::format("{} more", crossings.size() - most), "higher"});
  };
  add_crossings("gain margin", loop.gain_margins, [](const GainMargin& margin) {
    return fmt::format("{} ({} dB)", typeset_number(margin.ratio), typeset_number(20 * std::log10(margin.ratio)));
  });
  add_crossings("phase margin", loop.phase_margins,
                [](const PhaseMargin& margin) { return typeset_number(margin.degrees) + "°"; });
  table.push_back({"delay margin", typeset_number(loop.delay_margin), "–"});
  table.push_back(
      {"peak sensitivity", typeset_number(loop.peak_sensitivity.value), cell_text(loop.peak_sensitivity.omega)});
  page.table(table);
  page.warn(found.warnings);
}

}  // namespace

void describe_system(Page& page, const NamedSystem& named) {
  const auto listed = [](const std::vector<std::string>& names) {
    return names.empty() ? "none" : shortened(join(names), 200);
  };
  page.paragraph(fmt::format("Inputs: {}. Outputs: {}.", listed(named.inputs), listed(named.outputs)));
  page.warn(named.warnings);
}

void add_system_sections(Page& page, const NamedSystem& named) {
  page.section("Realization", [&] { add_realization(page, named); });
  page.section("Stability", [&] { add_stability(page, named); });
  page.section("Poles and zeros", [&] { add_roots(page, without_delays(named.system)); });
  page.section("Frequency response", [&] {
    const std::vector<std::string> names = channel_names(named);
    const Bode response = bode(named.system);
    page.figure(bode_figure(response, names));
    page.warn(response.warnings);
  });
  page.section("Step figures", [&] { add_step_figures(page, named); });
}

void add_formulas(Page& page, const std::vector<std::string>& outputs, const std::vector<Formula>& formulas) {
  constexpr std::size_t most_terms = 40;
  for (std::size_t i = 0; i < std::min(formulas.size(), RunTraces::most_traces); ++i) {
    const std::size_t terms = formulas[i].terms.size();
    page.paragraph(terms <= most_terms
                       ? fmt::format("{} = {}", outputs.at(i), to_text(formulas[i]))
                       : fmt::format("{} has {} terms; `wellposed response` lists them", outputs.at(i), terms),
                   "formula");
  }
  if (formulas.size() > RunTraces::most_traces)
    page.paragraph(fmt::format("The first {} of {} outputs.", RunTraces::most_traces, formulas.size()), "aside");
}

void add_loop_sections(Page& page, const DelayedSystem& L) {
  LoopMargins marked;
  page.section("Margins", [&] {
    const Margins found = margins(L);
    marked = found.loops.at(0);
    add_margins(page, found);
    page.figure(margins_figure(L, marked));
  });
  page.section("Nyquist plot", [&] {
    page.paragraph("L at every frequency. Arcs at infinity are not drawn.");
    page.figure(nyquist_figure(L, marked));
  });
  page.section("Root locus", [&] {
    if (!L.delays.empty()) throw InvalidInput("with a delay the loop has infinitely many roots");
    if (L.core.states() > most_locus_states)
      throw InvalidInput(fmt::format("the loop has more than {} states", most_locus_states));
    page.paragraph("The roots of 1 + k L, as k grows from 0.");
    page.figure(root_locus_figure(L.core));
  });
}

}  // namespace wellposed
