// The modes of a run: one set, or while it slides one for each side of its surfaces.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace wellposed {

[[nodiscard]] inline bool same_mode(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

/// A surface on which the run slides: the threshold of mode `on` of the switch `leader`.
struct Slide {
  std::size_t leader = 0;
  double on = 0;
  int order = 1;  ///< of the guard's first derivative in which the two sides differ
};

/// Set 0 holds just below all the surfaces, and set k + 1 just above that of slide k.
class ModeSets {
 public:
  explicit ModeSets(std::size_t switches = 0) : width_(switches), modes_(switches, NAN) {}

  std::vector<Slide> slides;

  [[nodiscard]] std::size_t size() const { return slides.size() + 1; }
  [[nodiscard]] std::span<double> operator[](std::size_t set) { return {modes_.data() + set * width_, width_}; }
  [[nodiscard]] std::span<const double> operator[](std::size_t set) const {
    return {modes_.data() + set * width_, width_};
  }
  [[nodiscard]] bool leads(std::size_t index) const { return std::ranges::count(slides, index, &Slide::leader) > 0; }

  /// A mode that is NaN equals another such.
  [[nodiscard]] bool operator==(const ModeSets& other) const {
    return std::ranges::equal(modes_, other.modes_, same_mode);
  }

  /// These sets are below a further surface, and `above` is the same above it.
  void add(const Slide& slide, const ModeSets& above) {
    slides.push_back(slide);
    modes_.insert(modes_.end(), above[0].begin(), above[0].end());
  }
  /// Changes in `modes` what changes from below the surface of slide `k` to above it.
  void raise(std::size_t k, std::span<double> modes) const {
    for (std::size_t i = 0; i < width_; ++i) {
      if ((*this)[k + 1][i] != modes_[i]) modes[i] = (*this)[k + 1][i];
    }
  }
  /// Ends slide `k` on the side -1 or +1.
  void leave(std::size_t k, double side) {
    for (std::size_t set = size(); side > 0 && set-- > 0;) raise(k, (*this)[set]);
    modes_.erase(modes_.begin() + (k + 1) * width_, modes_.begin() + (k + 2) * width_);
    slides.erase(slides.begin() + k);
  }

 private:
  std::size_t width_;
  std::vector<double> modes_;
};

/// A value that has to stay within [low, high] while the run flows: a guard in one set of modes, what pushes the run
/// toward a surface from one side, or the rate of something that must not turn.
struct Watch {
  enum class End {
    none,
    crossed,  ///< it has just left
    blocked,  ///< it is about to, and the equations have no value beyond
  };

  double low = 0;
  double high = 0;
  double margin = 0;   ///< how far outside it may be, unless it comes from well inside
  bool timed = false;  ///< whether it reads the time, which is coarser than the time since the last instant
  double audited = 0;  ///< how far outside it is known to be within its tolerance
  double reach = 0;    ///< the farthest inside that it has been seen
  End end = End::none;
};

}  // namespace wellposed
