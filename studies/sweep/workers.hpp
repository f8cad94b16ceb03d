// Threads that make the rows of a sweep, batch by batch, and hand them over in order.
#pragma once

#include "plan.hpp"

namespace wellposed {

/// As Sweep::run.
void run_on_threads(const SweepPlan& plan, const SweepSink& sink, const std::function<bool(std::int64_t)>& progress,
                    SweepShare share);

}  // namespace wellposed
