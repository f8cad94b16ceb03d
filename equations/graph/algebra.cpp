#include "algebra.hpp"

#include <array>
#include <optional>
#include <utility>

namespace wellposed {
namespace {

// `a` as weight times rest, so that 2a·3b and 6·ab are one node.
std::pair<double, Expr> split_weight(const Expr& a) {
  const Operation& operation = (*a.graph())[a.id()];
  if (operation.op != Op::sum || operation.value != 0 || operation.operands.size() != 1) return {1, a};
  return {operation.operands[0].weight, Expr(*a.graph(), operation.operands[0].node)};
}

Expr combine(double p, const Expr& a, double q, const Expr& b) {
  SumBuilder total;
  total.add(p, a);
  total.add(q, b);
  return total.result();
}

std::optional<Expr> small_power(const Expr& a, const Expr& exponent) {
  if (exponent.is(0)) return 1;
  if (exponent.is(1)) return a;
  if (exponent.is(2)) return a * a;
  if (exponent.is(3)) return a * a * a;
  if (exponent.is(4)) return (a * a) * (a * a);
  if (exponent.is(-1)) return 1 / a;
  if (exponent.is(0.5)) return apply(Op::sqrt, a);
  return std::nullopt;
}

// What a comparison or a limit comes to when one side is infinite.
std::optional<Expr> against_infinity(Op op, const Expr& a, const Expr& b) {
  const bool below = a.is(-HUGE_VAL) || b.is(HUGE_VAL);
  if (!below && !a.is(HUGE_VAL) && !b.is(-HUGE_VAL)) return std::nullopt;
  if (op == Op::min) return below ? a : b;
  if (op == Op::max) return below ? b : a;
  return below && op != Op::equal ? 1 : 0;
}

std::optional<Expr> simplified(Op op, std::span<const Expr> x) {
  switch (op) {
    case Op::multiply: return x[0] * x[1];
    case Op::divide: return x[0] / x[1];
    case Op::power: return small_power(x[0], x[1]);
    case Op::min:
    case Op::max:
    case Op::less:
    case Op::less_equal:
    case Op::equal: return against_infinity(op, x[0], x[1]);
    case Op::select:
      if (x[0].is_number() && !std::isnan(x[0].number())) return x[0].is(0) ? x[2] : x[1];
      if (x[1] == x[2]) return x[1];
      return std::nullopt;
    default: return std::nullopt;
  }
}

}  // namespace

void SumBuilder::add(const Expr& factor, const Expr& term) {
  if (factor.is_number() && term.is_number()) {
    offset_ += factor.number() * term.number();
  } else if (term.is_number()) {
    add(term, factor);
  } else if (!factor.is_number()) {
    add(1, factor * term);
  } else if (std::isnan(factor.number())) {
    offset_ = NAN;
  } else if (!factor.is(0)) {
    graph_ = term.graph();
    terms_.push_back({term.id(), factor.number()});
  }
}

// NaN stays a number, which no factor of 0 drops.
Expr SumBuilder::result() {
  return graph_ == nullptr || std::isnan(offset_) ? Expr(offset_) : graph_->sum(offset_, std::move(terms_));
}

Expr operator+(const Expr& a, const Expr& b) { return combine(1, a, 1, b); }
Expr operator-(const Expr& a, const Expr& b) { return combine(1, a, -1, b); }
Expr operator-(const Expr& a) { return -1 * a; }

Expr operator*(const Expr& a, const Expr& b) {
  if (a.is_number() && b.is_number()) return a.number() * b.number();
  if (a.is_number() || b.is_number()) {
    SumBuilder scaled;
    scaled.add(a, b);
    return scaled.result();
  }
  auto [p, x] = split_weight(a);
  auto [q, y] = split_weight(b);
  if (y.id() < x.id()) std::swap(x, y);
  return p * q * a.graph()->make(Op::multiply, std::array{x, y});
}

Expr operator/(const Expr& a, const Expr& b) {
  if (!b.is_number()) return a.is(0) ? a : b.graph()->make(Op::divide, std::array{a, b});
  if (a.is_number()) return a.number() / b.number();
  int exponent = 0;
  const bool power_of_two = std::abs(std::frexp(b.number(), &exponent)) == 0.5;
  return power_of_two ? a * (1 / b.number()) : a.graph()->divide_by(a, b.number());
}

Expr apply_to(Op op, std::span<const Expr> operands) {
  const auto symbolic = std::ranges::find_if_not(operands, &Expr::is_number);
  if (symbolic == operands.end()) {
    std::array<double, 3> x{};
    std::ranges::transform(operands, x.begin(), &Expr::number);
    return compute(op, x[0], x[1], x[2]);
  }
  if (op != Op::select && std::ranges::any_of(operands, [](const Expr& x) { return std::isnan(x.number()); }))
    return NAN;
  if (const auto simpler = simplified(op, operands)) return *simpler;
  return symbolic->graph()->make(op, operands);
}

Expr apply(Op op, const Expr& a) { return apply_to(op, {&a, 1}); }

Expr apply(Op op, const Expr& a, const Expr& b) { return apply_to(op, std::array{a, b}); }

Expr truth(const Expr& a) {
  const Op op = a.is_number() ? Op::constant : (*a.graph())[a.id()].op;
  return op == Op::less || op == Op::less_equal || op == Op::equal ? a : 1 - apply(Op::equal, a, 0);
}

Expr select(const Expr& condition, const Expr& yes, const Expr& no) {
  return apply_to(Op::select, std::array{condition, yes, no});
}

Expr clamp(const Expr& a, const Expr& low, const Expr& high) { return apply(Op::min, apply(Op::max, a, low), high); }

Expr look_up(Op op, const Numbers& table, const Expr& a) {
  if (a.is_number()) return look_up(op, *table, a.number());
  return a.graph()->make(op, {&a, 1}, a.graph()->index_of(table));
}

}  // namespace wellposed
