// Complex arithmetic in twice the precision of long double, for the few sums that cancel beyond a double's digits.
#pragma once

#include <complex>
#include <limits>

#include "../../core/matrix.hpp"

namespace wellposed {

using LongComplex = std::complex<long double>;

/// The unevaluated sum high + low, by Knuth's exact sum and Dekker's exact product.
struct Twofold {
  long double high = 0, low = 0;

  friend Twofold operator-(Twofold a) { return {-a.high, -a.low}; }
  friend Twofold operator+(Twofold a, Twofold b) {
    const Twofold sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + a.low + b.low);
  }
  friend Twofold operator*(Twofold a, Twofold b) {
    const Twofold x = halves(a.high), y = halves(b.high);
    const long double product = a.high * b.high;
    const long double lost = ((x.high * y.high - product) + x.high * y.low + x.low * y.high) + x.low * y.low;
    return exact_sum(product, lost + a.high * b.low + a.low * b.high);
  }

 private:
  static Twofold exact_sum(long double a, long double b) {
    const long double sum = a + b, part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
  }
  static Twofold halves(long double a) {
    constexpr auto splitter = static_cast<long double>(1ULL << (std::numeric_limits<long double>::digits + 1) / 2) + 1;
    const long double scaled = splitter * a, high = scaled - (scaled - a);
    return {high, a - high};
  }
};

struct TwofoldComplex {
  Twofold re, im;

  TwofoldComplex(Twofold real, Twofold imag) : re(real), im(imag) {}
  TwofoldComplex(Complex z = 0) : re{z.real()}, im{z.imag()} {}

  [[nodiscard]] LongComplex rounded() const { return {re.high, im.high}; }

  friend TwofoldComplex operator+(const TwofoldComplex& a, const TwofoldComplex& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend TwofoldComplex operator*(double a, const TwofoldComplex& b) { return {Twofold{a} * b.re, Twofold{a} * b.im}; }
  friend TwofoldComplex operator*(const TwofoldComplex& a, const TwofoldComplex& b) {
    return {a.re * b.re + -(a.im * b.im), a.re * b.im + a.im * b.re};
  }
};

}  // namespace wellposed
