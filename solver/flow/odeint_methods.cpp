// Odeint's steppers. This is the one file that instantiates them.
#include <boost/numeric/odeint/stepper/bulirsch_stoer_dense_out.hpp>
#include <boost/numeric/odeint/stepper/euler.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

#include "method.hpp"

namespace wellposed {
namespace {

namespace odeint = boost::numeric::odeint;

class Dopri5 final : public AdaptiveMethod {
 public:
  explicit Dopri5(Workspace& workspace) : AdaptiveMethod(workspace, 5), f0_(workspace.states().size()), f1_(f0_) {}

 private:
  // The last derivative of a step is the first of the next, except across an instant.
  void prepare() override { restarted_ ? system()(x0_, f0_, t0_) : f0_.swap(f1_); }
  void attempt(double h) override { stepper_.do_step(system(), x0_, f0_, t0_, x1_, f1_, h, error_); }
  void interpolate(double t, States& x) override { stepper_.calc_state(t, x, x0_, f0_, t0_, x1_, f1_, t1_); }

  odeint::runge_kutta_dopri5<States> stepper_;
  States f0_, f1_;
};

// Fehlberg's own estimate is 0 wherever the derivative depends on time or on a clock alone, so the step is also
// compared with two halves. It has no dense output: a shorter step from the same start serves as one.
class Rk78 final : public AdaptiveMethod {
 public:
  explicit Rk78(Workspace& workspace) : AdaptiveMethod(workspace, 8), f0_(workspace.states().size()), halves_(f0_) {}

 private:
  void prepare() override { system()(x0_, f0_, t0_); }
  void attempt(double h) override {
    stepper_.do_step(system(), x0_, f0_, t0_, x1_, h, error_);
    interpolate(t0_ + h / 2, halves_);
    stepper_.do_step(system(), halves_, t0_ + h / 2, h / 2);
    for (std::size_t i = 0; i < x1_.size(); ++i) error_[i] = std::abs(error_[i]) + std::abs(x1_[i] - halves_[i]);
  }
  void interpolate(double t, States& x) override { stepper_.do_step(system(), x0_, f0_, t0_, x, t - t0_); }

  odeint::runge_kutta_fehlberg78<States> stepper_;
  States f0_, halves_;
};

// It chooses its own steps and orders. Where it fails, as it does near a value that is not finite, Dopri5 takes that
// step, and so finds the cause if there is one.
class BulirschStoer final : public Method {
 public:
  explicit BulirschStoer(Workspace& workspace)
      : Method(workspace),
        fresh_(workspace.settings.atol, workspace.settings.rtol, 1, 0, 0, true),
        stepper_(fresh_),
        reserve_(workspace) {}

  void step(double limit) override {
    move_on();
    if (proposal_ == 0) proposal_ = 1e-6 * workspace_.settings.span();
    // The order that it has learnt is not in the state of a run, so it is learnt again after each instant.
    if (std::exchange(restarted_, false)) stepper_ = fresh_;
    in_reserve_ = !try_own_step(limit);
    if (!in_reserve_) return;
    reserve_.restart(t0_, x0_);
    reserve_.step(limit);
    t1_ = reserve_.to();
    std::copy_n(reserve_.at(t1_), x1_.size(), x1_.begin());
  }

 private:
  bool try_own_step(double limit) {
    // Its time counts from the start of the step, which keeps Odeint's comparisons of times relative.
    const auto shifted = [this](const States& x, States& dxdt, double t) { system()(x, dxdt, t0_ + t); };
    const double h = std::min(proposal_, limit - t0_);
    stepper_.initialize(x0_, 0, h);
    try {
      stepper_.do_step(shifted);
    } catch (const odeint::odeint_error&) {
      return false;
    }
    const double taken = stepper_.current_time();
    if (taken < h) ++workspace_.statistics.rejected;
    t1_ = taken >= limit - t0_ ? limit : t0_ + taken;
    x1_ = stepper_.current_state();
    proposal_ = std::max(stepper_.current_time_step(), taken < h ? 0 : proposal_);
    return (t1_ == limit || taken > 1e3 * time_resolution(t0_)) && Workspace::all_finite(x1_.data(), x1_.size());
  }

  void interpolate(double t, States& x) override {
    if (in_reserve_) {
      std::copy_n(reserve_.at(t), x.size(), x.begin());
    } else if (t - t0_ < 1e-3 * (t1_ - t0_)) {
      // Its polynomial is centred in the step, and so too coarse for what happens just after an event.
      near_start_.do_step(system(), x0_, t0_, x, t - t0_);
    } else {
      stepper_.calc_state(t - t0_, x);
    }
  }

  odeint::bulirsch_stoer_dense_out<States> fresh_, stepper_;
  odeint::runge_kutta4<States> near_start_;
  Dopri5 reserve_;
  bool in_reserve_ = false;
};

// Steps end on the grid start + k·step, and at each instant in between.
template <class OdeintStepper>
class OnGrid final : public Method {
 public:
  explicit OnGrid(Workspace& workspace) : Method(workspace), grid_(workspace.settings.start, workspace.settings.step) {
    proposal_ = workspace.settings.step;
  }

  void step(double limit) override {
    const RunSettings& settings = workspace_.settings;
    move_on();
    proposal_ = settings.step;
    const double now = workspace_.origin + t0_;
    t1_ = grid_[grid_.count_before(now + std::max(settings.resolution(now), 1e-9 * settings.step))] - workspace_.origin;
    if (t1_ >= limit - settings.resolution(workspace_.origin + limit)) t1_ = limit;
    interpolate(t1_, x1_);
    // The equations may end at a threshold, which only shorter steps can reach.
    while (!Workspace::all_finite(x1_.data(), x1_.size()) && !workspace_.program.switches.empty() &&
           t1_ - t0_ > 1e-12 * settings.step + settings.resolution(now)) {
      interpolate(t1_ = (t0_ + t1_) / 2, x1_);
    }
    if (Workspace::all_finite(x1_.data(), x1_.size())) return;
    workspace_.strict = true;
    interpolate(t1_, x1_);
    workspace_.move_to(workspace_.origin + t1_, x1_.data());
    workspace_.require_finite_states();
  }

 private:
  void interpolate(double t, States& x) override { stepper_.do_step(system(), x0_, t0_, x, t - t0_); }

  OdeintStepper stepper_;
  TimeGrid grid_;
};

// Without states there is only time to pass.
class Stateless final : public Method {
 public:
  explicit Stateless(Workspace& workspace) : Method(workspace) { proposal_ = HUGE_VAL; }
  void step(double limit) override {
    proposal_ = HUGE_VAL;
    t0_ = std::exchange(t1_, limit);
  }

 private:
  void interpolate(double /*t*/, States& /*x*/) override {}
};

}  // namespace

std::unique_ptr<Method> make_method(Solver solver, Workspace& workspace) {
  if (workspace.states().empty()) return std::make_unique<Stateless>(workspace);
  switch (solver) {
    case Solver::rk78: return std::make_unique<Rk78>(workspace);
    case Solver::bulirsch_stoer: return std::make_unique<BulirschStoer>(workspace);
    case Solver::rk4: return std::make_unique<OnGrid<odeint::runge_kutta4<States>>>(workspace);
    case Solver::euler: return std::make_unique<OnGrid<odeint::euler<States>>>(workspace);
    case Solver::stiff: return make_stiff_method(workspace);
    default: return std::make_unique<Dopri5>(workspace);
  }
}

}  // namespace wellposed
