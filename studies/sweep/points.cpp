#include "points.hpp"

#include <fmt/core.h>

#include "../../equations/graph/op.hpp"
#include "../../equations/graph/split_mix.hpp"

namespace wellposed {
namespace {

bool is_drawn(const Variation& variation) {
  return std::holds_alternative<Normal>(variation.values) || std::holds_alternative<Uniform>(variation.values);
}

std::int64_t points_along(const Variation& variation) {
  if (const auto* list = std::get_if<std::vector<double>>(&variation.values)) return std::ssize(*list);
  const auto* grid = std::get_if<Grid>(&variation.values);
  return grid != nullptr ? grid->count : 1;
}

void check_variation(const Variation& variation) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw InvalidInput(fmt::format("the values for '{}' {}", variation.name, what));
  };
  require(points_along(variation) >= 1, "must be at least one");
  if (const auto* list = std::get_if<std::vector<double>>(&variation.values)) {
    for (const double value : *list) require(std::isfinite(value), "must be finite");
  } else if (const auto* grid = std::get_if<Grid>(&variation.values)) {
    require(std::isfinite(grid->high - grid->low), "must be finite");
    require(grid->count > 1 || grid->low == grid->high, "must be at least two, to hold both ends");
  } else if (const auto* normal = std::get_if<Normal>(&variation.values)) {
    require(std::isfinite(std::abs(normal->mean) + 40 * normal->std), "must be finite");
    require(normal->std >= 0, "need a standard deviation of 0 or more");
  } else {
    const auto& uniform = std::get<Uniform>(variation.values);
    require(std::isfinite(uniform.high - uniform.low), "must be finite");
    require(uniform.low <= uniform.high, "need the lower bound first");
  }
}

// As a user would write it: between ends that are short decimals, a ratio of whole numbers, rounded once.
double grid_point(const Grid& grid, std::int64_t k) {
  if (k == 0) return grid.low;
  if (k == grid.count - 1) return grid.high;
  const auto gaps = static_cast<double>(grid.count - 1);
  const auto passed = static_cast<double>(k);
  double unit = 1;
  for (int digits = 0; digits <= 15; ++digits, unit *= 10) {
    const double low = std::round(grid.low * unit);
    const double high = std::round(grid.high * unit);
    if (low / unit == grid.low && high / unit == grid.high && (std::abs(low) + std::abs(high)) * gaps < 0x1p53) {
      return (low * (gaps - passed) + high * passed) / (gaps * unit);
    }
  }
  return grid.low + (grid.high - grid.low) * (passed / gaps);
}

}  // namespace

SweepPoints::SweepPoints(const SweepOptions& options, Warnings& warnings) : vary_(options.vary) {
  constexpr double most_runs = 1e15;
  if (vary_.empty()) throw InvalidInput("a sweep needs a parameter to vary");
  const bool draws = std::ranges::any_of(vary_, is_drawn);
  size_ = repeats_ = options.runs.value_or(draws ? 100 : 1);
  if (repeats_ < 1) throw InvalidInput(fmt::format("a sweep needs at least 1 run, not {}", repeats_));
  if (repeats_ > 1 && !draws) {
    warnings.push_back({fmt::format("nothing is drawn at random, so the {} runs at each point are alike", repeats_)});
  }
  for (const Variation& variation : vary_) {
    check_variation(variation);
    if (static_cast<double>(size_) * static_cast<double>(points_along(variation)) > most_runs) {
      throw InvalidInput(fmt::format("the sweep has more than {:g} runs", most_runs));
    }
    size_ *= points_along(variation);
    std::uint64_t stream = scrambled(options.seed);
    for (const char letter : variation.name) stream = scrambled(stream + static_cast<unsigned char>(letter));
    streams_.push_back(stream);
  }
}

std::vector<double> SweepPoints::operator[](std::int64_t run) const {
  std::vector<double> values(vary_.size());
  std::int64_t rest = run / repeats_;
  for (std::size_t i = vary_.size(); i-- > 0;) {
    const std::int64_t k = rest % points_along(vary_[i]);
    rest /= points_along(vary_[i]);
    if (const auto* list = std::get_if<std::vector<double>>(&vary_[i].values)) {
      values[i] = (*list)[k];
    } else if (const auto* grid = std::get_if<Grid>(&vary_[i].values)) {
      values[i] = grid_point(*grid, k);
    } else if (const auto* normal = std::get_if<Normal>(&vary_[i].values)) {
      const double draw = gaussian(static_cast<double>(streams_[i] >> 11U), static_cast<double>(run));
      values[i] = normal->mean + normal->std * draw;
    } else {
      const auto& uniform = std::get<Uniform>(vary_[i].values);
      const std::uint64_t bits = scrambled(scrambled(streams_[i] + static_cast<std::uint64_t>(run)));
      values[i] = uniform.low + (uniform.high - uniform.low) * (static_cast<double>(bits >> 11U) * 0x1p-53);
    }
  }
  return values;
}

}  // namespace wellposed
