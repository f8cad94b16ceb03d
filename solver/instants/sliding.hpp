// A run that both sides of a surface push toward it stays there, and sees Filippov's average of the two sides.
#pragma once

#include "../../diagrams/compile/program.hpp"

namespace wellposed {

/// One of the switches that have a threshold on a surface. On the surface its mode is `on`, and on the side s (-1 or
/// +1) it is `on + direction * s`.
struct Member {
  std::size_t index = 0;
  double on = 0;
  double direction = 1;

  friend bool operator==(const Member&, const Member&) = default;
};

/// The first member's argument tells which side is which.
using Surface = std::vector<Member>;

class Sliding {
 public:
  struct Slide {
    Surface surface;    ///< its members keep their modes `on`
    double weight = 0;  ///< of the side +1
  };

  /// `slots` are those of the run.
  Sliding(const Program& program, std::vector<double>& slots) : program_(program), slots_(slots) {}

  [[nodiscard]] bool empty() const { return slides_.empty(); }
  [[nodiscard]] const std::vector<Slide>& slides() const { return slides_; }
  /// The slide that a switch is a member of, or null.
  [[nodiscard]] const Slide* find(std::size_t index) const;

  /// These renew the weights.
  void start(const Surface& surface);
  void stop(std::size_t index);

  /// For the point that the slots hold: the weights for which the rate across each surface is 0.
  void find_weights();
  /// The weighted results of a tape.
  void average(const Tape& tape, double* out);
  /// Whether the weights are the only ones that keep the run on its surfaces.
  [[nodiscard]] bool is_unique();
  /// Whether the two sides of a surface move the argument of this other switch opposite ways, and their average not.
  [[nodiscard]] bool holds_in_place(std::size_t index);

 private:
  static constexpr std::size_t none = SIZE_MAX, all = SIZE_MAX - 1;

  void run_on_side(const Tape& tape, std::size_t raised);

  const Program& program_;
  std::vector<double>& slots_;
  std::vector<Slide> slides_;
  std::vector<double> system_, lower_, added_, size_;
};

}  // namespace wellposed
