#include "c_equations.hpp"

#include <fmt/core.h>

#include "../../equations/graph/algebra.hpp"
#include "c_names.hpp"

namespace wellposed {
namespace {

constexpr std::size_t longest_inner_expression = 50;
constexpr std::size_t c_line_width = 110;

bool tells_zeros_apart(const Graph& graph) {
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (graph[id].op == Op::atan2) return true;
  }
  return false;
}

// A number that the equations take as they would the mode. Of a mode of Thresholds::zero they use only the sign.
Expr in_place_of_mode(const Switch& each, const Expr& guard) {
  if (each.thresholds == Switch::Thresholds::zero) return guard;
  if (each.thresholds == Switch::Thresholds::integers) return 2 * guard;
  return 2 * (look_up(Op::segment, each.table, guard) - 1);
}

// Breaks a statement before a '+' or '-', or after a ','.
std::string c_statement(std::string_view indent, std::string_view rest) {
  std::string lines(indent);
  while (indent.size() + rest.size() > c_line_width) {
    std::size_t cut = 0;
    for (std::size_t i = 1; i + 2 < rest.size() && (cut == 0 || indent.size() + i < c_line_width - 4); ++i) {
      if (rest[i] == ' ' && (rest[i - 1] == ',' || rest.substr(i, 3) == " + " || rest.substr(i, 3) == " - ")) cut = i;
    }
    if (cut == 0) break;
    lines += fmt::format("{}\n{}    ", rest.substr(0, cut), indent);
    rest.remove_prefix(cut + 1);
  }
  return fmt::format("{}{};\n", lines, rest);
}

// How often each slot stands in the C. Where an instruction has no second or third operand, it repeats the last.
std::map<Slot, int> mentions_in(const Tape& tape) {
  std::map<Slot, int> mentions;
  for (const Slot slot : tape.results) ++mentions[slot];
  for (std::size_t k = tape.code.size(); k-- > 0;) {
    const Instruction& i = tape.code[k];
    if (!mentions.contains(i.out)) continue;
    std::vector<Slot> read = tape.reads(i);
    if (i.op != Op::dot && i.op != Op::multiply_add && i.op != Op::select && read.size() == 3) {
      read.resize(read[0] == read[1] && i.op != Op::multiply ? 1 : 2);
    }
    for (const Slot slot : read) ++mentions[slot];
  }
  return mentions;
}

}  // namespace

CEquations::CEquations(const Program& program, std::string switching_time)
    : text(tells_zeros_apart(program.equations->graph)),
      equations_(*program.equations),
      graph_(&equations_.graph),
      without_modes_(substitution(graph_, [this](const Expr& variable) {
        const auto mode = modes_.find(variable.id());
        return mode == modes_.end() ? variable : mode->second;
      })) {
  const Expr time = graph_.variable(role_time);
  name(time, std::move(switching_time));
  Rewrite leaning = substitution(
      graph_, [&](const Expr& variable) { return variable.id() == equations_.time.id() ? time : variable; });
  for (const Lean& lean : program.leans) modes_[lean.variable.id()] = 0;
  for (const Switch& each : program.switches) {
    graph_.origin = each.origin;
    const Expr guard = leaning(without_modes_(each.guard));
    modes_[each.mode.id()] = in_place_of_mode(each, guard);
  }
}

std::string CEquations::assignments(const std::vector<std::string>& targets, const Exprs& values,
                                    std::string_view indent) {
  Exprs roots;
  for (const Expr& value : values) roots.push_back(without_modes_(value));
  Layout layout = layout_;
  const Tape tape = record(graph_, roots, layout);
  std::map<Slot, int> mentions = mentions_in(tape);
  const std::set<Slot> results(tape.results.begin(), tape.results.end());

  std::map<Slot, CExpression> known;
  for (const auto& [slot, value] : tape.constants) known[slot] = {c_number(value)};
  const CText::Operand operand = [&](Slot slot) {
    const auto found = known.find(slot);
    return found != known.end() ? found->second : CExpression{names_.at(slot)};
  };
  std::string lines;
  CScope locals;
  std::map<std::string, int> counts;
  const auto keep = [&](const std::string& after, const CExpression& value) {
    const std::string stem = c_identifier(after).substr(0, 24);
    const std::string local = locals.claim(fmt::format("{}_{}", stem, ++counts[stem]));
    lines += c_statement(indent, fmt::format("const double {} = {}", local, value.text));
    return CExpression{local};
  };
  for (std::size_t k = 0; k < tape.code.size(); ++k) {
    const Slot out = tape.code[k].out;
    if (mentions[out] == 0) continue;  // its weight cancelled
    const CExpression value = text.expression(tape, tape.code[k], operand);
    const bool in_place =
        mentions[out] == 1 && (value.text.size() <= longest_inner_expression || results.contains(out));
    const Origin& origin = equations_.origins[tape.origins[k]];
    known[out] = in_place ? value : keep(origin.is_block ? origin.name : "wire", value);
  }

  // A value that reads an earlier target is set aside first.
  std::vector<CExpression> finals;
  std::set<std::string_view> written;
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const CExpression value = operand(tape.results[k]);
    const auto is_read = [&](std::string_view target) { return value.text.find(target) != std::string::npos; };
    finals.push_back(is_read("s->") && std::ranges::any_of(written, is_read) ? keep("next", value) : value);
    if (targets[k].starts_with("s->")) written.insert(targets[k]);
  }
  for (std::size_t k = 0; k < targets.size(); ++k) lines += c_statement(indent, targets[k] + " = " + finals[k].text);
  return lines;
}

}  // namespace wellposed
