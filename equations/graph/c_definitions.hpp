// The longer operations that C lacks, for the table of operations. Each rounds exactly as its twin in C++ does.
#pragma once

#include <string_view>

namespace wellposed {

inline constexpr std::string_view c_gaussian = R"(static uint64_t split_mix(uint64_t *state) {
  uint64_t z = *state += UINT64_C(0x9E3779B97F4A7C15);
  z = (z ^ (z >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94D049BB133111EB);
  return z ^ (z >> 31);
}

/* The last digit of the C library's logarithm differs between platforms. */
static double portable_log(double x) {
  int exponent = 0;
  const double mantissa = 2 * frexp(x, &exponent);
  const double z = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int k = 35; k > 0; k -= 2) series = series * z * z + 1.0 / k;
  return (exponent - 1) * 0.6931471805599453 + 2 * z * series;
}

/* One draw of a standard normal sequence: Marsaglia's polar method on SplitMix64. */
static double gaussian(double seed, double number) {
  uint64_t state = (uint64_t)(int64_t)seed;
  const uint64_t first = split_mix(&state);
  uint64_t second = first + (uint64_t)(int64_t)number;
  state = split_mix(&second);
  for (;;) {
    const double u = (double)(split_mix(&state) >> 11) * 0x1p-52 - 1;
    const double v = (double)(split_mix(&state) >> 11) * 0x1p-52 - 1;
    const double s = u * u + v * v;
    if (s > 0 && s < 1) return u * sqrt(2 * fabs(portable_log(s)) / s);
  }
})";

inline constexpr std::string_view c_segment = R"(/* How many entries of a rising table are at most a. */
static double segment(double a, const double *table, size_t size) {
  size_t low = 0;
  if (isnan(a)) return a;
  while (low < size) {
    const size_t middle = low + (size - low) / 2;
    if (a < table[middle]) size = middle;
    else low = middle + 1;
  }
  return (double)low;
})";

inline constexpr std::string_view c_element = R"(/* The entry at an index, with the ends held. */
static double element(double index, const double *table, size_t size) {
  if (isnan(index)) return index;
  return table[index <= 0 ? 0 : index >= (double)(size - 1) ? size - 1 : (size_t)index];
})";

inline constexpr std::string_view c_modulo = R"(/* The remainder with the sign of b. */
static double modulo(double a, double b) {
  const double rest = fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
})";

}  // namespace wellposed
