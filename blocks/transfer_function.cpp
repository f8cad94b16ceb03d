// The three ways to write a transfer function.
#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../linear/forms/visible_states.hpp"
#include "../linear/structure/transfer_matrix.hpp"
#include "fraction.hpp"

namespace wellposed {
namespace {

bool is_in_z(const Block& b) { return b.sample_time() && !b.has("discretize"); }

std::optional<double> own_sample_time(const Block& b) { return is_in_z(b) ? b.sample_time() : std::nullopt; }

void warn_of_long_polynomials(Block& b, const Rational& r) {
  for (const Factor& factor : r.below) {
    const std::size_t order = factor.coefficients.size() - 1;
    if (order <= 25 || !factor.roots.empty()) continue;
    b.around().warnings.push_back(
        {fmt::format("{}: a polynomial of degree {} may have lost its roots to rounding", b.path(), order),
         b.node(b.has("tf") ? "tf" : "den").where, "write it as a product of factors, or give 'poles'"});
    return;
  }
}

// The static gain of a lead is what is left of its feedthrough.
void warn_of_strong_lead(Block& b, const Rational& r) {
  if (is_in_z(b) || degree(r.above) != degree(r.below)) return;
  double decades = 0;
  for (const auto& [factors, sign] : {std::pair(&r.above, 1), std::pair(&r.below, -1)}) {
    for (const Factor& factor : *factors) {
      if (!factor.is_numeric() || factor.is_variable()) return;
      decades +=
          sign * std::log10(std::abs(factor.coefficients.front().number() / factor.coefficients.back().number()));
    }
  }
  if (decades < 10.5) return;
  b.around().warnings.push_back(
      {fmt::format("{}: the gain rises by {:.0f} decades, so rounding may decide the response at low frequencies",
                   b.path(), decades),
       b.node(b.has("tf") ? "tf" : "den").where, "make its poles slower, or multiply it by the plant in one 'tf'"});
}

SystemMatrices realized(Block& b, const Rational& r) {
  warn_of_strong_lead(b, r);
  warn_of_long_polynomials(b, r);
  return realize_open_fraction(b, r, own_sample_time(b));
}

SystemMatrices from_expression(Block& b) {
  const Expression tf = b.expression(b.node("tf"), {{is_in_z(b) ? "z" : "s", 0}});
  walk(tf, [&](const Expression& part) {
    if (part.value.uses(role_time | role_held)) b.refuse("tf", "must not depend on time");
  });
  const auto rows = rationals(tf, is_in_z(b));
  if (rows.size() == 1 && rows[0].size() == 1) return realized(b, rows[0][0]);
  std::vector<std::vector<StateSpace>> entries(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const Rational& entry : rows[i]) {
      warn_of_long_polynomials(b, entry);
      entries[i].push_back(realize_fraction(entry, own_sample_time(b)));
    }
  }
  Warnings doubts;
  const StateSpace system = realize_entries(entries, {}, &doubts);
  for (const Diagnostic& doubt : doubts) {
    b.around().warnings.push_back({b.path() + ": " + doubt.message, b.node("tf").where, doubt.hint});
  }
  return matrices_of(system);
}

SystemMatrices from_coefficients(Block& b, bool rising) {
  const auto coefficients = [&](std::string_view key) {
    const Value& list = b.value(key);
    if (!list.is_vector() || list.size() == 0)
      b.refuse(key, fmt::format("must be a list of coefficients, not {}", list.shape()));
    return list.entries();
  };
  Exprs num = coefficients("num"), den = coefficients("den");
  if (rising) {
    num.resize(std::max(num.size(), den.size()));
    den.resize(num.size());
  }
  return realized(b, fraction_of(num, den));
}

SystemMatrices from_roots(Block& b) {
  const auto roots = [&](std::string_view key) -> ComplexVector {
    if (!b.has(key) || b.value(key).size() == 0) return {};
    if (!b.value(key).is_vector()) b.refuse(key, fmt::format("must be a list, not {}", b.value(key).shape()));
    return b.value(key).complex_matrix().reshaped();
  };
  return matrices_of(
      with_visible_states(from_zeros_and_poles(roots("zeros"), roots("poles"), b.number("gain"), own_sample_time(b))));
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
