#include "fixed_point.hpp"

#include "../graph/opaque.hpp"
#include "newton.hpp"

namespace wellposed {
namespace {

// Follows one solution from the last arguments to new ones: in one stride where it is clear that Newton's method has
// stayed with that solution, and otherwise in shorter ones along the straight line between them.
class Branch {
  using View = Newton::View;
  using Outcome = Newton::Outcome;
  enum Flag : std::size_t { jumped = loop_has_jumped, started, orientation, flags };

 public:
  [[nodiscard]] static std::size_t scratch_size(const LoopTapes& loop) {
    return flags + 2 * loop.unknowns + 2 * loop.arguments + Newton::memory_size(loop);
  }

  Branch(const LoopTapes& loop, std::span<const double> in, std::span<double> scratch)
      : loop_(loop),
        goal_(in.data(), loop.arguments),
        flags_(scratch.data()),
        last_z_(flags_ + flags, loop.unknowns),
        next_z_(last_z_.data() + loop.unknowns, loop.unknowns),
        last_a_(next_z_.data() + loop.unknowns, loop.arguments),
        stride_(last_a_.data() + loop.arguments, loop.arguments),
        newton_(loop, stride_.data() + loop.arguments) {}

  void solve(std::span<double> out) {
    const bool found = follow();
    for (Index i = 0; i < loop_.unknowns; ++i) out[i] = found ? last_z_(i) : NAN;
  }

  /// ∂z/∂a at a solution, row by row.
  void differentiate(std::span<const double> solution, std::span<double> out) {
    newton_.a = goal_;
    std::ranges::copy(solution, newton_.z.begin());
    newton_.linearize();
    for (Index j = 0; j < loop_.arguments; ++j) {
      stride_ = Vector::Unit(loop_.arguments, j);
      const View& column = newton_.tangent(stride_);
      for (Index i = 0; i < loop_.unknowns; ++i) out[i * loop_.arguments + j] = column(i);
    }
  }

 private:
  bool follow() {
    constexpr double short_stride = 0x1p-4;  // of the whole way, as are `stride` and `left`
    constexpr double shortest_stride = 0x1p-20;
    bool several = false;
    double left = 1;
    double stride = 1;
    for (int round = 0; flags_[started] != 0 && round < 200 && stride >= shortest_stride; ++round) {
      const double share = stride / left;
      const Outcome outcome = try_stride(share);
      if (outcome == Outcome::nothing && round == 0) return false;
      bool stays = outcome != Outcome::nothing && keeps_orientation();
      if (stays && !is_along_tangent()) {
        const bool returns = leads_back();
        several = several || !returns;
        stays = returns && (outcome == Outcome::straight || stride <= short_stride);
      }
      if (stays) {
        accept(share);
        left -= stride;
        if (left == 0) return true;
      }
      stride = stays ? std::min(2 * stride, left) : stride / 2;
    }
    // There is no solution to follow: this is the first, or the last one ends here.
    if (try_stride(1) == Outcome::nothing || !keeps_orientation()) return false;
    accept(1);
    flags_[started] = 1;
    if (several) flags_[jumped] = 1;
    return true;
  }

  // Searches at a share of the way that is left.
  Outcome try_stride(double share) {
    stride_ = share * (goal_ - last_a_);
    place_arguments(newton_.a, share);
    const Outcome outcome = newton_.search(last_z_);
    next_z_ = newton_.z;
    return outcome;
  }

  void accept(double share) {
    place_arguments(last_a_, share);
    last_z_ = next_z_;
  }

  void place_arguments(View& a, double share) {
    for (Index j = 0; j < a.size(); ++j) a(j) = share == 1 ? goal_(j) : last_a_(j) + stride_(j);
  }

  // The determinant of a smooth loop cannot change its sign without the loop being singular on the way.
  bool keeps_orientation() {
    if (!loop_.is_smooth) return true;
    const double sign = newton_.orientation();
    if (flags_[orientation] == 0) flags_[orientation] = sign;
    return sign * flags_[orientation] >= 0;
  }

  bool is_along_tangent() { return is_near(newton_.tangent(stride_) + last_z_ - next_z_, 0.1, 1e-12); }

  // Whether a search from the new solution, with the last arguments, finds no other solution than the last.
  bool leads_back() {
    newton_.a = last_a_;
    return newton_.search(next_z_) == Outcome::nothing || is_near(newton_.z - last_z_, 0.01, 1e-6);
  }

  // Whether each entry of `miss` is within a share of its change in this stride, or of the terms of its equation.
  template <class Difference>
  bool is_near(const Difference& miss, double of_change, double of_terms) {
    const View& terms = newton_.term_sizes();
    const double rounding = 1e-13 * terms.maxCoeff();
    return (miss.array().abs() <= of_change * (next_z_ - last_z_).array().abs() + of_terms * terms.array() + rounding)
        .all();
  }

  const LoopTapes& loop_;
  Eigen::Map<const Vector> goal_;
  double* flags_;
  View last_z_, next_z_, last_a_, stride_;
  Newton newton_;
};

}  // namespace

std::shared_ptr<const Opaque> fixed_point(Graph& graph, const Exprs& arguments, const Exprs& unknowns,
                                          const Exprs& images) {
  const auto loop = std::make_shared<const LoopTapes>(graph, arguments, unknowns, images);
  return std::make_shared<const Opaque>(Opaque::Definition{
      .inputs = arguments.size(),
      .outputs = unknowns.size(),
      .body = [loop](auto in, auto out, auto scratch) { Branch(*loop, in, scratch).solve(out); },
      .scratch_size = Branch::scratch_size(*loop),
      .jacobian = [loop](auto in, auto out,
                         auto scratch) { Branch(*loop, in, scratch).differentiate(in.last(loop->unknowns), out); },
      .is_loop = true});
}

}  // namespace wellposed
