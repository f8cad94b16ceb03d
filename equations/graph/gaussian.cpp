// Marsaglia's polar method on SplitMix64, started afresh for each seed and number.
#include <numbers>

#include "op.hpp"
#include "split_mix.hpp"

namespace wellposed {
namespace {

// log x = e log 2 + 2 atanh((m - 1)/(m + 1)) for x = m 2^e. The C library's last digit differs between platforms.
double portable_log(double x) {
  int exponent = 0;
  const double mantissa = 2 * std::frexp(x, &exponent);
  const double z = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int k = 35; k > 0; k -= 2) series = series * z * z + 1.0 / k;
  return (exponent - 1) * std::numbers::ln2 + 2 * z * series;
}

}  // namespace

double gaussian(double seed, double number) {
  const auto whole = [](double value) { return static_cast<std::uint64_t>(static_cast<std::int64_t>(value)); };
  std::uint64_t state = scrambled(scrambled(whole(seed)) + whole(number));
  const auto uniform = [&] { return static_cast<double>(split_mix(state) >> 11U) * 0x1p-52 - 1; };
  while (true) {
    const double u = uniform();
    const double v = uniform();
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return u * std::sqrt(2 * std::abs(portable_log(s)) / s);
  }
}

}  // namespace wellposed
