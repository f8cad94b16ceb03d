#include "unrolled.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "../../core/limits.hpp"
#include "../support/pattern.hpp"

namespace wellposed {
namespace {

class Unrolling {
 public:
  explicit Unrolling(const DelayedSystem& system)
      : system_(system), total_(std::accumulate(system.delays.begin(), system.delays.end(), 0.0)) {}

  Unrolled result() {
    const StateSpace& core = system_.core;
    std::vector<Row> outputs(system_.outputs()), rates;
    for (Index i = 0; i < system_.outputs(); ++i) add(outputs[i], 1, core.C(), core.D(), i, 0);
    // A state that no output shows is kept as it is now.
    for (Index unseen = 0; unseen <= core.states(); ++unseen) {
      while (rates.size() < states_.size()) {
        const PastValue state = states_[rates.size()];
        add(rates.emplace_back(), 1, core.A(), core.B(), state.index, state.age);
      }
      if (unseen < core.states() && std::ranges::count(states_, unseen, &PastValue::index) == 0) place({false, unseen});
    }
    std::ranges::stable_sort(states_, {}, [](const PastValue& x) { return std::pair(x.index, x.age); });
    const Index n = std::ssize(states_), m = std::ssize(inputs_), p = system_.outputs();
    Indices order;
    for (const PastValue& state : states_) order.push_back(place(state));
    const auto dense = [&](const std::vector<Row>& rows, bool of_inputs) {
      Matrix M = Matrix::Zero(std::ssize(rows), of_inputs ? m : n);
      for (Index i = 0; i < M.rows(); ++i) {
        for (const auto& [column, weight] : of_inputs ? rows[i].inputs : rows[i].states) M(i, column) = weight;
      }
      return M;
    };
    return {{submatrix(dense(rates, false), order, order), submatrix(dense(rates, true), order, first_indices(m)),
             submatrix(dense(outputs, false), first_indices(p), order), dense(outputs, true)},
            states_,
            inputs_};
  }

 private:
  struct Row {
    std::map<Index, double> states, inputs;
  };

  Index place(const PastValue& value) {
    std::vector<PastValue>& list = value.is_input ? inputs_ : states_;
    const auto key =
        std::tuple(value.is_input, value.index, value.age == 0 ? 0 : std::llround(1e12 * value.age / total_));
    const auto [found, fresh] = places_.try_emplace(key, std::ssize(list));
    if (fresh) list.push_back(value);
    return found->second;
  }

  // Adds `weight` times row `i` of [C D], as it was `age` ago.
  void add(Row& row, double weight, const Matrix& C, const Matrix& D, Index i, double age) {
    const auto size = static_cast<double>(places_.size());
    limits::require_dense(size, std::max(size, ++paths_), "the system with a copy for each path through its delays");
    for (Index k = 0; k < C.cols(); ++k) {
      if (C(i, k) != 0) row.states[place({false, k, age})] += weight * C(i, k);
    }
    for (Index j = 0; j < D.cols(); ++j) {
      const Index delay = j - system_.inputs();
      if (D(i, j) != 0 && delay < 0) row.inputs[place({true, j, age})] += weight * D(i, j);
      if (D(i, j) == 0 || delay < 0) continue;
      add(row, weight * D(i, j), system_.core.C(), system_.core.D(), system_.outputs() + delay,
          age + system_.delays[delay]);
    }
  }

  const DelayedSystem& system_;
  double total_, paths_ = 0;
  std::vector<PastValue> states_, inputs_;
  std::map<std::tuple<bool, Index, long long>, Index> places_;
};

}  // namespace

std::optional<Unrolled> unrolled(const DelayedSystem& system) {
  const Index n = system.core.states();
  const Matrix links = with_delays_as_states(system).A();
  for (const Indices& group : coupled_groups(links)) {
    const Index last = std::ranges::max(group);
    if (last >= n && (group.size() > 1 || links(last, last) != 0)) return std::nullopt;
  }
  return Unrolling(system).result();
}

StateSpace with_delays_as_states(const DelayedSystem& system) {
  const StateSpace& g = system.core;
  const Index n = g.states(), m = system.inputs(), p = system.outputs(), k = std::ssize(system.delays);
  Matrix A(n + k, n + k), B(n + k, m), C(p, n + k);
  A << g.A(), g.B().rightCols(k), g.C().bottomRows(k), g.D().bottomRightCorner(k, k);
  B << g.B().leftCols(m), g.D().bottomLeftCorner(k, m);
  C << g.C().topRows(p), g.D().topRightCorner(p, k);
  return {A, B, C, g.D().topLeftCorner(p, m)};
}

}  // namespace wellposed
