#include "events.hpp"

#include <fmt/core.h>

#include <utility>

namespace wellposed {
namespace {

constexpr double guard_rounding = 8 * 0x1p-52;  // of the size of its terms

bool is_on_threshold(double mode) { return std::fmod(mode, 2) == 0; }
bool same_mode(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

Events::Events(Workspace& workspace)
    : sides(workspace.program.switches.size()),
      workspace_(workspace),
      switches_(workspace.program.switches),
      located_(std::ranges::count_if(switches_, &Switch::is_located)),
      idle_(sides.empty() && workspace.equations.triggers.empty() && workspace.equations.memories.empty()),
      guards_(2 * sides.size()),
      rates_(sides.size()),
      values_(std::max(sides.size(), workspace.program.trigger_values.results.size())),
      was_true_(workspace.equations.triggers.size()),
      rested_(sides.size()),
      first_value_(1),
      accumulation_(workspace.settings) {
  for (const Trigger& trigger : workspace.equations.triggers)
    first_value_.push_back(first_value_.back() + trigger.assignments.size());
}

void Events::read_guards(double* out, Changed changed) {
  workspace_.evaluate(workspace_.program.guards, out, changed);
  double* const rounding = out + sides.size();
  for (std::size_t i = 0; i < sides.size(); ++i)
    rounding[i] = std::isfinite(rounding[i]) ? guard_rounding * rounding[i] : 0;
  if (changed != Changed::continuous) return;
  for (const Sliding::Slide& slide : workspace_.sliding.slides()) {
    for (const Member& member : slide.surface) {
      out[member.index] = slide.weight;
      rounding[member.index] = 1e-13;
    }
  }
}

std::pair<double, double> Events::region(std::size_t index) {
  if (workspace_.sliding.find(index) != nullptr) return {0, 1};
  const double mode = workspace_.modes()[index];
  return std::isnan(mode) ? std::pair(mode, mode) : switches_[index].region(mode);
}

void Events::measure() {
  workspace_.update();
  read_guards(guards_.data(), Changed::held);
  workspace_.evaluate(workspace_.program.guard_rates, rates_.data());
}

// How far the argument lies outside the region of its mode.
double Events::excess(std::size_t index) {
  const auto [low, high] = switches_[index].region(workspace_.modes()[index]);
  const double outside = std::max(low - guards_[index], guards_[index] - high);
  return outside > 0 && std::isfinite(outside) ? outside : 0;
}

// The mode of the threshold that the argument is on, as far as rounding and the search can tell.
std::optional<double> Events::threshold_under(std::size_t index) const {
  const double k = switches_[index].nearest(guards_[index]);
  const double blur =
      std::isfinite(rates_[index]) ? std::abs(rates_[index]) * workspace_.settings.resolution(workspace_.time()) : 0;
  const double distance = std::abs(guards_[index] - switches_[index].threshold(k));
  return distance <= sides[index].slack + guards_[sides.size() + index] + blur ? std::optional(2 * k) : std::nullopt;
}

void Events::arrive() {
  measure();
  const RunSettings& settings = workspace_.settings;
  for (std::size_t i = 0; i < located_; ++i) {
    Side& side = sides[i];
    const double wiggle = 100 * (settings.atol + settings.rtol * guards_[sides.size() + i] / guard_rounding);
    const double blur = 4 * std::abs(rates_[i]) * settings.resolution(workspace_.time());
    // An argument that is much farther past its threshold than the search leaves it has jumped there.
    const bool jumped =
        side.crossed != 0 && workspace_.sliding.find(i) == nullptr && excess(i) > side.slack + wiggle + blur;
    // Where the rate denies the crossing, it was a wiggle of the dense output: the slack grows until it covers those.
    const bool denied = side.crossed * rates_[i] < 0;
    side.slack = jumped ? 0 : excess(i) * (denied ? 8 : 1);
    side.on_arrival = guards_[i];
  }
  workspace_.assign(workspace_.program.memories);
}

// Sets `surface_` to the switch `index`, which is on the threshold of mode `on`, and the parallel ones that have a
// threshold in the same place.
void Events::gather_surface(std::size_t index, double on) {
  const Switch& first = switches_[index];
  const double drift = guards_[index] - first.threshold(on / 2);
  const double* const rounding = guards_.data() + sides.size();
  surface_.assign(1, {index, on, 1});
  for (std::size_t j = first.next_parallel; j != index; j = switches_[j].next_parallel) {
    const Switch& other = switches_[j];
    const double ratio = other.scale / first.scale;
    const double there = guards_[j] - ratio * drift;
    const double k = other.nearest(there);
    if (!(std::abs(there - other.threshold(k)) <= rounding[j] + std::abs(ratio) * rounding[index])) continue;
    if (workspace_.sliding.find(j) != nullptr && workspace_.sliding.find(j) != workspace_.sliding.find(index)) continue;
    surface_.push_back({j, other.is_located ? 2 * k : 0, ratio < 0 ? -1.0 : 1.0});
    sides[j].slack = std::max(sides[j].slack, std::abs(guards_[j] - other.threshold(k)));
  }
}

void Events::note_actor(std::uint32_t origin) {
  acted_ = true;
  actor_ = origin;
}

// Puts all of `surface_` on the side -1 or +1, or on the surface itself for 0.
void Events::take_side(double side) {
  for (const Member& member : surface_) {
    if (member.index >= located_) continue;
    workspace_.modes()[member.index] = member.on + member.direction * side;
    sides[member.index].moves = sides[surface_[0].index].moves;
  }
  note_actor(switches_[surface_[0].index].origin);
}

// The rate across `surface_` if it took that side.
double Events::rate_on_side(double side) {
  const std::span<double> modes = workspace_.modes();
  saved_modes_.clear();
  for (const Member& member : surface_) {
    saved_modes_.push_back(std::exchange(modes[member.index], member.on + member.direction * side));
  }
  workspace_.update();
  workspace_.evaluate(workspace_.program.guard_rates, values_.data());
  for (std::size_t k = 0; k < surface_.size(); ++k) modes[surface_[k].index] = saved_modes_[k];
  workspace_.update();
  return values_[surface_[0].index];
}

bool Events::move_by_value() {
  measure();
  bool moved = false;
  for (std::size_t i = 0; i < located_; ++i) {
    double& mode = workspace_.modes()[i];
    const std::optional<double> on = threshold_under(i);
    // It stays on its threshold for this instant, though the rate that put it there may change.
    if (on) sides[i].slack = std::max(sides[i].slack, std::abs(guards_[i] - switches_[i].threshold(*on / 2)));
    const double wanted = on ? (std::abs(mode - *on) <= 1 ? mode : *on) : switches_[i].mode_at(guards_[i]);
    if (same_mode(mode, wanted)) continue;
    mode = wanted;
    note_actor(switches_[i].origin);
    if (workspace_.sliding.find(i) != nullptr) workspace_.sliding.stop(i);
    moved = true;
  }
  return moved;
}

// For a switch on its threshold whose argument stands still. It takes the threshold's own mode if it has just been put
// there; one that merely stopped there keeps its side.
bool Events::come_to_rest(std::size_t index, double on) {
  const Side& side = sides[index];
  const bool exactly = guards_[index] == switches_[index].threshold(on / 2);
  const bool has_jumped_here = guards_[index] != side.on_arrival && (exactly || excess(index) > 0);
  const bool put_there = side.moves > 0 ? exactly && fired_ : side.crossed != 0 || has_jumped_here;
  if (workspace_.modes()[index] == on || !put_there) return false;
  gather_surface(index, on);
  if (rate_on_side(0) != 0) return false;
  take_side(0);
  return true;
}

// A switch on its threshold takes the side that its argument is heading for. It passes through the threshold's own
// mode, and visits the far side once, so that triggers and memories see both. If it is then sent back, and back again,
// both sides push toward the surface: it slides.
bool Events::move(std::size_t index, double on, bool may_slide) {
  Side& side = sides[index];
  const double mode = workspace_.modes()[index];
  double rate = rates_[index];
  if (std::isnan(rate) || (rate == 0 && mode == on && side.moves == 0 && rested_[index])) rate = side.crossed;
  if (rate == 0) return come_to_rest(index, on);
  const double heading = rate > 0 ? 1 : -1;
  if (mode == on + heading || (side.moves > 0 && !may_slide)) return false;
  gather_surface(index, on);
  if (side.moves == 0 && mode != on) {
    take_side(0);
    return true;
  }
  // A side that merely stands still is a place to stay, unless other switches keep sending this one back.
  const double reply = side.moves++ > 0 ? rate_on_side(heading) * heading : 1;
  const bool slides = reply < 0 || (reply == 0 && side.moves > 3);
  take_side(slides ? 0 : heading);
  if (slides) workspace_.sliding.start(surface_);
  return true;
}

bool Events::move_by_direction(bool may_slide) {
  bool moved = false;
  for (std::size_t i = 0; i < located_; ++i) {
    const std::optional<double> on = threshold_under(i);
    const bool turning = sides[i].moves > 0;
    if (!on || workspace_.sliding.find(i) != nullptr || (moved && turning)) continue;
    if (!move(i, *on, may_slide)) continue;
    // A move changes the rates of later switches. Only first moves, and only among very many, share one measurement.
    if (turning || located_ <= 100) return true;
    moved = true;
  }
  return moved;
}

// A threshold that jumps can join a surface on which the run slides, or leave it.
bool Events::renew_sliding() {
  for (const Sliding::Slide& slide : workspace_.sliding.slides()) {
    const Member first = slide.surface[0];
    gather_surface(first.index, first.on);
    if (surface_ == slide.surface) continue;
    workspace_.sliding.stop(first.index);
    take_side(0);
    workspace_.sliding.start(surface_);
    return true;
  }
  return false;
}

// The slide whose weight is farthest outside [0, 1] ends on that side.
bool Events::leave_sliding() {
  if (workspace_.sliding.empty()) return false;
  const auto outside = [](const Sliding::Slide& slide) { return std::max(-slide.weight, slide.weight - 1); };
  const Sliding::Slide& worst = *std::ranges::max_element(workspace_.sliding.slides(), {}, outside);
  if (!(outside(worst) > 0)) return false;
  surface_ = worst.surface;
  sides[surface_[0].index].moves = 1;
  take_side(worst.weight > 1 ? 1 : -1);
  workspace_.sliding.stop(surface_[0].index);
  return true;
}

void Events::follow(bool ahead) {
  for (std::size_t round = 0; round < 100 + 4 * sides.size(); ++round) {
    if (!move_by_value() && !(ahead && move_by_direction(false))) return;
  }
}

void Events::arm() {
  const Tape& conditions = workspace_.program.conditions;
  conditions.run(workspace_.slots.data());
  for (std::size_t i = 0; i < was_true_.size(); ++i)
    was_true_[i] = static_cast<char>(workspace_.slots[conditions.results[i]] > 0);
}

bool Events::fire() {
  were_true_ = was_true_;
  arm();
  bool fired = false;
  for (std::size_t i = 0; i < was_true_.size(); ++i) {
    const Trigger& trigger = workspace_.equations.triggers[i];
    if (std::isnan(workspace_.slots[workspace_.program.conditions.results[i]])) {
      workspace_.fail(workspace_.equations.origins[trigger.origin], "the condition of an event is not a number");
    }
    if (was_true_[i] == 0 || were_true_[i] != 0) continue;
    workspace_.evaluate(workspace_.program.trigger_values, values_.data());
    for (std::size_t k = 0; k < trigger.assignments.size(); ++k) {
      workspace_.slots[workspace_.program.layout[trigger.assignments[k].first]] = values_[first_value_[i] + k];
    }
    workspace_.require_finite_states();
    workspace_.update();
    stops_ = stops_ || trigger.stops;
    fired = fired_ = true;
    note_actor(trigger.origin);
  }
  return fired;
}

// Makes the most urgent change that is due, and tells whether there was one.
bool Events::change_something() {
  if (move_by_value()) return true;
  if (stops_) return false;
  if (fire()) return true;
  // A memory that only changes by rounding must not keep this going.
  if (workspace_.assign(workspace_.program.memories) && move_by_value()) return true;
  return renew_sliding() || leave_sliding() || move_by_direction(true);
}

// Surfaces that are the same but not parallel, as x > 1 and x^3 > 1 are, cannot be told from two that merely touch.
void Events::warn_of_unaveraged() {
  for (std::size_t i = 0; i < located_ && !warned_; ++i) {
    if (!switches_[i].jumps || workspace_.sliding.find(i) != nullptr || !threshold_under(i)) continue;
    if (!workspace_.sliding.holds_in_place(i)) continue;
    const Origin& origin = workspace_.equations.origins[switches_[i].origin];
    workspace_.statistics.warnings.push_back(
        {fmt::format("{} switches on a surface along which the run slides from t = {:.6g}, but keeps one side of it "
                     "and is not averaged",
                     origin.name, workspace_.time()),
         origin.where, "write both conditions on the same expression, such as x > 1 and floor(x)"});
    warned_ = true;
  }
}

bool Events::settle() {
  const auto fail = [&](std::string_view problem, std::string hint = {}) {
    workspace_.fail(workspace_.equations.origins[actor_], problem, std::move(hint));
  };
  const bool crossed = std::ranges::any_of(sides, [](const Side& side) { return side.crossed != 0; });
  for (std::size_t round = 0; change_something(); ++round) {
    if (round >= 1000 + 10 * sides.size()) fail("events accumulate: each brings about another");
  }
  if (stops_) return true;
  if (!workspace_.sliding.is_unique()) fail("sliding along several surfaces at once is not defined");
  if (acted_ && !workspace_.sliding.empty()) warn_of_unaveraged();
  for (std::size_t i = 0; i < located_; ++i) {
    const double kept = sides[i].crossed * rates_[i] < 0 && !acted_ ? sides[i].slack : 0;
    sides[i] = {workspace_.sliding.find(i) != nullptr ? 0 : std::max(kept, excess(i))};
    rested_[i] = is_on_threshold(workspace_.modes()[i]);
  }
  if (crossed && acted_ && accumulation_.with_event_at(workspace_.time())) {
    fail("events accumulate", "add hysteresis, or an event that brings it to rest");
  }
  acted_ = fired_ = false;
  return false;
}

}  // namespace wellposed
