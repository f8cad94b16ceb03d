// The three ways to write a transfer function.
#include "../linear/transfer_function.hpp"

#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../equations/language/rational.hpp"
#include "../linear/matrix_functions.hpp"
#include "system_matrices.hpp"

namespace wellposed {
namespace {

bool is_in_z(const Block& b) { return b.sample_time() && !b.has("discretize"); }

std::optional<double> own_sample_time(const Block& b) { return is_in_z(b) ? b.sample_time() : std::nullopt; }

bool has_numbers_only(const Rational& r) {
  return std::ranges::all_of(r.num, &Expr::is_number) && std::ranges::all_of(r.den, &Expr::is_number);
}

TransferFunction numeric(const Block& b, const Rational& r) {
  const auto numbers = [](const Exprs& coefficients) {
    const Vector values = Value(coefficients).vector();
    return std::vector<double>(values.begin(), values.end());
  };
  return {numbers(r.num), numbers(r.den), own_sample_time(b)};
}

// For coefficients that a sweep varies: the companion form, with state k scaled by the k-th power of the poles'
// geometric mean, so that the first state is as large as the input.
SystemMatrices symbolic_companion(Block& b, Rational r) {
  for (Exprs* p : {&r.num, &r.den}) {
    while (p->size() > 1 && p->front().is(0)) p->erase(p->begin());
  }
  if (r.num.size() > r.den.size()) throw InvalidInput("the transfer function is improper");
  r.num.insert(r.num.begin(), r.den.size() - r.num.size(), 0);
  const Index n = std::ssize(r.den) - 1;
  if (n > 8) throw InvalidInput("an open parameter decides the realization of a long transfer function");
  Index last = n;
  while (last > 0 && r.den[last].is(0)) --last;
  b.require(truth(r.den[0]) * truth(r.den[last]), "den", "changes its degree");
  const Expr scale = last == 0 || is_in_z(b) ? 1 : apply(Op::power, apply(Op::abs, r.den[last] / r.den[0]), 1.0 / last);
  const Expr through = r.num[0] / r.den[0];
  const auto scaled = [&](const Expr& coefficient, Index power) {
    return coefficient / r.den[0] / apply(Op::power, scale, power);
  };
  return {
      Value::build(
          n, n, false,
          [&](Index i, Index j) { return i == n - 1 ? -scaled(r.den[n - j], n - j - 1) : (j == i + 1 ? scale : 0); }),
      Value::build(n, 1, false, [&](Index i, Index) { return i == n - 1 ? scale : 0; }),
      Value::build(1, n, false, [&](Index, Index j) { return scaled(r.num[n - j] - through * r.den[n - j], n - j); }),
      through};
}

ComplexVector roots_of(const Exprs& whole, const std::vector<Exprs>& factors) {
  std::vector<Complex> all;
  for (const Exprs& factor : factors.empty() ? std::vector<Exprs>{whole} : factors) {
    if (factor.size() == 1) continue;
    for (const Complex root : roots(Value(factor).polynomial())) all.push_back(root);
  }
  return ComplexVector::Map(all.data(), std::ssize(all));
}

// Multiplied out, (s + 1)^100 has lost its roots to rounding. So a long product is realized factor by factor.
SystemMatrices realized(Block& b, const Rational& r) {
  if (!has_numbers_only(r)) return symbolic_companion(b, r);
  const TransferFunction g = numeric(b, r);
  const std::size_t order = g.den().size() - 1;
  if (r.den_factors.size() > 1 && order > (is_in_z(b) ? 2 : 4) && g.num()[0] != 0) {
    return matrices_of(from_zeros_and_poles(roots_of(r.num, r.num_factors), roots_of(r.den, r.den_factors),
                                            g.num()[0] / g.den()[0], g.sample_time()));
  }
  const bool all_at_zero = std::all_of(g.den().begin() + 1, g.den().end(), [](double c) { return c == 0; });
  if (order > 25 && !all_at_zero) {
    b.around().warnings.push_back(
        {fmt::format("{}: a polynomial of degree {} may have lost its roots to rounding", b.path(), order),
         b.node(b.has("tf") ? "tf" : "den").where, "write it as a product of factors, or give 'poles'"});
  }
  return matrices_of(StateSpace(g));
}

SystemMatrices from_expression(Block& b) {
  const Expression tf = b.expression(b.node("tf"), {{is_in_z(b) ? "z" : "s", 0}});
  walk(tf, [&](const Expression& part) {
    if (part.value.uses(role_time | role_held)) b.refuse("tf", "must not depend on time");
  });
  const auto rows = rationals(tf);
  if (rows.size() == 1 && rows[0].size() == 1) return realized(b, rows[0][0]);
  TransferMatrix matrix(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const Rational& entry : rows[i]) matrix[i].push_back(numeric(b, entry));
  }
  return matrices_of(minimal_realization(matrix));
}

SystemMatrices from_coefficients(Block& b, bool rising) {
  const auto coefficients = [&](std::string_view key) {
    const Value& list = b.value(key);
    if (!list.is_vector() || list.size() == 0)
      b.refuse(key, fmt::format("must be a list of coefficients, not {}", list.shape()));
    return list.entries();
  };
  Rational r{coefficients("num"), coefficients("den")};
  if (rising) {
    r.num.resize(std::max(r.num.size(), r.den.size()));
    r.den.resize(r.num.size());
  }
  return realized(b, r);
}

SystemMatrices from_roots(Block& b) {
  const auto roots = [&](std::string_view key) -> ComplexVector {
    if (!b.has(key) || b.value(key).size() == 0) return {};
    if (!b.value(key).is_vector()) b.refuse(key, fmt::format("must be a list, not {}", b.value(key).shape()));
    return b.value(key).complex_matrix().reshaped();
  };
  return matrices_of(from_zeros_and_poles(roots("zeros"), roots("poles"), b.number("gain"), own_sample_time(b)));
}

}  // namespace

SystemMatrices read_transfer_function(Block& b) {
  b.exclude("tf", {"num", "den", "zeros", "poles", "gain"});
  b.exclude("num", {"zeros", "poles", "gain"});
  b.exclude("den", {"zeros", "poles", "gain"});
  const bool rising = b.has("variable") && b.word_is("variable", "z^-1");
  if (b.has("variable") && b.word_is("variable", "s") == is_in_z(b)) {
    b.refuse("variable", is_in_z(b) ? "must be z or z^-1 in a sampled block" : "must be s",
             "z needs a 'sample_time' without 'discretize'");
  }
  for (const std::string_view key : {"tf", "num", "den", "poles", "zeros", "gain"}) {
    if (!b.has(key)) continue;
    return located(b.node(key).where, b.path(), [&] {
      if (key == "tf") return from_expression(b);
      if (key == "num" || key == "den") return from_coefficients(b, rising);
      if (rising) b.refuse("variable", "is for 'num' and 'den'; zeros and poles are in z");
      return from_roots(b);
    });
  }
  b.refuse("tf", "is missing", "give 'tf', or 'num' and 'den', or 'zeros', 'poles' and 'gain'");
}

}  // namespace wellposed
