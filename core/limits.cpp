#include "limits.hpp"

#include <fmt/core.h>

namespace wellposed::limits {

void require_size(std::ptrdiff_t size, std::ptrdiff_t limit, std::string_view what, std::string_view hint) {
  if (size <= limit) return;
  throw InvalidInput(fmt::format("{} is {}, past the limit of {}", what, size, limit), {}, std::string(hint));
}

void require_modal(std::ptrdiff_t states) {
  require_size(states, modal_states, "the number of states to analyze", "analyze a smaller model; run takes this one");
}

void require_dense(double rows, double columns, std::string_view what, const Location& where) {
  if (rows * columns <= dense_entries && rows <= dense_entries && columns <= dense_entries) return;
  throw InvalidInput(fmt::format("{} would be a dense {} by {} matrix, past the limit of {} million entries", what,
                                 rows, columns, dense_entries / 1e6),
                     where);
}

void require_sparse(double rows, double columns, std::string_view what, const Location& where) {
  if (rows <= sparse_side && columns <= sparse_side) return;
  throw InvalidInput(fmt::format("{} is {} by {}, past the limit of {} million rows or columns", what, rows, columns,
                                 sparse_side / 1e6),
                     where);
}

void require_work(double count, std::string_view what) {
  if (count <= multiplications) return;
  throw InvalidInput(
      fmt::format("{} would take the time of {:.0f} billion multiplications, past the limit of {} billion", what,
                  count / 1e9, multiplications / 1e9),
      {}, "compute it elsewhere, and read the result with {file: ...}");
}

}  // namespace wellposed::limits
