#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../core/numbers.hpp"
#include "../../files/output_file.hpp"
#include "../../report/pictures.hpp"
#include "../linear_command.hpp"
#include "../picture_file.hpp"

namespace wellposed::cli {
namespace {

// "A,B,C", or "LOW:HIGH:COUNT" by logarithm.
Vector read_frequencies(const std::string& text) {
  const std::vector<std::string> range = split_list(text, ':');
  if (range.size() == 1) {
    const std::vector<std::string> entries = split_list(text);
    return Vector::NullaryExpr(std::ssize(entries), [&](Index i) { return number_of(entries[i], "--omega"); });
  }
  if (range.size() != 3) throw InvalidInput(fmt::format("--omega needs A,B,C or LOW:HIGH:COUNT, not '{}'", text));
  const double low = number_of(range[0], "--omega");
  const double high = number_of(range[1], "--omega");
  const Index count = whole_number_of(range[2], "the count of --omega", 1);
  if (low <= 0 || high <= 0)
    throw InvalidInput("--omega LOW:HIGH:COUNT goes by logarithm, so both ends must be positive");
  limits::require_dense(count, 10, "the response at so many frequencies");
  Vector omega =
      Vector::LinSpaced(count, std::log10(low), std::log10(high)).unaryExpr([](double x) { return std::pow(10, x); });
  omega(count - 1) = high;
  omega(0) = low;
  return omega;
}

std::vector<std::string> entry_names(const DelayedRealization& system) {
  std::vector<std::string> names;
  for (const std::string& output : system.output_names) {
    for (const std::string& input : system.input_names) names.push_back(fmt::format("{}/{}", output, input));
  }
  return names;
}

std::string bode_csv(const Bode& response, const DelayedRealization& system) {
  std::string text = "omega";
  for (const std::string& name : entry_names(system)) {
    for (const char* unit : {".db", ".deg"}) text += "," + csv_cell(name + unit);
  }
  for (Index i = 0; i < response.omega.size(); ++i) {
    text += "\n" + format_number(response.omega(i));
    for (Index j = 0; j < response.db.cols(); ++j)
      text += fmt::format(",{},{}", format_number(response.db(i, j)), format_number(response.degrees(i, j)));
  }
  return text + "\n";
}

class BodeCommand final : public LinearCommand {
 public:
  BodeCommand()
      : LinearCommand("bode", "The frequency response as CSV, with delays exact",
                      "bode cruise.yaml --to speed --omega 0.01:100:200") {
    takes_diagram();
    writes_csv();
    takes_ends();
    takes_linearizing();
    options.push_back({"--break", "Give L, of the loop opened at this output port", &signal_, "SIGNAL"});
    options.push_back({"--omega", "In rad/s: a list, or a range by logarithm (a grid that resolves every peak)",
                       &omega_, "A,B,C|LOW:HIGH:COUNT"});
    options.push_back(plot_.option("Plot gain and phase there too"));
  }

  void act() override {
    const Model compiled = model();
    plot_.prepare({output_}, compiled.files());
    const RealizeOptions asked = realizing();
    if (!signal_.empty() && !(asked.from.empty() && asked.to.empty())) {
      throw InvalidInput("give --break, or --from and --to, not both");
    }
    const DelayedRealization system =
        signal_.empty() ? realize_with_delays(compiled, asked) : open_loop(compiled, signal_, asked);
    warn(system.warnings);
    if (system.inputs() == 0)
      throw InvalidInput("the diagram has no input or source block to respond to", {}, "add inputs: [u]");
    const Bode response = omega_.empty() ? bode(system) : bode(system, read_frequencies(omega_));
    warn(response.warnings);
    if (plot_.wanted()) plot_.write(plot(response, entry_names(system)));
    print(bode_csv(response, system), compiled.files());
  }

 private:
  std::string omega_, signal_;
  PlotFile plot_;
};

}  // namespace

std::unique_ptr<Command> bode_command() { return std::make_unique<BodeCommand>(); }

}  // namespace wellposed::cli
