// What the report holds, in its order.
#include <fmt/core.h>

#include "../../solver/formulas.hpp"
#include "../drawing/schematic.hpp"
#include "../pictures.hpp"
#include "linear_sections.hpp"

namespace wellposed {
namespace {

void add_run(Page& page, const Model& model, SimulationOptions options) {
  RunTraces traces(model);
  options.on_jump = [&](double time, std::span<const double> before, std::span<const double> after) {
    traces.add_jump(time, before, after);
  };
  try {
    page.warn(simulate(model, options, [&](const Rows& rows) { traces.add_rows(rows.times, rows.values); }).warnings);
  } catch (const ComputationFailed& error) {
    page.warn({{"the run failed: " + error.faults()[0].message}});
  }
  if (traces.rows > 0 && traces.outputs > 0) page.time_plots(traces);
  if (traces.outputs == 0) throw InvalidInput("the diagram has no outputs");
}

NamedSystem overall_system(const Model& model, const RealizeOptions& options) {
  constexpr std::size_t most_states = 100;
  if (model.state_names().size() > most_states) {
    throw InvalidInput(fmt::format("with {} states, past the report's limit of {}, it could take long",
                                   model.state_names().size(), most_states),
                       {}, "`wellposed analyze`, `bode` and `margins` have no such limit");
  }
  const DelayedRealization delayed = realize_with_delays(model, options);
  NamedSystem named{delayed, {}, delayed.input_names, delayed.output_names, delayed.warnings};
  if (delayed.delays.empty()) {
    const Realization plain = realize(model, options);
    named.system = DelayedSystem(plain);
    named.states = plain.state_names;
  }
  return named;
}

struct OpenedLoop {
  std::string signal;
  DelayedRealization L;
};

// The first of `signals` at which the loop opens into a scalar transfer.
OpenedLoop scalar_loop(const Model& model, const std::vector<std::string>& signals, const RealizeOptions& options) {
  constexpr std::size_t most_tries = 12;
  std::vector<Diagnostic> reasons;
  for (const std::string& signal : std::span(signals).first(std::min(signals.size(), most_tries))) {
    try {
      DelayedRealization L = open_loop(model, signal, options);
      if (L.inputs() == 1) return {signal, std::move(L)};
      Diagnostic& reason = reasons.emplace_back();
      reason.message = fmt::format("the loop carries the vector {}", signal);
      reason.hint = "`wellposed margins` gives the margins of each of its entries";
    } catch (const Error& error) {
      reasons.push_back(error.faults()[0]);
    }
  }
  throw reasons.empty() ? InvalidInput("no wire at the top level of the diagram leads back")
                        : InvalidInput(std::move(reasons));
}

void add_analysis(Page& page, const Model& model, const Schematic& schematic, const ReportOptions& options) {
  std::optional<NamedSystem> system;
  page.section("Linear system", [&] {
    system = overall_system(model, options.system);
    describe_system(page, *system);
    if (options.system.pade)
      page.paragraph(fmt::format("Any delay is replaced by its Padé approximant of order {}.", *options.system.pade));
    if (options.system.linearize == Linearize::no) return;
    page.paragraph(
        fmt::format("It is linearized at {}; all that follows holds only for small deviations from there.",
                    options.system.linearize == Linearize::initial ? "the initial state" : "an equilibrium"));
  });
  if (!system) return;
  add_system_sections(page, *system);
  page.section("Response formula", [&] {
    Warnings warnings;
    add_formulas(page, model.output_names(), response_formulas(model, ResponsePart::total, &warnings));
    page.warn(warnings);
  });
  std::optional<OpenedLoop> loop;
  page.section("Loop", [&] {
    if (options.loop_break.empty() && schematic.connections.size() > most_drawn_wires) {
      throw InvalidInput("the diagram is too large to search for its main loop", {}, "name a signal with --break");
    }
    loop = scalar_loop(model, options.loop_break.empty() ? loop_breaks(schematic) : std::vector{options.loop_break},
                       options.system);
    page.paragraph(fmt::format(
        "The loop is opened at the signal {}. L is minus the transfer around it, with any other loops closed.",
        loop->signal));
    page.warn(loop->L.warnings);
  });
  if (loop) add_loop_sections(page, loop->L);
}

std::string page_title(const Node& root) {
  if (const Node* name = root.find("name")) return name->text;
  return root.where.source ? std::filesystem::path(root.where.file()).stem().string() : "Block diagram";
}

}  // namespace

std::string report(const Diagram& diagram, const ReportOptions& options, Warnings* warnings) {
  const Schematic schematic = read_schematic(diagram);
  std::optional<Model> model;
  try {
    model = compile(diagram, {.input_file = options.input_file, .input_options = options.input_options});
  } catch (const IllPosed&) {
    model.reset();  // the schematic's warnings say why
  }
  // What the caller asked for by name must not end as a mere remark on the page.
  if (model) (void)Stepper(*model, options.simulation);
  if (model && !(options.system.from.empty() && options.system.to.empty()))
    (void)realize_with_delays(*model, options.system);
  if (model && !options.loop_break.empty()) (void)open_loop(*model, options.loop_break, options.system);

  Page page;
  page.section("Diagram", [&] {
    page.warn(schematic.warnings);
    page.drawing(draw(diagram));
  });
  page.section("Run", [&] {
    if (!model) throw InvalidInput("the diagram is not well-posed, so it has no run and no analysis");
    add_run(page, *model, options.simulation);
  });
  if (model) add_analysis(page, *model, schematic, options);

  if (warnings != nullptr) warnings->insert(warnings->end(), page.warnings().begin(), page.warnings().end());
  const Node& root = Description::of(diagram).root;
  return page.html(page_title(root), root.find("description") != nullptr ? root.find("description")->text : "");
}

}  // namespace wellposed
