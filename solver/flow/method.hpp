// One way of stepping the continuous states, with all modes fixed. Its time counts from the last instant, so that a
// fast transient is followed as well late in a run as at its start.
#pragma once

#include "../workspace.hpp"

namespace wellposed {

/// An adaptive step became too short to move the time.
struct StepCollapsed : ComputationFailed {
  using ComputationFailed::ComputationFailed;
};

class Method {
 public:
  explicit Method(Workspace& workspace) : workspace_(workspace), proposal_(workspace.state.steps.proposal) {}
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  /// Goes on from here, knowing nothing of the derivatives before.
  void restart(double t, std::span<const double> x);
  /// One step, which ends at `limit` at the latest. Throws ComputationFailed.
  virtual void step(double limit) = 0;
  /// The states at a time within the last step, valid until the next call.
  [[nodiscard]] const double* at(double t);

  [[nodiscard]] double from() const { return t0_; }
  [[nodiscard]] double to() const { return t1_; }
  /// The length that the next step would like to have; 0 before the first.
  [[nodiscard]] double proposal() const { return proposal_; }

 protected:
  virtual void interpolate(double t, States& x) = 0;
  /// The end of the last step becomes the start of the next.
  void move_on() {
    t0_ = t1_;
    x0_.swap(x1_);
  }
  /// The model, as Odeint calls it.
  [[nodiscard]] auto system() {
    return [this](const States& x, States& dxdt, double t) { workspace_.derivatives(t, x.data(), dxdt.data()); };
  }

  Workspace& workspace_;
  double& proposal_;
  double t0_ = 0, t1_ = 0;
  States x0_, x1_;
  bool restarted_ = true;

 private:
  States between_;
};

/// Chooses each step by an estimate of its error. Odeint's own controllers let NaN through, compare times by an
/// absolute epsilon, and do not bound the step from below.
class AdaptiveMethod : public Method {
 public:
  /// `order` is the power of the step that the estimate goes with.
  AdaptiveMethod(Workspace& workspace, int order) : Method(workspace), exponent_(-1.0 / order) {}
  void step(double limit) final;

 protected:
  /// Called once for each new start of a step, with `restarted_` still set after a restart.
  virtual void prepare() {}
  /// Tries a step of `h` from `x0_` to `x1_`, and sets `error_`.
  virtual void attempt(double h) = 0;

  States error_;

 private:
  [[nodiscard]] double relative_error(std::size_t i) const;
  [[noreturn]] void collapse(double h);

  double exponent_;
};

/// For any solver but `automatic` and `exact`.
[[nodiscard]] std::unique_ptr<Method> make_method(Solver solver, Workspace& workspace);
[[nodiscard]] std::unique_ptr<Method> make_stiff_method(Workspace& workspace);

}  // namespace wellposed
