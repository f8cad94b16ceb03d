// Rounding splits a k-fold eigenvalue into a ring of radius eps^(1/k), so no fixed distance can say which are equal.
// Instead each cluster joins its nearest neighbour for as long as the errors of the matrix could move it that far.
#include "clusters.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "../../core/limits.hpp"
#include "../lapack.hpp"
#include "../support/pattern.hpp"
#include "uncertain.hpp"

namespace wellposed {
namespace {

/// The share of the error that is allowed for. A cluster that proves not to be one eigenvalue is formed anew with the
/// next; past the last, only equal values are joined.
constexpr std::array<double, 3> error_shares{1, 1e-2, 0};

struct GroupedSchur {
  ComplexSchur form;
  Indices conjugate;
};

/// Each group of states on its own, so that what is zero by the pattern of A stays exactly zero.
GroupedSchur schur_by_groups(const Matrix& A) {
  const Index n = A.rows();
  ComplexMatrix U = ComplexMatrix::Zero(n, n);
  Indices conjugate;
  std::vector<ComplexMatrix> blocks;
  for (Indices& group : coupled_groups(A)) {
    // With the fastest states first, the QR algorithm finds the slow eigenvalues of a stiff system accurately too.
    Vector rates = Vector::Zero(n);
    for (const Index i : group) rates[i] = binary_unit(largest_entry(submatrix(A, {i}, group)));
    std::stable_sort(group.begin(), group.end(), [&](Index i, Index j) { return rates[i] > rates[j]; });
    const auto at = static_cast<Index>(conjugate.size());
    const Schur real_form = schur(submatrix(A, group, group));
    const ComplexSchur part = triangularize(real_form);
    for (Index k = 0; k < part.T.rows(); ++k) {
      const double side = real_form.values[k].imag();
      conjugate.push_back(at + k + (side > 0 ? 1 : side < 0 ? -1 : 0));
      U.row(group[k]).segment(at, part.T.rows()) = part.U.row(k);
    }
    blocks.push_back(part.T);
  }
  ComplexMatrix T = complex_product(U.adjoint(), complex_product(A.cast<Complex>(), U));
  Index at = 0;
  for (const ComplexMatrix& block : blocks) {
    T.block(at, at, block.rows(), block.rows()) = block;
    at += block.rows();
  }
  return {{std::move(T), std::move(U)}, std::move(conjugate)};
}

/// T X = X D, with X unit upper triangular; X is zero within a cluster and D between clusters.
BlockDiagonal separate_clusters(const ComplexSchur& schur_form, const Indices& label, const Indices& order) {
  const ComplexMatrix& T = schur_form.T;
  const Index n = T.rows();
  ComplexMatrix X = ComplexMatrix::Identity(n, n), D = ComplexMatrix::Zero(n, n), inverse = X;
  for (Index j = 0; j < n; ++j) {
    ComplexVector rest = T.col(j).head(j);
    D(j, j) = T(j, j);
    for (Index i = j - 1; i >= 0; --i) {
      if (rest[i] == 0.0) continue;
      if (label[i] == label[j]) {
        D(i, j) = rest[i];
        rest.head(i) -= D(i, j) * X.col(i).head(i);
      } else {
        X(i, j) = rest[i] / (T(j, j) - T(i, i));
        rest.head(i) += X(i, j) * T.col(i).head(i);
      }
    }
    for (Index i = j; i > 0; --i) {
      if (inverse(i, j) != 0.0) inverse.col(j).head(i) -= inverse(i, j) * X.col(i).head(i);
    }
  }
  const Indices all = first_indices(n);
  return {complex_product(schur_form.U, X(all, order)),
          complex_product(inverse(order, all), schur_form.U.adjoint()),
          D(order, order),
          {}};
}

struct ClusterSpread {
  double radius = 0;  ///< how far errors could move its eigenvalues
  double misfit = 0;  ///< above 1 if errors cannot account for the differences between them
};

/// With N the block less its mean, an error E changes the trace of N^(j+1) by about (j+1) trace(V N^j W E). All those
/// traces vanish for one eigenvalue, and the (j+1)-th root of a change bounds how far the eigenvalues go.
ClusterSpread spread_of_block(const BlockDiagonal& form, const Cluster& cluster, const Matrix& error,
                              const Matrix& residual) {
  constexpr Index highest_power = 24;
  const Index k = cluster.size;
  const ComplexMatrix V = form.V.middleCols(cluster.first, k);
  ComplexMatrix N = form.D.block(cluster.first, cluster.first, k, k);
  N.diagonal().array() -= N.trace() / static_cast<double>(k);
  const double unit = binary_unit(largest_entry(magnitudes(N)));
  N /= unit;
  ComplexMatrix left = form.W.middleRows(cluster.first, k);
  ComplexVector powers = N.diagonal();
  ClusterSpread spread;
  for (Index j = 1; j <= std::min(k, highest_power); ++j) {
    const double made = magnitudes(left).transpose().cwiseProduct(residual.middleCols(cluster.first, k)).sum() / unit;
    const double change = magnitudes(complex_product(V, left)).transpose().cwiseProduct(error).sum() / unit + made;
    if (!std::isfinite(change)) return {std::numeric_limits<double>::infinity(), spread.misfit};
    const auto power = static_cast<double>(j);
    spread.radius = std::max(spread.radius, unit * std::pow(change, 1 / power));
    if (j > 1 && change > 0) {
      const double trace = std::abs(powers.sum()) / power;
      spread.misfit = std::max(spread.misfit, trace > made ? trace / change : 0);
    }
    left = complex_product(N, left);
    powers = powers.cwiseProduct(N.diagonal());
  }
  return spread;
}

class Clustering {
 public:
  Clustering(const Matrix& A, const Matrix& error)
      : A_(A), error_(error), schur_(schur_by_groups(A)), label_(first_indices(A.rows())), attempt_(A.rows(), 0) {}

  BlockDiagonal run() {
    while (true) {
      join_equal_values();
      BlockDiagonal form = separate();
      const std::vector<ClusterSpread> spreads = measure(form);
      if (!join_neighbours(form, spreads) && !dissolve_misfits(spreads)) return form;
    }
  }

 private:
  [[nodiscard]] double distance(Index i, Index j) const { return std::abs(schur_.form.T(i, i) - schur_.form.T(j, j)); }
  [[nodiscard]] bool may_join(Index i) const { return attempt_[i] < error_shares.size(); }

  void join(Index i, Index j) {
    for (const auto& [a, b] : {std::pair{i, j}, std::pair{schur_.conjugate[i], schur_.conjugate[j]}}) {
      const Index from = label_[a], to = label_[b];
      if (from != to) std::replace(label_.begin(), label_.end(), from, to);
    }
  }

  void join_equal_values() {
    for (Index i = 0; i < A_.rows(); ++i) {
      const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(schur_.form.T(i, i));
      for (Index j = 0; j < i; ++j) {
        if (distance(i, j) <= rounding) join(i, j);
      }
    }
  }

  BlockDiagonal separate() {
    members_.assign(label_.size(), {});
    for (Index i = 0; i < A_.rows(); ++i) members_[label_[i]].push_back(i);
    std::erase(members_, Indices{});
    Indices order;
    std::vector<Cluster> clusters;
    for (const Indices& members : members_) {
      limits::require_size(std::ssize(members), limits::multiplicity, "the multiplicity of an eigenvalue",
                           "analyze a shorter chain of equal parts");
      clusters.push_back({.first = static_cast<Index>(order.size()),
                          .size = static_cast<Index>(members.size()),
                          .real = label_[schur_.conjugate[members[0]]] == label_[members[0]]});
      order.insert(order.end(), members.begin(), members.end());
    }
    BlockDiagonal form = separate_clusters(schur_.form, label_, order);
    form.clusters = std::move(clusters);
    return form;
  }

  [[nodiscard]] std::vector<ClusterSpread> measure(const BlockDiagonal& form) const {
    if (!form.V.allFinite() || !form.W.allFinite()) {
      return std::vector<ClusterSpread>(members_.size(), {.radius = std::numeric_limits<double>::infinity()});
    }
    const Matrix residual =
        4 * magnitudes(complex_product(A_.cast<Complex>(), form.V) - complex_product(form.V, form.D));
    const Matrix disturbance = product(error_, magnitudes(form.V));
    const Matrix left = magnitudes(form.W).transpose();
    std::vector<ClusterSpread> spreads(members_.size());
    for (std::size_t c = 0; c < members_.size(); ++c) {
      std::size_t attempt = 0;
      for (const Index i : members_[c]) attempt = std::max(attempt, attempt_[i]);
      if (attempt >= error_shares.size()) continue;
      const Index at = form.clusters[c].first;
      if (form.clusters[c].size > 1) {
        spreads[c] = spread_of_block(form, form.clusters[c], error_shares[attempt] * error_, residual);
      } else {
        spreads[c].radius = left.col(at).dot(error_shares[attempt] * disturbance.col(at) + residual.col(at));
      }
    }
    return spreads;
  }

  /// Only the nearest: the radius of a piece of a ring is far too large until the ring is whole.
  bool join_neighbours(BlockDiagonal& form, const std::vector<ClusterSpread>& spreads) {
    const Indices before = label_;
    for (std::size_t c = 0; c < members_.size(); ++c) {
      double gap = std::numeric_limits<double>::infinity();
      Index inside = 0, outside = 0;
      bool retried = false;
      for (const Index i : members_[c]) {
        retried = retried || attempt_[i] > 0;
        for (Index j = 0; j < A_.rows(); ++j) {
          if (before[j] == before[i] || distance(i, j) >= gap) continue;
          gap = distance(i, j);
          inside = i;
          outside = j;
        }
      }
      const auto [radius, misfit] = spreads[c];
      // An overflow says nothing of the radius; it comes from a long chain of values that are close, or all but equal.
      const double reach = std::isfinite(radius) ? 2 * radius : 1e-8 * std::abs(schur_.form.T(inside, inside));
      if (gap <= reach && may_join(outside)) join(inside, outside);
      const double nearness = std::pow(reach / gap, static_cast<double>(members_[c].size()));
      form.clusters[c].gap = gap;
      form.clusters[c].doubtful = retried || std::max(nearness, misfit) > 1 / close_call;
    }
    return label_ != before;
  }

  bool dissolve_misfits(const std::vector<ClusterSpread>& spreads) {
    std::vector<bool> dissolved(label_.size(), false);
    for (std::size_t c = 0; c < members_.size(); ++c) {
      if (spreads[c].misfit <= 1) continue;
      for (const Index i : members_[c]) dissolved[i] = dissolved[schur_.conjugate[i]] = true;
    }
    // A cluster's label is one of its members, so these labels are free.
    for (Index i = 0; i < A_.rows(); ++i) {
      if (!dissolved[i]) continue;
      label_[i] = i;
      ++attempt_[i];
    }
    return std::find(dissolved.begin(), dissolved.end(), true) != dissolved.end();
  }

  const Matrix& A_;
  const Matrix& error_;
  GroupedSchur schur_;
  Indices label_;
  std::vector<std::size_t> attempt_;
  std::vector<Indices> members_;
};

}  // namespace

BlockDiagonal block_diagonalize(const Matrix& A, const Matrix& error) { return Clustering(A, error).run(); }

}  // namespace wellposed
