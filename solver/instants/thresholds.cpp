#include "thresholds.hpp"

namespace wellposed {
namespace {

// Where the equations deny a crossing, it was an error of integration. The margin grows by this until it covers those.
constexpr double growth_of_margins = 16;

}  // namespace

Thresholds::Thresholds(Workspace& workspace)
    : workspace_(workspace),
      state_(workspace.state),
      switches_(workspace.program.switches),
      along_(workspace.sliding.along),
      contacts_(switches_.size()) {}

// Also reads the guards into `values_`.
void Thresholds::measure_tolerances(bool with_drift) {
  const Tape& guards = workspace_.program.guards;
  values_.resize(state_.modes.size() * switches_.size());
  along_.load_point(true);
  // A slide drifts by the rounding of what pushes from its sides, and under fixed steps by what a step would chatter.
  const RunSettings& settings = workspace_.settings;
  const bool is_fixed_step = settings.solver == Solver::rk4 || settings.solver == Solver::euler;
  for (std::size_t k = 0; with_drift && k < state_.modes.slides.size(); ++k) {
    const auto jump = workspace_.sliding.jump(k);
    for (Index i = 0; i < jump.size(); ++i) {
      along_.state(i).error[0] +=
          std::abs(jump(i)) * (is_fixed_step ? settings.step / 100 : rounding_share * settings.span());
    }
  }
  for (std::size_t set = 0; set < state_.modes.size(); ++set) {
    along_.take(state_.modes[set]);
    along_.expand(guards, 0);
    for (std::size_t i = 0; i < switches_.size(); ++i) {
      const Series& guard = along_.result(guards, i);
      values_[set * switches_.size() + i] = guard.value[0];
      contacts_[i].tolerance =
          std::max(set == 0 ? 0 : contacts_[i].tolerance, std::isfinite(guard.error[0]) ? guard.error[0] : 0);
    }
  }
  along_.load_point();
}

void Thresholds::put_on_threshold(std::size_t index, double residual) {
  const std::optional<Term>& lone = switches_[index].lone_state;
  if (!lone) return;
  const Slot slot = workspace_.program.layout[Expr(*switches_[index].guard.graph(), lone->node)];
  double& x = state_.slots[slot];
  // Two guards may put the same state right.
  if (x != along_.state(slot - first_state_slot).value[0]) return;
  const double shift = -residual / lone->weight;
  x = std::abs(x + shift) <= rounding_share * std::abs(shift) ? 0 : x + shift;
  state_.travel[slot - first_state_slot] = 0;
}

void Thresholds::arrive() {
  const std::size_t count = switches_.size();
  along_.load_unmarked();
  has_crossed_ = std::ranges::any_of(state_.watches, [](const Watch& watch) { return watch.end != Watch::End::none; });
  if (workspace_.slides()) workspace_.sliding.project(state_.modes);
  if (has_crossed_) measure_tolerances();
  for (std::size_t i = 0; i < count; ++i) {
    Contact& contact = contacts_[i] = {.tolerance = contacts_[i].tolerance};
    for (std::size_t k = i; k < state_.modes.size() * count; k += count) {
      const Watch& watch = state_.watches[k];
      double& reach = state_.accumulation.swings[i].reach;
      reach = std::max(reach, watch.reach);
      contact.rounding = std::max(contact.rounding, watch.margin);
      if (watch.reach <= watch.margin) contact.margin = std::max(contact.margin, watch.margin);
      if (watch.end == Watch::End::none) continue;
      if (crossed_.empty() || crossed_.back() != i) crossed_.push_back(i);
      // One that is farther out has jumped there, or has used up its tolerance.
      const double residual = switches_[i].residual(values_[k]);
      contact.margin = std::abs(residual) <= contact.tolerance ? std::max(contact.margin, std::abs(residual)) : 0;
      if (!(std::abs(residual) <= contact.tolerance)) break;
      contact.end = watch.end;
      put_on_threshold(i, residual);
    }
  }
  if (!has_crossed_) return;
  along_.load_point();
  workspace_.update();
}

bool Thresholds::block_flow() {
  along_.load_unmarked();
  measure_tolerances();
  bool any = false;
  for (std::size_t k = 0; k < values_.size(); ++k) {
    const std::size_t i = k % switches_.size();
    Watch& watch = state_.watches[k];
    const bool has_been_away = std::max(watch.reach, state_.accumulation.swings[i].reach) > watch.margin;
    if (!has_been_away || !(std::abs(switches_[i].residual(values_[k])) <= contacts_[i].tolerance)) continue;
    watch.end = Watch::End::blocked;
    any = true;
  }
  return any;
}

void Thresholds::count_landing(std::size_t index, double slope) {
  const Contact& contact = contacts_[index];
  if (contact.end != Watch::End::none)
    state_.accumulation.swings[index].land(workspace_.time(), slope, contact.tolerance, 100 * contact.rounding);
}

void Thresholds::depart(std::span<const char> landed, std::span<const char> on_surface) {
  const Tape& guards = workspace_.program.guards;
  if (workspace_.slides()) measure_tolerances(true);
  state_.watches.clear();
  for (std::size_t set = 0; set < state_.modes.size(); ++set) {
    along_.take(state_.modes[set]);
    along_.expand(guards, 0);
    for (std::size_t i = 0; i < switches_.size(); ++i) {
      const Contact& contact = contacts_[i];
      const Series& guard = along_.result(guards, i);
      const double mode = state_.modes[set][i];
      const auto [low, high] = std::isnan(mode) ? std::pair(mode, mode) : switches_[i].region(mode);
      double margin = 0;
      if (under(i, guard)) {
        const double residual = std::abs(switches_[i].residual(guard.value[0]));
        const bool denied = contact.end != Watch::End::none && landed[i] == 0;
        margin = landed[i] != 0 ? residual : std::max(residual, contact.margin);
        if (denied) margin = std::min(growth_of_margins * margin, contact.tolerance);
        if (on_surface[i] != 0) margin = contact.tolerance;
      }
      margin = std::max(margin, std::isfinite(guard.error[0]) ? 2 * guard.error[0] : 0);
      state_.watches.push_back(
          {low, high, margin, switches_[i].guard.uses(role_time | role_delayed), on_surface[i] != 0 ? margin : 0});
    }
  }
  watch_slides_and_turns();
  for (Contact& contact : contacts_) contact = {};
  has_crossed_ = false;
  crossed_.clear();
  std::ranges::fill(state_.travel, 0);
}

void Thresholds::watch_slides_and_turns() {
  const Tape& turns = workspace_.program.turns;
  const std::size_t first = state_.watches.size();
  const std::size_t pushes = 2 * state_.modes.slides.size();
  if (pushes + turns.results.size() == 0) return;
  values_.resize(first + pushes + turns.results.size());
  workspace_.prepare_flow();
  workspace_.read_watched(values_.data());
  for (std::size_t k = 0; k < pushes; ++k) {
    const double rounding = 100 * rounding_share * std::abs(workspace_.sliding.attraction(k / 2));
    state_.watches.push_back({0, HUGE_VAL, std::fmax(rounding, -growth_of_margins * values_[first + k]), true});
  }
  state_.watches.resize(values_.size(), {.timed = true});
  for (std::size_t set = 0; set < state_.modes.size(); ++set) {
    along_.take(state_.modes[set]);
    along_.expand(turns, 0);
    for (std::size_t k = 0; k < turns.results.size(); ++k) {
      const double rounding = along_.result(turns, k).error[0];
      state_.watches[first + pushes + k].margin += std::isfinite(rounding) ? 2 * rounding : 0;
    }
  }
  for (std::size_t k = first + pushes; k < values_.size(); ++k) {
    Watch& watch = state_.watches[k];
    if (std::isnan(values_[k])) watch.low = watch.high = NAN;
    if (values_[k] > watch.margin / 2) watch.high = HUGE_VAL;
    if (values_[k] < -watch.margin / 2) watch.low = -HUGE_VAL;
  }
}

}  // namespace wellposed
