// A sheet of an .xlsx workbook as the lines of its CSV twin, so that one set of rules reads both.
#pragma once

#include <string>

#include "../text/input_file.hpp"

namespace wellposed {

/// Line N is row N, and commas part its cells. An empty `sheet` is the first that is not hidden. Throws InvalidInput if
/// the file is no workbook, is damaged or past a limit of Archive, or has no such sheet.
[[nodiscard]] std::string sheet_as_csv(InputFile& file, const std::string& sheet);

/// For a sheet that is asked of any other file.
[[noreturn]] void refuse_sheet(const InputFile& file, const std::string& sheet);

}  // namespace wellposed
