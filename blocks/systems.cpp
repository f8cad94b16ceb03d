// Linear systems as blocks: each comes down to x' = A x + B u, y = C x + D u.
#include <fmt/core.h>

#include "../core/faults.hpp"
#include "../linear/discretize.hpp"
#include "block.hpp"
#include "system_matrices.hpp"

namespace wellposed {
namespace {

// A matrix setting of a known height or width (`any_size` where free); a flat list lies as the sizes need.
Value sized(Block& b, std::string_view key, Index rows, Index columns, std::string_view reason) {
  const Value& given = b.varying(key);
  if (given.is_complex()) b.refuse(key, "must be real");
  const auto fits = [&](const Value& m) {
    return (rows < 0 || m.rows() == rows) && (columns < 0 || m.columns() == columns);
  };
  if (fits(given)) return given;
  if (given.is_flat() && fits(given.transposed())) return given.transposed();
  const std::string needed = rows < 0      ? fmt::format("{} columns", columns)
                             : columns < 0 ? fmt::format("{} rows", rows)
                                           : fmt::format("to be {} by {}", rows, columns);
  b.refuse(key, fmt::format("is {}, but needs {}: {}", given.shape(), needed, reason));
}

constexpr Index any_size = -1;

Value sparse_identity(Index rows, Index columns, double diagonal) {
  SparseMatrix matrix(rows, columns);
  if (diagonal != 0) matrix.setIdentity();
  return Value(StoredMatrix{matrix});
}

// An empty list stands for a matrix without entries, of whatever sizes.
bool is_given(Block& b, std::string_view key) { return b.has(key) && b.varying(key).size() > 0; }

SystemMatrices read_matrices(Block& b) {
  SystemMatrices m;
  m.A = is_given(b, "A") ? b.varying("A") : sparse_identity(0, 0, 0);
  const Index n = m.A.rows();
  if (m.A.columns() != n) b.refuse("A", fmt::format("must be square, not {}", m.A.shape()));
  if (m.A.is_complex()) b.refuse("A", "must be real");
  const Value& D = b.varying("D");
  Faults faults;
  faults.attempt([&] {
    m.B = is_given(b, "B") ? sized(b, "B", n, any_size, "one for each state")
                           : sparse_identity(n, n == 0 && b.has("D") ? D.columns() : 0, 0);
  });
  faults.attempt([&] {
    m.C = is_given(b, "C") ? sized(b, "C", any_size, n, "one for each state")
                           : sparse_identity(n == 0 ? D.rows() : n, n, n);
  });
  faults.attempt([&] {
    m.initial = b.value("initial");
    if (m.initial.size() != 1 && (m.initial.size() != n || (n > 0 && !m.initial.is_vector()))) {
      b.refuse("initial", fmt::format("is {}, but there are {} states", m.initial.shape(), n));
    }
  });
  faults.raise();
  const bool no_feedthrough = D.size() == 0 || (D.size() == 1 && !D.is_complex() && D[0].is(0));
  m.D = no_feedthrough ? sparse_identity(m.C.rows(), m.B.columns(), 0)
                       : sized(b, "D", m.C.rows(), m.B.columns(), "outputs by inputs");
  if (m.C.rows() == 0) b.refuse("A", "is empty, and there is no 'D'");
  return m;
}

SystemMatrices discretized(Block& b, const SystemMatrices& m) {
  const auto method =
      b.has("discretize") ? std::optional(static_cast<Discretization>(b.word("discretize"))) : std::nullopt;
  if (b.has("prewarp") && method != Discretization::tustin) b.refuse("prewarp", "goes with 'discretize: tustin' only");
  if (!method) return m;
  if (!b.sample_time()) b.refuse("discretize", "needs a 'sample_time'");
  return located(b.node("discretize").where, b.path(), [&] {
    const StateSpace continuous(m.A.matrix(), m.B.matrix(), m.C.matrix(), m.D.matrix());
    const auto prewarp = b.has("prewarp") ? std::optional(b.number("prewarp")) : std::nullopt;
    const Discretized result = discretize_with_state(continuous, *b.sample_time(), *method, prewarp);
    SystemMatrices converted = matrices_of(result.system);
    converted.initial = Value(result.from_state).times(m.initial_state());
    return converted;
  });
}

Exprs plus(Exprs a, const Exprs& b, double sign = 1) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = a[i] + sign * b[i];
  return a;
}

Exprs declare_states(Block& b, const SystemMatrices& m) {
  Exprs x;
  for (Index i = 0; i < m.A.rows(); ++i) x.push_back(b.state(entry_name(b.path() + ".x", i, m.A.rows()), m.initial[i]));
  return x;
}

void define_system(Block& b, const SystemMatrices& given) {
  const SystemMatrices m = discretized(b, given);
  const auto u = m.B.columns() > 0 ? std::optional(b.add_input("u", m.B.columns())) : std::nullopt;
  const PortId y = b.add_output("y", m.C.rows());
  b.then([&b, m, u, y] {
    const Exprs x = declare_states(b, m);
    const Exprs input = u ? b[*u] : Exprs{};
    const Exprs rules = plus(m.A.times(x), m.B.times(input));
    for (std::size_t i = 0; i < x.size(); ++i) b.evolve(x[i], rules[i]);
    const Exprs outputs = plus(m.C.times(x), m.D.times(input));
    const Exprs before = b.sample_time() ? m.C.times(m.initial_state()) : Exprs(outputs.size());
    for (Index i = 0; i < m.C.rows(); ++i) b.output(y, i, outputs[i], before[i]);
  });
}

// x' = A x + B u + L (y - C x - D u)
void define_observer(Block& b) {
  const SystemMatrices m = read_matrices(b);
  const Value L = sized(b, "L", m.A.rows(), m.C.rows(), "states by outputs");
  if (m.A.size() == 0 || m.B.size() == 0) b.refuse(m.A.size() == 0 ? "A" : "B", "is empty");
  const PortId u = b.add_input("u", m.B.columns());
  const PortId y = b.add_input("y", m.C.rows());
  const PortId estimate = b.add_output("x", m.A.rows());
  b.then([&b, m, L, u, y, estimate] {
    const Exprs x = declare_states(b, m);
    const Exprs innovation = plus(b[y], plus(m.C.times(x), m.D.times(b[u])), -1);
    const Exprs rules = plus(plus(m.A.times(x), m.B.times(b[u])), L.times(innovation));
    for (Index i = 0; i < m.A.rows(); ++i) {
      b.evolve(x[i], rules[i]);
      b.output(estimate, i, x[i], m.initial[i]);
    }
  });
}

std::vector<Setting> with_discretizing(std::vector<Setting> settings) {
  settings = with_sampling(std::move(settings));
  settings.push_back({"discretize", Setting::Kind::word, Setting::optional,
                      "the settings are continuous, and get converted by this method", discretization_names()});
  settings.push_back({"prewarp", Setting::Kind::value, Setting::optional, "where `tustin` is exact, in rad/s"});
  return settings;
}

}  // namespace

std::vector<std::string> discretization_names() { return {"zoh", "foh", "tustin", "euler", "matched"}; }

SystemMatrices matrices_of(const StateSpace& system) {
  return {Value(system.A()), Value(system.B()), Value(system.C()), Value(system.D())};
}

BlockFamily system_blocks() {
  using enum Setting::Kind;
  constexpr auto required = Setting::required;
  constexpr auto optional = Setting::optional;
  return {
      "Linear systems",
      {{"state_space",
        "`x' = A x + B u`, `y = C x + D u`; sampled, `x[k+1] = A x + B u`. Entries that use `t` make it time-varying.",
        with_discretizing({{"A", value, required, "states by states"},
                           {"B", value, optional, "states by inputs; without it the block has no input"},
                           {"C", value, optional, "outputs by states; by default the identity"},
                           {"D", value, "0", "outputs by inputs"},
                           {"initial", value, "0", "the state at the start; with `discretize`, the continuous one"}}),
        [](Block& b) { define_system(b, read_matrices(b)); }, "A: [[0, 1], [-2, -3]], B: [0, 1], C: [1, 0]"},
       {"transfer_function",
        "Starts at rest, with its states scaled so that `atol` is meaningful. Give `tf`, or `num` and `den`, or "
        "`zeros`, `poles` and `gain`. Typed factors are kept, and one typed above and below is not cancelled; "
        "a matrix is realized minimally.",
        with_discretizing({{"num", value, optional, "coefficients, highest power first"},
                           {"den", value, optional, "coefficients, highest power first"},
                           {"zeros", value, optional, "complex ones in pairs"},
                           {"poles", value, optional, "complex ones in pairs"},
                           {"gain", value, "1", "the factor before the zeros and poles"},
                           {"tf", value, optional, "an expression in `s` (sampled: in `z`), or a matrix of them"},
                           {"variable",
                            word,
                            optional,
                            "with `z^-1`, `num` and `den` are in rising powers of 1/z, as filter coefficients are",
                            {"s", "z", "z^-1"}}}),
        [](Block& b) { define_system(b, read_transfer_function(b)); }, "tf: 1/(2*s + 1)"},
       {"observer", "`x' = A x + B u + L (y - C x - D u)`; sampled, the right side is `x[k+1]`, a predictor.",
        with_sampling({{"A", value, required, "the plant's"},
                       {"B", value, required, "the plant's"},
                       {"C", value, required, "the plant's"},
                       {"L", value, required, "states by outputs, as from `lqe` or `dlqe`"},
                       {"D", value, "0", "the plant's"},
                       {"initial", value, "0", "the first estimate"}}),
        define_observer, "A: -1, B: 1, C: 1, L: 4", "u, y → x"}}};
}

}  // namespace wellposed
