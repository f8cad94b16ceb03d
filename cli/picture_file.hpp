// Where a picture goes.
#pragma once

#include "../files/output_file.hpp"
#include "command.hpp"

namespace wellposed::cli {

/// Which of `extensions` the path has; the first if it has none, as "-" has not. Throws InvalidInput for another, so
/// that plot.png never holds SVG.
std::string_view picture_format(const std::string& path, const std::vector<std::string_view>& extensions);

/// The option --plot of a command.
class PlotFile {
 public:
  [[nodiscard]] Option option(std::string help) { return {"--plot", std::move(help), &path_, "FILE.svg"}; }
  [[nodiscard]] bool wanted() const { return !path_.empty(); }

  /// Before the work: throws if the plot or one of the other `outputs` cannot be written, or is one of `inputs`, or if
  /// two of them are one file.
  void prepare(std::vector<std::filesystem::path> outputs, const std::vector<std::filesystem::path>& inputs) const;
  void write(std::string_view svg) const { write_file(path_, svg); }

 private:
  std::string path_;
};

}  // namespace wellposed::cli
