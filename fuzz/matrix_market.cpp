// Matrix Market files.

#include "../files/matrices/matrix_formats.hpp"
#include "fuzz.hpp"

using namespace wellposed;

void examine(std::string_view bytes) {
  const StoredMatrix matrix = read_matrix_market(InputFile("fuzz.mtx", bytes));
  if (const auto* sparse = std::get_if<SparseMatrix>(&matrix.value)) {
    require(sparse->coeffs().allFinite(), "finite entries");
  } else if (const auto* dense = std::get_if<Matrix>(&matrix.value)) {
    require(dense->size() == 0 || dense->allFinite(), "finite entries");
  }
}
