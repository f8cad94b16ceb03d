#include "builtins.hpp"

#include <fmt/core.h>

#include <numbers>
#include <numeric>

#include "../../core/names.hpp"
#include "../../linear/matrix_functions.hpp"
#include "../graph/algebra.hpp"

namespace wellposed {
namespace {

constexpr std::size_t any_number = SIZE_MAX;

Builtin of_op(std::string_view name, Op op, std::size_t count = 1) {
  return {name, count, count, Builtin::Width::by_element,
          [op](const Values& x, Warnings*) { return by_element(op, x); }};
}

Builtin of_rule(std::string_view name, std::size_t count, Expr (*rule)(const Exprs&)) {
  return {name, count, count, Builtin::Width::by_element,
          [rule](const Values& x, Warnings*) { return by_element(x, rule); }};
}

Exprs vector_entries(const Value& x) {
  if (!x.is_vector() || x.size() == 0) throw InvalidInput(fmt::format("a vector is needed here, not {}", x.shape()));
  return x.entries();
}

// Of one vector, its extreme entry; of several arguments, the extreme at each place.
Builtin extreme(std::string_view name, Op op) {
  const auto reduce = [op](const Exprs& x) {
    return std::accumulate(x.begin() + 1, x.end(), x[0],
                           [op](const Expr& a, const Expr& b) { return apply(op, a, b); });
  };
  return {name, 1, any_number, Builtin::Width::by_element, [reduce](const Values& x, Warnings*) {
            return x.size() == 1 ? Value(reduce(vector_entries(x[0]))) : by_element(x, reduce);
          }};
}

Expr dot_product(const Exprs& a, const Exprs& b) {
  if (a.size() != b.size()) throw InvalidInput(fmt::format("the lengths differ: {} and {}", a.size(), b.size()));
  SumBuilder total;
  for (std::size_t i = 0; i < a.size(); ++i) total.add(a[i], b[i]);
  return total.result();
}

// atan2, with its cut along the negative axis made a comparison, so that the jump there is located.
Expr angle_of(const Exprs& point) {
  const Expr& y = point[0];
  const Expr& x = point[1];
  if (y.is_number() && x.is_number()) return apply(Op::atan2, y, x);
  const Expr half_turn = select(less(y, 0), -std::numbers::pi, std::numbers::pi);
  return select(less(x, 0), apply(Op::atan2, -y, -x) + half_turn, apply(Op::atan2, y, x));
}

Value two_norm(const Values& x, Warnings* /*warnings*/) {
  if (x[0].size() == 1) return by_element(Op::abs, x);
  if (!x[0].is_vector() && x[0].size() > 0) {
    const Value tall = x[0].rows() < x[0].columns() ? x[0].transposed() : x[0];
    return std::sqrt(eig(matrix_product(tall.transposed(), tall).matrix()).cwiseAbs().maxCoeff());
  }
  const Exprs entries = vector_entries(x[0].is_complex() ? by_element(Op::abs, x) : x[0]);
  return apply(Op::sqrt, dot_product(entries, entries));
}

}  // namespace

std::vector<Builtin> signal_builtins() {
  using Width = Builtin::Width;
  using X = const Exprs&;
  return {
      of_op("sin", Op::sin),
      of_op("cos", Op::cos),
      of_op("tan", Op::tan),
      of_op("asin", Op::asin),
      of_op("acos", Op::acos),
      of_op("atan", Op::atan),
      of_rule("atan2", 2, angle_of),
      of_op("sinh", Op::sinh),
      of_op("cosh", Op::cosh),
      of_op("tanh", Op::tanh),
      of_op("exp", Op::exp),
      of_op("log", Op::log),
      of_op("log10", Op::log10),
      of_op("sqrt", Op::sqrt),
      of_op("abs", Op::abs),
      of_op("sign", Op::sign),
      of_op("floor", Op::floor),
      of_op("ceil", Op::ceil),
      of_op("round", Op::round),
      of_op("mod", Op::mod, 2),
      extreme("min", Op::min),
      extreme("max", Op::max),
      of_rule("clamp", 3, [](X x) { return clamp(x[0], x[1], x[2]); }),
      of_rule("if", 3, [](X x) { return select(truth(x[0]), x[1], x[2]); }),
      {"sum", 1, 1, Width::scalar,
       [](const Values& x, Warnings*) { return dot_product(Exprs(x[0].size(), 1), vector_entries(x[0])); }},
      {"dot", 2, 2, Width::scalar,
       [](const Values& x, Warnings*) { return dot_product(vector_entries(x[0]), vector_entries(x[1])); }},
      {"norm", 1, 1, Width::scalar, two_norm},
      {"mux", 1, any_number, Width::total, [](const Values& x, Warnings*) { return mux(x); }},
      of_op(".*", Op::multiply, 2),
      of_op("./", Op::divide, 2),
      of_op(".^", Op::power, 2),
      of_op("<", Op::less, 2),
      of_op("<=", Op::less_equal, 2),
      of_op("==", Op::equal, 2),
      of_rule(">", 2, [](X x) { return less(x[1], x[0]); }),
      of_rule(">=", 2, [](X x) { return less_equal(x[1], x[0]); }),
      of_rule("!=", 2, [](X x) { return 1 - apply(Op::equal, x[0], x[1]); }),
      of_rule("not", 1, [](X x) { return 1 - truth(x[0]); }),
      of_rule("and", 2, [](X x) { return select(truth(x[0]), truth(x[1]), 0); }),
      of_rule("or", 2, [](X x) { return select(truth(x[0]), 1, truth(x[1])); }),
  };
}

const std::vector<Builtin>& builtins() {
  static const std::vector<Builtin> all = [] {
    std::vector<Builtin> list = signal_builtins();
    for (Builtin& builtin : matrix_builtins()) list.push_back(std::move(builtin));
    return list;
  }();
  return all;
}

const Builtin* find_builtin(std::string_view name) {
  const auto found = std::ranges::find_if(builtins(), [&](const Builtin& each) { return same_word(each.name, name); });
  return found == builtins().end() ? nullptr : &*found;
}

}  // namespace wellposed
