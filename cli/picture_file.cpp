#include "picture_file.hpp"

#include <fmt/format.h>

#include "../core/unicode.hpp"

namespace wellposed::cli {

std::string_view picture_format(const std::string& path, const std::vector<std::string_view>& extensions) {
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  const auto found = extension.empty() ? extensions.begin() : std::ranges::find(extensions, extension);
  if (found != extensions.end()) return *found;
  throw InvalidInput(
      fmt::format("'{}' must end in {}", path, fmt::join(extensions, " or ")), {},
      extension == ".png" || extension == ".pdf" ? "rsvg-convert or Inkscape turns SVG into PNG or PDF" : "");
}

void PlotFile::prepare(std::vector<std::filesystem::path> outputs,
                       const std::vector<std::filesystem::path>& inputs) const {
  if (wanted()) {
    picture_format(path_, {".svg"});
    if (names_standard_output(path_) && names_standard_output(outputs[0]))
      throw InvalidInput("the plot and the table would go to the same place", {}, "give -o and --plot different files");
    outputs.emplace_back(path_);
  }
  refuse_sharing(outputs);
  for (const std::filesystem::path& output : outputs) OutputFile(output, inputs).close();
}

}  // namespace wellposed::cli
