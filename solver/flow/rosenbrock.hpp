// An L-stable Rosenbrock method of order 4, with an estimate of order 3 and dense output: the coefficients are those of
// Hairer and Wanner's RODAS. It models Odeint's Stepper and Error Stepper.
//
// Beside `system(x, dxdt, t)`, a system has
//   linearize(x, t, dfdt)  takes the Jacobian J there, and gives ∂f/∂t
//   factor(shift)          factors shift·I - J
//   solve(b)               applies its inverse to b
#pragma once

#include <array>
#include <boost/numeric/odeint/stepper/stepper_categories.hpp>
#include <boost/numeric/odeint/util/unwrap_reference.hpp>
#include <cmath>
#include <vector>

namespace wellposed {

class Rosenbrock {
 public:
  using state_type = std::vector<double>;
  using deriv_type = state_type;
  using value_type = double;
  using time_type = double;
  using order_type = unsigned short;
  using stepper_category = boost::numeric::odeint::error_stepper_tag;

  [[nodiscard]] static order_type order() { return 4; }
  [[nodiscard]] static order_type stepper_order() { return 4; }
  [[nodiscard]] static order_type error_order() { return 3; }

  template <class System>
  void do_step(System system, state_type& x, double t, double dt) {
    do_step(system, x, t, dt, spare_error_);
  }

  template <class System>
  void do_step(System system, state_type& x, double t, double dt, state_type& error) {
    typename boost::numeric::odeint::unwrap_reference<System>::type& unwrapped = system;
    start_at(unwrapped, x, t);
    try_length(unwrapped, dt, x, error);
  }

  /// What the tries of several lengths from one point share.
  template <class System>
  void start_at(System& system, const state_type& x, double t) {
    for (state_type* each : {&f0_, &dfdt_, &point_, &bend_, &twist_}) each->resize(x.size());
    for (state_type& k : k_) k.resize(x.size());
    x0_ = x;
    t0_ = t;
    system(x, f0_, t);
    system.linearize(x, t, dfdt_);
  }

  template <class System>
  void try_length(System& system, double h, state_type& out, state_type& error) {
    const std::size_t n = x0_.size();
    h_ = h;
    system.factor(1 / (gamma * h));
    for (std::size_t s = 0; s < stages; ++s) {
      if (s == 0) {
        k_[0] = f0_;
      } else {
        for (std::size_t i = 0; i < n; ++i) point_[i] = x0_[i] + blend(a[s], s, i);
        system(point_, k_[s], t0_ + nodes[s] * h);
      }
      for (std::size_t i = 0; i < n; ++i) k_[s][i] += h * d[s] * dfdt_[i] + blend(c[s], s, i) * (1 / h);
      system.solve(k_[s]);
    }
    error = k_.back();
    x1_.resize(n);
    for (std::size_t i = 0; i < n; ++i) {
      x1_[i] = point_[i] + error[i];
      bend_[i] = blend(dense[0], stages - 1, i);
      twist_[i] = blend(dense[1], stages - 1, i);
    }
    out = x1_;
  }

  /// The states at a time within the last step.
  void calc_state(double t, state_type& x) const {
    const double s = (t - t0_) / h_;
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = x0_[i] + s * (x1_[i] - x0_[i] + (1 - s) * (bend_[i] + s * twist_[i]));
  }

  /// Raises `error` to that of `calc_state` at two points. A stiff state ends a long step in the right place whatever
  /// it did on the way, so the usual estimate says nothing of the rows in between.
  template <class System>
  void add_dense_error(System& system, state_type& error) {
    state_type& defect = k_[0];
    for (const double s : {0.2, 0.8}) {
      calc_state(t0_ + s * h_, point_);
      system(point_, defect, t0_ + s * h_);
      for (std::size_t i = 0; i < defect.size(); ++i) {
        defect[i] -= (x1_[i] - x0_[i] + (1 - 2 * s) * bend_[i] + s * (2 - 3 * s) * twist_[i]) / h_;
      }
      system.solve(defect);
      for (std::size_t i = 0; i < defect.size(); ++i) {
        if (!(std::abs(defect[i]) <= std::abs(error[i])) && !std::isnan(error[i])) error[i] = defect[i];
      }
    }
  }

 private:
  static constexpr std::size_t stages = 6;
  using Weights = std::array<double, stages - 1>;

  [[nodiscard]] double blend(const Weights& weights, std::size_t count, std::size_t i) const {
    double sum = 0;
    for (std::size_t j = 0; j < count; ++j) sum += weights[j] * k_[j][i];
    return sum;
  }

  static constexpr double gamma = 0.25;
  static constexpr std::array<double, stages> nodes{0, 0.386, 0.21, 0.63, 1, 1};
  static constexpr std::array<double, stages> d{0.25, -0.1043, 0.1035, -0.0362, 0, 0};
  static constexpr std::array<Weights, stages> a{{
      {},
      {1.544},
      {0.9466785280815826, 0.2557011698983284},
      {3.314825187068521, 2.896124015972201, 0.9986419139977817},
      {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
      {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
  }};
  static constexpr std::array<Weights, stages> c{{
      {},
      {-5.6688},
      {-2.430093356833875, -0.2063599157091915},
      {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
      {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
      {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054},
  }};
  static constexpr std::array<Weights, 2> dense{{
      {10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662},
      {-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872},
  }};

  double t0_ = 0;
  double h_ = 0;
  state_type x0_, x1_, f0_, dfdt_, point_, bend_, twist_, spare_error_;
  std::array<state_type, stages> k_;
};

}  // namespace wellposed
