// MAT files of versions 4 to 7. Those of 7.3 are parsed by the HDF5 library.

#include <sstream>

#include "../files/matrices/matrix_formats.hpp"
#include "fuzz.hpp"

using namespace wellposed;

void examine(std::string_view bytes) {
  for (const char* variable : {"", "A", "s.A"}) {
    std::istringstream file{std::string(bytes)};
    try {
      const StoredMatrix matrix = read_mat(file, "fuzz.mat", variable);
      if (const auto* sparse = std::get_if<SparseMatrix>(&matrix.value)) {
        require(sparse->isCompressed(), "a whole sparse matrix");
      } else if (const auto* dense = std::get_if<Matrix>(&matrix.value)) {
        require(dense->size() == 0 || !dense->hasNaN(), "no gap");
      }
    } catch (const InvalidInput& error) {
      require(!error.faults()[0].message.empty(), "an error says what is wrong");
    }
  }
}
