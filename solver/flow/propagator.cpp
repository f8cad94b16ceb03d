#include "propagator.hpp"

#include <cmath>

#include "../../linear/lapack.hpp"
#include "../../linear/matrix_functions/exponential.hpp"

namespace wellposed {

Propagator::Propagator(Matrix M, const std::vector<double>& usual)
    : M_(std::move(M)), spare_(M_.rows()), term_(M_.rows()) {
  for (const double h : usual) lengths_.push_back({h});
}

Matrix Propagator::over(double h) const { return expm_unchecked(M_ * h); }

void Propagator::apply(const Matrix& transition, Vector& z) {
  const Index n = z.size();
  if (n > largest_in_plain_order) {
    spare_.noalias() = transition * z;
  } else {
    for (Index i = 0; i < n; ++i) {
      double sum = 0;
      for (Index j = 0; j < n; ++j) sum += transition(i, j) * z(j);
      spare_(i) = sum;
    }
  }
  z.swap(spare_);
}

void Propagator::advance(Vector& z, double h, double blur) {
  constexpr std::size_t most_kept = 24;
  if (h <= blur || z.size() == 0) return;
  for (Length& known : lengths_) {
    if (std::abs(known.h - h) > blur) continue;
    if (known.transition.size() == 0) {
      if (known.misses_left-- > 0) return advance_once(z, h);
      known.transition = over(known.h);
    }
    return apply(known.transition, z);
  }
  const Length fresh{h, 2 + z.size() / 8};
  if (lengths_.size() < most_kept) {
    lengths_.push_back(fresh);
  } else {
    lengths_[lengths_.size() - 1 - replaced_++ % (most_kept / 2)] = fresh;
  }
  advance_once(z, h);
}

// The binary digits of h, each by its own exponential, and the Taylor series for the rest.
void Propagator::advance_once(Vector& z, double h) {
  if (unit_ == 0) {
    const double norm = balance(M_).A.cwiseAbs().colwise().sum().maxCoeff();
    unit_ = std::exp2(std::floor(std::log2(2 / (norm < 1e280 ? norm + 1e-300 : 1e280))));
  }
  while (h >= 4 * unit_) {
    const int digit = std::ilogb(h);
    const auto [rung, fresh] = ladder_.try_emplace(digit);
    if (fresh) rung->second = over(std::ldexp(1.0, digit));
    apply(rung->second, z);
    h -= std::ldexp(1.0, digit);
  }
  const int parts = static_cast<int>(h / unit_) + 1;
  for (int part = 0; part < parts; ++part) {
    term_ = z;
    for (int k = 1; k <= 28 && (term_.array().abs() > 1e-17 * z.array().abs()).any(); ++k) {
      apply(M_, term_);
      term_ *= h / parts / k;
      z += term_;
    }
  }
}

}  // namespace wellposed
