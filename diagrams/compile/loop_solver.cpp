#include "loop_solver.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "../../core/names.hpp"
#include "../../equations/graph/algebra.hpp"
#include "../../equations/machine/fixed_point.hpp"
#include "../../linear/support/algebraic_loop.hpp"

namespace wellposed {
namespace {

constexpr std::size_t most_unknowns = 4000;

// The loop is torn open at some of its nodes, the unknowns. In `order_`, each other node follows from those.
class LoopSolver {
 public:
  LoopSolver(const Dependencies& dependencies, std::span<const NodeId> members, Exprs& known)
      : dependencies_(dependencies),
        equations_(dependencies.equations),
        graph_(equations_.graph),
        members_(members),
        known_(known) {
    tear();
  }

  void solve(Resolution& resolution) {
    Loop loop;
    for (const NodeId id : members_) {
      if (!dependencies_.is_signal(id)) continue;
      const Port& port = port_of(id);
      if (loop.ports.empty() || loop.ports.back() != port.name) loop.ports.push_back(port.name);
      if (!port.is_input) loop.signals.push_back(entry_of_signal(id, port.alias.empty() ? port.name : port.alias));
    }
    if (unknowns_.size() > most_unknowns) {
      throw InvalidInput(
          fmt::format("an algebraic loop has {} unknowns, past the limit of {}", unknowns_.size(), most_unknowns),
          port_of(members_[0]).where);
    }
    loop.is_linear = std::ranges::all_of(
        members_, [&](NodeId id) { return dependencies_.is_signal(id) || is_linear(graph_[id].op); });
    const Exprs solution = loop.is_linear ? solve_linear(loop) : solve_by_newton(loop, resolution.newton_calls);
    for (const auto& [id, number] : unknowns_) known_[id] = solution[number];
    for (const NodeId id : order_) {
      if (unknowns_.contains(id) && !is_switching(graph_[id].op)) continue;
      const Expr rebuilt = dependencies_.rebuilt(id, [&](NodeId needed) { return known_[needed]; });
      if (is_switching(graph_[id].op)) resolution.switches_in_loops.push_back(rebuilt);
      if (!unknowns_.contains(id)) known_[id] = rebuilt;
    }
    resolution.loops.push_back(std::move(loop));
  }

 private:
  [[nodiscard]] bool is_member(NodeId id) const { return std::ranges::binary_search(members_, id); }
  [[nodiscard]] const Port& port_of(NodeId signal) const {
    return equations_.netlist.ports[equations_.definition(signal).port];
  }
  [[nodiscard]] std::string entry_of_signal(NodeId signal, const std::string& name) const {
    return entry_name(name, equations_.definition(signal).entry, std::ssize(port_of(signal).signals));
  }

  // Depth first: where the search meets its own path, it tears.
  void tear() {
    std::unordered_map<NodeId, bool> on_path;
    std::vector<std::pair<NodeId, std::vector<NodeId>>> path;
    const auto enter = [&](NodeId id) {
      on_path[id] = true;
      path.emplace_back(id, dependencies_.of(id));
    };
    enter(*std::ranges::find_if(members_, [&](NodeId id) { return dependencies_.is_signal(id); }));
    while (!path.empty()) {
      auto& [id, needs] = path.back();
      if (needs.empty()) {
        on_path[id] = false;
        order_.push_back(id);
        path.pop_back();
        continue;
      }
      const NodeId next = needs.back();
      needs.pop_back();
      if (!is_member(next)) continue;
      const auto met = on_path.find(next);
      if (met == on_path.end()) {
        enter(next);
      } else if (met->second) {
        if (unknowns_.empty()) {
          for (auto at = path.rbegin(); cycle_.empty() || cycle_.back() != next; ++at) cycle_.push_back(at->first);
        }
        unknowns_.try_emplace(next, unknowns_.size());
      }
    }
  }

  // z = gain z + rest
  struct LinearLoop {
    Matrix gain;
    Matrix magnitude;
    Exprs rest;
  };

  LinearLoop linear_loop() {
    struct Form {
      std::vector<Term> gain, magnitude;  // by the number of the unknown
      Expr rest;
    };
    const auto n = static_cast<Index>(unknowns_.size());
    LinearLoop loop{Matrix::Zero(n, n), Matrix::Zero(n, n), Exprs(n)};
    std::unordered_map<NodeId, Form> forms;
    for (const NodeId id : order_) {
      const bool signal = dependencies_.is_signal(id);
      const Term definition{signal ? dependencies_.value(id).id() : 0};
      Form form;
      SumBuilder rest(graph_[id].offset());
      for (const Term& term : signal ? std::span(&definition, 1) : graph_[id].operands) {
        if (const auto unknown = unknowns_.find(term.node); unknown != unknowns_.end()) {
          form.gain.push_back({unknown->second, term.weight});
          form.magnitude.push_back({unknown->second, std::abs(term.weight)});
        } else if (const auto inner = forms.find(term.node); inner != forms.end()) {
          for (const Term& each : inner->second.gain) form.gain.push_back({each.node, term.weight * each.weight});
          for (const Term& each : inner->second.magnitude)
            form.magnitude.push_back({each.node, std::abs(term.weight) * each.weight});
          rest.add(term.weight, inner->second.rest);
        } else {
          rest.add(term.weight, known_[term.node]);
        }
      }
      tidy(form.gain);
      tidy(form.magnitude);
      form.rest = rest.result();
      if (const auto unknown = unknowns_.find(id); unknown != unknowns_.end()) {
        for (const Term& each : form.gain) loop.gain(unknown->second, each.node) = each.weight;
        for (const Term& each : form.magnitude) loop.magnitude(unknown->second, each.node) = each.weight;
        loop.rest[unknown->second] = form.rest;
      } else {
        forms.emplace(id, std::move(form));
      }
    }
    return loop;
  }

  Exprs solve_linear(Loop& verdict) {
    LinearLoop loop = linear_loop();
    if (!loop.magnitude.allFinite()) {
      throw InvalidInput(fmt::format("the gain round the algebraic loop through {} overflows", through(verdict)),
                         port_of(members_[0]).where);
    }
    LoopInverse solved = invert_loop(loop.gain, loop.magnitude);
    const auto operations = std::ranges::count_if(members_, [&](NodeId id) { return !dependencies_.is_signal(id); });
    verdict.is_ill_posed = singular_to_rounding(solved.distance, operations);
    if (verdict.is_ill_posed || solved.distance < nearly_singular) verdict.remark = remark(verdict, solved.distance);
    if (verdict.is_ill_posed) return Exprs(unknowns_.size(), NAN);

    // Under a high gain the error r - y would cancel to noise. As an unknown of its own it is as exact as y.
    if (const std::size_t torn = unknowns_.size(); operations <= 200) {
      for (const NodeId id : members_) {
        if (graph_[id].operands.size() > 1 || graph_[id].offset() != 0) unknowns_.try_emplace(id, unknowns_.size());
      }
      if (unknowns_.size() > torn) {
        loop = linear_loop();
        solved = invert_loop(loop.gain, loop.magnitude);
      }
    }
    return Value(std::move(solved.inverse)).times(loop.rest);
  }

  Exprs solve_by_newton(const Loop& loop, NewtonCalls& calls) {
    Graph inner;
    Exprs unknowns(unknowns_.size());
    Exprs images(unknowns_.size());
    Exprs arguments;
    Exprs outside;
    std::unordered_map<NodeId, Expr> copies;
    for (const auto& [id, number] : unknowns_) unknowns[number] = copies[id] = inner.variable(role_state);
    const auto copy_of = [&](NodeId id) {
      if (const auto found = copies.find(id); found != copies.end()) return found->second;
      if (known_[id].is_number()) return known_[id];
      if (graph_[known_[id].id()].uses == role_parameter)
        throw InvalidInput("an open parameter decides an algebraic loop");
      outside.push_back(known_[id]);
      return copies[id] = arguments.emplace_back(inner.variable(role_state));
    };
    for (const NodeId id : order_) {
      const auto unknown = unknowns_.find(id);
      if (unknown != unknowns_.end() && graph_[id].op == Op::call) {
        throw InvalidInput("two algebraic loops cross inside one callback", port_of(members_[0]).where,
                           "split the callback");
      }
      const Expr copy = dependencies_.rebuilt(id, copy_of, &inner);
      (unknown != unknowns_.end() ? images[unknown->second] : copies[id]) = copy;
    }
    std::vector<NodeId> key(members_.begin(), members_.end());
    for (const Expr& argument : outside) key.push_back(argument.id());
    const auto [call, fresh] = calls.try_emplace(std::move(key));
    if (fresh) {
      equations_.speak_as("the algebraic loop through " + through(loop), port_of(members_[0]).where);
      call->second = graph_.call(fixed_point(inner, arguments, unknowns, images), outside);
    }
    return call->second;
  }

  static std::string through(const Loop& loop) { return fmt::format("{:.200}", join(loop.signals)); }

  [[nodiscard]] Diagnostic remark(const Loop& loop, double distance) const {
    constexpr std::size_t longest = 30;
    std::vector<NodeId> walk;
    std::ranges::copy_if(cycle_, std::back_inserter(walk), [&](NodeId id) { return dependencies_.is_signal(id); });
    std::string steps;
    Location first;
    for (std::size_t i = 0; i < std::min(walk.size(), longest); ++i) {
      const NodeId from = walk[(i + walk.size() - 1) % walk.size()];
      const Port& to = port_of(walk[i]);
      const Location& where = to.is_wired ? to.wired_at : to.where;
      if (!first.source) first = where;
      steps += fmt::format("\n    {} -> {}  ({}{})", entry_of_signal(from, port_of(from).name),
                           entry_of_signal(walk[i], to.name), to.is_wired ? "wire" : "feedthrough",
                           where.source ? fmt::format(", {}:{}", where.file(), where.line()) : "");
    }
    if (walk.size() > longest) steps += fmt::format("\n    and {} more", walk.size() - longest);
    const char* cause = unknowns_.size() == 1 ? "the gain round it is 1" : "I minus its gain is singular";
    return {loop.is_ill_posed
                ? fmt::format("the algebraic loop through {} is not well-posed: {}, so it has no unique solution",
                              through(loop), cause)
                : fmt::format("the algebraic loop through {} is within {:.1e} of being ill-posed, so its solution is "
                              "that sensitive",
                              through(loop), distance),
            first,
            fmt::format("the cycle:{}\n  change a gain or a sign in it, or put in a block without feedthrough, such as "
                        "the lag 1/(tau*s + 1)",
                        steps)};
  }

  const Dependencies& dependencies_;
  Equations& equations_;
  Graph& graph_;
  std::span<const NodeId> members_;  // rising
  Exprs& known_;
  std::map<NodeId, NodeId> unknowns_;  // each with its number
  std::vector<NodeId> order_;
  std::vector<NodeId> cycle_;  // the first that was met, in the direction that signals flow
};

}  // namespace

std::vector<NodeId> Dependencies::of(NodeId id) const {
  std::vector<NodeId> needs;
  if (is_signal(id) && !value(id).is_number()) needs.push_back(value(id).id());
  for (const Term& term : equations.graph[id].operands) needs.push_back(term.node);
  return needs;
}

Expr Dependencies::rebuilt(NodeId id, const std::function<Expr(NodeId)>& replacement, Graph* target) const {
  if (is_signal(id)) return value(id).is_number() ? value(id) : replacement(value(id).id());
  Exprs operands;
  operands.reserve(equations.graph[id].operands.size());
  for (const Term& term : equations.graph[id].operands) operands.push_back(replacement(term.node));
  return (target != nullptr ? *target : equations.graph).rebuild(equations.graph, id, operands);
}

void solve_loop(const Dependencies& dependencies, std::span<const NodeId> members, Exprs& known,
                Resolution& resolution) {
  LoopSolver(dependencies, members, known).solve(resolution);
}

}  // namespace wellposed
