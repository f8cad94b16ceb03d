#include "check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "number_text.hpp"

namespace wellposed::check {

bool all_finite(const Matrix& M) {
  return std::all_of(M.data(), M.data() + M.size(), [](double x) { return std::isfinite(x); });
}

void finite(const Matrix& M, std::string_view name) {
  for (Index j = 0; j < M.cols(); ++j) {
    for (Index i = 0; i < M.rows(); ++i) {
      if (!std::isfinite(M(i, j))) {
        throw InvalidInput(fmt::format("entry [{}, {}] of {} is {}, but must be finite", i, j, name, M(i, j)));
      }
    }
  }
}

void square(const Matrix& M, std::string_view name) {
  if (M.rows() != M.cols()) {
    throw InvalidInput(fmt::format("{} must be square, but is {} by {}", name, M.rows(), M.cols()));
  }
  finite(M, name);
}

void size(const Matrix& M, std::string_view name, Index rows, Index columns, std::string_view why) {
  if (M.rows() != rows || M.cols() != columns) {
    throw InvalidInput(
        fmt::format("{} must be {} by {} ({}), but is {} by {}", name, rows, columns, why, M.rows(), M.cols()), {},
        M.rows() == columns && M.cols() == rows ? "its transpose would fit" : "");
  }
  finite(M, name);
}

void input_pair(const Matrix& A, const Matrix& B) {
  square(A, "A");
  size(B, "B", A.rows(), B.rows() != A.rows() && B.cols() == A.rows() ? B.rows() : B.cols(), "a row for each state");
}

void output_pair(const Matrix& A, const Matrix& C) {
  square(A, "A");
  size(C, "C", C.cols() != A.rows() && C.rows() == A.rows() ? C.cols() : C.rows(), A.rows(), "a column for each state");
}

ComplexVector conjugate_pairs(const ComplexVector& values, std::string_view name) {
  std::vector<Complex> rest(values.data(), values.data() + values.size()), kept;
  for (const Complex value : rest) {
    if (!std::isfinite(std::abs(value))) throw InvalidInput(fmt::format("{} must be finite", name));
  }
  while (!rest.empty()) {
    const Complex value = rest.front();
    rest.erase(rest.begin());
    const double rounding = 1e-12 * std::abs(value);
    if (std::abs(value.imag()) <= rounding) {
      kept.emplace_back(value.real());
      continue;
    }
    const auto twin = std::find_if(rest.begin(), rest.end(),
                                   [&](Complex z) { return std::abs(z - std::conj(value)) <= 2 * rounding; });
    if (twin == rest.end()) {
      throw InvalidInput(fmt::format("complex {} must come in conjugate pairs, but {} lacks {}", name, text(value),
                                     text(std::conj(value))));
    }
    rest.erase(twin);
    kept.emplace_back(value.real(), std::abs(value.imag()));
  }
  return Eigen::Map<ComplexVector>(kept.data(), static_cast<Index>(kept.size()));
}

Matrix no_overflow(Matrix M, std::string_view what) {
  if (!all_finite(M)) throw ComputationFailed(fmt::format("{} overflows", what));
  return M;
}

std::string text(Complex value) {
  const double rounding = 1e-12 * std::abs(value);
  const auto cleaned = [rounding](double part) { return std::abs(part) < rounding ? 0 : part; };
  return complex_text({cleaned(value.real()), cleaned(value.imag())});
}

void tolerance(Tolerance given) {
  if (!(given.relative >= 1e-15 && given.relative <= 0.01)) {
    throw InvalidInput(fmt::format("the tolerance must be from 1e-15 to 0.01, but is {}", given.relative));
  }
}

void delay(double time) {
  if (!(time >= 0 && std::isfinite(time))) {
    throw InvalidInput(fmt::format("a delay must be finite and not negative, but is {}", time));
  }
}

void warn(Warnings* warnings, std::string message, std::string hint) {
  if (warnings != nullptr) warnings->push_back({std::move(message), {}, std::move(hint)});
}

void warn_once(Warnings* warnings, std::string message, std::string hint) {
  if (warnings == nullptr) return;
  if (std::any_of(warnings->begin(), warnings->end(), [&](const Diagnostic& w) { return w.hint == hint; })) return;
  warn(warnings, std::move(message), std::move(hint));
}

}  // namespace wellposed::check
