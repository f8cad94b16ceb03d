// Recordings and CSV matrices.

#include "../files/tables/data_file.hpp"

#include "tables.hpp"

void examine(std::string_view bytes) { examine_table(bytes, bytes.size()); }
