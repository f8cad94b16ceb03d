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

// A product as the power of each factor.
using Monomial = std::map<NodeId, int>;
constexpr int most_factors = 32;  // so powers of t up to this one close, and tanh(t) is given up

int factor_count(const Monomial& monomial) {
  int count = 0;
  for (const auto& [factor, power] : monomial) count += power;
  return count;
}

// Multiplies `monomial` by an atom, and gives the number that is left over.
double multiply_by(Graph& graph, Monomial& monomial, const Expr& atom) {
  if (atom.is_number()) return atom.number();
  const Operation& operation = graph[atom.id()];
  const Exprs x = graph.operands(atom.id());
  if (atom.uses(role_time) && factor_count(monomial) <= most_factors) {
    const auto both = [&](const Expr& a, const Expr& b) {
      const double first = multiply_by(graph, monomial, a);
      return first * multiply_by(graph, monomial, b);
    };
    if (operation.op == Op::multiply) return both(x[0], x[1]);
    if (operation.op == Op::sum && x.size() == 1 && operation.offset() == 0) {
      return both(operation.operands[0].weight, graph.expr(operation.operands[0].node));
    }
    if (operation.op == Op::power && x[1].is_number() && x[1].number() >= 2 && x[1].number() <= most_factors &&
        x[1].number() == std::floor(x[1].number())) {
      return both(x[0], apply(Op::power, x[0], x[1].number() - 1));
    }
    if (operation.op == Op::divide && !x[1].uses(role_time)) return both(x[0], 1 / x[1]);
    if (operation.op == Op::divide && graph[x[1].id()].op == Op::exp) {
      return both(x[0], apply(Op::exp, -graph.operands(x[1].id())[0]));
    }
  }
  ++monomial[atom.id()];
  return 1;
}

// One spelling for each product, with the open parameters outermost.
Expr spelled(Graph& graph, const Monomial& monomial) {
  Expr parameters = 1, moving = 1;
  for (const auto& [factor, power] : monomial) {
    Expr& part = graph[factor].uses == role_parameter ? parameters : moving;
    for (int k = 0; k < power; ++k) part = part * graph.expr(factor);
  }
  return parameters * moving;
}

// By the product rule, with each term multiplied out, so that the same few products come back.
Expr rate_of_product(Graph& graph, Rewrite& rate, double weight, const Monomial& monomial) {
  SumBuilder sum;
  for (const auto& [factor, power] : monomial) {
    const Expr slope = rate(graph.expr(factor));
    for (const Term& term : terms_with_offset(graph, affine_forms(graph, {&slope, 1})[0])) {
      Monomial others = monomial;
      --others[factor];
      const double number = multiply_by(graph, others, graph.expr(term.node));
      sum.add(weight * power * term.weight * number, spelled(graph, others));
    }
  }
  return sum.result();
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
  constexpr std::size_t most_per_driver = 200;
  const auto [entry, fresh] = places_.try_emplace(atom, places_.size());
  const std::size_t place = entry->second;
  if (!fresh) return true;
  if (depth == 0) first_of_driver_ = place;
  if (place > first_of_driver_ + most_per_driver || !is_smooth_in_time(atom)) return false;
  drivers.push_back(graph_.expr(atom));
  Monomial monomial;
  const double weight = multiply_by(graph_, monomial, drivers.back());
  if (factor_count(monomial) > most_factors) return false;
  degree = std::max(degree, factor_count(monomial));
  const Expr rate = rate_of_product(graph_, rate_, weight, monomial);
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
