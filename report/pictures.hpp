// Plots, the drawn diagram and the report. Each is the text of a file:
//
//     std::ofstream("run.svg") << plot(model);
//
// Names and descriptions from a diagram are only ever text in them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "../diagrams/realize.hpp"
#include "../solver/simulate.hpp"
#include "../studies/sweep.hpp"

namespace wellposed {

/// Runs the model and plots its outputs, as SVG: signals of different size on their own axes, held ones as stairs,
/// jumps at their true time. Throws as `simulate` does.
[[nodiscard]] std::string plot(const Model& model, const SimulationOptions& options = {}, Warnings* warnings = nullptr);

/// The same for a finished run, which has only its rows: they are joined by straight lines.
/// Throws InvalidInput if its sizes disagree.
[[nodiscard]] std::string plot(const Trajectory& run);

/// `names` has one for each column, or none. Throws InvalidInput if it has not, or if no frequency is positive.
[[nodiscard]] std::string plot(const Bode& response, const std::vector<std::string>& names = {});

/// Follows a run as it streams, in bounded memory, and loses no spike:
///
///     RunPlot picture(model);
///     simulate(model, picture.with_jumps({.stop = 60}), [&](const Rows& rows) { picture.add(rows); });
///
/// Copies share what they have seen.
class RunPlot {
 public:
  explicit RunPlot(const Model& model);

  /// `options`, with an `on_jump` that also tells this plot.
  [[nodiscard]] SimulationOptions with_jumps(SimulationOptions options);
  /// Throws InvalidInput if they do not have a value for each output.
  void add(const Rows& rows);

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] std::string svg() const;
  /// For a terminal: small plots in Braille dots or in ASCII, and the final values.
  [[nodiscard]] std::string text(int columns = 80, bool unicode = true) const;

 private:
  std::shared_ptr<struct RunTraces> traces_;
};

/// Runs the sweep, and plots its first eight metrics against its first six parameters. Throws as `Sweep::run` does, and
/// InvalidInput if it has no metric.
[[nodiscard]] std::string plot(const Sweep& runs);

/// The same, beside a sink of one's own. It keeps the plotted numbers of every row.
class SweepPlot {
 public:
  explicit SweepPlot(const Sweep& runs);

  /// Throws InvalidInput if it is of another sweep.
  void add(const SweepRow& row);
  [[nodiscard]] std::string svg() const;

 private:
  std::shared_ptr<struct SweepColumns> columns_;
};

/// The top level of the diagram as SVG, laid out by Graphviz's `dot`. An ill-posed loop is drawn red, with a warning.
/// Throws as `compile` does, but never IllPosed; FileError if `dot` cannot be run; InvalidInput past 600 wires.
[[nodiscard]] std::string draw(const Diagram& diagram, Warnings* warnings = nullptr);

/// The same in the DOT language, at any size and without Graphviz.
[[nodiscard]] std::string to_dot(const Diagram& diagram, Warnings* warnings = nullptr);

struct ReportOptions {
  SimulationOptions simulation = {};      ///< its `on_jump` is not called
  std::filesystem::path input_file = {};  ///< as for `compile`
  std::string loop_break = {};            ///< a signal; by default the scalar one that most feedback passes
  RealizeOptions system = {};             ///< which linear system is analysed
  DataOptions input_options = {};         ///< for `input_file`
};

/// One HTML page that works offline: the diagram, the run and the linear analysis. A part that does not apply, or that
/// fails, says why in a line. Throws as `compile` does, but never IllPosed; and InvalidInput for options that do not
/// fit.
[[nodiscard]] std::string report(const Diagram& diagram, const ReportOptions& options = {},
                                 Warnings* warnings = nullptr);

}  // namespace wellposed
