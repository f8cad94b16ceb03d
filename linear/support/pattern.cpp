#include "pattern.hpp"

#include <algorithm>
#include <boost/dynamic_bitset.hpp>

namespace wellposed {
namespace {

std::vector<bool> reached_states(const Matrix& A, const Matrix& B) {
  std::vector<bool> reached(A.rows(), false);
  Indices frontier;
  const auto follow = [&](const Matrix& links, Index column) {
    for (Index i = 0; i < links.rows(); ++i) {
      if (links(i, column) == 0 || reached[i]) continue;
      reached[i] = true;
      frontier.push_back(i);
    }
  };
  for (Index j = 0; j < B.cols(); ++j) follow(B, j);
  while (!frontier.empty()) {
    const Index state = frontier.back();
    frontier.pop_back();
    follow(A, state);
  }
  return reached;
}

}  // namespace

std::vector<Indices> coupled_groups(const Matrix& A) {
  const Index n = A.rows();
  std::vector<boost::dynamic_bitset<>> needs(n, boost::dynamic_bitset<>(n));
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) needs[i][j] = i == j || A(i, j) != 0;
  }
  for (Index k = 0; k < n; ++k) {
    for (auto& row : needs) {
      if (row[k]) row |= needs[k];
    }
  }
  // Read as numbers, a superset is the larger, and the members of a group are equal.
  Indices order = first_indices(n);
  std::stable_sort(order.begin(), order.end(), [&](Index i, Index j) { return needs[j] < needs[i]; });
  std::vector<Indices> groups;
  for (const Index i : order) {
    if (groups.empty() || needs[i] != needs[groups.back().front()]) groups.emplace_back();
    groups.back().push_back(i);
  }
  return groups;
}

Indices connected_states(const StateSpace& system) {
  const std::vector<bool> moved = reached_states(system.A(), system.B());
  const std::vector<bool> seen = reached_states(system.A().transpose(), system.C().transpose());
  Indices kept;
  for (Index i = 0; i < system.states(); ++i) {
    if (moved[i] && seen[i]) kept.push_back(i);
  }
  return kept;
}

StateSpace connected_part(const StateSpace& system) {
  const Indices kept = connected_states(system);
  return {submatrix(system.A(), kept, kept), submatrix(system.B(), kept, first_indices(system.inputs())),
          submatrix(system.C(), first_indices(system.outputs()), kept), system.D(), system.sample_time()};
}

// Zero forcing: an input or a controlled state that drives just one further state controls that one too.
bool controllable_by_pattern(const Matrix& A, const Matrix& B) {
  const Index n = A.rows(), m = B.cols();
  Matrix links(n, m + n);
  links << B, A;
  Indices open(m + n), drivers = first_indices(m);
  for (Index j = 0; j < m + n; ++j) open[j] = (links.col(j).array() != 0).count();
  while (true) {
    const auto driver = std::find_if(drivers.begin(), drivers.end(), [&](Index j) { return open[j] == 1; });
    if (driver == drivers.end()) return static_cast<Index>(drivers.size()) == m + n;
    Index state = 0;
    while (links(state, *driver) == 0) ++state;
    for (Index j = 0; j < m + n; ++j) open[j] -= links(state, j) != 0 ? 1 : 0;
    links.row(state).setZero();
    drivers.push_back(m + state);
  }
}

}  // namespace wellposed
