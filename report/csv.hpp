// The rows of a run or a sweep as CSV.
#pragma once

#include "../solver/simulate.hpp"
#include "../studies/sweep.hpp"

namespace wellposed {

/// A sink that writes the header "t,NAME,..." and then the rows, each number with the fewest digits that read back
/// exactly. `write` gets whole lines, and nothing before the first row.
[[nodiscard]] RowSink csv_sink(const Model& model, std::function<void(std::string_view)> write);

/// The same for a sweep, under "run,PARAMETER,...,METRIC,...,status". NaN is an empty cell.
[[nodiscard]] SweepSink csv_sink(const Sweep& runs, std::function<void(std::string_view)> write);

/// Runs the model into a CSV file; "-" is standard output. An earlier file is kept if the run fails before its first
/// row. Throws as `simulate` does, FileError, and InvalidInput if `file` is one that the model was read from.
Statistics simulate_to_csv(const Model& model, const std::filesystem::path& file,
                           const SimulationOptions& options = {});

}  // namespace wellposed
