#include "mode_choice.hpp"

namespace wellposed {
namespace {

// One that is not known counts as none; the search then finds the guard leaving.
double known_heading(const Series& guard, int order) {
  const double heading = guard.heading(order);
  return std::isnan(heading) ? 0 : heading;
}

}  // namespace

ModeChoice::ModeChoice(Workspace& workspace)
    : thresholds(workspace),
      workspace_(workspace),
      program_(workspace.program),
      sliding_(workspace.sliding),
      along_(workspace.sliding.along),
      sets_(workspace.state.modes),
      landed_(program_.switches.size()),
      on_surface_(landed_),
      open_(landed_),
      wanted_(landed_.size()) {
  const auto follows_a_signal = [](const State& memory) { return memory.rule.uses(roles_continuous); };
  const Equations& equations = workspace.equations;
  if (!equations.triggers.empty() || std::ranges::any_of(equations.memories, follows_a_signal))
    offset_.emplace(program_, workspace.state, 0);
}

// Walks through the switches of each set in their order, along the curve up to `order`. Where a guard is on a threshold
// and reads nothing new, `rule(index, mode, on, heading)` gives its mode.
template <class Rule>
void ModeChoice::steer(ModeSets& sets, int order, const Rule& rule) {
  any_on_threshold_ = false;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    const std::span<double> modes = sets[set];
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const Series& guard = along_.next_guard(i, order);
      const std::optional<double> on = thresholds.under(i, guard);
      const double offset = is_offset_ ? known_heading(offset_->next_guard(i, 1), 1) : 0;
      const bool is_beside = on && std::abs(modes[i] - *on) <= 1;
      double mode = modes[i];
      if (!on) {
        mode = program_.switches[i].mode_at(guard.value[0]);
      } else if (!is_beside || !sets.leads(i)) {
        const double heading = known_heading(guard, order);
        mode = guard.fresh || !is_beside ? *on + (heading != 0 ? heading : offset) : rule(i, mode, *on, heading);
      }
      const bool changed = !same_mode(std::exchange(modes[i], mode), mode);
      along_.take(i, mode, changed);
      if (is_offset_) offset_->take(i, mode, false);
      any_on_threshold_ |= on.has_value();
      if (changed) last_moved_ = i;
      if (changed && on) landed_[i] = 1;
    }
  }
  // A slide ends where its guard has jumped off the surface.
  for (std::size_t k = sets.slides.size(); k-- > 0;) {
    const Slide slide = sets.slides[k];
    if (sets[0][slide.leader] != slide.on - 1 || sets[k + 1][slide.leader] != slide.on + 1) sets.leave(k, -1);
  }
}

void ModeChoice::follow_values() {
  while (takes_plain_steps() && workspace_.slides()) sets_.leave(0, -1);
  along_.load();
  if (is_offset_) {
    for (std::size_t i = 0; i < workspace_.states().size(); ++i) {
      if (along_.state(i).fresh) offset_->state(i).value[1] = 0;
    }
    offset_->load_unmarked();
  }
  steer(sets_, 0, [](std::size_t, double mode, double, double) { return mode; });
  along_.load_unmarked();
  workspace_.update();
}

ModeChoice::Survey ModeChoice::survey(int order) {
  Survey found;
  std::ranges::fill(wanted_, 0);
  std::ranges::fill(open_, 0);
  steer(sets_, order, [&](std::size_t i, double mode, double on, double heading) {
    if (heading == 0) {
      open_[i] = 1;
      found.is_open = true;
    } else if (mode == on) {
      found.leaves = true;
    } else if (mode != on + heading && !takes_plain_steps()) {
      wanted_[i] = heading;
      found.lands |= landed_[i] == 0;
      if (landed_[i] != 0) found.reverses = std::min(i, found.reverses.value_or(i));
    }
    return mode;
  });
  return found;
}

void ModeChoice::land() {
  saved_landed_ = landed_;
  steer(sets_, 0, [&](std::size_t i, double mode, double on, double) {
    return wanted_[i] != 0 && saved_landed_[i] == 0 ? on : mode;
  });
}

void ModeChoice::leave(int order) {
  steer(sets_, order,
        [](std::size_t, double mode, double on, double heading) { return mode == on ? on + heading : mode; });
  if (!offset_) return;
  if (!is_offset_) start_offset();
  offset_->pace += order == 1 ? 1 : 0;
  for (std::size_t i = 0; i < workspace_.states().size(); ++i) {
    offset_->state(i).value[1] += along_.state(i).value[order];
    offset_->state(i).error[1] += along_.state(i).error[order];
  }
  const Tape& memories = program_.memories.tape;
  offset_->load_point();
  offset_->take(sets_[0]);
  offset_->expand(memories, 1);
  renewed_.clear();
  for (std::size_t k = 0; k < memories.results.size(); ++k) renewed_.push_back(offset_->result(memories, k));
  for (std::size_t k = 0; k < renewed_.size(); ++k) {
    offset_->memory(k).value[1] = renewed_[k].value[1];
    offset_->memory(k).error[1] = renewed_[k].error[1];
  }
  offset_->load_unmarked();
}

void ModeChoice::start_offset() {
  const std::vector<Kept>& kept = workspace_.state.kept;
  is_offset_ = offset_->memories_have_slopes = true;
  offset_->pace = 0;
  for (std::size_t i = 0; i < workspace_.states().size(); ++i) offset_->state(i) = {};
  for (std::size_t k = 0; k < kept.size(); ++k) (offset_->memory(k) = {}).value[1] = kept[k].offset;
  offset_->load_unmarked();
}

// Any side that a memory has kept counts from the start of an instant.
void ModeChoice::reset_offset() {
  is_offset_ = false;
  if (std::ranges::any_of(workspace_.state.kept, [](const Kept& each) { return each.offset != 0; })) start_offset();
}

void ModeChoice::land_arrivals() {
  arrived_in_ = sets_;
  reset_offset();
  along_.load_unmarked();
  // Only a guard on a side of its threshold can land.
  bool any = false;
  steer(sets_, 0, [&](std::size_t, double mode, double on, double) { return any |= mode != on, mode; });
  if (workspace_.slides()) sliding_.weigh(sets_);
  for (int order = 1; any && order <= sliding_.highest_order(sets_); ++order) {
    sliding_.extend(sets_, order);
    any = false;
    std::ranges::fill(wanted_, 0);
    trial_ = sets_;
    steer(trial_, order, [&](std::size_t i, double mode, double on, double heading) {
      // Where the equations have no slope, as sqrt has none at 0, the flow is believed.
      const bool is_singular = std::isnan(along_.result(program_.guards, i).heading(order));
      const Watch::End end = thresholds.end(i);
      const bool believed = end == Watch::End::blocked || (end == Watch::End::crossed && is_singular);
      if (mode != on && (mode == on - heading || believed)) wanted_[i] = 1;
      any |= mode != on && heading == 0 && wanted_[i] == 0;
      return mode;
    });
    if (std::ranges::count(wanted_, 1) == 0) continue;
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      if (wanted_[i] != 0) thresholds.count_landing(i, along_.result(program_.guards, i).value[1]);
    }
    land();
    break;
  }
  workspace_.update();
}

// The side that a guard heads for in those modes, or 0.
double ModeChoice::heading_in(ModeSets& sets, std::size_t index) {
  if (!sets.slides.empty()) sliding_.weigh_anew(sets);
  for (int order = 1; order <= sliding_.highest_order(sets); ++order) {
    sliding_.extend(sets, order);
    along_.take(sets[0]);
    along_.expand(program_.guards, order);
    const Series& guard = along_.result(program_.guards, index);
    if (guard.heading(order) != 0) return known_heading(guard, order);
  }
  return 0;
}

ModeChoice::Move ModeChoice::reverse(std::size_t index, int order) {
  const double side = wanted_[index];
  trial_ = sets_;
  steer(trial_, order, [&](std::size_t i, double mode, double on, double heading) {
    return i == index && heading == side ? on + side : mode;
  });
  const Slide slide{index, trial_[0][index] - side};
  if (heading_in(trial_, index) != -side) {
    std::swap(sets_, trial_);
    return Move::pivot;
  }
  // A surface that exists on one side of another only.
  if (sets_[0][index] != slide.on - side || trial_.size() != sets_.size()) return Move::undecided;
  if (side < 0) std::swap(sets_, trial_);
  sets_.add(slide, trial_);
  return Move::pivot;
}

// A slide lasts while both sides push toward its surface. The weights tell, unless one is about to leave [0, 1].
ModeChoice::Move ModeChoice::end_a_slide() {
  constexpr double edge = 1e-6;
  sliding_.weigh_anew(sets_);
  for (std::size_t k = 0; k < sets_.slides.size(); ++k) {
    const Slide slide = sets_.slides[k];
    const double weight = sliding_.weight(k);
    const bool attracts = sliding_.attraction(k) > 0;
    if (slide.order == 1 && attracts && weight > edge && weight < 1 - edge) continue;
    const auto heading_from = [&](double side) {
      trial_ = sets_;
      trial_.leave(k, side);
      return heading_in(trial_, slide.leader);
    };
    const double below = heading_from(-1);
    const double above = heading_from(1);
    if (below < 0 && above > 0) return Move::ambiguous;
    if (below > 0 && above < 0 && !attracts) return Move::undecided;
    if (below <= 0 || above >= 0 || !(weight > -edge && weight < 1 + edge)) {
      sets_.leave(k, below > 0 && (above >= 0 || weight > 1) ? 1 : -1);
      last_moved_ = slide.leader;
      landed_[slide.leader] = 1;
      return Move::pivot;
    }
    sliding_.weigh(sets_);
  }
  return Move::none;
}

// Around a surface of order 2 the guard's rate chatters too, and no average is known for a switch on that.
bool ModeChoice::chatters_beside(std::size_t slide) {
  Taylor& across = sliding_.across;
  for (Index i = 0; i < sliding_.jump(slide).size(); ++i) across.state(i).value[1] = sliding_.jump(slide)(i);
  across.take(sets_[0]);
  across.expand(program_.guards, 1);
  for (std::size_t i = 0; i < open_.size(); ++i) {
    if (open_[i] != 0 && known_heading(across.result(program_.guards, i), 1) != 0) return true;
  }
  return false;
}

// A guard that stays on its threshold while the run slides may be the same surface, written in another way. Each set
// gives it the side that it has just off the surfaces, on that set's sides.
ModeChoice::Move ModeChoice::share_surfaces(int order) {
  constexpr double error_of_normals = 1e-9;
  Taylor& across = sliding_.across;
  const Matrix& normals = sliding_.normals(sets_);
  bool changed = false;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    if (set > 0 && sets_.slides[set - 1].order == 2 && chatters_beside(set - 1)) return Move::undecided;
    for (Index i = 0; i < normals.rows(); ++i) across.state(i).value[1] = across.state(i).error[1] = 0;
    for (Index k = 0; k < normals.cols(); ++k) {
      // At unequal distances, so as not to stay on a further surface through their crossing.
      const double distance =
          (std::cmp_equal(set, k + 1) ? 1 : -1) * std::sqrt(2.0 + static_cast<double>(k)) / normals.col(k).norm();
      for (Index i = 0; i < normals.rows(); ++i) {
        across.state(i).value[1] += distance * normals(i, k);
        across.state(i).error[1] += error_of_normals * std::abs(distance * normals(i, k));
      }
    }
    const std::span<double> modes = sets_[set];
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const Series& guard = along_.next_guard(i, order);
      const double side = known_heading(across.next_guard(i, Series::highest_order), Series::highest_order);
      const std::optional<double> on = thresholds.under(i, guard);
      double mode = modes[i];
      if (!on) {
        mode = program_.switches[i].mode_at(guard.value[0]);
      } else if (!sets_.leads(i) && known_heading(guard, order) == 0 && (side != 0 || guard.fresh)) {
        mode = *on + side;
        if (side != 0) on_surface_[i] = 1;
      }
      const bool moved = !same_mode(std::exchange(modes[i], mode), mode);
      along_.take(i, mode, moved);
      across.take(i, mode, false);
      changed |= moved;
    }
  }
  return changed ? Move::pivot : Move::none;
}

// After a jump, motion passes down a chain of integrators by one order for each. It may not have reached a guard yet.
bool ModeChoice::is_motion_spreading(int order) {
  for (std::size_t i = 0; i < workspace_.states().size(); ++i) {
    const Series& x = along_.state(i);
    if (x.vanishes(1) && x.vanishes(2) && known_heading(x, order) != 0) return true;
  }
  return false;
}

// Makes the most urgent change. Guards that move sooner, by a lower coefficient, go first.
ModeChoice::Move ModeChoice::move() {
  if (!any_on_threshold_ && !workspace_.slides()) return Move::none;
  std::ranges::fill(on_surface_, 0);
  if (const Move ended = workspace_.slides() ? end_a_slide() : Move::none; ended != Move::none) return ended;
  for (const Slide& slide : sets_.slides) on_surface_[slide.leader] = 1;
  const int highest = sliding_.highest_order(sets_);
  for (int order = 1; order <= highest; ++order) {
    sliding_.extend(sets_, order);
    trial_ = sets_;
    const Survey found = survey(order);
    // The modes of a further slide were pieced together, and their values have mended them.
    if (!(trial_ == sets_)) return Move::pivot;
    if (found.lands) {
      land();
      return Move::whole;
    }
    if (found.leaves) {
      leave(order);
      return Move::whole;
    }
    if (found.reverses) return reverse(*found.reverses, order);
    if (!found.is_open) return Move::none;
  }
  if (is_motion_spreading(highest)) workspace_.state.steps.spreading_since = workspace_.time();
  return workspace_.slides() ? share_surfaces(highest) : Move::none;
}

// Reversals are taken one at a time, the first switch first, as in Murty's method for complementarity problems. The
// modes between two of them hold at no point, so no event sees them.
ModeChoice::Outcome ModeChoice::advance() {
  Move last = move();
  const bool pivots = last == Move::pivot;
  for (std::size_t left = 50 + 8 * landed_.size(); pivots && (last == Move::pivot || last == Move::whole); --left) {
    any_on_threshold_ = true;
    last = left == 0 ? Move::undecided : move();
  }
  workspace_.update();
  if (last == Move::none) return Outcome::agreed;
  return last == Move::whole ? Outcome::under_way : (last == Move::ambiguous ? Outcome::ambiguous : Outcome::undecided);
}

void ModeChoice::look_ahead(const std::function<void()>& read) {
  if (!any_on_threshold_) return read();
  saved_ = sets_;
  const std::vector<char> landed = landed_;
  for (std::size_t left = 50 + 8 * landed_.size(); left > 0 && advance() == Outcome::under_way;) --left;
  read();
  std::swap(sets_, saved_);
  landed_ = landed;
  reset_offset();
  any_on_threshold_ = true;
}

std::optional<std::size_t> ModeChoice::come_to_rest() {
  for (std::size_t i = 0; i < landed_.size() && thresholds.has_crossed(); ++i) {
    Accumulation::Swing& swing = workspace_.state.accumulation.swings[i];
    if (swing.small < Accumulation::in_a_row || thresholds.end(i) == Watch::End::none) continue;
    const double rise = sets_[0][i] - arrived_in_[0][i];
    if (std::abs(rise) != 2 || arrived_in_.size() != sets_.size() || sets_.leads(i)) continue;
    const std::size_t k = sets_.slides.size();
    trial_ = rise > 0 ? arrived_in_ : sets_;
    trial_.add({i, sets_[0][i] - rise / 2}, rise > 0 ? sets_ : arrived_in_);
    sliding_.weigh_anew(trial_);
    const bool bends_back =
        trial_.slides[k].order == 2 && sliding_.attraction(k) > 0 && sliding_.weight(k) > 0 && sliding_.weight(k) < 1;
    const bool rests = bends_back && sliding_.swing(k) <= thresholds.tolerance(i);
    if (bends_back) swing = {};  // the search sees less of a swing than there is
    if (rests) {
      sliding_.project(trial_);
      steer(sets_, 0, [&](std::size_t j, double mode, double on, double) { return j == i ? on : mode; });
    }
    workspace_.update();
    if (rests) return i;
  }
  return std::nullopt;
}

void ModeChoice::depart(bool after_reset) {
  // One that is back in its old mode has not really crossed, unless an event has sent it back.
  for (std::size_t i = 0; i < landed_.size() && !after_reset; ++i) {
    if (thresholds.end(i) != Watch::End::none && sets_[0][i] == arrived_in_[0][i]) landed_[i] = 0;
  }
  if (!workspace_.slides()) std::ranges::fill(on_surface_, 0);
  thresholds.depart(landed_, on_surface_);
  std::ranges::fill(landed_, 0);
  last_moved_.reset();
  std::vector<Kept>& kept = workspace_.state.kept;
  for (std::size_t k = 0; is_offset_ && k < kept.size(); ++k)
    kept[k].offset = offset_->memory(k).vanishes(1) ? 0 : offset_->memory(k).value[1];
  is_offset_ = false;
}

}  // namespace wellposed
