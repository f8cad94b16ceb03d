// The eigenvalues of the companion matrix serve where their product fits the sum, as it does for repeated roots. Where
// roots crowd or spread so that it does not, Weierstrass's iteration moves them, on values of the sum as it stands.
#include "factored_roots.hpp"

#include <algorithm>
#include <cmath>

#include "../matrix_functions.hpp"
#include "check.hpp"
#include "twofold.hpp"

namespace wellposed::polynomial {
namespace {

using Roots = std::vector<Complex>;

LongComplex sum_at(const std::vector<Product>& terms, Complex x) {
  TwofoldComplex sum;
  for (const Product& term : terms) {
    TwofoldComplex value;
    for (const double coefficient : term.factor) value = value * x + Complex(coefficient);
    for (const Complex root : term.roots) value = value * (TwofoldComplex(x) + -root);
    sum = sum + value;
  }
  return sum.rounded();
}

/// The lead that the roots imply far from all of them, and how far it differs near each.
Factored fitted(const std::vector<Product>& terms, Roots roots, double rest) {
  double radius = 0;
  Roots points;
  for (const Complex root : roots) {
    radius = std::max(radius, std::abs(root));
    if (root.imag() < 0 || std::abs(root - rest) <= 1e-9 * rest) continue;
    points.push_back(rest + std::polar(std::abs(root - rest), 1.1));
    if (root.imag() == 0) continue;
    const Complex beside = Complex(0.05, 1) * (rest == 0 ? root.imag() : std::arg(root));
    points.push_back(rest == 0 ? beside : std::exp(beside));
  }
  // With what rounding the roots themselves would change.
  const auto lead_at = [&](Complex x) {
    LongComplex lead = sum_at(terms, x);
    double rounding = 0;
    for (const Complex root : roots) {
      lead /= LongComplex(x) - LongComplex(root);
      rounding += 2 * check::eps * std::abs(root) / std::abs(x - root);
    }
    return std::pair(lead, rounding);
  };
  const long double lead = lead_at(std::polar(4 * std::max(radius, radius == 0 ? 1 : rest), 1.1)).first.real();
  double misfit = 0;
  for (const Complex x : points) {
    const auto [here, rounding] = lead_at(x);
    const double difference = static_cast<double>(std::abs(here / lead - 1.0L)) - rounding;
    misfit = std::isnan(difference) ? check::infinity : std::max(misfit, difference);
  }
  return {static_cast<double>(lead), std::move(roots), misfit};
}

/// Each root and the one nearest to its conjugate become a pair; if that is itself, it is real.
Roots made_conjugate(Roots loose) {
  Roots roots;
  while (!loose.empty()) {
    const Complex mirror = std::conj(loose.back());
    const auto twin = std::ranges::min_element(loose, {}, [&](Complex z) { return std::abs(z - mirror); });
    if (twin + 1 == loose.end()) {
      roots.emplace_back(mirror.real());
    } else {
      const Complex mean = (*twin + mirror) / 2.0;
      roots.insert(roots.end(), {mean, std::conj(mean)});
      loose.erase(twin);
    }
    loose.pop_back();
  }
  return roots;
}

/// All but the first `fixed` move.
Roots weierstrass(const std::vector<Product>& terms, long double lead, Roots roots, std::size_t fixed) {
  double work = 0;
  for (const Product& term : terms)
    work += static_cast<double>((term.factor.size() + term.roots.size()) * roots.size());
  constexpr double most_work = 4e7;  // a few seconds
  // The iteration keeps real roots real and equal ones equal, so they start a little askew.
  for (std::size_t i = fixed; i < roots.size(); ++i) {
    roots[i] += std::polar(1e-7 * (roots[i] == 0.0 ? 1 : std::abs(roots[i])), 0.4 + 2.4 * static_cast<double>(i));
  }
  bool moving = true;
  for (int sweep = 0; moving && sweep < std::min(2000.0, most_work / work); ++sweep) {
    moving = false;
    for (std::size_t i = fixed; i < roots.size(); ++i) {
      LongComplex others = lead;
      for (std::size_t j = 0; j < roots.size(); ++j) others *= j == i ? 1 : LongComplex(roots[i] - roots[j]);
      const Complex step(sum_at(terms, roots[i]) / others);
      if (!std::isfinite(std::abs(step))) continue;
      roots[i] -= step;
      moving = moving || std::abs(step) > 2 * check::eps * std::abs(roots[i]);
    }
  }
  return made_conjugate(std::move(roots));
}

}  // namespace

Factored factor_sum(const std::vector<Product>& terms, const Polynomial& expanded, double rest) {
  Polynomial reduced = expanded;
  while (reduced.back() == 0) reduced.pop_back();
  Roots guess(expanded.size() - reduced.size());
  const std::size_t at_origin = guess.size();
  for (const Complex root : roots(reduced)) guess.push_back(root);
  Factored first = fitted(terms, guess, rest);
  if (first.misfit < 1e-14) return first;
  Factored second = fitted(terms, weierstrass(terms, expanded[0], guess, at_origin), rest);
  return second.misfit < first.misfit ? second : first;
}

}  // namespace wellposed::polynomial
