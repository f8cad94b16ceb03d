#include "transfer_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "../../core/limits.hpp"
#include "../frequency/evaluator.hpp"
#include "../support/pattern.hpp"
#include "../support/sample_time.hpp"

namespace wellposed {
namespace {

/// Entries of a column that have the same A and B share their states.
StateSpace side_by_side(const std::vector<std::vector<StateSpace>>& g) {
  const auto p = std::ssize(g), m = std::ssize(g[0]);
  Indices first;  // state of each entry, down the columns
  std::optional<double> sample_time;
  Index n = 0;
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < p; ++i) {
      const StateSpace& entry = g[i][j];
      sample_time = common_sample_time(sample_time, n == 0, entry.sample_time(), entry.states() == 0);
      Index twin = 0;
      while (g[twin][j].states() != entry.states() || g[twin][j].A() != entry.A() || g[twin][j].B() != entry.B())
        ++twin;
      first.push_back(twin < i ? first[j * p + twin] : n);
      if (twin == i) n += entry.states();
    }
  }
  limits::require_dense(static_cast<double>(n), static_cast<double>(n), "the realization of a transfer matrix");
  Matrix A = Matrix::Zero(n, n), B = Matrix::Zero(n, m), C = Matrix::Zero(p, n), D(p, m);
  for (Index k = 0; k < p * m; ++k) {
    const Index i = k % p, j = k / p, size = g[i][j].states();
    A.block(first[k], first[k], size, size) = g[i][j].A();
    B.block(first[k], j, size, 1) = g[i][j].B();
    C.block(i, first[k], 1, size) = g[i][j].C();
    D(i, j) = g[i][j].D()(0, 0);
  }
  return {A, B, C, D, sample_time};
}

/// Whether each entry differs by less than that part of its peak, beside the frequencies of the poles.
bool same_response(const StateSpace& whole, const StateSpace& reduced, double relative) {
  FrequencyEvaluator expected(whole), found(reduced);
  Matrix peak = Matrix::Zero(whole.outputs(), whole.inputs()), difference = peak;
  std::vector<double> omega{expected.slowest() / 10, std::min(expected.fastest() * 10, expected.nyquist())};
  for (const Complex pole : expected.poles()) {
    if (pole.imag() >= 0 && std::abs(pole) > expected.blur()) omega.push_back(std::abs(pole));
  }
  for (const double frequency : omega) {
    const Complex s = Complex(0.0713, 1) * frequency;
    const ComplexMatrix value = expected.value(s);
    peak = peak.cwiseMax(magnitudes(value));
    difference = difference.cwiseMax(magnitudes(found.value(s) - value));
  }
  // An entry that is zero comes back as rounding error of the others.
  const Matrix allowed = (peak.array() == 0).select(largest_entry(peak), peak) * relative;
  return (difference.array() <= allowed.array()).all();
}

}  // namespace

StateSpace realize_entries(const std::vector<std::vector<StateSpace>>& entries, Tolerance tolerance,
                           Warnings* warnings) {
  StateSpace whole = connected_part(side_by_side(entries));
  Warnings doubts;
  StateSpace reduced = minimal_realization(whole, tolerance, &doubts);
  if (reduced.states() < whole.states() && !same_response(whole, reduced, 1e4 * tolerance.relative)) {
    check::warn_once(warnings, "the poles that the entries share cannot be merged accurately, so each keeps its own",
                     "if one of them is unstable, put it in a block of its own, before or after the matrix");
    return whole;
  }
  for (const Diagnostic& doubt : doubts) check::warn_once(warnings, doubt.message, doubt.hint);
  return reduced;
}

StateSpace minimal_realization(const TransferMatrix& g, Tolerance tolerance, Warnings* warnings) {
  if (g.empty() || g[0].empty()) throw InvalidInput("the transfer matrix is empty");
  for (std::size_t i = 1; i < g.size(); ++i) {
    if (g[i].size() == g[0].size()) continue;
    throw InvalidInput(
        fmt::format("the rows of the transfer matrix differ in length: row 0 has {} entries and row {} "
                    "has {}",
                    g[0].size(), i, g[i].size()));
  }
  std::vector<std::vector<StateSpace>> entries;
  entries.reserve(g.size());
  for (const auto& row : g) entries.emplace_back(row.begin(), row.end());
  return realize_entries(entries, tolerance, warnings);
}

}  // namespace wellposed
