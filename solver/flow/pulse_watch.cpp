#include "pulse_watch.hpp"

#include <fmt/core.h>

namespace wellposed {

PulseWatch::PulseWatch(Workspace& workspace, bool is_fixed_step)
    : workspace_(workspace),
      settings_(workspace.settings),
      is_fixed_step_(is_fixed_step),
      longest_(longest_step(workspace.program, settings_)),
      lookahead_(workspace.program, settings_),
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
  const double t = method.to();
  double clear = lookahead_.limit(t, std::min(method.proposal(), end - t));
  if (is_fixed_step_) {
    // No step is short enough at a singularity, as of sqrt(t) at 0.
    if (clear < std::min(t + settings_.step / 2, end) && clear > t + finest_step(settings_, t)) warn(culprit(), t);
    return HUGE_VAL;
  }
  if (lookahead_.has_given_up()) warn(culprit(), t);
  if (!workspace_.history.empty()) {
    clear = std::min(clear, std::max(workspace_.history.step_limit(t), t + finest_step(settings_, t)));
  }
  return std::min(t + longest_, clear);
}

// The origin of a pulse that the states pass too quickly, between the start of the last step and `t`.
std::optional<std::uint32_t> PulseWatch::pulse_before(Method& method, double t) {
  workspace_.move_to(t, method.at(t));
  read_leaves(workspace_.program.pulses_in_motion, leaves_to_);
  if (t - method.from() <= finest_step(settings_, t)) return std::nullopt;
  return leapt_pulse(gauge_, leaves_from_, leaves_to_);
}

std::optional<double> PulseWatch::check_passage(Method& method) {
  const std::optional<std::uint32_t> pulse = pulse_before(method, method.to());
  if (pulse && !is_fixed_step_) {
    double length = (method.to() - method.from()) / 2;
    while (pulse_before(method, method.from() + length)) length /= 2;
    return method.from() + length;
  }
  if (pulse) warn(*pulse, method.from());
  leaves_from_.swap(leaves_to_);
  return std::nullopt;
}

void PulseWatch::warn(std::uint32_t culprit, double t) {
  if (std::exchange(warned_, true)) return;
  const Origin& origin = workspace_.equations.origins[culprit];
  const std::string what = fmt::format("{} changes too quickly at t = {:.6g}", origin.name, t);
  Warnings& warnings = workspace_.statistics.warnings;
  if (is_fixed_step_) {
    warnings.push_back({fmt::format("{} for a step of {:.6g}", what, settings_.step), origin.where,
                        "take a shorter 'step', or the solver auto"});
  } else {
    warnings.push_back({what + " to be followed; from there on, a narrow pulse could be missed", origin.where,
                        "make it slower, or write it so that no large terms cancel"});
  }
}

}  // namespace wellposed
