#include "crossings.hpp"

#include <numbers>
#include <utility>

namespace wellposed {
namespace {

constexpr int most_blind_windows = 1000;  // in one step
constexpr double well_inside = 100;       // margins

double time_in_window(double a, double b, std::size_t point) {
  return point == 4 ? b : a + (b - a) * static_cast<double>(point) / 4;
}

}  // namespace

CrossingSearch::CrossingSearch(Workspace& workspace)
    : workspace_(workspace), watches_(workspace.state.watches), window_(workspace.state.steps.window) {}

void CrossingSearch::read(double t, Reading& reading) {
  reading.resize(watches_.size());
  workspace_.move_to(workspace_.origin + t, method_->at(t));
  workspace_.read_watched(reading.data());
}

// For a point that the run passes.
void CrossingSearch::note_reach(const Reading& reading) {
  for (std::size_t i = 0; i < watches_.size(); ++i) watches_[i].reach = std::max(watches_[i].reach, room(i, reading));
}

// The audit. A margin was set at the last instant, and near a pole it may have been huge. So where a guard uses it,
// it is cut to what this point allows: the tolerance if the guard is outside its region, and the rounding if it
// merely comes back to its threshold.
void CrossingSearch::audit(const Reading& reading) {
  const Program& program = workspace_.program;
  const ModeSets& sets = workspace_.state.modes;
  const std::size_t count = program.switches.size();
  Taylor& along = workspace_.sliding.along;
  std::optional<std::pair<std::size_t, bool>> expanded;
  for (std::size_t k = 0; k < sets.size() * count; ++k) {
    Watch& watch = watches_[k];
    const double inside = room(k, reading);
    if (inside >= well_inside * watch.margin || inside < -well_inside * watch.margin) continue;
    const bool returns = watch.reach > well_inside * watch.margin;
    if (!returns && (inside >= -watch.audited || inside < -watch.margin)) continue;
    if (const std::pair wanted(k / count, returns); std::exchange(expanded, wanted) != wanted) {
      along.load_unmarked();
      along.load_point(!returns);
      along.take(sets[k / count]);
      along.expand(program.guards, 0);
    }
    watch.margin = std::fmin(watch.margin, 2 * along.result(program.guards, k % count).error[0]);
    watch.audited = std::min(-2 * inside, watch.margin);
  }
}

// The distance to the nearer end of the region; negative outside it. Turning into NaN, or back, is a crossing.
inline double CrossingSearch::room(std::size_t index, const Reading& reading) const {
  const double low = watches_[index].low;
  const double high = watches_[index].high;
  const double value = reading[index];
  if (std::isfinite(value) && !std::isnan(low)) return std::min(value - low, high - value);
  if (std::isnan(value) || std::isnan(low)) return std::isnan(value) == std::isnan(low) ? HUGE_VAL : -HUGE_VAL;
  return std::min(std::isinf(low) ? HUGE_VAL : value - low, std::isinf(high) ? HUGE_VAL : high - value);
}

// One that comes from well inside has crossed as soon as it is outside at all, or a row at that instant would miss it.
bool CrossingSearch::leaves(std::size_t index, const Reading& left, const Reading& right) const {
  const double allowed = watches_[index].margin;
  return room(index, right) < (room(index, left) > well_inside * allowed ? 0 : -allowed);
}

double CrossingSearch::negligible(std::size_t index, const Reading& reading) const {
  return std::abs(well_inside * watches_[index].margin + 1e-6 * room(index, reading) + workspace_.settings.atol);
}

// Whether the fourth difference of each value is small beside its range. No window mends one that overflows.
bool CrossingSearch::is_resolved(const Window& window) const {
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const auto g = [&](std::size_t k) { return (*window[k])[i]; };
    const auto [least, most] = std::minmax({g(0), g(1), g(2), g(3), g(4)});
    const double fourth = std::abs(g(0) - 4 * g(1) + 6 * g(2) - 4 * g(3) + g(4));
    if (std::isfinite(fourth) && fourth > 0.2 * (most - least) + negligible(i, *window[2])) return false;
  }
  return true;
}

// At even gaps a fast wave can look like a slow one. A point off their grid tells, by missing the quartic through them.
bool CrossingSearch::is_aliased(const Window& window, double a, double b) {
  constexpr double s = std::numbers::phi;  // in gaps
  read(a + (b - a) * s / 4, trial_);
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const auto g = [&](std::size_t k) { return (*window[k])[i]; };
    const auto [least, most] = std::minmax({g(0), g(1), g(2), g(3), g(4)});
    const double quartic =
        s * (s - 1) * (s - 2) * (s - 3) * (s - 4) *
        (g(0) / (24 * s) - g(1) / (6 * (s - 1)) + g(2) / (4 * (s - 2)) - g(3) / (6 * (s - 3)) + g(4) / (24 * (s - 4)));
    const double miss = std::abs(trial_[i] - quartic);
    if (std::isfinite(miss) && miss > 0.005 * (most - least) + negligible(i, *window[2])) return true;
  }
  return false;
}

bool CrossingSearch::may_hide_crossing(const Window& window, std::size_t gap) const {
  const Reading& left = *window[gap];
  const Reading& right = *window[gap + 1];
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const auto second = [&](std::size_t k) {
      return std::abs((*window[k - 1])[i] - 2 * (*window[k])[i] + (*window[k + 1])[i]);
    };
    const double bend = std::max({second(1), second(2), second(3)});
    const double allowed = watches_[i].margin;
    // A parabola would sag by bend/8, and be monotonic where it rises by more than bend/2; both are taken four times
    // over.
    const bool near = std::min(room(i, left), room(i, right)) + allowed < bend / 2;
    if (near && bend > 4 * allowed && std::isfinite(bend) && std::abs(right[i] - left[i]) < 2 * bend) return true;
  }
  return false;
}

CrossingSearch::Window CrossingSearch::read_window(double a, double b, const Reading& at_a, const Reading& at_b,
                                                   std::size_t depth) {
  if (inner_.size() <= depth) inner_.emplace_back();
  std::array<Reading, 3>& inner = inner_[depth];
  for (std::size_t k = 1; k < 4; ++k) {
    read(time_in_window(a, b, k), inner[k - 1]);
    audit(inner[k - 1]);
  }
  return {&at_a, inner.data(), &inner[1], &inner[2], &at_b};
}

std::optional<double> CrossingSearch::search(const Window& window, double a, double b, std::size_t depth) {
  constexpr std::size_t deepest = 26;
  const bool divisible = depth < deepest && b - a > 64 * resolution(b);
  for (std::size_t gap = 0; gap < 4; ++gap) {
    const Reading& left = *window[gap];
    const Reading& right = *window[gap + 1];
    const double from = time_in_window(a, b, gap);
    const double to = time_in_window(a, b, gap + 1);
    if (divisible && may_hide_crossing(window, gap)) {
      if (const auto found = search(read_window(from, to, left, right, depth + 1), from, to, depth + 1)) return found;
      continue;
    }
    for (std::size_t i = 0; i < watches_.size(); ++i) {
      if (leaves(i, left, right)) return locate(from, to, left, right);
    }
    note_reach(right);
  }
  return std::nullopt;
}

// The secant of whichever watch would cross first, by the Illinois method: an end that stays counts half as much each
// time. A bisection follows whenever three rounds fail to quarter the bracket.
double CrossingSearch::locate(double a, double b, const Reading& at_a, const Reading& at_b) {
  low_ = at_a;
  high_ = at_b;
  margins_.resize(watches_.size());
  bool timed = false;
  // One that comes from inside is found at its threshold, and any other where its margin ends.
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    timed |= watches_[i].timed && leaves(i, low_, high_);
    const bool from_inside = leaves(i, low_, high_) && room(i, low_) >= 0 && watches_[i].reach > watches_[i].margin;
    margins_[i] = from_inside ? 0 : std::max(watches_[i].margin, leaves(i, low_, high_) ? 0 : -room(i, low_));
  }
  const auto is_past = [&](std::size_t i, const Reading& reading) { return room(i, reading) + margins_[i] < 0; };
  const double least = std::max(0x1p-52 * std::max(b, timed ? std::abs(workspace_.origin + b) : 0), 1e-20 * (b - a));
  double earlier_width = HUGE_VAL;
  double high_weight = 1;  // beside that of the low end
  std::optional<bool> was_past;
  for (int round = 0; b - a > least && round < 300; ++round) {
    double secant = 1;
    bool is_finite = false;
    for (std::size_t i = 0; i < watches_.size(); ++i) {
      const double before = room(i, low_) + margins_[i];
      const double after = high_weight * (room(i, high_) + margins_[i]);
      if (!(after < 0) || !std::isfinite(before - after)) continue;
      secant = std::min(secant, before / (before - after));
      is_finite = true;
    }
    const bool slow = round % 3 == 2 && b - a > std::exchange(earlier_width, b - a) / 4;
    const double fraction = !slow && secant >= 0 && secant <= 1 && is_finite ? secant : 0.5;
    const double edge = std::min(least, (b - a) / 2);
    const double t = std::clamp(a + (b - a) * fraction, a + edge, std::max(a + edge, b - edge));
    if (t <= a || t >= b) break;
    read(t, trial_);
    bool past = false;
    for (std::size_t i = 0; i < watches_.size(); ++i) past = past || is_past(i, trial_);
    high_weight = std::exchange(was_past, past) != past ? 1 : high_weight * (past ? 2 : 0.5);
    (past ? b : a) = t;
    (past ? high_ : low_).swap(trial_);
  }
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    if (is_past(i, high_)) watches_[i].end = Watch::End::crossed;
  }
  return b;
}

std::optional<double> CrossingSearch::find(Method& method) {
  if (watches_.empty()) return std::nullopt;
  method_ = &method;
  const RunSettings& settings = workspace_.settings;
  read(method.from(), first_);
  note_reach(first_);
  int blind = 0;  // windows that were too narrow to halve, and yet resolved nothing
  for (double a = method.from(); a < method.to();) {
    const double narrowest = std::max(1e-8 * settings.span(), 64 * resolution(a));
    window_ = std::max(window_, narrowest);
    const double b = a + 1.1 * window_ >= method.to() ? method.to() : a + window_;
    read(b, last_);
    audit(last_);
    const Window window = read_window(a, b, first_, last_, 0);
    const bool resolved = is_resolved(window) && (b - a <= 2.5 * trusted_ || !is_aliased(window, a, b));
    window_ = resolved ? std::max(window_, 2 * (b - a)) : (b - a) / 2;
    if (!resolved && window_ >= narrowest) continue;
    if (const std::optional<double> found = search(window, a, b, 0)) return found;
    if (!resolved && ++blind == most_blind_windows) {
      workspace_.state.plain_steps.are_due = true;
      return b;
    }
    if (resolved) trusted_ = std::max(trusted_, b - a);
    a = b;
    first_.swap(last_);
  }
  return std::nullopt;
}

}  // namespace wellposed
