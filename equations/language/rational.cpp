#include "rational.hpp"

#include <fmt/core.h>

#include "../graph/algebra.hpp"

namespace wellposed {
namespace {

constexpr std::size_t highest_degree = 1000;

Exprs convolved(const Exprs& a, const Exprs& b) {
  if (a.size() + b.size() - 2 > highest_degree) {
    throw InvalidInput(fmt::format("the degree of this transfer function is past the limit of {}", highest_degree));
  }
  Exprs c(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) c[i + j] = c[i + j] + a[i] * b[j];
  }
  return c;
}

Exprs added(Exprs a, double sign, const Exprs& b) {
  if (a.size() < b.size()) a.insert(a.begin(), b.size() - a.size(), 0);
  for (std::size_t i = 0; i < b.size(); ++i) a[a.size() - b.size() + i] = a[a.size() - b.size() + i] + sign * b[i];
  return a;
}

std::vector<Exprs> factors_of(const Exprs& a, std::vector<Exprs> of_a, const Exprs& b, const std::vector<Exprs>& of_b) {
  if (of_a.empty() && a.size() > 1) of_a.push_back(a);
  if (of_b.empty() && b.size() > 1) of_a.push_back(b);
  of_a.insert(of_a.end(), of_b.begin(), of_b.end());
  return of_a;
}

Rational multiplied(const Rational& a, const Rational& b) {
  return {convolved(a.num, b.num), convolved(a.den, b.den), factors_of(a.num, a.num_factors, b.num, b.num_factors),
          factors_of(a.den, a.den_factors, b.den, b.den_factors)};
}

Rational reciprocal(const Rational& a) { return {a.den, a.num, a.den_factors, a.num_factors}; }

Rational raised(Rational base, const Expression& exponent) {
  const double k = exponent.kind == Expression::Kind::value ? exponent.value.number() : NAN;
  if (k != std::floor(k)) throw InvalidInput("a power in a transfer function must be a whole number", exponent.where);
  if (std::abs(k) > highest_degree) {
    throw InvalidInput(fmt::format("this power is past the limit of {}", highest_degree), exponent.where);
  }
  if (k < 0) base = reciprocal(base);
  Rational result{{1}};
  for (int i = 0; i < std::abs(k); ++i) result = multiplied(result, base);
  return result;
}

Rational rational(const Expression& part) {
  using Kind = Expression::Kind;
  const std::vector<Expression>& x = part.operands;
  switch (part.kind) {
    case Kind::value:
      if (part.value.size() == 1) return {{part.value[0]}};
      throw InvalidInput(fmt::format("a scalar is needed here, not {}", part.value.shape()), part.where);
    case Kind::port: return {{1, 0}};
    case Kind::sum: {
      if (x.size() == 1) return multiplied({{x[0].sign}}, rational(x[0]));
      Rational total;
      for (const Expression& operand : x) {
        const Rational term = rational(operand);
        if (term.den == total.den) {
          total.num = added(total.num, operand.sign, term.num);
          total.num_factors.clear();
        } else {
          total = {added(convolved(total.num, term.den), operand.sign, convolved(term.num, total.den)),
                   convolved(total.den, term.den),
                   {},
                   factors_of(total.den, total.den_factors, term.den, term.den_factors)};
        }
      }
      return total;
    }
    case Kind::product: return multiplied(rational(x[0]), rational(x[1]));
    case Kind::quotient: return multiplied(rational(x[0]), reciprocal(rational(x[1])));
    case Kind::power: return raised(rational(x[0]), x[1]);
    default:
      throw InvalidInput("a transfer function is made with + - * / and whole powers only", part.where,
                         part.text == "exp" ? "a dead time is a block of type delay" : "");
  }
}

// The entries of one row: those of an inner list, of a constant vector, or just one.
std::vector<Rational> rational_row(const Expression& part) {
  std::vector<Rational> row;
  if (part.kind == Expression::Kind::value && part.value.is_vector()) {
    for (const Expr& entry : part.value.entries()) row.push_back({{entry}});
  } else if (part.kind == Expression::Kind::brackets && part.operands.size() == 1) {
    return rational_row(part.operands[0]);
  } else if (part.kind == Expression::Kind::row) {
    for (const Expression& entry : part.operands) row.push_back(rational(entry));
  } else {
    row.push_back(rational(part));
  }
  return row;
}

}  // namespace

std::vector<std::vector<Rational>> rationals(const Expression& bound) {
  std::vector<std::vector<Rational>> rows;
  if (bound.kind == Expression::Kind::value) {
    rows.resize(bound.value.rows());
    for (Index k = 0; k < bound.value.size(); ++k) rows[k % rows.size()].push_back({{bound.value[k]}});
  } else if (bound.kind != Expression::Kind::brackets) {
    rows = {{rational(bound)}};
  } else {
    const bool one_list = bound.operands.size() == 1;
    for (const Expression& row : one_list ? bound.operands[0].operands : bound.operands)
      rows.push_back(rational_row(row));
  }
  for (const auto& row : rows) {
    if (row.size() != rows[0].size()) throw InvalidInput("the rows of this matrix differ in length", bound.where);
  }
  if (rows.empty()) throw InvalidInput("this transfer function is empty", bound.where);
  return rows;
}

}  // namespace wellposed
