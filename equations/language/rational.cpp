#include "rational.hpp"

#include <fmt/core.h>

#include <cfloat>

#include "../../linear/support/factored_roots.hpp"
#include "../../linear/support/polynomial.hpp"
#include "../graph/algebra.hpp"

namespace wellposed {
namespace {

constexpr std::size_t highest_degree = 1000;

bool are_numbers(const Exprs& exprs) { return std::ranges::all_of(exprs, &Expr::is_number); }

Exprs convolved(const Exprs& a, const Exprs& b) {
  Exprs c(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) c[i + j] = c[i + j] + a[i] * b[j];
  }
  return c;
}

// Numbers that cancel to rounding give exactly zero, so that no false degree or false slow root remains.
Exprs added(Exprs a, const Exprs& b) {
  if (a.size() < b.size()) a.insert(a.begin(), b.size() - a.size(), 0);
  for (std::size_t i = 0; i < b.size(); ++i) {
    Expr& sum = a[a.size() - b.size() + i];
    sum = sum + b[i];
    if (sum.is_number() && std::abs(sum.number()) < 4 * DBL_EPSILON * std::abs(b[i].number())) sum = 0;
  }
  return a;
}

Exprs exprs_of(const Polynomial& p) { return {p.begin(), p.end()}; }

// Takes one root out of a numeric factor, with its conjugate. The rest keeps the leading coefficient.
void deflate(Factor& factor, std::vector<Complex> roots, Complex root) {
  roots.erase(std::ranges::find(roots, root));
  if (root.imag() != 0) roots.erase(std::ranges::find(roots, std::conj(root)));
  factor.coefficients = exprs_of(
      polynomial::with_roots(ComplexVector::Map(roots.data(), std::ssize(roots)), factor.coefficients[0].number()));
  factor.is_derived = true;
  factor.roots = std::move(roots);
}

class Arithmetic {
 public:
  explicit Arithmetic(bool in_z) : in_z_(in_z) {}

  [[nodiscard]] Rational product(Rational a, Rational b) const {
    a.gain = a.gain * b.gain;
    for (const auto& [above, below] : {std::pair(&a.above, &b.below), std::pair(&b.above, &a.below)}) {
      const auto typed = std::stable_partition(above->begin(), above->end(), std::mem_fn(&Factor::was_below));
      Rational cleared{1, {above->begin(), typed}}, divisor{1, std::move(*below)};
      above->erase(above->begin(), typed);
      (void)take_shared(cleared, divisor);
      std::ranges::move(cleared.above, std::back_inserter(*above));
      *below = std::move(divisor.above);
      a.gain = a.gain * cleared.gain / divisor.gain;
    }
    std::ranges::move(b.above, std::back_inserter(a.above));
    std::ranges::move(b.below, std::back_inserter(a.below));
    return within_limit(std::move(a));
  }

  [[nodiscard]] static Rational reciprocal(Rational a) {
    if (a.gain.is(0)) throw InvalidInput("the denominator of a transfer function is zero");
    for (Factor& factor : a.below) factor.was_below = true;
    for (Factor& factor : a.above) factor.was_below = false;
    return {1 / a.gain, std::move(a.below), std::move(a.above)};
  }

  [[nodiscard]] Rational sum(std::vector<Rational> terms) const {
    if (std::ranges::any_of(terms, [](const Rational& term) { return !term.gain.is(0); })) {
      std::erase_if(terms, [](const Rational& term) { return term.gain.is(0) && term.below.empty(); });
    }
    if (terms.size() == 1) return terms[0];
    Rational total{1};
    for (const Rational& term : terms) {
      Rational own{1, term.below}, known{1, total.below};
      (void)take_shared(known, own);
      std::ranges::move(own.above, std::back_inserter(total.below));
      total = within_limit(std::move(total));
    }
    for (Rational& term : terms) {
      Rational own{1, std::exchange(term.below, {})}, missing{1, total.below};
      (void)take_shared(missing, own);
      if (!own.above.empty()) throw InvalidInput("these terms have poles too nearly equal to be told apart");
      term.gain = term.gain * missing.gain / own.gain;
      std::ranges::move(missing.above, std::back_inserter(term.above));
    }
    // What all terms share stays outside the sum.
    total.above = terms[0].above;
    for (const Rational& term : terms) {
      Rational shared{1, std::move(total.above)}, own = term;
      total.above = take_shared(shared, own);
    }
    for (Rational& term : terms) {
      Rational shared{1, total.above};
      (void)take_shared(shared, term);
      term.gain = term.gain / shared.gain;
    }
    const Rational rest = sum_of_products(terms);
    total.gain = rest.gain;
    std::ranges::copy(rest.above, std::back_inserter(total.above));
    return within_limit(std::move(total));
  }

 private:
  static Rational within_limit(Rational a) {
    if (std::max(degree(a.above), degree(a.below)) <= highest_degree) return a;
    throw InvalidInput(fmt::format("the degree of this transfer function is past the limit of {}", highest_degree));
  }

  // Divides the numerators of both by their greatest common divisor, and gives it.
  [[nodiscard]] Factors take_shared(Rational& a, Rational& b) const {
    Factors shared;
    std::erase_if(a.above, [&](const Factor& factor) {
      const auto twin = std::ranges::find_if(b.above, [&](const Factor& other) {
        return other.coefficients == factor.coefficients && other.roots == factor.roots;
      });
      if (twin == b.above.end()) return false;
      shared.push_back(factor);
      shared.back().was_below = factor.was_below && twin->was_below;
      b.above.erase(twin);
      return true;
    });
    for (Factor& f : a.above) {
      for (Factor& g : b.above) {
        while (auto factor = take_shared_root(f, g)) shared.push_back(std::move(*factor));
      }
    }
    for (Rational* side : {&a, &b}) {
      std::erase_if(side->above, [&](const Factor& factor) {
        if (factor.coefficients.size() == 1) side->gain = side->gain * factor.coefficients[0];
        return factor.coefficients.size() == 1;
      });
    }
    return shared;
  }

  // For one root in two spellings, as in 2 s + 2 and s² - 1.
  [[nodiscard]] std::optional<Factor> take_shared_root(Factor& f, Factor& g) const {
    constexpr std::size_t longest = 20;
    const auto may_share = [](const Factor& h) {
      return h.is_numeric() && h.coefficients.size() > 1 && h.coefficients.size() <= longest;
    };
    if (!may_share(f) || !may_share(g)) return std::nullopt;
    const std::vector<Complex> of_f = roots_of({f}, in_z_), of_g = roots_of({g}, in_z_);
    for (const Complex x : of_f) {
      const auto twin = std::ranges::find_if(of_g, [&](Complex y) {
        return (x.imag() == 0) == (y.imag() == 0) && std::abs(x - y) <= 16 * DBL_EPSILON * std::abs(x);
      });
      if (twin == of_g.end()) continue;
      Factor shared =
          x.imag() == 0 ? Factor{{1, -x.real()}} : Factor{{1, -2 * x.real(), std::norm(x)}, true, {x, std::conj(x)}};
      shared.was_below = f.was_below && g.was_below;
      deflate(g, of_g, *twin);
      deflate(f, of_f, x);
      return shared;
    }
    return std::nullopt;
  }

  [[nodiscard]] Rational sum_of_products(const std::vector<Rational>& terms) const {
    Exprs expanded{0};
    bool typed = true, numeric = true;
    for (const Rational& term : terms) {
      expanded = added(std::move(expanded), multiplied_out(term.above, term.gain));
      typed = typed && std::ranges::all_of(term.above, &Factor::is_variable);
      numeric = numeric && term.gain.is_number() && std::ranges::all_of(term.above, &Factor::is_numeric);
    }
    Rational result = polynomial_of(expanded);
    if (typed || result.above.empty()) return result;
    Factor& factor = result.above[0];
    factor.is_derived = !factor.is_variable();
    if (!numeric || !factor.is_derived) return result;

    std::vector<polynomial::Product> products;
    products.reserve(terms.size());
    for (const Rational& term : terms) {
      double lead = term.gain.number();
      for (const Factor& each : term.above) lead *= each.coefficients[0].number();
      products.push_back({{lead}, roots_of(term.above, in_z_)});
    }
    polynomial::Factored found =
        polynomial::factor_sum(products, Value(multiplied_out(result.above)).polynomial(), in_z_ ? 1 : 0);
    if (!(found.misfit < 1e-7)) {
      throw InvalidInput(fmt::format("the roots of this sum of degree {} cannot be found", degree(result.above)), {},
                         "write its terms as blocks in parallel, or in a feedback loop");
    }
    for (std::size_t k = 1; k < result.above.size(); ++k) found.roots.erase(std::ranges::find(found.roots, 0.0));
    // Multiplying out is exact for small whole numbers, and is kept where the roots agree with it.
    const Polynomial again =
        polynomial::with_roots(ComplexVector::Map(found.roots.data(), std::ssize(found.roots)), found.lead);
    const auto agrees = [](double a, const Expr& b) { return std::abs(a - b.number()) <= 1e-14 * std::abs(a); };
    if (!std::ranges::equal(again, factor.coefficients, agrees)) factor.coefficients = exprs_of(again);
    factor.roots = std::move(found.roots);
    return result;
  }

  bool in_z_;
};

Rational raised(Rational base, const Expression& exponent, const Arithmetic& arithmetic) {
  const double k = exponent.kind == Expression::Kind::value ? exponent.value.number() : NAN;
  if (k != std::floor(k)) throw InvalidInput("a power in a transfer function must be a whole number", exponent.where);
  if (std::abs(k) > highest_degree) {
    throw InvalidInput(fmt::format("this power is past the limit of {}", highest_degree), exponent.where);
  }
  if (k < 0) base = Arithmetic::reciprocal(std::move(base));
  Rational result{1};
  for (int i = 0; i < std::abs(k); ++i) result = arithmetic.product(std::move(result), base);
  return result;
}

Rational rational(const Expression& part, const Arithmetic& arithmetic) {
  using Kind = Expression::Kind;
  const auto operand = [&](std::size_t k) { return rational(part.operands[k], arithmetic); };
  switch (part.kind) {
    case Kind::value:
      if (part.value.size() == 1) return {part.value[0]};
      throw InvalidInput(fmt::format("a scalar is needed here, not {}", part.value.shape()), part.where);
    case Kind::port: return polynomial_of({1, 0});
    case Kind::sum: {
      std::vector<Rational> terms;
      for (std::size_t k = 0; k < part.operands.size(); ++k) {
        terms.push_back(operand(k));
        terms.back().gain = part.operands[k].sign * terms.back().gain;
      }
      return arithmetic.sum(std::move(terms));
    }
    case Kind::product: return arithmetic.product(operand(0), operand(1));
    case Kind::quotient: return arithmetic.product(operand(0), Arithmetic::reciprocal(operand(1)));
    case Kind::power: return raised(operand(0), part.operands[1], arithmetic);
    default:
      throw InvalidInput("a transfer function is made with + - * / and whole powers only", part.where,
                         part.text == "exp" ? "a dead time is a block of type delay" : "");
  }
}

// The entries of one row: those of an inner list, of a constant vector, or just one.
std::vector<Rational> rational_row(const Expression& part, const Arithmetic& arithmetic) {
  std::vector<Rational> row;
  if (part.kind == Expression::Kind::value && part.value.is_vector()) {
    for (const Expr& entry : part.value.entries()) row.push_back({entry});
  } else if (part.kind == Expression::Kind::brackets && part.operands.size() == 1) {
    return rational_row(part.operands[0], arithmetic);
  } else if (part.kind == Expression::Kind::row) {
    for (const Expression& entry : part.operands) row.push_back(rational(entry, arithmetic));
  } else {
    row.push_back(rational(part, arithmetic));
  }
  return row;
}

}  // namespace

bool Factor::is_numeric() const { return are_numbers(coefficients); }

// Each power of the variable that divides it is a factor of its own, after the rest.
Rational polynomial_of(Exprs coefficients) {
  while (coefficients.size() > 1 && coefficients.front().is(0)) coefficients.erase(coefficients.begin());
  Rational result{1};
  for (; coefficients.size() > 1 && coefficients.back().is(0); coefficients.pop_back())
    result.above.push_back({{1, 0}});
  if (coefficients.size() == 1) result.gain = coefficients[0];
  if (coefficients.size() > 1) result.above.insert(result.above.begin(), {std::move(coefficients)});
  return result;
}

Rational fraction_of(const Exprs& num, const Exprs& den) {
  Rational above = polynomial_of(num), inverse = Arithmetic::reciprocal(polynomial_of(den));
  return {above.gain * inverse.gain, std::move(above.above), std::move(inverse.below)};
}

std::size_t degree(const Factors& factors) {
  std::size_t sum = 0;
  for (const Factor& factor : factors) sum += factor.coefficients.size() - 1;
  return sum;
}

Exprs multiplied_out(const Factors& factors, const Expr& gain) {
  Exprs all{gain};
  for (const Factor& factor : factors) {
    if (factor.is_variable()) all.emplace_back(0);
    if (!factor.is_variable()) all = convolved(all, factor.coefficients);
  }
  return all;
}

std::vector<Complex> roots_of(const Factors& factors, bool in_z) {
  std::vector<Complex> all;
  for (const Factor& factor : factors) {
    const Polynomial p = Value(factor.coefficients).polynomial();
    const std::vector<Complex> own = factor.is_derived ? factor.roots
                                     : p.size() == 2   ? std::vector<Complex>{0 - p[1] / p[0]}
                                                       : polynomial::factor_sum({{p}}, p, in_z ? 1 : 0).roots;
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

std::vector<std::vector<Rational>> rationals(const Expression& bound, bool in_z) {
  const Arithmetic arithmetic(in_z);
  std::vector<std::vector<Rational>> rows;
  if (bound.kind == Expression::Kind::value) {
    rows.resize(bound.value.rows());
    for (Index k = 0; k < bound.value.size(); ++k) rows[k % rows.size()].push_back({bound.value[k]});
  } else if (bound.kind != Expression::Kind::brackets) {
    rows = {{rational(bound, arithmetic)}};
  } else {
    const bool one_list = bound.operands.size() == 1;
    for (const Expression& row : one_list ? bound.operands[0].operands : bound.operands)
      rows.push_back(rational_row(row, arithmetic));
  }
  for (const auto& row : rows) {
    if (row.size() != rows[0].size()) throw InvalidInput("the rows of this matrix differ in length", bound.where);
  }
  if (rows.empty()) throw InvalidInput("this transfer function is empty", bound.where);
  return rows;
}

}  // namespace wellposed
