#include "connect.hpp"

#include <fmt/core.h>

#include "lapack.hpp"
#include "support/algebraic_loop.hpp"
#include "support/check.hpp"
#include "support/polynomial.hpp"
#include "support/sample_time.hpp"

namespace wellposed {
namespace {

bool is_number(const StateSpace& g) { return g.states() == 0 && g.inputs() == 1 && g.outputs() == 1; }

/// A number becomes that multiple of the identity; any other system stays as it is.
StateSpace widened_to(Index width, const StateSpace& g) {
  if (!is_number(g)) return g;
  return {Matrix(), Matrix(), Matrix(), g.D()(0, 0) * Matrix::Identity(width, width), g.sample_time()};
}

Matrix on_diagonal(const Matrix& first, const Matrix& second) {
  Matrix both = Matrix::Zero(first.rows() + second.rows(), first.cols() + second.cols());
  both.topLeftCorner(first.rows(), first.cols()) = first;
  both.bottomRightCorner(second.rows(), second.cols()) = second;
  return both;
}

void require_feedback_sign(double sign) {
  if (sign != 1 && sign != -1) throw InvalidInput(fmt::format("the sign of feedback must be 1 or -1, but is {}", sign));
}

/// The inverse of I - sign forward back, for the feedthrough of the two paths.
Matrix feedthrough_inverse(const Matrix& forward, const Matrix& back, double sign, Warnings* warnings) {
  const LoopInverse loop = invert_loop(sign * product(forward, back), product(forward.cwiseAbs(), back.cwiseAbs()));
  const char* matrix = sign < 0 ? "I + D_forward D_back" : "I - D_forward D_back";
  const char* mend = "change a gain, or put a lag in the loop so that one path has no feedthrough";
  if (singular_to_rounding(loop.distance, forward.rows() + forward.cols())) {
    throw IllPosed(fmt::format("the feedback loop is not well-posed: {} is singular", matrix), {}, mend);
  }
  if (loop.distance < nearly_singular) {
    check::warn(
        warnings,
        fmt::format("the feedback loop is nearly ill-posed: {} is within {:.1e} of singular", matrix, loop.distance),
        mend);
  }
  return loop.inverse;
}

}  // namespace

StateSpace append(const StateSpace& first, const StateSpace& second) {
  return {on_diagonal(first.A(), second.A()), on_diagonal(first.B(), second.B()), on_diagonal(first.C(), second.C()),
          on_diagonal(first.D(), second.D()),
          common_sample_time(first.sample_time(), first.states() == 0, second.sample_time(), second.states() == 0)};
}

StateSpace series(const StateSpace& first, const StateSpace& second) {
  const StateSpace g = widened_to(second.inputs(), first);
  const StateSpace h = widened_to(g.outputs(), second);
  if (g.outputs() != h.inputs()) {
    throw InvalidInput(
        fmt::format("in series, the outputs of the first system ({}) must match the inputs of the "
                    "second ({})",
                    g.outputs(), h.inputs()));
  }
  const StateSpace both = append(g, h);
  Matrix A = both.A(), B = both.B().leftCols(g.inputs()), C = both.C().bottomRows(h.outputs());
  A.bottomLeftCorner(h.states(), g.states()) = product(h.B(), g.C());
  B.bottomRows(h.states()) = product(h.B(), g.D());
  C.leftCols(g.states()) = product(h.D(), g.C());
  return {A, B, C, product(h.D(), g.D()), both.sample_time()};
}

StateSpace parallel(const StateSpace& first, const StateSpace& second) {
  const Index m = first.inputs(), p = first.outputs();
  if (second.inputs() != m || second.outputs() != p) {
    throw InvalidInput(
        fmt::format("systems in parallel must be of one size, but are {} by {} and {} by {} (outputs by "
                    "inputs)",
                    p, m, second.outputs(), second.inputs()));
  }
  const StateSpace both = append(first, second);
  return {both.A(), both.B().leftCols(m) + both.B().rightCols(m), both.C().topRows(p) + both.C().bottomRows(p),
          first.D() + second.D(), both.sample_time()};
}

StateSpace feedback(const StateSpace& forward, const StateSpace& back, double sign, Warnings* warnings) {
  require_feedback_sign(sign);
  const StateSpace g = widened_to(back.inputs(), forward);
  const StateSpace h = widened_to(g.outputs(), back);
  const Index m = g.inputs(), p = g.outputs();
  if (h.inputs() != p || h.outputs() != m) {
    throw InvalidInput(
        fmt::format("the forward path is {} by {} (outputs by inputs), so the path back must be {} by "
                    "{}, but is {} by {}",
                    p, m, m, p, h.outputs(), h.inputs()));
  }
  const StateSpace both = append(g, h);
  const Matrix inverse = feedthrough_inverse(g.D(), h.D(), sign, warnings);

  // y = C x + D u enters the path back, and e = Ce x + De u the forward path.
  const Matrix returned = sign * both.C().bottomRows(m);
  const Matrix C = product(inverse, both.C().topRows(p) + product(g.D(), returned));
  const Matrix D = product(inverse, g.D());
  const Matrix Ce = returned + sign * product(h.D(), C);
  const Matrix De = invert_loop(sign * product(h.D(), g.D()), product(h.D().cwiseAbs(), g.D().cwiseAbs())).inverse;
  const Matrix Be = both.B().leftCols(m), By = both.B().rightCols(p);
  return {both.A() + product(Be, Ce) + product(By, C), product(Be, De) + product(By, D), C, D, both.sample_time()};
}

TransferFunction series(const TransferFunction& first, const TransferFunction& second) { return first * second; }

TransferFunction parallel(const TransferFunction& first, const TransferFunction& second) { return first + second; }

TransferFunction feedback(const TransferFunction& forward, const TransferFunction& back, double sign,
                          Warnings* warnings) {
  require_feedback_sign(sign);
  const TransferFunction loop = forward * back;
  if (loop.num().size() == loop.den().size()) {
    const double feedthrough = loop.num().front() / loop.den().front();
    feedthrough_inverse(Matrix::Constant(1, 1, feedthrough), Matrix::Ones(1, 1), sign, warnings);
  }
  return {polynomial::product(forward.num(), back.den()), polynomial::sum(loop.den(), loop.num(), -sign),
          loop.sample_time()};
}

StateSpace operator*(const StateSpace& g, const StateSpace& h) { return series(h, g); }

StateSpace operator+(const StateSpace& g, const StateSpace& h) { return parallel(g, h); }

StateSpace operator-(const StateSpace& g, const StateSpace& h) { return parallel(g, -h); }

StateSpace operator-(const StateSpace& g) { return {g.A(), g.B(), -g.C(), -g.D(), g.sample_time()}; }

}  // namespace wellposed
