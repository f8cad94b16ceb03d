// Highway includes this file once for each instruction set, so it stays out of the unity build.
#include "lane_kernels.hpp"

#include "../graph/algebra.hpp"

#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lane_kernels.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

// NOLINTNEXTLINE(bugprone-macro-parentheses,modernize-loop-convert)
#define FOR_GROUP(v) _Pragma("GCC unroll 4") for (std::size_t v = 0; v < 4; ++v)

// GCC interleaves independent instructions only when told to.
#if defined(__clang__)
#define INTERLEAVED
#else
#define INTERLEAVED [[gnu::optimize("schedule-insns", "sched-pressure")]]
#endif

HWY_BEFORE_NAMESPACE();
namespace wellposed::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vec = hn::Vec<Tag>;
constexpr Tag tag;

// Four vectors go through each loop together, so that one's latency hides behind the others.
using Group = Vec[4];  // std::array would drop the vector's attributes
constexpr std::size_t vector_lanes = hn::MaxLanes(tag);
constexpr std::size_t group_lanes = 4 * vector_lanes;
static_assert(most_lanes % group_lanes == 0);

// Vector `v` of the group that starts at lane `k`.
HWY_INLINE Vec get(const Pack& pack, std::size_t k, std::size_t v = 0) {
  return hn::Load(tag, pack.data() + k + v * vector_lanes);
}
HWY_INLINE void put(Pack& pack, std::size_t k, Vec value, std::size_t v = 0) {
  hn::Store(value, tag, pack.data() + k + v * vector_lanes);
}
HWY_INLINE Vec all(double value) { return hn::Set(tag, value); }

template <Op op>
HWY_INLINE Vec function_of(Vec x) {
  if constexpr (op == Op::sin) return hn::Sin(tag, x);
  if constexpr (op == Op::cos) return hn::Cos(tag, x);
  if constexpr (op == Op::atan) return hn::Atan(tag, x);
  if constexpr (op == Op::tanh) return hn::Tanh(tag, x);
  if constexpr (op == Op::exp) return hn::Exp(tag, x);
  if constexpr (op == Op::log) return hn::Log(tag, x);
}

// Highway's functions hold only from `low` to `high`. A lane outside that, or with NaN, gets the C library's.
template <Op op>
INTERLEAVED HWY_NOINLINE HWY_FLATTEN void apply_function(Pack& out, const Pack& in, double low, double high,
                                                         std::size_t width) {
  auto inside = hn::Eq(all(0), all(0));
  for (std::size_t k = 0; k < width; k += group_lanes) {
    Group x;
    FOR_GROUP(v) x[v] = get(in, k, v);
    FOR_GROUP(v) inside = hn::And(inside, hn::And(hn::Ge(x[v], all(low)), hn::Le(x[v], all(high))));
    FOR_GROUP(v) x[v] = function_of<op>(x[v]);
    FOR_GROUP(v) put(out, k, x[v], v);
  }
  if (hn::AllTrue(tag, inside)) return;
  for (std::size_t k = 0; k < width; ++k) {
    if (!(in[k] >= low && in[k] <= high)) out[k] = compute(op, in[k]);
  }
}

// Products are rounded before they are added, as in a lone run.
template <Op op>
HWY_INLINE void apply_arithmetic(const Instruction& i, Pack* slots, std::size_t width) {
  Pack& out = slots[i.out];
  const Pack& a = slots[i.a];
  const Pack& b = slots[i.b];
  const Pack& c = slots[i.c];
  for (std::size_t k = 0; k < width; k += group_lanes) {
    FOR_GROUP(v) {
      const Vec x = get(a, k, v);
      if constexpr (op == Op::multiply) put(out, k, hn::Mul(x, get(b, k, v)), v);
      if constexpr (op == Op::multiply_add) put(out, k, hn::Add(hn::Mul(x, get(b, k, v)), get(c, k, v)), v);
      if constexpr (op == Op::divide) put(out, k, hn::Div(x, get(b, k, v)), v);
      if constexpr (op == Op::sqrt) put(out, k, hn::Sqrt(x), v);
      if constexpr (op == Op::abs) put(out, k, hn::Abs(x), v);
    }
  }
}

HWY_INLINE void apply_dot(std::span<const Term> terms, const Instruction& i, Pack* slots, std::size_t width) {
  Pack& out = slots[i.out];
  const Pack& offset = slots[i.c];
  for (std::size_t k = 0; k < width; k += group_lanes) {
    Group sum;
    FOR_GROUP(v) sum[v] = hn::Zero(tag);
    for (const Term& term : terms) {
      FOR_GROUP(v) sum[v] = hn::Add(sum[v], hn::Mul(all(term.weight), get(slots[term.node], k, v)));
    }
    FOR_GROUP(v) put(out, k, hn::Add(get(offset, k, v), sum[v]), v);
  }
}

HWY_NOINLINE void apply_lane_by_lane(const Tape& tape, const Instruction& i, Pack* slots, std::size_t width) {
  const bool is_table = i.op == Op::segment || i.op == Op::element;
  for (std::size_t k = 0; k < width; ++k) {
    slots[i.out][k] = is_table ? look_up(i.op, *tape.tables[i.b], slots[i.a][k])
                               : compute(i.op, slots[i.a][k], slots[i.b][k], slots[i.c][k]);
  }
}

void run(const Tape& tape, Pack* slots, Changed first, Changed last, std::size_t width) {
  const std::size_t begin = tape.begin_of(first);
  for (const Instruction& i : std::span(tape.code).subspan(begin, tape.end_of(last) - begin)) {
    switch (i.op) {
      case Op::dot: apply_dot(std::span(tape.terms).subspan(i.a, i.b), i, slots, width); break;
      case Op::multiply: apply_arithmetic<Op::multiply>(i, slots, width); break;
      case Op::multiply_add: apply_arithmetic<Op::multiply_add>(i, slots, width); break;
      case Op::divide: apply_arithmetic<Op::divide>(i, slots, width); break;
      case Op::sqrt: apply_arithmetic<Op::sqrt>(i, slots, width); break;
      case Op::abs: apply_arithmetic<Op::abs>(i, slots, width); break;
      case Op::sin: apply_function<Op::sin>(slots[i.out], slots[i.a], -39000, 39000, width); break;
      case Op::cos: apply_function<Op::cos>(slots[i.out], slots[i.a], -39000, 39000, width); break;
      case Op::atan: apply_function<Op::atan>(slots[i.out], slots[i.a], -1e300, 1e300, width); break;
      case Op::tanh: apply_function<Op::tanh>(slots[i.out], slots[i.a], -1e300, 1e300, width); break;
      case Op::exp: apply_function<Op::exp>(slots[i.out], slots[i.a], -700, 700, width); break;
      case Op::log: apply_function<Op::log>(slots[i.out], slots[i.a], 1e-300, 1e300, width); break;
      default: apply_lane_by_lane(tape, i, slots, width);
    }
  }
}

void combine(Pack* out, const Pack* base, const Pack& h, std::span<const double> weights, const Pack* stages,
             std::size_t n, std::size_t width) {
  static constexpr Pack zeros{};
  for (std::size_t i = 0; i < n; ++i) {
    const Pack& start = base != nullptr ? base[i] : zeros;
    for (std::size_t k = 0; k < width; k += group_lanes) {
      Group sum;
      FOR_GROUP(v) sum[v] = hn::Mul(all(weights[0]), get(stages[i], k, v));
      for (std::size_t j = 1; j < weights.size(); ++j) {
        FOR_GROUP(v) sum[v] = hn::MulAdd(all(weights[j]), get(stages[j * n + i], k, v), sum[v]);
      }
      FOR_GROUP(v) put(out[i], k, hn::MulAdd(get(h, k, v), sum[v], get(start, k, v)), v);
    }
  }
}

// x^-1/5 within 1 %, which is enough to choose a step. The bits of a double are nearly its logarithm, so a fifth of
// them (3/16 · 17/16 · 257/256 · 65537/65536) gives a guess, and one step of Newton's method improves it.
HWY_INLINE Vec inverse_fifth_root(Vec x) {
  const hn::RebindToUnsigned<Tag> whole;
  const auto bits = hn::BitCast(whole, x);
  auto fifth = hn::Sub(hn::ShiftRight<2>(bits), hn::ShiftRight<4>(bits));
  fifth = hn::Add(fifth, hn::ShiftRight<4>(fifth));
  fifth = hn::Add(fifth, hn::ShiftRight<8>(fifth));
  fifth = hn::Add(fifth, hn::ShiftRight<16>(fifth));
  constexpr auto six_fifths_of_one = static_cast<std::uint64_t>(1.2 * (1023 - 0.05) * 0x1p52);
  const Vec y = hn::BitCast(tag, hn::Sub(hn::Set(whole, six_fifths_of_one), fifth));
  const Vec square = hn::Mul(y, y);
  return hn::Mul(y, hn::NegMulAdd(hn::Mul(hn::Mul(all(0.2), x), y), hn::Mul(square, square), all(1.2)));
}

void judge(Pack& size, Pack& factor, const Pack* error, const Pack* x0, const Pack* x1, double rtol, double atol,
           std::size_t n, std::size_t width) {
  for (std::size_t k = 0; k < width; k += hn::Lanes(tag)) {
    Vec worst = hn::Zero(tag);
    Vec zero = hn::Zero(tag);  // unless a value is not finite
    for (std::size_t i = 0; i < n; ++i) {
      const Vec allowed = hn::MulAdd(all(rtol), hn::Max(hn::Abs(get(x0[i], k)), hn::Abs(get(x1[i], k))), all(atol));
      worst = hn::Max(worst, hn::Div(hn::Abs(get(error[i], k)), allowed));
      zero = hn::MulAdd(hn::Add(get(error[i], k), get(x1[i], k)), hn::Zero(tag), zero);
    }
    put(size, k, hn::Add(worst, zero));
    const Vec bounded = hn::Min(hn::Max(worst, all(1e-30)), all(1e30));
    put(factor, k, inverse_fifth_root(bounded));
  }
}

void interpolate(Pack* out, const Pack& theta, const Pack& h, const Pack* x0, const Pack* x1, const Pack* f0,
                 const Pack* f1, const Pack* bulge, std::size_t n, std::size_t width) {
  for (std::size_t k = 0; k < width; k += hn::Lanes(tag)) {
    const Vec gone = get(theta, k);
    const Vec left = hn::Sub(all(1), gone);
    for (std::size_t i = 0; i < n; ++i) {
      const Vec rise = hn::Sub(get(x1[i], k), get(x0[i], k));
      const Vec second = hn::MulSub(get(h, k), get(f0[i], k), rise);
      const Vec third = hn::Sub(hn::NegMulAdd(get(h, k), get(f1[i], k), rise), second);
      const Vec curve = hn::MulAdd(gone, hn::MulAdd(left, get(bulge[i], k), third), second);
      put(out[i], k, hn::MulAdd(gone, hn::MulAdd(left, curve, rise), get(x0[i], k)));
    }
  }
}

void copy_where(Pack* out, const Pack* in, const Pack& mask, std::size_t n, std::size_t width) {
  for (std::size_t k = 0; k < width; k += hn::Lanes(tag)) {
    const auto keep = hn::Eq(get(mask, k), hn::Zero(tag));
    for (std::size_t i = 0; i < n; ++i) put(out[i], k, hn::IfThenElse(keep, get(out[i], k), get(in[i], k)));
  }
}

}  // namespace

LaneKernels kernels_of_target() { return {hwy::TargetName(HWY_TARGET), run, combine, judge, interpolate, copy_where}; }

}  // namespace wellposed::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wellposed {
namespace {

// Highway's own dispatch needs its shared library, which spends 6 ms of every start on calibrating a timer.
std::vector<LaneKernels> supported_kernels() {
  std::vector<LaneKernels> kernels;
#if HWY_TARGETS & HWY_AVX3
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw")) {
    kernels.push_back(N_AVX3::kernels_of_target());
  }
#endif
#if HWY_TARGETS & HWY_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2")) {
    kernels.push_back(N_AVX2::kernels_of_target());
  }
#endif
  kernels.push_back(HWY_STATIC_DISPATCH(kernels_of_target)());
  return kernels;
}

}  // namespace

const std::vector<LaneKernels>& lane_kernels() {
  static const std::vector<LaneKernels> kernels = supported_kernels();
  return kernels;
}

}  // namespace wellposed
#endif
