#include "pulse_watch.hpp"

#include <fmt/core.h>

namespace wellposed {

PulseWatch::PulseWatch(Workspace& workspace, bool is_fixed_step)
    : workspace_(workspace),
      settings_(workspace.settings),
      is_fixed_step_(is_fixed_step),
      longest_(longest_step(workspace.program, settings_)),
      lookahead_(workspace.state.steps.lookahead),
      gauge_(workspace.program.pulses_in_motion) {}

void PulseWatch::read_leaves(const Pulses& pulses, std::vector<double>& leaves) {
  leaves.resize(pulses.leaves.results.size());
  workspace_.evaluate(pulses.leaves, leaves.data());
}

void PulseWatch::restart() {
  if (const Pulses& pulses = workspace_.program.pulses_in_time; !pulses.empty()) {
    read_leaves(pulses, leaves_to_);
    lookahead_.restart(leaves_to_);
  }
  if (const Pulses& pulses = workspace_.program.pulses_in_motion; !pulses.empty()) read_leaves(pulses, leaves_from_);
}

double PulseWatch::limit(const Method& method, double end) {
  const double t = workspace_.origin + method.to();
  const double left = end - method.to();
  double clear = lookahead_.limit(t, std::min(method.proposal(), left));
  if (is_fixed_step_) {
    // No step is short enough at a singularity, as of sqrt(t) at 0.
    if (clear < t + std::min(settings_.step / 2, left) && clear > t + finest_step(settings_, t)) warn(culprit(), t);
    return HUGE_VAL;
  }
  if (lookahead_.has_given_up()) warn(culprit(), t);
  if (const History& history = workspace_.state.history; !history.empty()) {
    clear = std::min(clear, std::max(history.step_limit(t), t + finest_step(settings_, t)));
  }
  // Far down a chain that starts from rest, only steps shorter than the time since then get the sign right.
  const double cautious = std::max((t - workspace_.state.steps.spreading_since) / 2,
                                   std::max(1e-9 * settings_.span(), finest_step(settings_, t)));
  return method.to() + std::min({longest_, clear - t, cautious});
}

// The origin of a pulse that the states pass too quickly, between the start of the last step and `t`.
std::optional<std::uint32_t> PulseWatch::pulse_before(Method& method, double t) {
  workspace_.move_to(workspace_.origin + t, method.at(t));
  read_leaves(workspace_.program.pulses_in_motion, leaves_to_);
  if (t - method.from() <= finest_step(settings_, workspace_.time())) return std::nullopt;
  return leapt_pulse(gauge_, leaves_from_, leaves_to_);
}

std::optional<double> PulseWatch::check_passage(Method& method) {
  const std::optional<std::uint32_t> pulse = pulse_before(method, method.to());
  if (pulse && !is_fixed_step_) {
    double length = (method.to() - method.from()) / 2;
    while (pulse_before(method, method.from() + length)) length /= 2;
    return method.from() + length;
  }
  if (pulse) warn(*pulse, workspace_.origin + method.from());
  leaves_from_.swap(leaves_to_);
  return std::nullopt;
}

void PulseWatch::warn(std::uint32_t culprit, double t) {
  if (workspace_.state.warned[static_cast<std::size_t>(Doubt::pulse)]) return;
  const Origin& origin = workspace_.equations.origins[culprit];
  const std::string what = fmt::format("{} changes too quickly at t = {:.6g}", origin.name, t);
  if (is_fixed_step_) {
    workspace_.warn_once(Doubt::pulse, {fmt::format("{} for a step of {:.6g}", what, settings_.step), origin.where,
                                        "take a shorter 'step', or the solver auto"});
  } else {
    workspace_.warn_once(Doubt::pulse, {what + " to be followed; from there on, a narrow pulse could be missed",
                                        origin.where, "make it slower, or write it so that no large terms cancel"});
  }
}

}  // namespace wellposed
