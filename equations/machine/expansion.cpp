#include "expansion.hpp"

#include "../graph/algebra.hpp"
#include "../graph/opaque.hpp"

namespace wellposed {
namespace {

// A call is taken to pass on the errors of its arguments at a gain of 1, and to have slopes from differences.
void expand_call(const Tape::Call& call, Slot out, int order, Series* slots, double* plain) {
  constexpr double error_of_differences = 1e-8;
  const Opaque& function = *call.function;
  const std::size_t n = call.arguments.size();
  std::vector<double> point(n + function.outputs());
  Series blank;
  for (std::size_t j = 0; j < n; ++j) {
    const Series& x = slots[call.arguments[j]];
    point[j] = x.value[0];
    blank.error[0] = std::max(blank.error[0], x.error[0] + rounding_share * std::abs(x.value[0]));
    blank.fresh |= x.fresh;
  }
  std::fill(blank.value.begin() + 2, blank.value.begin() + std::max(order + 1, 2), NAN);
  function(std::span(point).first(n), std::span(point).subspan(n), {plain + call.scratch, function.scratch_size()});
  std::vector<double> slopes(n * function.outputs());
  if (order > 0) {
    std::vector<double> scratch(function.jacobian()->scratch_size());
    (*function.jacobian())(point, slopes, scratch);
  }
  for (std::size_t i = 0; i < function.outputs(); ++i) {
    Series& y = slots[out + i] = blank;
    y.value[0] = point[n + i];
    for (std::size_t j = 0; j < n && order > 0; ++j) {
      const Series& x = slots[call.arguments[j]];
      y.value[1] += slopes[i * n + j] * x.value[1];
      y.error[1] += std::abs(slopes[i * n + j]) * (x.error[1] + error_of_differences * std::abs(x.value[1]));
    }
  }
}

Series truncated(Series x, int order) {
  x.order = order;
  return x;
}

// Writes only the coefficients that count.
template <int order>
void store(const Series& x, Series& y) {
  for (int k = 0; k <= order; ++k) {
    y.value[k] = x.value[k];
    y.error[k] = x.error[k];
  }
  y.fresh = x.fresh;
}

[[gnu::noinline]] Series expand_function(const Instruction& i, int order, const Series* slots) {
  const Series a = truncated(slots[i.a], order);
  const Series b = row_of(i.op).arity > 1 ? truncated(slots[i.b], order) : Series();
  return i.op == Op::divide ? a / b : apply(i.op, a, b);
}

template <int order>
void expand_to(const Tape& tape, std::span<const Instruction> code, Series* slots, double* plain) {
  for (const Instruction& i : code) {
    Series y;
    if (i.op == Op::dot) {
      y.add(1, slots[i.c], order);
      for (const Term& term : std::span(tape.terms).subspan(i.a, i.b)) y.add(term.weight, slots[term.node], order);
    } else if (i.op == Op::multiply_add) {
      y.add(1, slots[i.c], order);
      y.add(slots[i.a].value[0], slots[i.b], order);  // a weight
    } else if (i.op == Op::multiply) {
      y.add_product(slots[i.a], slots[i.b], order);
    } else if (i.op == Op::select) {
      const Series& condition = slots[i.a];
      store<order>(std::isnan(condition.value[0]) ? condition : slots[condition.value[0] != 0 ? i.b : i.c], y);
      y.fresh |= condition.fresh;
    } else if (i.op == Op::call) {
      expand_call(tape.calls[i.a], i.out, order, slots, plain);
      continue;
    } else if (i.op == Op::segment || i.op == Op::element) {
      y.value[0] = look_up(i.op, *tape.tables[i.b], slots[i.a].value[0]);
      y.fresh = slots[i.a].fresh;
    } else if (row_of(i.op).kind == OpKind::jump && i.op != Op::mod) {
      y.value[0] = compute(i.op, slots[i.a].value[0], slots[i.b].value[0]);
      y.fresh = slots[i.a].fresh || slots[i.b].fresh;
    } else {
      store<order>(expand_function(i, order, slots), y);
    }
    store<order>(y, slots[i.out]);
  }
}

}  // namespace

void expand(const Tape& tape, std::size_t begin, std::size_t end, int order, Series* slots, double* plain) {
  static_assert(Series::highest_order == 4);
  constexpr std::array by_order{expand_to<0>, expand_to<1>, expand_to<2>, expand_to<3>, expand_to<4>};
  by_order[order](tape, std::span(tape.code).subspan(begin, end - begin), slots, plain);
}

}  // namespace wellposed
