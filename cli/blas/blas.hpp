// Keeps OpenBLAS from hanging the program where memory is limited, as by `ulimit -v`.
//
// OpenBLAS maps a work space of 128 MB for each thread that it starts as it is loaded, and for each call under way.
// Where that fails, it tries again for ever. This is for the program alone: a library must not change its process.
#pragma once

#include <cstddef>
#include <optional>

namespace wellposed::cli {

/// The first thing that `main` calls. From then on OpenBLAS has no threads of its own, and a call of it for which there
/// is no room throws std::bad_alloc.
void settle_blas();

/// In bytes, as `ulimit -v` or `ulimit -d` has set it.
[[nodiscard]] std::optional<std::size_t> memory_limit();

}  // namespace wellposed::cli
