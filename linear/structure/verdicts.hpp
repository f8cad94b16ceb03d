// The functions of structure.hpp for a system that is already decomposed, so that `analyze` decomposes it once.
#pragma once

#include "hidden_modes.hpp"

namespace wellposed {

[[nodiscard]] Index eigenvector_count(const Mode& mode, Warnings* warnings);
[[nodiscard]] std::vector<Eigenvalue> eigenvalues_of(const SplitSystem& system, Warnings* warnings);
[[nodiscard]] ComplexVector spectrum_of(const ModalSystem& system);
[[nodiscard]] std::vector<double> characteristic_polynomial_of(const ModalSystem& system);
[[nodiscard]] Stability stability_of(const ModalSystem& system, Warnings* warnings);
/// See `unstable_states`; it chooses among the first `count`.
[[nodiscard]] std::vector<Index> unstable_states_of(const ModalSystem& system, Index count);
[[nodiscard]] bool bibo_stability_of(const SplitSystem& system, Warnings* warnings);
[[nodiscard]] Reach reach_of(const SplitSystem& system);
[[nodiscard]] ComplexVector poles_of(const SplitSystem& system);
[[nodiscard]] ComplexVector zeros_of(const SplitSystem& system, Warnings* warnings);
[[nodiscard]] Matrix dc_gain_of(const ModalSystem& system);

/// The poles and zeros of a system of any shape; the gain has a meaning only with one input and one output.
[[nodiscard]] ZeroPoleGain factored_form(const SplitSystem& system, const SystemError& error, Warnings* warnings);
[[nodiscard]] TransferMatrix expanded(const std::vector<std::vector<ZeroPoleGain>>& factored, Warnings* warnings);

/// Each mode's value, and its conjugate, `count(index of the mode)` times.
[[nodiscard]] ComplexVector repeated_values(const ModalSystem& system, const std::function<Index(std::size_t)>& count);

/// gain times the product of (s - root). Throws ComputationFailed if a coefficient is out of range.
[[nodiscard]] std::vector<double> expand_roots(const ComplexVector& roots, double gain);

}  // namespace wellposed
