// The readers among which `read_matrix` chooses. They throw as it does.
#pragma once

#include <filesystem>
#include <istream>
#include <string>

#include "../text/input_file.hpp"
#include "matrix_file.hpp"

namespace wellposed {

[[nodiscard]] StoredMatrix read_mat(const std::filesystem::path& path, const std::string& variable,
                                    const Location& named_at);
/// Of version 4 to 7 only.
[[nodiscard]] StoredMatrix read_mat(std::istream& file, const std::string& name, const std::string& variable);
[[nodiscard]] StoredMatrix read_matrix_market(InputFile file);
[[nodiscard]] StoredMatrix read_csv_matrix(InputFile file, const std::string& sheet = {});

}  // namespace wellposed
