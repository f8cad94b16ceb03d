// The solver `exact`.
#include "../../core/limits.hpp"
#include "../../diagrams/compile/closed_form.hpp"
#include "../../diagrams/compile/parameters.hpp"
#include "../../linear/lapack.hpp"
#include "flow.hpp"
#include "propagator.hpp"
#include "step_limits.hpp"

namespace wellposed {
namespace {

std::vector<double> usual_lengths(const Workspace& workspace) {
  std::vector<double> lengths;
  for (const Clock& clock : workspace.equations.clocks) lengths.push_back(clock.period);
  lengths.push_back(workspace.settings.interval);
  return lengths;
}

// Any length is exact, but a nonlinear loop has to be followed, and a driver such as e^(1000 (t - 5)) has to be read
// again, since it starts too small for a double. So has one of high degree.
double longest_hop(const Workspace& workspace, const ClosedForm& form) {
  const bool has_loops = !workspace.program.loop_solutions.results.empty();
  const bool may_underflow = form.growth * workspace.settings.span() > 100;
  return std::min(has_loops || form.degree > plain_degree ? workspace.settings.span() / 200 : HUGE_VAL,
                  may_underflow ? 100 / form.growth : HUGE_VAL);
}

class ExactFlow final : public Flow {
 public:
  ExactFlow(Workspace& workspace, RowBuffer& rows, const ClosedForm& form)
      : workspace_(workspace),
        settings_(workspace.settings),
        rows_(rows),
        form_(form),
        propagator_(workspace.state.propagator
                        ? *workspace.state.propagator
                        : workspace.state.propagator.emplace(form.M.toDense(), usual_lengths(workspace))),
        states_(std::ssize(workspace.states())),
        longest_(longest_hop(workspace, form)),
        in_bulk_(form.has_outputs && longest_ == HUGE_VAL),
        z_(form.M.rows()) {
    load_tape(form.drivers, workspace.slots);
    workspace.statistics.solver = Solver::exact;
  }

  void advance(double limit) override {
    t_ = workspace_.time();
    std::ranges::copy(workspace_.states(), z_.data());
    workspace_.evaluate_finite(form_.drivers, z_.data() + states_);
    const double last_row = limit - settings_.resolution(limit);
    while (rows_.next_time() < last_row) {
      move_to(rows_.next_time());
      if (!workspace_.may_go_on(t_)) return;
      const bool many = in_bulk_ && t_ + fewest_in_bulk * settings_.interval < limit;
      if (!many || !add_rows_in_bulk(rows_.count_before(limit))) rows_.add_next();
    }
    move_to(limit);
  }

 private:
  static constexpr double fewest_in_bulk = 8;

  void move_to(double t) { longest_ == HUGE_VAL ? propagate(t) : hop_to(t); }

  void hop_to(double t) {
    do {
      propagate(t - t_ > 1.01 * longest_ ? t_ + longest_ : t);
      workspace_.evaluate_finite(form_.drivers, z_.data() + states_);
      workspace_.follow_loops();
    } while (t_ < t);
  }

  void propagate(double t) {
    const double blur = settings_.resolution(t);
    if (t - t_ > blur) {
      ++workspace_.statistics.steps;
      before_ = z_;
      propagator_.advance(z_, t - t_, blur);
      if (!Workspace::all_finite(z_.data(), z_.size())) retrace(t);
    }
    t_ = t;
    workspace_.move_to(t, z_.data());
  }

  // The exponential can overflow though the states do not, as where an unstable mode is at rest. Shorter steps tell.
  void retrace(double t) {
    double h = (t - t_) / 2;
    for (int steps = 0; t_ < t; ++steps) {
      if (steps > 100'000 && states_ > 0) {
        workspace_.move_to(t_, before_.data());
        workspace_.fail(workspace_.equations.origin_of(workspace_.equations.continuous[0].variable),
                        "the diagram has a mode so unstable that the run cannot go on",
                        "check the signs and units of the largest gains");
      }
      const double end = std::min(t_ + h, t);
      z_ = before_;
      propagator_.advance(z_, end - t_, 0);
      if (Workspace::all_finite(z_.data(), z_.size())) {
        before_ = z_;
        t_ = end;
      } else if (h > 1e-7 * std::abs(end) && steps < 100'000) {
        h /= 2;
      } else {
        fail_to_reach(end);
      }
    }
  }

  // Blames a driver that is not finite there, or else the largest state.
  [[noreturn]] void fail_to_reach(double t) {
    workspace_.move_to(t, before_.data());
    workspace_.evaluate_finite(form_.drivers, z_.data() + states_);
    if (states_ > 0) {
      Index largest = 0;
      before_.head(states_).cwiseAbs().maxCoeff(&largest);
      workspace_.states()[largest] = HUGE_VAL;
      workspace_.require_finite_states();
    }
    workspace_.fail(workspace_.equations.origins[0], "a source is not finite");
  }

  // With Φ the transition of one row: views = [C; C Φ; ...; C Φ^(K-1)] and leap = Φ^K. K doubles while what that saves
  // in leaps outweighs the squaring.
  void prepare_bulk() {
    const Index n = z_.size();
    views_ = form_.C.toDense();
    leap_ = propagator_.over(settings_.interval);
    const double rows = std::min(static_cast<double>(rows_.left()), settings_.span() / settings_.interval);
    for (block_rows_ = 1; block_rows_ < 128 && views_.size() < (1 << 18); block_rows_ *= 2) {
      const bool pays = 3 * rows / static_cast<double>(block_rows_) >= static_cast<double>(n + views_.rows());
      if (!pays || !(leap_.norm() < 1e100)) break;
      const Matrix further = product(views_, leap_);
      views_.conservativeResize(2 * views_.rows(), n);
      views_.bottomRows(further.rows()) = further;
      leap_ = product(leap_, leap_);
    }
    starts_.resize(n, std::clamp<Index>((1 << 14) / views_.rows(), 1, 128));
  }

  // Adds up to `count` rows by one matrix product, and stays at the first row of the last block. Adds none where a
  // value is not finite, so that the rows before it come one by one.
  bool add_rows_in_bulk(Index count) {
    if (form_.C.size() == 0) return false;
    if (block_rows_ == 0) prepare_bulk();
    workspace_.evaluate_finite(form_.drivers, z_.data() + states_);
    const Index width = form_.C.rows();
    const Index blocks = std::min((count + block_rows_ - 1) / block_rows_, starts_.cols());
    const Index taken = std::min(count, blocks * block_rows_);
    const Index height = std::min(count, block_rows_) * width;
    before_ = z_;
    for (Index k = 0; k < blocks; ++k) {
      if (k > 0) propagator_.apply(leap_, z_);
      starts_.col(k) = z_;
    }
    Eigen::Map<Matrix> values(rows_.room_for(blocks * block_rows_), height, blocks);
    multiply(views_.topRows(height), starts_.leftCols(blocks), values);
    Index moved = (blocks - 1) * block_rows_;
    if (taken < count) {
      propagator_.apply(leap_, z_);
      moved += block_rows_;
    }
    in_bulk_ = std::isfinite(values.sum() + z_.sum());
    if (!in_bulk_) {
      z_ = before_;
      return false;
    }
    t_ = rows_.time_ahead(moved);
    workspace_.statistics.steps += blocks;
    rows_.commit(taken);
    return true;
  }

  Workspace& workspace_;
  const RunSettings& settings_;
  RowBuffer& rows_;
  ClosedForm form_;
  Propagator& propagator_;
  Index states_;
  double longest_;
  bool in_bulk_;  // whether rows may come by `add_rows_in_bulk`
  double t_ = 0;
  Vector z_, before_;
  Index block_rows_ = 0;
  Matrix views_, leap_, starts_;
};

}  // namespace

std::unique_ptr<Flow> make_exact_flow(Workspace& workspace, RowBuffer& rows) {
  const ClosedForm form = closed_form_of(workspace.program, workspace.slots);
  if (form.obstacle) throw InvalidInput({*form.obstacle});
  limits::require_dense(form.M.rows(), form.M.cols(), "the exponential for the solver exact");
  return std::make_unique<ExactFlow>(workspace, rows, form);
}

bool exact_is_best(const Program& program, const RunSettings& settings) {
  constexpr Index always = 300;
  if (!program.closed_form) return false;
  const ClosedForm& form = *program.closed_form;
  if (form.obstacle || form.M.rows() > most_states_for_closed_form || form.degree > plain_degree) return false;
  if (form.M.rows() <= always) return true;
  // Both in the time of one scalar multiplication; dense products run some ten times as fast.
  const auto n = static_cast<double>(form.M.rows());
  const Vector row_sums = form.at(values_as_compiled(*program.equations)).M.cwiseAbs() * Vector::Ones(form.M.cols());
  const double instants = settings.scheduled(program);
  const double exact = 2 * n * n * n + n * n * (instants + settings.span() / settings.interval / 16);
  const double steps = 3 * settings.span() * row_sums.maxCoeff() + 2 * instants;
  return exact < steps * 6 * (static_cast<double>(form.M.nonZeros()) + 10 * n);
}

}  // namespace wellposed
