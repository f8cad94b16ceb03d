// from_zeros_and_poles: a cascade of sections, with signals of about the size of the input between them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "../../core/limits.hpp"
#include "../state_space.hpp"
#include "../support/check.hpp"
#include "../support/entries.hpp"
#include "sections.hpp"

namespace wellposed {
namespace {

/// The sections so far, in series, with an output C x + D u of about the size of the input. All scaling is by powers of
/// two, and the digits of the gain stand at the input, so that a zero at s = 0 stays exact through the cascade.
class Cascade {
 public:
  Cascade(Index states, double gain, const RootScale& size)
      : A_(Matrix::Zero(states, states)),
        B_(Matrix::Zero(states, 1)),
        C_(Matrix::Zero(1, states)),
        unit_(gain == 0 ? 0 : std::copysign(binary_unit(std::abs(gain)), gain)),
        D_(gain == 0 ? 1 : gain / unit_),
        size_(size) {}

  /// The output so far drives the section's last state, which drives its first.
  void append(const CascadeSection& section) {
    const auto& [poles, zeros, exponent] = section;
    const auto order = static_cast<Index>(poles.size());
    const Index first = filled_, last = first + order - 1;
    const double first_rate = binary_unit(size_(poles.front())), last_rate = binary_unit(size_(poles.back()));
    const double sigma = poles[0].real(), omega = poles[0].imag();
    A_.row(last) = last_rate * C_;
    B_(last, 0) = last_rate * D_;
    A_(first, first) = sigma;
    A_(last, last) = poles.back().real();

    // The section's numerator and its slope at sigma give the weights of its states.
    Complex value = 1, slope = 0;
    for (const Complex zero : zeros) {
      slope = slope * (sigma - zero) + value;
      value *= sigma - zero;
    }
    const double feedthrough = zeros.size() == poles.size() ? 1 : 0;
    C_ *= feedthrough;
    D_ *= feedthrough;
    C_(0, first) = (value.real() - feedthrough * omega * omega) / first_rate;
    if (order == 2) {
      A_(first, last) = first_rate;
      A_(last, first) -= omega * omega / first_rate;
      C_(0, first) /= last_rate;
      C_(0, last) = (slope.real() - feedthrough * (sigma - poles[1].real())) / last_rate;
    }
    const double scale = std::ldexp(1.0, exponent_ - exponent);
    C_ *= scale;
    D_ *= scale;
    exponent_ = exponent;
    filled_ += order;
  }

  [[nodiscard]] StateSpace system(std::optional<double> sample_time) const {
    const double gain = std::ldexp(unit_, exponent_);
    return {A_, B_, gain * C_, Matrix::Constant(1, 1, gain * D_), sample_time};
  }

 private:
  Matrix A_, B_, C_;
  double unit_, D_;
  RootScale size_;
  int exponent_ = 0;
  Index filled_ = 0;
};

}  // namespace

StateSpace from_zeros_and_poles(const ComplexList& zeros, const ComplexList& poles, double gain,
                                std::optional<double> sample_time) {
  const Index n = poles.size();
  if (zeros.size() > n) {
    throw InvalidInput(
        fmt::format("the transfer function is not proper: it has more zeros ({}) than poles ({})", zeros.size(), n), {},
        "add a fast pole for each zero too many");
  }
  if (!std::isfinite(gain)) throw InvalidInput(fmt::format("the gain is {}, but must be finite", gain));
  limits::require_dense(static_cast<double>(n), static_cast<double>(n), "the realization of a transfer function");
  const ComplexVector upper_zeros = check::conjugate_pairs(zeros, "zeros");
  const ComplexVector upper_poles = check::conjugate_pairs(poles, "poles");
  const RootScale size(upper_zeros, upper_poles, sample_time.has_value());
  Cascade cascade(n, gain, size);
  for (const CascadeSection& section : cascade_sections(upper_zeros, upper_poles, size)) cascade.append(section);
  return cascade.system(sample_time);
}

}  // namespace wellposed
