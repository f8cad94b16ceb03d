#include "stiffness.hpp"

namespace wellposed {

StiffnessReview::StiffnessReview(Workspace& workspace) : workspace_(workspace), control_(workspace.state.steps) {
  if (!workspace.state.started) restart();
}

void StiffnessReview::restart() {
  const bool reviewed = workspace_.settings.solver == Solver::automatic && !workspace_.states().empty();
  control_.next_stiffness_review = reviewed ? workspace_.statistics.steps + 100 : INT64_MAX;
  control_.votes_for_change = 0;
}

// An explicit step near the limit of stability is held back by a mode that has long decayed. A stiff step well inside
// that limit could as well be explicit.
bool StiffnessReview::calls_for_change(const Method& method, bool is_stiff) {
  const RunSettings& settings = workspace_.settings;
  const double h = method.proposal();
  const double reach = h * fastest_rate(workspace_.time() - workspace_.origin);
  const double reach_for_accuracy = std::clamp(10 * std::pow(settings.rtol, 0.2), 0.8, 2.5);
  const bool long_run = (settings.stop - workspace_.time()) / h > 2000 || workspace_.time() > settings.stop;
  const bool cut_short = method.to() - method.from() <= h / 5;
  const bool change = is_stiff ? reach < 0.05 : reach > reach_for_accuracy && long_run && !cut_short;
  control_.votes_for_change = change ? control_.votes_for_change + 1 : 0;
  control_.next_stiffness_review = workspace_.statistics.steps + (change && !is_stiff ? 15 : 150);
  return control_.votes_for_change == 3;
}

double StiffnessReview::fastest_rate(double t) {
  const Index n = std::ssize(workspace_.states());
  const double now = workspace_.time();
  x_ = Vector::Map(workspace_.states().data(), n);
  scale_ = x_.cwiseAbs().array() + workspace_.settings.least_state_size();
  for (Vector* each : {&here_, &there_, &direction_}) each->resize(n);
  for (Index i = 0; i < n; ++i) direction_(i) = std::sin(1 + 2.4 * static_cast<double>(i));
  workspace_.derivatives(t, x_.data(), here_.data());
  // The last few growths are averaged, since a complex pair makes each swing.
  constexpr int rounds = 8;
  constexpr int averaged = 4;
  constexpr double nudge = 1e-7;
  double rate = 1;
  for (int round = 0; round < rounds && rate > 0; ++round) {
    moved_ = x_ + nudge / direction_.norm() * direction_.cwiseProduct(scale_);
    workspace_.derivatives(t, moved_.data(), there_.data());
    direction_ = (there_ - here_).cwiseQuotient(scale_) / nudge;
    const double growth = direction_.norm();
    if (!(growth > 0 && std::isfinite(growth))) rate = 0;
    if (round >= rounds - averaged && rate > 0) rate *= std::pow(growth, 1.0 / averaged);
  }
  workspace_.move_to(now, x_.data());
  return rate;
}

}  // namespace wellposed
