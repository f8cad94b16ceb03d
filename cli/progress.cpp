#include "progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "../solver/run_settings.hpp"

namespace wellposed::cli {
namespace {

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t columns_of_standard_error() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string rough_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

ProgressBar::ProgressBar() : enabled_(can_redraw()) {}

void ProgressBar::show(double fraction, const std::string& note) {
  constexpr std::size_t length = 24;
  const double seconds = watch_.seconds();
  next_seconds_ = seconds + 0.09;
  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const std::string done(static_cast<std::size_t>(fraction * length), '#');
  std::string line = fmt::format("[{:.<{}}] {:3.0f} %  {}", done, length, std::floor(100 * fraction), note);
  if (fraction > 0) line += fmt::format(", {} left", rough_duration(seconds * (1 - fraction) / fraction));
  std::fputs(fmt::format("\r{:.{}}\x1b[K", line, columns_of_standard_error() - 1).c_str(), stderr);
  shown_ = true;
}

void ProgressBar::clear() {
  if (shown_) std::fputs("\r\x1b[K", stderr);
  shown_ = false;
}

void ProgressBar::make_way_for(const std::string& output) {
  if (shown_ && (output.empty() || output == "-") && isatty(STDOUT_FILENO) != 0) clear();
}

Statistics simulate_with_bar(const Model& model, const SimulationOptions& options, const RowSink& sink,
                             const std::string& output) {
  const RunSettings settings(Program::of(model), options);
  ProgressBar bar;
  SimulationOptions watched = options;
  watched.progress = [&](double t) {
    if (bar.is_due()) bar.show((t - settings.start) / settings.span(), fmt::format("t = {:.6g}", t));
    return true;
  };
  return simulate(model, watched, [&](const Rows& rows) {
    if (!output.empty()) bar.make_way_for(output);  // Without one, a terminal gets a plot at the end.
    sink(rows);
  });
}

}  // namespace wellposed::cli
