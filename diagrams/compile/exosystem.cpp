#include "exosystem.hpp"

namespace wellposed {

SparseMatrix from_triplets(std::size_t rows, std::size_t columns, const Triplets& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Exosystem::Exosystem(Graph& graph, const Equations& equations, const std::vector<State>& states)
    : graph_(graph), rate_(time_derivative(graph, equations)) {
  for (const State& state : states) places_.emplace(state.variable.id(), places_.size());
}

std::optional<NodeId> Exosystem::add(const Exprs& roots, Triplets& matrix) {
  const std::vector<Affine> forms = affine_forms(graph_, roots);
  for (std::size_t row = 0; row < forms.size(); ++row) {
    if (const auto misfit = add_row(forms[row], row, matrix, 0)) return misfit;
  }
  return std::nullopt;
}

std::optional<NodeId> Exosystem::add_row(const Affine& form, std::size_t row, Triplets& matrix, int depth) {
  // Powers of t up to this one still close; tanh(t) never does.
  constexpr int deepest = 8;
  constexpr std::size_t most_per_driver = 40;
  std::vector<Term> terms = form.terms;
  if (form.offset != 0) terms.push_back({graph_.node(1), form.offset});
  for (const Term& term : terms) {
    const auto [entry, fresh] = places_.try_emplace(term.node, places_.size());
    const std::size_t place = entry->second;
    matrix.emplace_back(row, place, term.weight);
    if (!std::isfinite(term.weight)) return term.node;
    if (!fresh) continue;
    if (depth == 0) first_of_driver_ = place;
    if (depth > deepest || place > first_of_driver_ + most_per_driver || !is_smooth_in_time(term.node))
      return term.node;
    drivers.push_back(graph_.expr(term.node));
    const Expr rate = rate_(drivers.back());
    if (add_row(affine_forms(graph_, {&rate, 1})[0], place, dynamics, depth + 1)) return term.node;
  }
  return std::nullopt;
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
