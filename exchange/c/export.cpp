// The two files of an export. In their text, '$' stands for the export's name and '@' for the same in capitals.
#include "../export.hpp"

#include <fmt/core.h>

#include <fstream>
#include <set>

#include "../../core/names.hpp"
#include "../../diagrams/description.hpp"
#include "../../files/output_file.hpp"
#include "c_equations.hpp"
#include "c_names.hpp"
#include "c_patterns.hpp"
#include "c_pieces.hpp"
#include "fixed_step.hpp"

namespace wellposed {
namespace {

class Exporter {
 public:
  Exporter(const Program& program, const FixedStep& fixed, std::string name)
      : program_(program),
        equations_(*program.equations),
        fixed_(fixed),
        name_(std::move(name)),
        c_(program, "s->t_side"),
        inputs_(names_in(equations_.inputs)),
        outputs_(program.output_names) {
    for (const char* own : {"steps", "t", "t_side", "status", "in", "x", "t_tick", "due", "passed", "was_true"}) {
      (void)scope_.claim(own);
    }
    name_variables();
  }

  [[nodiscard]] std::string header() const {
    return with_name(fmt::format(header_pattern, fmt::arg("mark", export_mark),
                                 fmt::arg("start", c_number(fixed_.start)), fmt::arg("step", c_number(fixed_.step)),
                                 fmt::arg("inputs", inputs_.members), fmt::arg("outputs", outputs_.members),
                                 fmt::arg("indices", indices_), fmt::arg("members", members_)));
  }

  [[nodiscard]] std::string source() {
    std::string functions(set_time_pattern);
    for (const auto part : {&Exporter::flow, &Exporter::sources, &Exporter::ticks, &Exporter::events,
                            &Exporter::outputs, &Exporter::init, &Exporter::step}) {
      functions += (this->*part)();
    }
    return with_name(fmt::format("{} Change the diagram, not this file. */\n#include \"$.h\"\n\n{}{}", export_mark,
                                 c_.text.support(), functions));
  }

 private:
  static std::vector<std::string> names_in(const std::vector<State>& states) {
    std::vector<std::string> names;
    names.reserve(states.size());
    for (const State& state : states) names.push_back(state.name);
    return names;
  }

  [[nodiscard]] std::string with_name(std::string_view pattern) const {
    std::string capitals = name_;
    for (char& c : capitals) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    std::string text;
    for (const char c : pattern) text += c == '$' ? name_ : (c == '@' ? capitals : std::string(1, c));
    return text;
  }

  void name_variables() {
    c_.name(equations_.time, "s->t");
    c_.name(equations_.tick_time, "s->t_tick");
    for (std::size_t k = 0; k < equations_.inputs.size(); ++k) {
      c_.name(equations_.inputs[k].variable, "s->in." + inputs_.entries[k]);
    }
    CScope indices;
    for (const State& state : equations_.continuous) {
      state_indices_.push_back("@_X_" + indices.claim(state.name));
      c_.name(state.variable, fmt::format("s->x[{}]", state_indices_.back()));
      indices_ += fmt::format("  {},\n", state_indices_.back());
    }
    if (!indices_.empty()) {
      indices_ =
          fmt::format("\n/* The places of the continuous states in x. */\nenum {{\n{}  @_STATES\n}};\n", indices_);
      members_ += c_member("double", "x[@_STATES]", "");
    }
    const auto declare = [&](const std::vector<State>& states, std::string_view suffix, std::string_view kind) {
      for (const State& state : states) {
        const std::string member = scope_.claim(state.name + std::string(suffix));
        c_.name(state.variable, "s->" + member);
        members_ += c_member("double", member, fmt::format("{} {}", kind, state.name));
      }
    };
    declare(equations_.sampled, "", "the sampled state");
    declare(equations_.holds, "", "the held output");
    declare(equations_.memories, "_memory", "a memory of");
    for (std::size_t k = 0; k < equations_.schedules.size(); ++k) {
      c_.name(equations_.schedules[k].count, fmt::format("(double)s->passed[{}]", k));
      if (!fixed_.ticks.contains(k)) source_schedules_.push_back(k);
    }
    for (std::size_t k = 0; k < equations_.clocks.size(); ++k) {
      c_.name(equations_.clocks[k].due, fmt::format("s->due[{}]", k));
    }
    const auto array = [&](std::string_view type, std::string_view name, std::size_t size, std::string_view meaning) {
      if (size > 0) members_ += c_member(type, fmt::format("{}[{}]", name, size), meaning);
    };
    members_ += c_member("double", "t_tick", "the time of the last tick");
    array("double", "due", equations_.clocks.size(), "whether each clock ticks at this step");
    array("uint64_t", "passed", equations_.schedules.size(), "the instants so far, of each clock and source");
    array("char", "was_true", equations_.triggers.size(), "the condition of each event, when last seen");
  }

  std::string assign(std::initializer_list<const std::vector<State>*> lists, Expr State::*value) {
    std::vector<std::string> targets;
    Exprs values;
    for (const auto* states : lists) {
      for (const State& state : *states) {
        targets.push_back(c_.name_of(state.variable));
        values.push_back(state.*value);
      }
    }
    return c_.assignments(targets, values);
  }

  [[nodiscard]] std::string owner_of(std::size_t schedule) const {
    return c_comment(equations_.origin_of(equations_.schedules[schedule].count).name);
  }
  // Switches have no modes here, so they alone leave nothing to iterate.
  [[nodiscard]] bool has_events() const { return !equations_.triggers.empty() || !equations_.memories.empty(); }

  std::string flow() {
    if (equations_.continuous.empty()) return "";
    std::vector<std::string> targets;
    Exprs rules;
    for (std::size_t k = 0; k < state_indices_.size(); ++k) {
      targets.push_back(fmt::format("dx[{}]", state_indices_[k]));
      rules.push_back(equations_.continuous[k].rule);
    }
    return c_function("", "static void derivatives(const $_state *s, double *dx)", c_.assignments(targets, rules)) +
           std::string(rk4_pattern);
  }

  // Their jumps and corners, which cut a step in two where they fall inside it.
  std::string sources() {
    if (source_schedules_.empty()) return "";
    std::string functions;
    std::string body = "  double next = HUGE_VAL;\n";
    for (const std::size_t k : source_schedules_) {
      const Schedule& schedule = equations_.schedules[k];
      const std::size_t size = schedule.times->size();
      std::string instant;
      if (schedule.period == 0) {
        instant = fmt::format("  return k < {} ? {}[k] : HUGE_VAL;\n", size, c_.text.table(schedule.times));
      }
      for (std::size_t i = 0; schedule.period != 0 && i < size; ++i) {
        instant += fmt::format("  {}return {};\n", i + 1 < size ? fmt::format("if (k % {} == {}) ", size, i) : "",
                               c_grid((*schedule.times)[i], schedule.period, fmt::format("(k / {})", size)));
      }
      functions += fmt::format("\n/* The jumps and corners of {} */\nstatic double instant{}(uint64_t k) {{\n{}}}\n",
                               owner_of(k), k, instant);
      body += fmt::format(
          "  while (instant{0}(s->passed[{0}]) <= until) ++s->passed[{0}];\n"
          "  next = fmin(next, instant{0}(s->passed[{0}]));\n",
          k);
    }
    return functions + c_function("Counts the instants of the sources up to a time, and tells the next.",
                                  "static double pass_sources($_state *s, double until)", body + "  return next;\n");
  }

  std::string ticks() {
    if (fixed_.ticks.empty()) return "";
    std::string body;
    for (const auto& [schedule, in_steps] : fixed_.ticks) {
      // The next tick is at offset + passed·period.
      const std::string test = fmt::format("s->steps == {}s->passed[{}]{}",
                                           in_steps.offset == 0 ? "" : fmt::format("{} + ", in_steps.offset), schedule,
                                           in_steps.period == 1 ? "" : fmt::format(" * {}", in_steps.period));
      const auto clock = std::ranges::find(equations_.clocks, schedule, &Clock::schedule);
      body += fmt::format("  /* Every {}: {} */\n", equations_.schedules[schedule].period, owner_of(schedule));
      const bool is_clock = clock != equations_.clocks.end();
      if (is_clock) body += fmt::format("  {} = {};\n", c_.name_of(clock->due), test);
      body += fmt::format("  if ({}) ++s->passed[{}];\n", is_clock ? c_.name_of(clock->due) + " != 0" : test, schedule);
    }
    std::string clocks = c_function("", "static void run_clocks($_state *s)", body);
    if (equations_.clocks.empty()) return clocks;
    return clocks +
           c_function("The sampled blocks.", "static void tick($_state *s)",
                      "  s->t_tick = s->t;\n" + assign({&equations_.sampled, &equations_.holds}, &State::rule));
  }

  std::string trigger(std::size_t k) {
    const Trigger& trigger = equations_.triggers[k];
    std::vector<std::string> targets;
    Exprs values;
    for (const auto& [state, value] : trigger.assignments) {
      targets.push_back(c_.name_of(state));
      values.push_back(value);
    }
    const std::string condition = c_.assignments({"const double condition"}, {trigger.condition});
    const std::string actions = c_.assignments(targets, values, "    ");
    return c_function("An event of " + c_comment(equations_.origins[trigger.origin].name),
                      fmt::format("static int event{}($_state *s, int may_fire)", k),
                      fmt::format("{1}  const int fires = may_fire && condition > 0 && !s->was_true[{0}];\n"
                                  "  s->was_true[{0}] = condition > 0;\n  if (isnan(condition)) s->status = @_FAILED;\n"
                                  "  if (fires) {{\n{2}{3}  }}\n  return fires;\n",
                                  k, condition, actions, trigger.stops ? "    s->status = @_STOPPED;\n" : ""));
  }

  std::string events() {
    if (!has_events()) return "";
    std::string functions;
    std::string calls;
    for (std::size_t k = 0; k < equations_.triggers.size(); ++k) {
      functions += trigger(k);
      calls += fmt::format("    fired |= event{}(s, may_fire);\n", k);
    }
    std::string body = "  (void)may_fire;\n";
    if (!calls.empty()) {
      body = "  for (int round = 0, fired = 1; fired && s->status == @_OK; ++round) {\n    fired = 0;\n" + calls +
             "    if (round == 1000) s->status = @_FAILED;\n  }\n";
    }
    return functions + c_function("Fires the events whose conditions have turned true, and renews the memories.",
                                  "static void settle($_state *s, int may_fire)",
                                  body + assign({&equations_.memories}, &State::rule));
  }

  std::string outputs() {
    std::vector<std::string> targets;
    std::string checks;
    for (const std::string& entry : outputs_.entries) {
      targets.push_back("out->" + entry);
      checks += fmt::format("  if (!isfinite(out->{})) s->status = @_FAILED;\n", entry);
    }
    return c_function("", "static void write_outputs($_state *s, $_outputs *out)",
                      targets.empty() ? "  out->none = 0;\n" : c_.assignments(targets, program_.outputs) + checks);
  }

  std::string init() {
    std::string body = "  static const $_state zero = {0};\n  *s = zero;\n  s->t = s->t_tick = @_START;\n";
    body += assign(
        {&equations_.inputs, &equations_.continuous, &equations_.sampled, &equations_.holds, &equations_.memories},
        &State::initial);
    for (const std::size_t k : source_schedules_) {
      const Instants instants(equations_.schedules[k], fixed_.start);
      const std::int64_t before = instants.count_before(fixed_.start - time_resolution(fixed_.start));
      if (before > 0) body += fmt::format("  s->passed[{}] = {};\n", k, before);
    }
    return c_function("", "void $_init($_state *s, $_inputs *in)", body + "  *in = s->in;\n");
  }

  // An instant at the border of two steps is shared by two calls, since the second brings its inputs. Within a step,
  // a source jumps at the time `next`, and no clock ticks.
  enum class Place { start_of_step, within_step, end_of_step };

  [[nodiscard]] std::string instant(Place place) const {
    const bool starts = place == Place::start_of_step;
    const bool within = place == Place::within_step;
    std::string lines;
    const auto line = [&](bool wanted, std::string_view text) {
      if (wanted) lines += fmt::format("{}{}\n", within ? "    " : "  ", text);
    };
    std::vector<std::string> dues;
    for (const Clock& clock : equations_.clocks) dues.push_back(c_.name_of(clock.due) + " != 0");
    for (const Phase phase : program_.instant) {
      switch (phase) {
        case Phase::arrive:
          line(!starts && has_events(), "if (s->status == @_OK) settle(s, 1);");
          line(within && has_events(), "if (s->status != @_OK) break;");
          break;
        case Phase::sources:
          line(starts, "s->in = *in;\n  set_time(s, s->t, 1.0);");
          line(starts && !source_schedules_.empty(), "double next = pass_sources(s, s->t_side);");
          line(starts && !fixed_.ticks.empty(), "run_clocks(s);");
          line(within, "set_time(s, next, 1.0);\n    next = pass_sources(s, s->t_side);");
          break;
        case Phase::ticks: line(starts, fmt::format("if ({}) tick(s);", join(dues, " || "))); break;
        case Phase::events:
          line((starts || within) && has_events(), starts ? "settle(s, s->steps > 0);" : "settle(s, 1);");
          break;
        case Phase::depart: phase_of_no_supported_feature();
      }
    }
    return lines;
  }

  std::string step() {
    const auto flow_to = [&](std::string_view time) {
      return equations_.continuous.empty() ? fmt::format("set_time(s, {}, -1.0);\n", time)
                                           : fmt::format("integrate(s, {});\n", time);
    };
    std::string body = fmt::format("  const double end = {};\n", c_grid(fixed_.start, fixed_.step, "(s->steps + 1)"));
    body += "  if (s->status != @_OK) {\n    write_outputs(s, out);\n    return s->status;\n  }\n";
    body += instant(Place::start_of_step) + "  write_outputs(s, out);\n  if (s->status != @_OK) return s->status;\n\n";
    if (!source_schedules_.empty()) {
      body += "  while (next < end - blur(end)) {\n    " + flow_to("next") + instant(Place::within_step) + "  }\n";
    }
    body += "  if (s->status == @_OK) " + flow_to("end") + instant(Place::end_of_step);
    body += "  ++s->steps;\n  return @_OK; /* these outputs are good; the next call tells what came after them */\n";
    return c_function("", "$_status $_step($_state *s, const $_inputs *in, $_outputs *out)", body);
  }

  const Program& program_;
  const Equations& equations_;
  const FixedStep& fixed_;
  std::string name_;
  CEquations c_;
  CSignals inputs_, outputs_;
  CScope scope_;  // of the state's members
  std::string indices_, members_;
  std::vector<std::string> state_indices_;
  std::vector<std::size_t> source_schedules_;
};

void require_features_of_c(const Program& program) {
  using enum Feature;
  std::vector<Diagnostic> faults;
  std::set<std::uint32_t> named;
  for (const FeatureUse& use : uses_beyond(program, {sampling, several_clocks, switches, events, memories})) {
    if (!named.insert(use.origin).second) continue;
    const Origin& origin = program.equations->origins[use.origin];
    const auto [what, way_round] = words_for(use.feature);
    faults.push_back(
        {fmt::format("{}: {} cannot be exported to C", origin.name, what), origin.where, std::string(way_round)});
  }
  if (!faults.empty()) throw InvalidInput(std::move(faults));
}

std::string export_name(const Model& model, const ExportOptions& options) {
  std::string name = options.name;
  if (const auto& source = Description::of(model.diagram()).root.where.source; name.empty() && source) {
    if (const std::filesystem::path file = source->name; file.has_extension()) name = file.stem();
  }
  name = c_identifier(name.empty() ? "model" : name);
  // On the include path, NAME.h would hide these.
  for (const char* header : {"math", "stddef", "stdint", "stdio", "stdlib", "string", "time", "signal", "limits",
                             "float", "features", "complex", "errno", "assert"}) {
    if (same_word(name, header)) return name + "_model";
  }
  return name;
}

}  // namespace

ExportedC export_c(const Model& model, const ExportOptions& options) {
  const Model own = with_fixed_parameters(model);
  require_features_of_c(Program::of(own));
  Warnings warnings;
  const FixedStep fixed = tried_step(own, options, warnings);
  ExportedC code{.name = export_name(model, options), .step = fixed.step, .warnings = warnings};
  Exporter exporter(Program::of(own), fixed, code.name);
  code.source = exporter.source();
  code.header = exporter.header();
  return code;
}

void save(const ExportedC& code, const std::filesystem::path& folder) {
  const std::filesystem::path header = folder / (code.name + ".h");
  const std::filesystem::path source = folder / (code.name + ".c");
  refuse_sharing({header, source});
  for (const std::filesystem::path& path : {header, source}) {
    std::string first_line;
    if (std::ifstream file(path); std::getline(file, first_line) && !first_line.starts_with(export_mark)) {
      throw InvalidInput(fmt::format("{} is not an earlier export, and would be lost", path.string()), {},
                         "choose another folder or name");
    }
  }
  std::error_code error;
  if (!folder.empty()) std::filesystem::create_directories(folder, error);
  if (error) throw FileError(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
  write_file(header, code.header);
  write_file(source, code.source);
}

}  // namespace wellposed
