#include "series.hpp"

#include <algorithm>

namespace wellposed {
namespace {

Series zero_series(int order) {
  Series zero;
  zero.order = order;
  return zero;
}

Series combination(const Series& a, double weight, const Series& b) {
  Series sum = zero_series(std::min(a.order, b.order));
  sum.add(1, a, sum.order);
  sum.add(weight, b, sum.order);
  return sum;
}

Series differentiated(const Series& x) {
  Series d;
  for (int k = 1; k <= x.order; ++k) {
    d.value[k - 1] = k * x.value[k];
    d.error[k - 1] = k * x.error[k];
  }
  return d;
}

// How far y = op(a, b) moves with the errors of its operands. That also holds where the slope is infinite.
double error_of_value(Op op, const Series& a, const Series& b, double y) {
  const auto moved = [&](double by_a, double by_b) {
    return by_a + by_b > 0 ? std::fmax(std::abs(compute(op, a.value[0] + by_a, b.value[0] + by_b) - y), 0) : 0;
  };
  return moved(a.error[0], 0) + moved(0, b.error[0]) + rounding_share * std::abs(y);
}

}  // namespace

Series operator+(const Series& a, const Series& b) { return combination(a, 1, b); }
Series operator-(const Series& a, const Series& b) { return combination(a, -1, b); }
Series operator-(const Series& a) { return combination(0, -1, a); }

Series operator*(const Series& a, const Series& b) {
  Series product = zero_series(std::min(a.order, b.order));
  product.add_product(a, b, product.order);
  return product;
}

// From a = q b, one coefficient after the other.
Series operator/(const Series& a, const Series& b) {
  Series q = zero_series(std::min(a.order, b.order));
  q.fresh = a.fresh || b.fresh;
  for (int k = 0; k <= q.order; ++k) {
    double rest = a.value[k];
    double error = a.error[k] + rounding_share * std::abs(rest);
    for (int j = 0; j < k; ++j) {
      const double product = q.value[j] * b.value[k - j];
      rest -= product;
      error += q.error[j] * std::abs(b.value[k - j]) + std::abs(q.value[j]) * b.error[k - j] +
               rounding_share * std::abs(product);
    }
    q.value[k] = rest / b.value[0];
    q.error[k] = (error + std::abs(q.value[k]) * b.error[0]) / std::abs(b.value[0]);
  }
  return q;
}

// The tangent, taken on the coefficients of y that are known, gives the next one.
Series apply(Op op, const Series& a, const Series& b) {
  const OpRow& row = row_of(op);
  const int order = std::min(a.order, b.order);
  Series y = compute(op, a.value[0], b.value[0]);
  y.fresh = a.fresh || b.fresh;
  if (row.kind == OpKind::smooth || row.kind == OpKind::corner) y.error[0] = error_of_value(op, a, b, y.value[0]);
  if (order > 0) {
    std::array x{a, b};
    std::array d{differentiated(a), differentiated(b)};
    for (int k = 1; k <= order; ++k) {
      x[0].order = x[1].order = d[0].order = d[1].order = y.order = k - 1;
      const Series slope = row.tangent.of_series(x.data(), y, d.data());
      y.value[k] = slope.value[k - 1] / k;
      y.error[k] = slope.error[k - 1] / k;
    }
  }
  y.order = order;
  return y;
}

}  // namespace wellposed
