#include "../../studies/sweep.hpp"

#include <fmt/ranges.h>

#include <csignal>

#include "../../files/output_file.hpp"
#include "../../report/csv.hpp"
#include "../../report/pictures.hpp"
#include "../../studies/sweep/meter.hpp"
#include "../../studies/sweep/tally.hpp"
#include "../command.hpp"
#include "../layout.hpp"
#include "../picture_file.hpp"
#include "../progress.hpp"
#include "../ranks.hpp"

namespace wellposed::cli {
namespace {

volatile std::sig_atomic_t caught_signal = 0;

// So that the finished rows can be written first. A second one ends the program at once.
void catch_interruptions() {
  for (const int number : {SIGINT, SIGTERM}) {
    const auto earlier = std::signal(number, [](int caught) {
      caught_signal = caught;
      if (caught == SIGINT) std::signal(SIGINT, SIG_DFL);
    });
    if (earlier == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

// "F(X)" as F and X.
std::optional<std::pair<std::string, std::string>> as_call(const std::string& text) {
  const std::size_t open = text.find('(');
  const std::size_t close = text.find_last_not_of(' ');
  if (open == std::string::npos || text[close] != ')') return std::nullopt;
  const std::vector<std::string> name = split_list(text.substr(0, open));
  const std::string inside = text.substr(open + 1, close - open - 1);
  int depth = 0;
  for (const char c : inside) {
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    if (depth < 0) return std::nullopt;
  }
  if (name.size() != 1 || inside.find_first_not_of(' ') == std::string::npos) return std::nullopt;
  return std::pair(name[0], inside);
}

Variation variation_of(const std::string& text) {
  const auto [name, values] = name_and_value(text, "--vary");
  const std::string option = "--vary " + name;
  const InvalidInput malformed(
      fmt::format("cannot read --vary {}", text), {},
      "write NAME=LOW:HIGH:COUNT, NAME=A,B,C, NAME=normal(MEAN,STD) or NAME=uniform(LOW,HIGH)");
  if (const auto call = as_call(values); call && (call->first == "normal" || call->first == "uniform")) {
    const std::vector<std::string> arguments = split_list(call->second);
    if (arguments.size() != 2) throw InvalidInput(malformed);
    const double first = number_of(arguments[0], option);
    const double second = number_of(arguments[1], option);
    if (call->first == "normal") return {name, Normal{first, second}};
    return {name, Uniform{first, second}};
  }
  const std::vector<std::string> range = split_list(values, ':');
  if (range.size() == 3) {
    const std::int64_t count = whole_number_of(range[2], "the COUNT in " + option + "=LOW:HIGH:COUNT", 1);
    const Grid grid{number_of(range[0], option), number_of(range[1], option), count};
    if (grid.low > grid.high || (count == 1 && grid.low != grid.high)) {
      warn({{fmt::format("{} takes {} from {} to {}", option, counted(count, "value"), grid.low, grid.high),
             {},
             "the order is LOW:HIGH:COUNT, not MATLAB's FIRST:STEP:LAST"}});
    }
    return {name, grid};
  }
  if (range.size() != 1) throw InvalidInput(malformed);
  const bool bracketed = range[0].starts_with('[') && range[0].ends_with(']');
  std::vector<double> list;
  for (const std::string& item : split_list(bracketed ? range[0].substr(1, range[0].size() - 2) : range[0])) {
    if (item.empty()) throw InvalidInput(malformed);
    list.push_back(number_of(item, option));
  }
  return {name, list};
}

// Without "NAME=", a metric is named by its own text.
Metric metric_of(const std::string& text) {
  const bool named = text.find('=') < text.find('(');
  const auto [name, formula] = named ? name_and_value(text, "--metric") : std::pair(text, text);
  const auto call = as_call(formula);
  if (!call) {
    throw InvalidInput(fmt::format("--metric needs NAME=F(SIGNAL), not '{}'", text), {},
                       "F is one of final, min, max, mean, rms, iae, ise, overshoot and settling_time");
  }
  return {name, measure_named(call->first), split_list(call->second, '\n')[0]};
}

class SweepCommand final : public Command {
 public:
  SweepCommand()
      : Command("sweep", "Run the diagram for many values of its parameters, and write metrics as CSV",
                "sweep cruise.yaml --vary m=900:1500:7 --vary 'b=normal(50,5)' --metric 'peak=max(speed)'") {
    takes_diagram();
    writes_csv();
    options.push_back({"--vary", "LOW:HIGH:COUNT, A,B,C, normal(MEAN,STD) or uniform(LOW,HIGH); may be repeated",
                       &vary_, "NAME=VALUES", true});
    options.push_back({"--metric",
                       "F is final, min, max, mean, rms, iae, ise, overshoot or settling_time; may be repeated. "
                       "Default: the final value of each output",
                       &metrics_, "NAME=F(SIGNAL)"});
    options.push_back({"--runs", "Draws at each point of the grid; default 100", &runs_, "N"});
    options.push_back({"--seed", "Of the draws; default 0", &seed_, "N"});
    options.push_back({"--threads", "Default: one for each core", &threads_, "N"});
    options.push_back({"--no-lanes", "Make each run alone, not side by side in vector registers", &no_lanes_});
    options.push_back({"--native", "Build the equations with the system's C compiler, for runs made alone", &native_});
    takes_input();
    options.push_back(plot_.option("Plot the metrics against the parameters there too"));
    takes_simulation();
  }

  void act() override {
    SweepOptions wanted = sweep_options();
    const Ranks ranks;
    if (ranks.are_several() && file_ == "-") throw InvalidInput("under mpirun, the diagram must be in a file");
    if (wanted.threads == 0) wanted.threads = ranks.fair_threads();
    const Diagram swept = diagram();
    const Sweep runs(swept, wanted);
    const std::string request = ranks.are_several() ? request_text(swept) : "";
    if (!ranks.is_first()) return ranks.run(runs, request, {}, {});
    warn(runs.warnings());
    std::vector<std::filesystem::path> taken = runs.files();
    taken.emplace_back(file_);
    OutputFile out(output_, taken);
    plot_.prepare({output_}, taken);
    SweepPlot picture(runs);
    ProgressBar bar;
    SweepTally tally;

    const SweepSink write_row = csv_sink(runs, [&](std::string_view text) { out.write(text); });
    const SweepSink sink = [&](const SweepRow& row) {
      bar.make_way_for(output_);
      write_row(row);
      tally.add(row);
      if (plot_.wanted()) picture.add(row);
    };
    const auto end = [&] {
      bar.clear();
      out.close();
      if (tally.rows() == runs.size()) tally.require_a_success();
      if (plot_.wanted() && tally.rows() > 0) plot_.write(picture.svg());
      warn(tally.warnings());
      if (caught_signal == 0) return;
      warn({{fmt::format("interrupted; {} of {} runs are written", tally.rows(), runs.size())}});
      std::signal(caught_signal, SIG_DFL);
      std::raise(caught_signal);
    };
    bool stopping = false;
    const auto progress = [&](std::int64_t finished) {
      if (stopping) end();  // The finished rows are in, and a run under way may take long to notice.
      if (bar.is_due()) {
        bar.show(static_cast<double>(finished) / static_cast<double>(runs.size()),
                 fmt::format("{} of {} runs", finished, runs.size()));
      }
      stopping = caught_signal != 0;
      return !stopping;
    };
    catch_interruptions();
    ranks.run(runs, request, sink, progress);
    end();
  }

 private:
  // All that decides the rows.
  [[nodiscard]] std::string request_text(Diagram swept) const {
    swept.set_simulation(simulation());
    const DataOptions data = input_options();
    return fmt::format("{} {} {} {} {} {} {} {} {} {}", to_yaml(swept), fmt::join(vary_, "\n"),
                       fmt::join(metrics_, "\n"), runs_, seed_, input_, data.sheet, data.time_column,
                       data.time_scale.value_or(1), no_lanes_);
  }

  [[nodiscard]] SweepOptions sweep_options() const {
    constexpr std::int64_t most_threads = 4096;
    SweepOptions wanted{
        .simulation = simulation(), .input_file = input_, .lanes = !no_lanes_, .input_options = input_options()};
    for (const std::string& text : vary_) wanted.vary.push_back(variation_of(text));
    for (const std::string& text : metrics_) wanted.metrics.push_back(metric_of(text));
    if (native_) wanted.native.emplace();
    if (!runs_.empty()) wanted.runs = whole_number_of(runs_, "--runs", 1);
    if (!seed_.empty()) wanted.seed = whole_number_of(seed_, "--seed", 0);
    if (!threads_.empty()) wanted.threads = std::min(whole_number_of(threads_, "--threads", 1), most_threads);
    return wanted;
  }

  std::vector<std::string> vary_, metrics_;
  std::string runs_, seed_, threads_;
  bool no_lanes_ = false;
  PlotFile plot_;
  bool native_ = false;
};

}  // namespace

std::unique_ptr<Command> sweep_command() { return std::make_unique<SweepCommand>(); }

}  // namespace wellposed::cli
