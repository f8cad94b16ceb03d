// The sizes past which input is refused, before memory or time is taken.
#pragma once

#include <cstddef>
#include <string_view>

#include "error.hpp"

namespace wellposed::limits {

constexpr std::size_t diagram_bytes = std::size_t{256} << 20U;
constexpr std::size_t data_bytes = std::size_t{4} << 30U;
constexpr int nesting = 200;  ///< of YAML, of an expression, of subsystems
constexpr std::size_t yaml_nodes = 20'000'000;
constexpr std::size_t blocks = 2'000'000;
constexpr std::ptrdiff_t signals = 30'000'000;  ///< scalar ones, of all ports together
constexpr double dense_entries = 200e6;
constexpr double sparse_side = 20e6;       ///< rows or columns of a sparse matrix in a file
constexpr double multiplications = 200e9;  ///< of one operation on matrices in an expression
constexpr double instants = 10e9;          ///< rows or ticks of one run
// Each of these takes a minute or two at its limit, and the time grows with the cube.
constexpr std::ptrdiff_t modal_states = 3000;     ///< of a system whose modes are analyzed
constexpr std::ptrdiff_t multiplicity = 1000;     ///< of one of its eigenvalues
constexpr std::ptrdiff_t analyzed_pade = 500;     ///< the order of an approximant in it
constexpr std::ptrdiff_t decomposed_side = 5000;  ///< of a matrix whose eigenvalues or exponential are found

/// Throws InvalidInput, saying that `what` is `size`, if that is past `limit`.
void require_size(std::ptrdiff_t size, std::ptrdiff_t limit, std::string_view what, std::string_view hint = {});

/// The same for `modal_states`.
void require_modal(std::ptrdiff_t states);

/// Throws InvalidInput, naming `what` and its size, if a dense matrix of that size is past the limit.
void require_dense(double rows, double columns, std::string_view what, const Location& where = {});

/// The same for a sparse matrix, which takes memory for its sides even with no entries.
void require_sparse(double rows, double columns, std::string_view what, const Location& where = {});

/// The same for an operation that takes about so many multiplications.
void require_work(double count, std::string_view what);

}  // namespace wellposed::limits
