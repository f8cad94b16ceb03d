#include "../../core/stopwatch.hpp"
#include "../../files/output_file.hpp"
#include "../../report/csv.hpp"
#include "../../solver/native_code.hpp"
#include "../command.hpp"
#include "../json.hpp"
#include "../picture_file.hpp"
#include "../progress.hpp"
#include "../terminal.hpp"

namespace wellposed::cli {
namespace {

class RunCommand final : public Command {
 public:
  RunCommand()
      : Command("run", "Simulate the diagram, and write its outputs as CSV",
                "run cruise.yaml --set m=900 --stop 30 -o speed.csv") {
    takes_diagram();
    writes_csv();
    takes_simulation();
    takes_input();
    options.push_back({"--stats", "Write the solver's statistics there, as JSON", &stats_, "FILE"});
    options.push_back({"--native", "Build the equations with the system's C compiler, for speed", &native_});
    options.push_back(plot_.option("Plot the outputs there too"));
  }

  void act() override {
    const SimulationOptions run_options = simulation();
    const Stopwatch watch;
    const Diagram loaded = diagram();
    const double load_seconds = watch.seconds();
    Model compiled = compile(loaded, {.input_file = input_, .input_options = input_options()});
    Warnings warnings = compiled.warnings();
    if (native_) compiled = with_native_code(compiled, {}, &warnings);
    const double compile_seconds = watch.seconds() - load_seconds;
    warn(warnings);

    OutputFile out(output_, compiled.files());
    std::optional<OutputFile> stats;
    std::vector<std::filesystem::path> outputs = {output_};
    if (!stats_.empty()) stats.emplace(outputs.emplace_back(stats_), compiled.files());
    plot_.prepare(outputs, compiled.files());
    const Statistics run = run_and_show(compiled, run_options, out);
    out.close();
    warn(run.warnings);
    if (!stats) return;
    stats->write(json_text({{"solver", to_text(run.solver)},
                            {"steps", run.steps},
                            {"rejected", run.rejected},
                            {"evaluations", run.evaluations},
                            {"events", run.events},
                            {"load_seconds", load_seconds},
                            {"compile_seconds", compile_seconds},
                            {"solve_seconds", run.solve_seconds}}));
    stats->close();
  }

 private:
  // A person at a terminal sees a plot in place of the rows. After a failure, the plots show what came before it.
  Statistics run_and_show(const Model& compiled, const SimulationOptions& run_options, OutputFile& out) const {
    const RowSink csv = csv_sink(compiled, [&](std::string_view text) { out.write(text); });
    const bool for_person = output_.empty() && output_is_terminal();
    if (!for_person && !plot_.wanted()) return simulate_with_bar(compiled, run_options, csv, output_);

    RunPlot picture(compiled);
    const auto show = [&] {
      if (picture.rows() == 0) return;
      if (plot_.wanted()) plot_.write(picture.svg());
      if (for_person) out.write(terminal_view(picture));
    };
    Statistics run;
    try {
      const RowSink both = [&](const Rows& rows) {
        picture.add(rows);
        if (!for_person) csv(rows);
      };
      run = simulate_with_bar(compiled, picture.with_jumps(run_options), both, output_);
    } catch (const ComputationFailed&) {
      show();
      throw;
    } catch (const PipeClosed&) {
      // The reader has had enough rows, but the plot is still wanted whole.
      plot_.write(plot(compiled, run_options));
      throw;
    }
    show();
    return run;
  }

  std::string stats_;
  bool native_ = false;
  PlotFile plot_;
};

}  // namespace

std::unique_ptr<Command> run_command() { return std::make_unique<RunCommand>(); }

}  // namespace wellposed::cli
