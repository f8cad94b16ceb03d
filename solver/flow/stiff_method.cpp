// The Rosenbrock stepper on the model's exact Jacobian.
#include <Eigen/SparseLU>

#include "../../equations/graph/derivative.hpp"
#include "../../linear/support/small_lu.hpp"
#include "method.hpp"
#include "rosenbrock.hpp"

namespace wellposed {
namespace {

/// The entries of ∂f/∂x that are not zero by structure, then ∂f/∂t.
struct ModelJacobian {
  explicit ModelJacobian(const Program& program) {
    const Equations& equations = *program.equations;
    Graph graph(&equations.graph);
    Exprs rules, variables, roots;
    for (const State& state : equations.continuous) {
      rules.push_back(state.rule);
      variables.push_back(state.variable);
    }
    for (const Partial& partial : jacobian(graph, rules, variables)) {
      places.emplace_back(partial.row, partial.column);
      roots.push_back(partial.value);
    }
    Rewrite by_time = time_derivative(graph, equations, false);
    for (const Expr& rule : rules) roots.push_back(by_time(rule));
    Layout layout = program.layout;
    tape = record(graph, roots, layout);
  }

  std::vector<std::pair<int, int>> places;
  Tape tape;
};

class StiffSystem {
 public:
  explicit StiffSystem(Workspace& workspace)
      : workspace_(workspace), exact_(workspace.program), n_(std::ssize(workspace.states())) {
    load_tape(exact_.tape, workspace.slots);
  }

  void operator()(const States& x, States& dxdt, double t) { workspace_.derivatives(t, x.data(), dxdt.data()); }

  void linearize(const States& x, double t, States& dfdt) {
    entries_.clear();
    if (workspace_.slides()) return linearize_by_differences(x, t, dfdt);
    workspace_.move_to(workspace_.origin + t, x.data());
    exact_.tape.run(workspace_.slots.data());
    // An infinite slope, as that of sqrt at 0, is left to the error control.
    const auto result = [&](std::size_t k) {
      const double value = workspace_.slots[exact_.tape.results[k]];
      return std::isfinite(value) ? value : 0;
    };
    for (const auto& [row, column] : exact_.places) entries_.emplace_back(row, column, -result(entries_.size()));
    for (Index i = 0; i < n_; ++i) dfdt[i] = result(exact_.places.size() + i);
  }

  void factor(double shift) {
    if (n_ <= largest_dense) {
      dense_.assign(n_ * (n_ + 1), 0);
      for (const auto& entry : entries_) dense_[entry.row() + entry.col() * n_] = entry.value();
      for (Index i = 0; i < n_; ++i) dense_[i * (n_ + 1)] += shift;
      return factor_in_place(dense_.data(), &dense_[n_ * n_], n_);
    }
    for (Index i = 0; i < n_; ++i) entries_.emplace_back(i, i, shift);
    sparse_.resize(n_, n_);
    sparse_.setFromTriplets(entries_.begin(), entries_.end());
    entries_.resize(entries_.size() - n_);
    if (!analysed_ || workspace_.slides()) lu_.analyzePattern(sparse_);
    analysed_ = !workspace_.slides();
    lu_.factorize(sparse_);
  }

  void solve(States& b) {
    if (n_ <= largest_dense) return solve_factored(dense_.data(), &dense_[n_ * n_], n_, b.data());
    if (lu_.info() != Eigen::Success) return (void)std::ranges::fill(b, NAN);
    right_ = Vector::Map(b.data(), n_);
    solution_ = lu_.solve(right_);
    std::ranges::copy(solution_, b.begin());
  }

 private:
  static constexpr Index largest_dense = 40;

  // The weights of a sliding run come from a linear system of their own, which the graph does not hold.
  void linearize_by_differences(const States& at, double t, States& dfdt) {
    States& x = point_ = at;
    above_.resize(n_);
    below_.resize(n_);
    const auto difference = [&](double& variable, double step) {
      const double middle = variable;
      const double high = variable = middle + step;
      (*this)(x, above_, t);
      const double low = variable = middle - step;
      (*this)(x, below_, t);
      variable = middle;
      for (Index i = 0; i < n_; ++i) {
        const double slope = (above_[i] - below_[i]) / (high - low);
        dfdt[i] = std::isfinite(slope) ? slope : 0;
      }
    };
    const RunSettings& settings = workspace_.settings;
    for (Index j = 0; j < n_; ++j) {
      difference(x[j], 1e-6 * (std::abs(x[j]) + settings.atol / settings.rtol));
      for (Index i = 0; i < n_; ++i) {
        if (dfdt[i] != 0) entries_.emplace_back(i, j, -dfdt[i]);
      }
    }
    difference(t, 1e-8 * (std::abs(workspace_.origin + t) + settings.span()));
  }

  Workspace& workspace_;
  ModelJacobian exact_;
  Index n_;
  std::vector<Eigen::Triplet<double>> entries_;  // of -J
  std::vector<double> dense_;                    // the factors, then the pivots
  SparseMatrix sparse_;
  Eigen::SparseLU<SparseMatrix> lu_;
  bool analysed_ = false;
  Vector right_, solution_;
  States point_, above_, below_;
};

class StiffMethod final : public AdaptiveMethod {
 public:
  explicit StiffMethod(Workspace& workspace) : AdaptiveMethod(workspace, 4), system_(workspace) {}

 private:
  void prepare() override { stepper_.start_at(system_, x0_, t0_); }
  void attempt(double h) override {
    stepper_.try_length(system_, h, x1_, error_);
    // What happens within the rounding of time has no row to show it.
    if (h > 1e3 * time_resolution(workspace_.origin + t0_)) stepper_.add_dense_error(system_, error_);
  }
  void interpolate(double t, States& x) override { stepper_.calc_state(t, x); }

  StiffSystem system_;
  Rosenbrock stepper_;
};

}  // namespace

std::unique_ptr<Method> make_stiff_method(Workspace& workspace) { return std::make_unique<StiffMethod>(workspace); }

}  // namespace wellposed
