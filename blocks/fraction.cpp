#include "fraction.hpp"

#include "../equations/graph/algebra.hpp"
#include "../linear/forms/visible_states.hpp"

namespace wellposed {
namespace {

bool all_numeric(const Factors& factors) { return std::ranges::all_of(factors, &Factor::is_numeric); }

std::ptrdiff_t count_with_roots_off_zero(const Factors& factors) {
  return std::ranges::count_if(factors, std::not_fn(&Factor::is_variable));
}

// Its coefficients are then the very data.
bool is_typed_polynomial(const Factors& factors) {
  return count_with_roots_off_zero(factors) <= 1 && std::ranges::none_of(factors, &Factor::is_derived);
}

// Whether no sum of the companion form cancels more than five digits, at the frequencies of the roots and below them.
bool keeps_digits(const TransferFunction& g, const std::vector<Complex>& roots) {
  const double rest = g.sample_time() ? 1 : 0;
  const double feedthrough = g.num().size() == g.den().size() ? std::abs(g.num()[0] / g.den()[0]) : 0;
  const auto value_and_terms = [](const Polynomial& p, Complex x) {
    Complex value = 0;
    double terms = 0;
    for (const double c : p) {
      value = value * x + c;
      terms = terms * std::abs(x) + std::abs(c);
    }
    return std::pair(std::abs(value), terms);
  };
  for (const Complex root : roots) {
    for (const double part : {1.0, 0.01}) {
      const Complex x = rest + std::polar(part * std::abs(root - rest), 1.1);
      const auto [num, num_terms] = value_and_terms(g.num(), x);
      const auto [den, den_terms] = value_and_terms(g.den(), x);
      if (root != rest && std::max(den_terms / den, (num_terms + feedthrough * den_terms) / num) > 1e5) return false;
    }
  }
  return true;
}

// The companion form, with state k scaled by the k-th power of the poles' geometric mean, so that the first state is
// as large as the input.
SystemMatrices symbolic_companion(Block& b, Exprs num, const Exprs& den, bool in_z) {
  num.insert(num.begin(), den.size() - num.size(), 0);
  const Index n = std::ssize(den) - 1;
  if (n > 8) throw InvalidInput("an open parameter decides the realization of a long transfer function");
  Index last = n;
  while (last > 0 && den[last].is(0)) --last;
  b.require(truth(den[0]) * truth(den[last]), "den", "changes its degree");
  const Expr scale = last == 0 || in_z ? 1 : apply(Op::power, apply(Op::abs, den[last] / den[0]), 1.0 / last);
  const Expr through = num[0] / den[0];
  const auto scaled = [&](const Expr& coefficient, Index power) {
    return coefficient / den[0] / apply(Op::power, scale, power);
  };
  return {Value::build(
              n, n, false,
              [&](Index i, Index j) { return i == n - 1 ? -scaled(den[n - j], n - j - 1) : (j == i + 1 ? scale : 0); }),
          Value::build(n, 1, false, [&](Index i, Index) { return i == n - 1 ? scale : 0; }),
          Value::build(1, n, false, [&](Index, Index j) { return scaled(num[n - j] - through * den[n - j], n - j); }),
          through};
}

SystemMatrices times_gain(SystemMatrices m, const Expr& gain) {
  m.C = Value::build(1, m.A.rows(), false, [&](Index, Index j) { return gain * m.C(0, j); });
  m.D = gain * m.D[0];
  return m;
}

// `first` has no feedthrough.
SystemMatrices in_series(const SystemMatrices& first, const SystemMatrices& second) {
  const Index k = first.A.rows(), n = k + second.A.rows();
  const auto dynamics = [&](Index i, Index j) {
    if (i < k) return j < k ? first.A(i, j) : 0;
    return j < k ? second.B(i - k, 0) * first.C(0, j) : second.A(i - k, j - k);
  };
  return {Value::build(n, n, false, dynamics),
          Value::build(n, 1, false, [&](Index i, Index) { return i < k ? first.B(i, 0) : 0; }),
          Value::build(1, n, false,
                       [&](Index, Index j) { return j < k ? second.D[0] * first.C(0, j) : second.C(0, j - k); }),
          0};
}

// Each open factor is a lag of its own, before the numeric part.
SystemMatrices open_lags(Block& b, const Rational& r, std::optional<double> sample_time) {
  Rational known{1, r.above};
  std::ranges::copy_if(r.below, std::back_inserter(known.below), &Factor::is_numeric);
  SystemMatrices m = matrices_of(realize_fraction(known, sample_time));
  Expr gain = r.gain;
  for (const Factor& factor : r.below) {
    if (factor.is_numeric()) continue;
    const Expr unit = sample_time ? factor.coefficients.front() : factor.coefficients.back();
    m = in_series(symbolic_companion(b, {unit}, factor.coefficients, sample_time.has_value()), m);
    gain = gain / unit;
  }
  return times_gain(std::move(m), gain);
}

// A run whose states would have to be enlarged is compiled by itself.
SystemMatrices with_light_weights(Block& b, SystemMatrices m) {
  for (const Expr& weight : m.C.entries()) {
    if (!weight.is_number()) b.require(less_equal(apply(Op::abs, weight), 10 * heaviest_weight), "den", "is too slow");
  }
  return m;
}

// Rounding a coefficient splits a double root by half its digits.
bool has_double_root(std::span<const Complex> roots) {
  return std::ranges::any_of(roots, [&](Complex x) {
    return x != 0.0 &&
           std::ranges::count_if(roots, [&](Complex y) { return std::abs(x - y) < 1e-3 * std::abs(x); }) > 1;
  });
}

}  // namespace

StateSpace realize_fraction(const Rational& r, std::optional<double> sample_time) {
  const Factors above = r.gain.is(0) ? Factors() : r.above;
  const std::size_t order = degree(r.below);
  const auto multiplied = [&] {
    return TransferFunction(Value(multiplied_out(above, r.gain)).polynomial(),
                            Value(multiplied_out(r.below)).polynomial(), sample_time);
  };
  if (degree(above) > order || (is_typed_polynomial(above) && is_typed_polynomial(r.below)))
    return with_visible_states(multiplied());

  std::vector<Complex> roots = roots_of(above, sample_time.has_value());
  std::ranges::copy(roots_of(r.below, sample_time.has_value()), std::back_inserter(roots));
  // Gains are designed on the states of a short plant, so those stay in the usual form. A notch is no plant.
  const bool is_filter = degree(above) == order && has_double_root(std::span(roots).last(order));
  if (order <= (sample_time ? 2 : 4) && !is_filter && keeps_digits(multiplied(), roots))
    return with_visible_states(multiplied());
  long double gain = Value(r.gain).number();
  for (const Factor& factor : above) gain *= factor.coefficients[0].number();
  for (const Factor& factor : r.below) gain /= factor.coefficients[0].number();
  if (gain != 0 && !std::isnormal(static_cast<double>(gain))) {
    throw InvalidInput("the gain of this transfer function is out of range", {}, "split it into blocks in series");
  }
  const auto all = ComplexVector::Map(roots.data(), std::ssize(roots));
  return with_visible_states(from_zeros_and_poles(all.head(static_cast<Index>(degree(above))),
                                                  all.tail(static_cast<Index>(order)), static_cast<double>(gain),
                                                  sample_time));
}

SystemMatrices realize_open_fraction(Block& b, const Rational& r, std::optional<double> sample_time) {
  const bool numeric_above = all_numeric(r.above), in_z = sample_time.has_value();
  if (r.gain.is_number() && numeric_above && all_numeric(r.below)) return matrices_of(realize_fraction(r, sample_time));
  if (degree(r.above) > degree(r.below)) throw InvalidInput("the transfer function is improper");
  if (!r.gain.is_number()) b.require(less(apply(Op::abs, r.gain), HUGE_VAL), "den", "is zero");

  const auto is_plain = [](const Factor& factor) { return factor.is_numeric() || !factor.is_derived; };
  if (numeric_above && (all_numeric(r.below) || (r.above.empty() && std::ranges::all_of(r.below, is_plain)))) {
    const SystemMatrices m = open_lags(b, r, sample_time);
    return in_z || all_numeric(r.below) ? m : with_light_weights(b, m);
  }
  const Exprs den = multiplied_out(r.below);
  const bool typed = is_typed_polynomial(r.above) && is_typed_polynomial(r.below);
  if (!typed && den.size() > 3) throw InvalidInput("an open parameter decides how zeros and poles pair");
  if (!typed && in_z && den.size() == 3) {
    b.require(less(1e-3, apply(Op::abs, 2 + den[1] / den[0])), "den", "has two poles near 1");
  }
  const SystemMatrices m = symbolic_companion(b, multiplied_out(r.above, r.gain), den, in_z);
  return in_z ? m : with_light_weights(b, m);
}

}  // namespace wellposed
