// Blocks without an input. Each jump and corner is on a schedule, so that the solver stops there.
#include <fmt/core.h>

#include <numbers>

#include "../core/instants.hpp"
#include "block.hpp"
#include "settings.hpp"

namespace wellposed {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

// How many of `times` have passed.
Expr passed(Block& b, std::vector<double> times, double period = 0, bool from_start = false) {
  return b.equations().schedule(std::make_shared<const std::vector<double>>(std::move(times)), period, from_start);
}

void define_constant(Block& b) {
  b.by_element([](Channel& c) { return c["value"]; }, {});
}

void define_step(Block& b) {
  b.by_element([](Channel& c) { return select(passed(c.block, {c.number("time")}), c["final"], c["initial"]); }, {});
}

void define_ramp(Block& b) {
  b.by_element(
      [](Channel& c) {
        const double time = c.number("time");
        return c["initial"] + c["slope"] * (passed(c.block, {time}) * (c.block.time() - time));
      },
      {});
}

void define_sine(Block& b) {
  b.exclude("frequency", {"omega"});
  if (!b.has("frequency") && !b.has("omega"))
    b.refuse("frequency", "is missing", "give 'frequency' in Hz or 'omega' in rad/s");
  b.by_element(
      [](Channel& c) {
        const Expr omega = c.block.has("omega") ? c["omega"] : two_pi * c["frequency"];
        return c["offset"] + c["amplitude"] * apply(Op::sin, omega * c.block.time() + c["phase"]);
      },
      {});
}

void define_pulse(Block& b) {
  b.by_element(
      [&b](Channel& c) {
        const double time = c.number("time");
        const double width = c.number("width");
        const double period = b.has("period") ? c.number("period") : 0;
        if (width <= 0) b.refuse("width", "must be positive");
        if (same_instant(time, time + width)) b.refuse("width", "is lost in the rounding of 'time'");
        if (b.has("period") && width >= period) {
          b.refuse("width", "must be less than 'period'", "the width is a time, not a percentage");
        }
        return c["amplitude"] * apply(Op::mod, passed(b, {time, time + width}, period), 2);
      },
      {});
}

void define_chirp(Block& b) {
  b.by_element(
      [](Channel& c) {
        c.block.require(less(0, c["duration"]), "duration", "must be positive");
        const Expr t = c.block.time();
        const Expr cycles = c["from"] * t + (c["to"] - c["from"]) / (2 * c["duration"]) * (t * t);
        return c["amplitude"] * apply(Op::sin, two_pi * cycles);
      },
      {});
}

// FNV-1a, cut to the 53 bits that a double holds.
double seed_of(const std::string& path) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const unsigned char byte : path) hash = (hash ^ byte) * 0x100000001B3U;
  return static_cast<double>(hash >> 11U);
}

void define_noise(Block& b) {
  const Expr seed = b.has("seed") ? b.scalar("seed") : seed_of(b.path());
  b.require(apply(Op::equal, seed, apply(Op::floor, clamp(seed, 0, 0x1p53))), "seed", "must be a whole number from 0");
  b.by_element(
      [&b, seed](Channel& c) {
        b.require(less_equal(0, c["std"]), "std", "must not be negative");
        const Expr ticks = passed(b, {b.number("sample_offset")}, *b.sample_time(), true);
        const Expr draw = apply(Op::gaussian, seed, (ticks - 1) * c.width + c.index);
        return c["mean"] + c["std"] * select(ticks, draw, 0);
      },
      {});
}

Samples samples_from_file(Block& b, std::optional<double> time_scale) {
  const auto column = [](const Node& node) {
    return ColumnChoice{scalar_text(node, "a column's name or number"), node.where};
  };
  std::vector<ColumnChoice> columns;
  if (b.has("columns")) {
    for (const Node& each : list_items(b.node("columns"), "a list of columns")) columns.push_back(column(each));
  }
  const auto time_column = b.has("time_column") ? std::optional(column(b.node("time_column"))) : std::nullopt;
  const std::string sheet = b.has("sheet") ? scalar_text(b.node("sheet"), "the name of a sheet") : "";
  const DataSource source{named_path(b.node("file")), sheet, b.node("file").where};
  Samples samples = b.around().files.samples(source, time_column, columns, time_scale);
  if (samples.columns.empty()) b.refuse("file", "has no column beside its times");
  b.around().warnings.insert(b.around().warnings.end(), samples.warnings.begin(), samples.warnings.end());
  return samples;
}

Samples samples_in_place(Block& b, double time_scale) {
  b.exclude("times", {"columns", "time_column", "sheet"});
  std::vector<double> times = b.numbers("times");
  scale_times(times, time_scale);
  Samples samples{std::make_shared<const std::vector<double>>(std::move(times)), {}};
  if (!std::ranges::is_sorted(*samples.times)) b.refuse("times", "must not run backward");
  const Index count = std::ssize(*samples.times);
  const Value& given = b.value("values");
  const Matrix values = (given.is_vector() && given.rows() != count ? given.transposed() : given).matrix();
  if (values.rows() != count || values.size() == 0) {
    b.refuse("values", fmt::format("is {}, but there are {} times", given.shape(), count),
             "give one row for each time");
  }
  for (Index j = 0; j < values.cols(); ++j) {
    samples.columns.push_back(std::make_shared<const std::vector<double>>(values.col(j).begin(), values.col(j).end()));
  }
  return samples;
}

void define_table(Block& b) {
  b.exclude("file", {"times", "values"});
  const auto scale = b.has("time_scale") ? std::optional(b.number("time_scale")) : std::nullopt;
  if (scale && *scale <= 0) b.refuse("time_scale", "must be positive");
  const Samples samples = b.has("file") ? samples_from_file(b, scale) : samples_in_place(b, scale.value_or(1));
  const bool held = b.word_is("interpolation", "hold");
  const PortId y = b.add_output("y", std::ssize(samples.columns));
  b.then([&b, samples, held, y] {
    const Expr count = b.equations().schedule(samples.times);
    for (Index j = 0; j < std::ssize(samples.columns); ++j) {
      b.output(y, j, follow(samples.times, samples.columns[j], held, count, b.time()));
    }
  });
}

}  // namespace

BlockFamily source_blocks() {
  using enum Setting::Kind;
  constexpr auto required = Setting::required;
  constexpr auto optional = Setting::optional;
  return {
      "Sources",
      {{"constant", "A fixed value.", {{"value", spread, required, "the value"}}, define_constant, "value: 2", "→ y"},
       {"step",
        "`initial` before `time`, and `final` from then on.",
        {{"time", spread, "0", "of the jump"},
         {"initial", spread, "0", "the value before"},
         {"final", spread, "1", "the value after"}},
        define_step,
        "time: 1, final: 25",
        "→ y"},
       {"ramp",
        "`initial + slope*(t - time)` from `time` on.",
        {{"time", spread, "0", "of the corner"},
         {"slope", spread, "1", "per unit of time"},
         {"initial", spread, "0", "the value before"}},
        define_ramp,
        "time: 1, slope: 0.5",
        "→ y"},
       {"sine",
        "`offset + amplitude*sin(omega*t + phase)`",
        {{"frequency", spread, optional, "in Hz; give this or `omega`"},
         {"omega", spread, optional, "in rad/s"},
         {"amplitude", spread, "1", "half the swing"},
         {"phase", spread, "0", "in rad"},
         {"offset", spread, "0", "the mean"}},
        define_sine,
        "frequency: 2",
        "→ y"},
       {"pulse",
        "`amplitude` during [time, time + width), again each period, and 0 otherwise.",
        {{"width", spread, required, "a time, less than `period`"},
         {"time", spread, "0", "of the first rise"},
         {"amplitude", spread, "1", "the value while on"},
         {"period", spread, optional, "without it there is one pulse"}},
        define_pulse,
        "width: 0.5, period: 2",
        "→ y"},
       {"chirp",
        "`amplitude*sin(2*pi*(from*t + (to - from)*t^2/(2*duration)))`",
        {{"from", spread, required, "the frequency at t = 0, in Hz"},
         {"to", spread, required, "the frequency at `duration`, in Hz"},
         {"duration", spread, required, "the sweep goes on after it"},
         {"amplitude", spread, "1", "half the swing"}},
        define_chirp,
        "from: 0.1, to: 2, duration: 10",
        "→ y"},
       {"noise",
        "Gaussian draws, each held for one tick. They come from Marsaglia's polar method on SplitMix64, depend only "
        "on the seed and their number, and are the same on every platform.",
        with_sampling({{"std", spread, "1", "the standard deviation"},
                       {"mean", spread, "0", "also the value before the first tick"},
                       {"seed", value, optional, "a whole number; by default a hash of the block's path"}},
                      required),
        define_noise, "sample_time: 0.1, std: 0.2", "→ y"},
       {"table",
        "Recorded data. The ends are held, and a repeated time is a jump.",
        {{"times", value, optional, "rising"},
         {"values", value, optional, "one entry or one row for each time"},
         {"file", structure, optional, "a data file or an .xlsx workbook, in place of `times` and `values`"},
         {"columns", structure, optional, "names, or numbers from 0; by default all but the times"},
         {"time_column", structure, optional, "by default the first"},
         {"interpolation", word, "linear", "between the times", {"linear", "hold"}},
         {"time_scale", value, optional, "multiplies the times, as 0.001 does for milliseconds"},
         {"sheet", structure, optional, "of a workbook; by default the first"}},
        define_table,
        "times: [0, 1, 3], values: [0, 2, 2]",
        "→ y"}}};
}

}  // namespace wellposed
