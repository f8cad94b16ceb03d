// Polynomials, transfer functions and formulas, written as in a textbook.
#include "text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "support/number_text.hpp"

namespace wellposed {
namespace {

std::string short_number(double x, int digits) { return fmt::format("{:.{}g}", x + 0.0, std::clamp(digits, 1, 17)); }

/// A sampled system lives in how far its roots are from 1. Where the terms of p(1) cancel by more than two digits, so
/// many more are written. Roots at 1 itself are divided out first.
int digits_near_one(Polynomial p, int digits) {
  for (; p.size() > 1; p.pop_back()) {
    double terms = 0;
    for (const double c : p) terms = std::max(terms, std::abs(c));
    std::partial_sum(p.begin(), p.end(), p.begin());  // the quotient by z - 1, and then p(1)
    const double cancellation = terms / std::abs(p.back());
    if (cancellation < 1e12)
      return std::max(digits, std::min(digits + static_cast<int>(std::log10(std::max(cancellation, 1.0))) - 2, 15));
  }
  return digits;
}

std::string side_by_side(const std::string& left, const std::string& right) {
  return left.empty() || right.empty() ? left + right : left + " " + right;
}

/// "3 x", "x", "-x"; or the number alone where there is no factor.
std::string multiple_text(double coefficient, const std::string& factor, int digits) {
  std::string number = short_number(coefficient, digits);
  if (factor.empty()) return number;
  return number == "1" ? factor : number == "-1" ? "-" + factor : number + " " + factor;
}

void add_to_sum(std::string& sum, const std::string& term) {
  sum += sum.empty() ? term : term.starts_with('-') ? " - " + term.substr(1) : " + " + term;
}

std::string power_text(const std::string& base, Index power) {
  return power == 0 ? "" : power == 1 ? base : fmt::format("{}^{}", base, power);
}

/// In brackets if it has a space outside all brackets.
std::string as_operand(const std::string& text) {
  int depth = 0;
  for (const char c : text) {
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == ' ' && depth == 0) return "(" + text + ")";
  }
  return text;
}

/// A factor for each distinct real root and each pair, with its power; a root at zero first.
std::string factors_text(const ComplexVector& roots, const std::function<std::string(Complex)>& factor) {
  std::vector<Complex> distinct;
  for (const Complex root : roots) {
    if (root.imag() >= 0 && std::count(distinct.begin(), distinct.end(), root) == 0) distinct.push_back(root);
  }
  std::stable_sort(distinct.begin(), distinct.end(), [](Complex a, Complex b) { return std::abs(a) < std::abs(b); });
  std::string text;
  for (const Complex root : distinct) {
    text = side_by_side(text, power_text(as_operand(factor(root)), std::count(roots.begin(), roots.end(), root)));
  }
  return text;
}

std::string factored_text(const ZeroPoleGain& g, double gain, int digits,
                          const std::function<std::string(Complex)>& factor) {
  const std::string above = multiple_text(gain, factors_text(g.zeros, factor), digits);
  return g.poles.size() == 0 ? above : above + "/" + as_operand(factors_text(g.poles, factor));
}

/// "t", or "(t - 1)".
std::string elapsed_text(const std::string& variable, double start, int digits) {
  return as_operand(polynomial_text({1, -start}, variable, digits));
}

/// "exp(-3 t)"; the brackets of "(t - 1)" serve for the call too.
std::string call_text(const char* function, double rate, const std::string& time, int digits) {
  const std::string argument = multiple_text(rate, time, digits);
  return argument.starts_with('(') ? function + argument : fmt::format("{}({})", function, argument);
}

std::string term_text(const FormulaTerm& term, std::optional<double> sample_time, int digits) {
  const double tick = sample_time.value_or(1);
  const std::string time = elapsed_text(sample_time ? "k" : "t", term.start / tick, digits);
  if (term.impulse) return multiple_text(term.cos, call_text("delta", 1, time, digits), digits);

  const double sigma = term.sigma * tick, omega = term.omega * tick, unit = std::pow(tick, term.power);
  const bool alternates = sample_time && term.sin == 0 && std::abs(omega - std::numbers::pi) < 1e-14;
  std::string envelope = power_text(time, term.power);
  if (sample_time && (sigma != 0 || alternates)) {
    const double base = alternates ? -std::exp(sigma) : std::exp(sigma);
    envelope = side_by_side(envelope, fmt::format("({})^{}", complex_text(base, digits), time));
  } else if (sigma != 0) {
    envelope = side_by_side(envelope, call_text("exp", sigma, time, digits));
  }
  if (omega == 0 || alternates) return multiple_text(term.cos * unit, envelope, digits);

  const std::string cos = call_text("cos", omega, time, digits), sin = call_text("sin", omega, time, digits);
  if (term.sin == 0) return multiple_text(term.cos * unit, side_by_side(envelope, cos), digits);
  if (term.cos == 0) return multiple_text(term.sin * unit, side_by_side(envelope, sin), digits);
  std::string wave = multiple_text(term.cos * unit, cos, digits);
  add_to_sum(wave, multiple_text(term.sin * unit, sin, digits));
  return envelope.empty() ? wave : envelope + " (" + wave + ")";
}

}  // namespace

std::string to_text(Stability verdict) {
  return verdict == Stability::asymptotic ? "asymptotic" : verdict == Stability::marginal ? "marginal" : "unstable";
}

std::string complex_text(Complex value, int digits) {
  const int real_digits = digits_near_one({1, -value.real()}, digits);
  std::string text = value.real() != 0 || value.imag() == 0 ? short_number(value.real(), real_digits) : "";
  if (value.imag() != 0) add_to_sum(text, short_number(value.imag(), digits) + "j");
  return text;
}

std::string polynomial_text(const std::vector<double>& coefficients, std::string_view variable, int digits) {
  std::string sum;
  if (variable == "z") digits = digits_near_one(coefficients, digits);
  auto power = static_cast<Index>(coefficients.size());
  for (const double c : coefficients) {
    --power;
    if (c != 0) add_to_sum(sum, multiple_text(c, power_text(std::string(variable), power), digits));
  }
  return sum.empty() ? "0" : sum;
}

std::string to_text(const TransferFunction& g, int digits) {
  const char* variable = g.sample_time() ? "z" : "s";
  const std::string above = polynomial_text(g.num(), variable, digits),
                    below = polynomial_text(g.den(), variable, digits);
  return below == "1" ? above : as_operand(above) + "/" + as_operand(below);
}

std::string to_text(const ZeroPoleGain& g, int digits) {
  return factored_text(g, g.gain, digits, [&](Complex root) {
    const auto factor =
        root.imag() == 0 ? std::vector{1.0, -root.real()} : std::vector{1.0, -2 * root.real(), std::norm(root)};
    return polynomial_text(factor, g.sample_time ? "z" : "s", digits);
  });
}

std::string time_constant_text(const ZeroPoleGain& g, int digits) {
  if (g.sample_time) throw InvalidInput("time constants belong to continuous systems, and this one is discrete");
  Complex gain = g.gain;
  for (Index k = 0; k < std::max(g.zeros.size(), g.poles.size()); ++k) {
    if (k < g.zeros.size() && g.zeros[k] != 0.0) gain *= -g.zeros[k];
    if (k < g.poles.size() && g.poles[k] != 0.0) gain /= -g.poles[k];
  }
  return factored_text(g, gain.real(), digits, [&](Complex root) -> std::string {
    if (root == 0.0) return "s";
    if (root.imag() == 0) return polynomial_text({-1 / root.real(), 1}, "s", digits);
    const std::string omega = short_number(std::abs(root), digits), ratio = omega == "1" ? "s" : "(s/" + omega + ")";
    std::string sum = ratio + "^2";
    if (root.real() != 0) {
      add_to_sum(sum, fmt::format("{}2*{} {}", root.real() > 0 ? "-" : "",
                                  short_number(std::abs(root.real()) / std::abs(root), digits), ratio));
    }
    return sum + " + 1";
  });
}

std::string to_text(const Formula& f, int digits) {
  std::string sum;
  for (auto term = f.terms.begin(); term != f.terms.end();) {
    const FormulaTerm& first = *term;
    std::string group;
    for (; term != f.terms.end() && term->start == first.start && term->impulse == first.impulse; ++term) {
      add_to_sum(group, term_text(*term, f.sample_time, digits));
    }
    if (first.start != 0 && !first.impulse) {
      const std::string time = elapsed_text(f.sample_time ? "k" : "t", first.start / f.sample_time.value_or(1), digits);
      group = (group == "1" ? "" : as_operand(group) + " ") + call_text("step", 1, time, digits);
    }
    add_to_sum(sum, group);
  }
  return sum.empty() ? "0" : sum;
}

}  // namespace wellposed
