// from_zeros_and_poles: a cascade of sections, each with a gain near 1.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "../../core/limits.hpp"
#include "../state_space.hpp"
#include "../support/check.hpp"
#include "../support/entries.hpp"

namespace wellposed {
namespace {

/// One or two poles, and at most as many zeros. A complex pair is listed in full.
struct CascadeSection {
  std::vector<Complex> poles;
  std::vector<Complex> zeros = {};
};

/// The section whose first pole is nearest to `root`, among those that `fits` accepts; or the end.
template <class Predicate>
auto nearest_section(std::vector<CascadeSection>& sections, Complex root, Predicate fits) {
  auto best = sections.end();
  for (auto section = sections.begin(); section != sections.end(); ++section) {
    if (!fits(*section)) continue;
    if (best == sections.end() || std::abs(section->poles[0] - root) < std::abs(best->poles[0] - root)) best = section;
  }
  return best;
}

/// Each zero joins the nearest pole that has room, so that no section's gain varies more than it must.
/// The lists hold the real roots, and the upper one of each pair.
std::vector<CascadeSection> cascade_sections(const ComplexVector& zeros, const ComplexVector& poles) {
  std::vector<CascadeSection> sections;
  sections.reserve(poles.size());
  for (const Complex p : poles) sections.push_back({p.imag() == 0 ? std::vector{p} : std::vector{p, std::conj(p)}});
  const auto free_pair = [](const CascadeSection& s) { return s.poles.size() == 2 && s.zeros.empty(); };
  const auto single = [](const CascadeSection& s) { return s.poles.size() == 1; };
  const auto has_room = [](const CascadeSection& s) { return s.zeros.size() < s.poles.size(); };
  for (const Complex z : zeros) {
    if (z.imag() == 0) continue;
    auto home = nearest_section(sections, z, free_pair);
    if (home == sections.end()) {
      // Two real poles make a section for it.
      const auto donor = nearest_section(sections, z, single);
      const Complex pole = donor->poles[0];
      sections.erase(donor);
      home = nearest_section(sections, z, single);
      home->poles.push_back(pole);
    }
    home->zeros = {z, std::conj(z)};
  }
  for (const Complex z : zeros) {
    if (z.imag() == 0) nearest_section(sections, z, has_room)->zeros.push_back(z);
  }
  return sections;
}

/// The sections so far, in series, with an output C x + D u of about the size of the input; `gain_` has the rest.
class Cascade {
 public:
  Cascade(Index states, double gain, std::optional<double> sample_time)
      : A_(Matrix::Zero(states, states)),
        B_(Matrix::Zero(states, 1)),
        C_(Matrix::Zero(1, states)),
        gain_(gain),
        sample_time_(sample_time) {}

  /// The output so far drives the section's last state, which drives its first.
  void append(const CascadeSection& section) {
    const auto& [poles, zeros] = section;
    const auto order = static_cast<Index>(poles.size());
    const Index first = filled_, last = first + order - 1;
    const double first_rate = rate(poles.front()), last_rate = rate(poles.back());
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
    move_into_gain(std::max(feedthrough, largest_entry(C_.middleCols(first, order))));
    filled_ += order;
  }

  [[nodiscard]] StateSpace system() const {
    return {A_, B_, gain_ * C_, Matrix::Constant(1, 1, gain_ * D_), sample_time_};
  }

 private:
  /// The distance from where a constant signal lies in the plane; 1 for an integrator.
  [[nodiscard]] double rate(Complex pole) const {
    const double rest = sample_time_ ? 1 : 0;
    return pole == rest ? 1 : std::abs(pole - rest);
  }

  void move_into_gain(double size) {
    const double unit = std::exp2(std::round(std::log2(size)));
    C_ /= unit;
    D_ /= unit;
    gain_ *= unit;
  }

  Matrix A_, B_, C_;
  double D_ = 1, gain_;
  std::optional<double> sample_time_;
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
  Cascade cascade(n, gain, sample_time);
  for (const CascadeSection& section :
       cascade_sections(check::conjugate_pairs(zeros, "zeros"), check::conjugate_pairs(poles, "poles"))) {
    cascade.append(section);
  }
  return cascade.system();
}

}  // namespace wellposed
