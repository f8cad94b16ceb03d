// The functions of constant matrices: each hands its arguments to linear/.
#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../linear/design.hpp"
#include "../../linear/lyapunov.hpp"
#include "../../linear/matrix_functions.hpp"
#include "builtins.hpp"

namespace wellposed {
namespace {

using Args = const Values&;

// About how many multiplications a matrix product does in the time that a function takes.
double work_of(std::string_view name, Args x) {
  const auto is = [name](std::initializer_list<std::string_view> names) { return std::ranges::count(names, name) > 0; };
  const auto cube = [](const Value& a) {
    return static_cast<double>(a.size()) * static_cast<double>(std::min(a.rows(), a.columns()));
  };
  const auto entries = static_cast<double>(x[0].size());
  if (is({"eye", "zeros", "ones", "diag", "trace", "real", "imag"})) return 0;
  if (name == "roots") return 30 * entries * entries * entries;
  if (name == "poly" && x[0].is_vector()) return 30 * entries * entries;
  if (name == "polyvalm") return entries * (cube(x[1]) + 30 * static_cast<double>(x[1].size()));
  if (name == "mpower") return (2 + 2 * std::log2(1 + std::min(std::abs(x[1].number()), 1e15))) * cube(x[0]);
  if (is({"ctrb", "obsv"})) return entries * 10 * static_cast<double>(x[1].size());
  if (is({"inv", "det"})) return 2 * cube(x[0]);
  return (is({"care", "dare", "lqr", "dlqr", "lqe", "dlqe", "place", "acker"}) ? 100 : 30) * cube(x[0]);
}

Builtin of_constants(std::string_view name, std::size_t fewest, std::size_t most,
                     std::function<Value(Args, Warnings*)> call) {
  return {name, fewest, most, Builtin::Width::constant, [name, call = std::move(call)](Args x, Warnings* warnings) {
            limits::require_work(work_of(name, x), fmt::format("{} of {}", name, x[0].shape()));
            return call(x, warnings);
          }};
}

template <class F>
Builtin of_matrix(std::string_view name, F f) {
  return of_constants(name, 1, 1, [f](Args x, Warnings* warnings) { return Value(f(x[0].matrix(), warnings)); });
}

// For a matrix that acts on the state, such as C or K, a flat list can only be a row.
Matrix on_states(const Value& value, const Value& A) {
  return (value.is_flat() && A.rows() > 1 ? value.transposed() : value).matrix();
}

// For B it can only be a column, unless there is just one state.
Matrix into_states(const Value& value, const Value& A) {
  return (value.is_flat() && A.rows() == 1 ? value.transposed() : value).matrix();
}

Index whole_number(const Value& value, double least) {
  const double number = value.number();
  if (number != std::floor(number) || number < least || std::abs(number) > 1e15) {
    throw InvalidInput(fmt::format("a whole number{} is needed here, not {}", least == 0 ? " from 0" : "", number));
  }
  return static_cast<Index>(number);
}

Builtin filled(std::string_view name, double diagonal, double elsewhere) {
  return of_constants(name, 1, 2, [=](Args x, Warnings*) {
    const Index rows = whole_number(x.front(), 0);
    const Index columns = whole_number(x.back(), 0);
    limits::require_dense(rows, columns, "this");
    Matrix result = Matrix::Constant(rows, columns, elsewhere);
    result.diagonal().setConstant(diagonal);
    return Value(std::move(result));
  });
}

Value diagonal(Args x, Warnings* /*warnings*/) {
  const Value& a = x[0];
  if (!a.is_vector())
    return Value::build(std::min(a.rows(), a.columns()), 1, true, [&](Index i, Index) { return a(i, i); });
  return Value::build(a.size(), a.size(), false, [&](Index i, Index j) { return i == j ? a[i] : 0; });
}

ComplexVector complex_list(const Value& value) {
  if (!value.is_vector()) throw InvalidInput(fmt::format("a vector is needed here, not {}", value.shape()));
  return value.complex_matrix().reshaped();
}

using Riccati = Matrix (*)(const Matrix&, const Matrix&, const Matrix&, const Matrix&, const Matrix&, Warnings*);
using Estimator = Matrix (*)(const Matrix&, const Matrix&, const Matrix&, const Matrix&, Warnings*);
using Placement = Matrix (*)(const Matrix&, const Matrix&, const ComplexList&, Warnings*);

Builtin of_riccati(std::string_view name, Riccati f) {
  return of_constants(name, 4, 5, [f](Args x, Warnings* warnings) {
    const Matrix cross = x.size() == 5 ? into_states(x[4], x[0]) : Matrix();
    return Value(f(x[0].matrix(), into_states(x[1], x[0]), x[2].matrix(), x[3].matrix(), cross, warnings));
  });
}

Builtin of_estimator(std::string_view name, Estimator f) {
  return of_constants(name, 4, 4, [f](Args x, Warnings* warnings) {
    return Value(f(x[0].matrix(), on_states(x[1], x[0]), x[2].matrix(), x[3].matrix(), warnings));
  });
}

Builtin of_placement(std::string_view name, Placement f) {
  return of_constants(name, 3, 3, [f](Args x, Warnings* warnings) {
    return Value(f(x[0].matrix(), into_states(x[1], x[0]), complex_list(x[2]), warnings));
  });
}

Value feedforward_gain(Args x, Warnings* /*warnings*/) {
  const Matrix A = x[0].matrix();
  const Matrix B = into_states(x[1], x[0]);
  const Matrix K = on_states(x[2], x[0]);
  return Value(x.size() == 3 ? feedforward(A, B, K) : feedforward(A, B, K, on_states(x[3], x[0])));
}

}  // namespace

std::vector<Builtin> matrix_builtins() {
  using M = const Matrix&;
  using W = Warnings*;
  return {
      filled("eye", 1, 0),
      filled("zeros", 0, 0),
      filled("ones", 1, 1),
      of_constants("diag", 1, 1, diagonal),
      of_matrix("inv", [](M a, W) { return inv(a); }),
      of_matrix("pinv", [](M a, W) { return pinv(a); }),
      of_matrix("det", [](M a, W) { return det(a); }),
      of_matrix("rank", [](M a, W) { return static_cast<double>(rank(a)); }),
      of_matrix("expm", [](M a, W) { return expm(a); }),
      of_matrix("logm", [](M a, W) { return logm(a); }),
      of_matrix("sqrtm", [](M a, W) { return sqrtm(a); }),
      of_matrix("sinm", [](M a, W) { return sinm(a); }),
      of_matrix("cosm", [](M a, W) { return cosm(a); }),
      of_matrix("trace",
                [](M a, W) {
                  if (a.rows() != a.cols()) throw InvalidInput("trace needs a square matrix");
                  return a.trace();
                }),
      of_constants("mpower", 2, 2,
                   [](Args x, W) { return Value(mpower(x[0].matrix(), whole_number(x[1], -HUGE_VAL))); }),
      of_constants("real", 1, 1, [](Args x, W) { return Value(Matrix(x[0].complex_matrix().real()), x[0].is_flat()); }),
      of_constants("imag", 1, 1, [](Args x, W) { return Value(Matrix(x[0].complex_matrix().imag()), x[0].is_flat()); }),
      of_constants("eig", 1, 1, [](Args x, W) { return Value(ComplexMatrix(eig(x[0].matrix())), true); }),
      of_constants("roots", 1, 1, [](Args x, W) { return Value(ComplexMatrix(roots(x[0].polynomial())), true); }),
      of_constants("poly", 1, 1,
                   [](Args x, W) {
                     const Polynomial p = x[0].is_vector() ? poly_from_roots(complex_list(x[0])) : poly(x[0].matrix());
                     return Value(Exprs(p.begin(), p.end()));
                   }),
      of_constants("polyvalm", 2, 2, [](Args x, W) { return Value(polyvalm(x[0].polynomial(), x[1].matrix())); }),
      of_constants("ctrb", 2, 2, [](Args x, W) { return Value(ctrb(x[0].matrix(), into_states(x[1], x[0]))); }),
      of_constants("obsv", 2, 2, [](Args x, W) { return Value(obsv(x[0].matrix(), on_states(x[1], x[0]))); }),
      of_constants("lyap", 2, 2, [](Args x, W) { return Value(lyap(x[0].matrix(), x[1].matrix())); }),
      of_constants("dlyap", 2, 2, [](Args x, W) { return Value(dlyap(x[0].matrix(), x[1].matrix())); }),
      of_riccati("care", care),
      of_riccati("dare", dare),
      of_riccati("lqr", lqr),
      of_riccati("dlqr", dlqr),
      of_estimator("lqe", lqe),
      of_estimator("dlqe", dlqe),
      of_placement("place", place),
      of_placement("acker", acker),
      of_constants("feedforward", 3, 4, feedforward_gain),
  };
}

}  // namespace wellposed
