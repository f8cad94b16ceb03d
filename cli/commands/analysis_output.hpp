// The result of `analyze`, for a program and for a person.
#pragma once

#include "../../diagrams/realize.hpp"
#include "../../linear/analysis.hpp"
#include "../json.hpp"

namespace wellposed::cli {

[[nodiscard]] Json analysis_json(const Analysis& analysis);
[[nodiscard]] std::string analysis_text(const Analysis& analysis, const DelayedRealization& system);

}  // namespace wellposed::cli
