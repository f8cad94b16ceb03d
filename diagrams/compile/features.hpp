// What a program asks of whoever runs it. The plain run has every feature. Each other back end lists those that it has,
// so it turns a new one down until somebody has taught it.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

namespace wellposed {

struct Program;

enum class Feature {
  sampling,
  several_clocks,
  switches,  ///< between ticks
  events,
  memories,
  delays,
  nonlinear_loops,
  callbacks,
  open_parameters,
};

struct FeatureUse {
  Feature feature = {};
  std::uint32_t origin = 0;  ///< who is to blame, in Equations::origins
};

/// Of a program whose tapes are recorded.
[[nodiscard]] std::vector<FeatureUse> features_of(const Program& program);

/// The program's uses of features other than these.
[[nodiscard]] std::vector<FeatureUse> uses_beyond(const Program& program, std::initializer_list<Feature> supported);

/// For a refusal.
struct FeatureWords {
  std::string_view what;
  std::string_view way_round = {};
};
[[nodiscard]] FeatureWords words_for(Feature feature);

}  // namespace wellposed
