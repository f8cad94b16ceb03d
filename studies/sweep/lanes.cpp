#include "lanes.hpp"

#include "../../equations/machine/lane_kernels.hpp"
#include "../../solver/flow/step_limits.hpp"
#include "../../solver/instants/calendar.hpp"
#include "../../solver/subnormals.hpp"

namespace wellposed {
namespace {

// The coefficients of Dormand and Prince. The last stage is at the end of the step, and is the first of the next.
namespace dormand_prince {
constexpr std::size_t stages = 7;
using Weights = std::array<double, stages>;
constexpr Weights nodes{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
constexpr std::array<Weights, stages> tableau{{
    {},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
}};
constexpr Weights error{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
constexpr Weights bulge{-12715105075.0 / 11282082432,  0,
                        87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                        701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                        69997945.0 / 29380423};
}  // namespace dormand_prince

class LaneRun {
 public:
  LaneRun(const LaneJob& job, std::span<SweepRow> rows)
      : job_(job),
        program_(job.program),
        settings_(job.settings),
        rows_(rows),
        n_(program_.equations->continuous.size()),
        width_(rows.size()),
        longest_(longest_step(program_, settings_)),
        accurate_size_(settings_.least_accurate_size()),
        gauge_(program_.pulses_in_motion),
        grid_(settings_.start, settings_.interval),
        grid_rows_(settings_.rows_before_stop()),
        counts_(program_.layout.size()),
        calendar_(program_, settings_, counts_.data()),
        slots_(program_.layout.size()),
        x0_(n_),
        x1_(n_),
        estimate_(n_),
        stages_(dormand_prince::stages * n_),
        lanes_(width_, Lane{job.meters, Lookahead(program_, settings_), row_time(0)}) {}

  void run() {
    [[maybe_unused]] const FlushSubnormals scope;
    begin();
    const double same_as_stop = settings_.stop - settings_.resolution(settings_.stop);
    double t = settings_.start;
    while (t < same_as_stop) {
      settle(t);
      const double limit = calendar_.next() < same_as_stop ? calendar_.next() : settings_.stop;
      if (!flow(t, limit) || job_.stop) return;
      t = limit;
    }
    settle(t);
    run_tape(program_.output_values, Changed::held);
    for (std::size_t k = 0; k < width_; ++k) {
      if (lanes_[k].alive) add_row(k, settings_.stop);
      // A lone run gives the warning for states that stay tiny.
      if (!lanes_[k].alive || (lanes_[k].largest > 0 && lanes_[k].largest < accurate_size_)) continue;
      rows_[k].metrics = values_of(lanes_[k].meters);
      rows_[k].in_lanes = true;
    }
  }

 private:
  struct Lane {
    Meters meters;
    Lookahead lookahead;
    double next_row_time = 0;
    std::int64_t next_row = 0;
    double proposal = 0;  // the length of the next step
    double most_growth = 5;
    std::int64_t attempts = 0;
    int votes_to_leave = 0;  // reviews in a row that found it better off alone
    double largest = 0;      // of its states, until one is large beside atol
    bool alive = true;
  };

  [[nodiscard]] double row_time(std::int64_t row) const { return row < grid_rows_ ? grid_[row] : HUGE_VAL; }
  [[nodiscard]] Pack* states() { return slots_.data() + first_state_slot; }
  [[nodiscard]] Pack* stage(std::size_t j) { return stages_.data() + j * n_; }

  void run_tape(const Tape& tape, Changed first, Changed last = Changed::continuous) {
    kernels_.run(tape, slots_.data(), first, last, width_);
  }

  void assign(const Assignment& assignment) {
    run_tape(assignment.tape, Changed::held);
    assigned_.clear();
    for (const Slot result : assignment.tape.results) assigned_.push_back(slots_[result]);
    for (std::size_t i = 0; i < assigned_.size(); ++i) {
      slots_[assignment.targets[i]] = assigned_[i];
      for (std::size_t k = 0; k < width_; ++k) lanes_[k].alive &= std::isfinite(assigned_[i][k]);
    }
  }

  void begin() {
    const Equations& equations = *program_.equations;
    for (std::size_t i = 0; i < equations.parameters.size(); ++i) {
      Pack& parameter = slots_[program_.layout[equations.parameters[i].variable]];
      for (std::size_t k = 0; k < most_lanes; ++k) parameter[k] = rows_[std::min(k, width_ - 1)].parameters[i];
    }
    for (const Tape* tape : program_.tapes()) {
      for (const auto& [slot, value] : tape->constants) slots_[slot].fill(value);
      run_tape(*tape, Changed::parameters, Changed::parameters);
    }
    for (const Slot slot : program_.requirements.results) {
      for (std::size_t k = 0; k < width_; ++k) lanes_[k].alive &= std::abs(slots_[slot][k]) > 0;
    }
    tick_time_ = program_.layout[equations.tick_time];
    slots_[time_slot].fill(settings_.start);
    slots_[tick_time_].fill(settings_.start);
    for (const Schedule& schedule : equations.schedules) counters_.push_back(program_.layout[schedule.count]);
    for (const Clock& clock : equations.clocks) counters_.push_back(program_.layout[clock.due]);
    assign(program_.start);
    std::copy_n(states(), n_, x0_.data());
  }

  void settle(double t) {
    slots_[time_slot].fill(t);
    std::ranges::copy(x0_, states());
    bool due = false;
    for (const Phase phase : program_.instant) {
      switch (phase) {
        case Phase::sources:
          due = calendar_.pass(t + settings_.resolution(t), counts_.data());
          for (const Slot slot : counters_) slots_[slot].fill(counts_[slot]);
          break;
        case Phase::ticks:
          if (!due) break;
          slots_[tick_time_].fill(t);
          assign(program_.tick);
          break;
        case Phase::arrive:
        case Phase::events:
        case Phase::depart: phase_of_no_supported_feature();
      }
    }
  }

  void read(const Tape& tape, Pack* out, Changed changed) {
    run_tape(tape, changed);
    for (const Slot result : tape.results) *out++ = slots_[result];
  }

  void read_leaves(const Pulses& pulses, std::vector<Pack>& leaves, Changed changed) {
    leaves.resize(pulses.leaves.results.size());
    read(pulses.leaves, leaves.data(), changed);
  }

  static std::span<const double> lane_of(const std::vector<Pack>& packs, std::size_t k, std::vector<double>& values) {
    values.resize(packs.size());
    for (std::size_t i = 0; i < packs.size(); ++i) values[i] = packs[i][k];
    return values;
  }

  void restart_pulses() {
    read_leaves(program_.pulses_in_time, leaves0_, Changed::held);
    for (std::size_t k = 0; k < width_ && leaves0_.size() > 1; ++k)
      lanes_[k].lookahead.restart(lane_of(leaves0_, k, lane0_));
    read_leaves(program_.pulses_in_motion, leaves0_, Changed::held);
  }

  // Takes every lane from one instant to the next, and tells whether any is left.
  bool flow(double from, double limit) {
    t0_.fill(from);
    read(program_.derivatives, stage(0), Changed::held);
    restart_pulses();
    run_tape(program_.output_values, Changed::held, Changed::held);
    while (choose_steps(limit)) {
      if (job_.stop.load(std::memory_order_relaxed)) return false;
      attempt();
      if (judge_steps()) add_rows();
      kernels_.copy_where(x0_.data(), x1_.data(), accepted_, n_, width_);
      kernels_.copy_where(stage(0), stage(dormand_prince::stages - 1), accepted_, n_, width_);
      kernels_.copy_where(&t0_, &t1_, accepted_, 1, width_);
      if (!leaves0_.empty()) kernels_.copy_where(leaves0_.data(), leaves1_.data(), accepted_, leaves0_.size(), width_);
    }
    return std::ranges::any_of(lanes_, &Lane::alive);
  }

  // A lane that has arrived or left takes steps of 0. Tells whether any other is left.
  bool choose_steps(double limit) {
    const double same_as_limit = limit - settings_.resolution(limit);
    bool any = false;
    for (std::size_t k = 0; k < width_; ++k) {
      Lane& lane = lanes_[k];
      const double t = t0_[k];
      t1_[k] = t;
      if (lane.alive && t < limit) {
        if (lane.proposal == 0) {
          lane.proposal = first_step(settings_, n_, [&](std::size_t i) { return std::pair(x0_[i][k], stages_[i][k]); });
        }
        const double farthest = std::min(t + longest_, lane.lookahead.limit(t, std::min(lane.proposal, limit - t)));
        const double reach = farthest >= same_as_limit ? limit : farthest;
        cut_short_[k] = t + 1.05 * lane.proposal >= reach;  // or stretched, so that no sliver is left
        t1_[k] = cut_short_[k] ? reach : t + lane.proposal;
        lane.alive = cut_short_[k] || lane.proposal > std::max(16 * time_resolution(t), 1e-290);
        any = true;
      }
      h_[k] = lane.alive ? t1_[k] - t : 0;
    }
    return any;
  }

  void attempt() {
    using namespace dormand_prince;
    Pack ones{};
    ones.fill(1);
    for (std::size_t j = 1; j < stages; ++j) {
      kernels_.combine(&slots_[time_slot], &t0_, h_, {&nodes[j], 1}, &ones, 1, width_);
      kernels_.combine(states(), x0_.data(), h_, {tableau[j].data(), j}, stage(0), n_, width_);
      read(program_.derivatives, stage(j), Changed::continuous);
    }
    std::copy_n(states(), n_, x1_.data());
    kernels_.combine(estimate_.data(), nullptr, h_, error, stage(0), n_, width_);
    kernels_.judge(size_, factor_, estimate_.data(), x0_.data(), x1_.data(), settings_.rtol, settings_.atol, n_,
                   width_);
    if (!leaves0_.empty()) reject_leaps();
  }

  // A step that leaps over a pulse counts as a little too long.
  void reject_leaps() {
    read_leaves(program_.pulses_in_motion, leaves1_, Changed::continuous);
    std::array<bool, most_lanes> passes{};
    for (std::size_t i = 0; i < leaves0_.size(); ++i) {
      for (std::size_t k = 0; k < width_; ++k) passes[k] |= passes_middle(leaves0_[i][k], leaves1_[i][k]);
    }
    for (std::size_t k = 0; k < width_; ++k) {
      if (!passes[k] || !(size_[k] <= 1) || h_[k] <= finest_step(settings_, t0_[k])) continue;
      if (!leapt_pulse(gauge_, lane_of(leaves0_, k, lane0_), lane_of(leaves1_, k, lane1_))) continue;
      size_[k] = 2;
      factor_[k] = 0.5;
    }
  }

  // Accepts or rejects each lane's step, and tells whether a row lies within one that is accepted.
  bool judge_steps() {
    constexpr std::int64_t attempts_per_review = 64;
    bool has_rows = false;
    for (std::size_t k = 0; k < width_; ++k) {
      Lane& lane = lanes_[k];
      accepted_[k] = 0;
      rows_until_[k] = -HUGE_VAL;
      if (h_[k] == 0) continue;
      const double factor = std::isnan(size_[k]) ? 0 : 0.9 * factor_[k];
      if (size_[k] <= 1) {
        const double next = h_[k] * std::min(factor, lane.most_growth);
        lane.proposal = cut_short_[k] && factor >= 1 ? std::max(lane.proposal, next) : next;
        lane.most_growth = 5;
        accepted_[k] = 1;
        for (std::size_t i = 0; lane.largest < accurate_size_ && i < n_; ++i)
          lane.largest = std::max(lane.largest, std::abs(x1_[i][k]));
        rows_until_[k] = t1_[k] - settings_.resolution(t1_[k]);
        has_rows |= lane.next_row_time < rows_until_[k];
      } else {
        lane.proposal = h_[k] * std::max(factor, 0.1);
        lane.most_growth = 1;
      }
      if (++lane.attempts % attempts_per_review == 0) review(k);
    }
    return has_rows;
  }

  // The step times the fastest eigenvalue, roughly: the last two stages are at one time, and at nearby states.
  [[nodiscard]] double stiffness(std::size_t k) const {
    using dormand_prince::tableau;
    double slopes = 0;
    double distance = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      const auto slope = [&](std::size_t j) { return stages_[j * n_ + i][k]; };
      double apart = 0;
      for (std::size_t j = 0; j < 6; ++j) apart += (tableau[6][j] - tableau[5][j]) * slope(j);
      const double scale = std::abs(x0_[i][k]) + settings_.least_state_size();
      slopes += std::pow((slope(6) - slope(5)) / scale, 2);
      distance += std::pow(apart / scale, 2);
    }
    return std::sqrt(slopes / distance);
  }

  // A lane leaves where another solver would be done sooner, or where it would never end.
  void review(std::size_t k) {
    Lane& lane = lanes_[k];
    const double steps_left = cut_short_[k] ? 0 : (settings_.stop - t0_[k]) / lane.proposal;
    const bool may_change = settings_.solver == Solver::automatic && steps_left > 5000;
    const bool doubtful = steps_left > 1e8 || (may_change && (job_.exact_applies || stiffness(k) > 0.8));
    lane.votes_to_leave = doubtful ? lane.votes_to_leave + 1 : std::max(lane.votes_to_leave - 1, 0);
    if (lane.votes_to_leave == 4 || lane.lookahead.has_given_up()) lane.alive = false;
  }

  // From the slots, after the tape of the outputs has run.
  void add_row(std::size_t k, double t) {
    for (Meter& meter : lanes_[k].meters) {
      const double y = slots_[program_.output_values.results[meter.output()]][k];
      lanes_[k].alive &= std::isfinite(y);
      meter.add(t, y);
    }
  }

  void add_rows() {
    kernels_.combine(estimate_.data(), nullptr, h_, dormand_prince::bulge, stage(0), n_, width_);
    Pack theta{};
    for (bool more = true; more && !job_.stop.load(std::memory_order_relaxed);) {
      for (std::size_t k = 0; k < width_; ++k) {
        const double t = lanes_[k].next_row_time;
        if (!(t < rows_until_[k])) continue;
        slots_[time_slot][k] = t;
        theta[k] = std::max(t - t0_[k], 0.0) / h_[k];
      }
      kernels_.interpolate(states(), theta, h_, x0_.data(), x1_.data(), stage(0), stage(dormand_prince::stages - 1),
                           estimate_.data(), n_, width_);
      run_tape(program_.output_values, Changed::continuous);
      more = false;
      for (std::size_t k = 0; k < width_; ++k) {
        Lane& lane = lanes_[k];
        if (!(lane.next_row_time < rows_until_[k])) continue;
        add_row(k, lane.next_row_time);
        lane.next_row_time = row_time(++lane.next_row);
        more |= lane.next_row_time < rows_until_[k];
      }
    }
  }

  Pack t0_{}, t1_{}, h_{}, size_{}, factor_{}, accepted_{}, rows_until_{};
  std::array<bool, most_lanes> cut_short_{};
  const LaneKernels kernels_ = lane_kernels().front();
  const LaneJob& job_;
  const Program& program_;
  const RunSettings& settings_;
  std::span<SweepRow> rows_;
  std::size_t n_, width_;
  double longest_, accurate_size_;
  PulseGauge gauge_;
  TimeGrid grid_;
  std::int64_t grid_rows_;
  std::vector<double> counts_;  // the slots that the calendar writes
  Calendar calendar_;
  std::vector<Slot> counters_;  // which of them those are
  Slot tick_time_ = 0;
  std::vector<Pack> slots_, x0_, x1_, estimate_, stages_, assigned_;
  std::vector<Pack> leaves0_, leaves1_;  // of the pulses in motion, at both ends of a step
  std::vector<double> lane0_, lane1_;
  std::vector<Lane> lanes_;
};

}  // namespace

bool lanes_can_serve(const Program& program) {
  constexpr std::size_t most_slots = 1 << 18;  // 64 MB for each thread
  using enum Feature;
  return uses_beyond(program, {sampling, several_clocks, open_parameters}).empty() &&
         program.layout.size() <= most_slots;
}

void run_in_lanes(const LaneJob& job, std::span<SweepRow> rows) { LaneRun(job, rows).run(); }

}  // namespace wellposed
