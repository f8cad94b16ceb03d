#include "exosystem.hpp"

#include "../../equations/graph/algebra.hpp"

namespace wellposed {
namespace {

std::vector<Term> terms_with_offset(Graph& graph, Affine form) {
  if (form.offset != 0) form.terms.push_back({graph.node(1), form.offset});
  return std::move(form.terms);
}

// An atom as a function of the open parameters, times something that moves.
std::optional<std::pair<Expr, Expr>> factor_and_rest(Graph& graph, NodeId atom) {
  const Operation& operation = graph[atom];
  if ((operation.op != Op::multiply && operation.op != Op::divide) || (operation.uses & roles_continuous) == 0)
    return std::nullopt;
  const Exprs x = graph.operands(atom);
  const auto is_factor = [&](std::size_t i) { return graph[operation.operands[i].node].uses == role_parameter; };
  if (is_factor(1)) return std::pair(operation.op == Op::divide ? 1 / x[1] : x[1], x[0]);
  if (is_factor(0) && operation.op == Op::multiply) return std::pair(x[0], x[1]);
  return std::nullopt;
}

}  // namespace

SparseMatrix from_triplets(std::size_t rows, std::size_t columns, const Triplets& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Exosystem::Exosystem(Graph& graph, const Equations& equations, const std::vector<State>& states)
    : graph_(graph), rate_(time_derivative(graph, equations)) {
  for (const State& state : states) places_.emplace(state.variable.id(), places_.size());
}

std::optional<NodeId> Exosystem::add(const Exprs& roots, Coefficients& matrix) {
  const std::vector<Affine> forms = affine_forms(graph_, roots);
  for (std::size_t row = 0; row < forms.size(); ++row) {
    if (const auto misfit = add_row(forms[row], row, matrix, 0)) return misfit;
  }
  return std::nullopt;
}

std::optional<NodeId> Exosystem::add_row(const Affine& form, std::size_t row, Coefficients& matrix, int depth) {
  std::map<NodeId, Expr> weights;  // of the atoms that open parameters scale, and of what is inside those
  for (const Term& term : terms_with_offset(graph_, form)) {
    if (!std::isfinite(term.weight)) return term.node;
    if (factor_and_rest(graph_, term.node)) {
      weights[term.node] = term.weight;
      continue;
    }
    if (!admit(term.node, depth)) return term.node;
    matrix.fixed.emplace_back(row, places_.at(term.node), term.weight);
  }
  // From the last node down, so that each is opened once, with its whole weight.
  while (!weights.empty()) {
    const auto [atom, weight] = *weights.rbegin();
    weights.erase(atom);
    if (const auto scaled = factor_and_rest(graph_, atom)) {
      for (const Term& term : terms_with_offset(graph_, affine_forms(graph_, {&scaled->second, 1})[0])) {
        weights[term.node] = weights[term.node] + term.weight * (weight * scaled->first);
      }
      continue;
    }
    if (!admit(atom, depth)) return atom;
    matrix.fixed.emplace_back(row, places_.at(atom), 0);
    matrix.open.push_back({row, places_.at(atom), weight});
  }
  return std::nullopt;
}

// Gives an atom a place in z, and its derivative a row.
bool Exosystem::admit(NodeId atom, int depth) {
  // Powers of t up to this one still close; tanh(t) never does.
  constexpr int deepest = 8;
  constexpr std::size_t most_per_driver = 40;
  const auto [entry, fresh] = places_.try_emplace(atom, places_.size());
  const std::size_t place = entry->second;
  if (!fresh) return true;
  if (depth == 0) first_of_driver_ = place;
  if (depth > deepest || place > first_of_driver_ + most_per_driver || !is_smooth_in_time(atom)) return false;
  drivers.push_back(graph_.expr(atom));
  const Expr rate = rate_(drivers.back());
  return !add_row(affine_forms(graph_, {&rate, 1})[0], place, dynamics, depth + 1);
}

// The derivative of a comparison is 0, but that does not make it a constant.
bool Exosystem::is_smooth_in_time(NodeId atom) {
  if ((graph_[atom].uses & (role_state | role_delayed | role_mode)) != 0) return false;
  for (std::vector<NodeId> pending{atom}; !pending.empty();) {
    const Operation& operation = graph_[pending.back()];
    const bool seen = !smooth_.insert(pending.back()).second;
    pending.pop_back();
    if (seen || (operation.uses & role_time) == 0) continue;
    if (is_switching(operation.op) || operation.op == Op::call || operation.op == Op::atan2) return false;
    for (const Term& term : operation.operands) pending.push_back(term.node);
  }
  return true;
}

}  // namespace wellposed
