// The past of each delay's input, as polynomials that are as accurate as the solver. What no delay can reach any more
// is forgotten.
#pragma once

#include <array>
#include <boost/circular_buffer.hpp>

#include "../run_settings.hpp"

namespace wellposed {

class History {
 public:
  /// Writes the input of every delay at a time.
  using Sampler = std::function<void(double t, double* inputs)>;

  History(const Program& program, const RunSettings& settings);

  [[nodiscard]] bool empty() const { return lines_.empty(); }
  [[nodiscard]] double shortest_delay() const { return shortest_; }

  /// Fills the past with the delays' initial values, which are in `slots`.
  void begin(const double* slots);
  /// Puts each delay's value and slope at `t` into `slots`. Past the end of the record it extrapolates.
  void read(double t, double* slots) const;
  /// Replaces all from `from` on. Gives the change, in units of the tolerance, for the delays that are shorter than
  /// this stretch and so have read from it.
  double record(double from, double to, const Sampler& sampler);
  void forget_from(double t);

  /// The latest end for a step from `t`. Where an input was recorded in fine pieces, a step takes in only a few of
  /// them, so that it cannot leap over a pulse on its way out.
  [[nodiscard]] double step_limit(double t) const;

  /// The next time at which a jump or a corner leaves a delay.
  [[nodiscard]] double next_arrival() const;
  /// Lets those up to `t` arrive, and tells `arrived` the slot of each delay that they leave.
  void arrive(double t, const std::function<void(Slot)>& arrived);
  /// Notes an instant. `before` and `after` hold each input, then each slope; `before` is empty at the start.
  void mark(double t, std::span<const double> before, std::span<const double> after);

  static constexpr std::size_t points = 8;

  struct Piece {
    double from = 0;
    double to = 0;
    std::array<double, points> chebyshev = {};

    /// Through the values at the Chebyshev points, from `to` down to `from`.
    [[nodiscard]] static Piece through(double from, double to, const std::array<double, points>& values);
    /// The value and the slope; straight on beyond either end.
    [[nodiscard]] std::pair<double, double> at(double t) const;
  };

  /// Where the input was not smooth. A step reads only from the pieces between two marks, so a jump stays a jump.
  struct Mark {
    double time = 0;
    double arrival = 0;
    int order = 0;  ///< of the derivative that jumps
  };

  struct Line {
    Line(double time, Slot value, Slot slope) : delay(time), value(value), slope(slope) {}

    double delay;
    Slot value, slope;
    boost::circular_buffer<Piece> pieces;
    boost::circular_buffer<Mark> marks;  ///< those under way

    [[nodiscard]] const Piece& piece_at(double t, bool past_marks) const;
    /// The size of the terms of the value at `t`, and of the slope; the second is 0 where the value is constant.
    [[nodiscard]] std::pair<double, double> scales_at(double t) const;
  };

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }

 private:
  [[nodiscard]] double tolerance(double size) const {
    return settings_->atol + std::max(settings_->rtol, 1e-13) * size;
  }
  double fit(double from, double to, const Sampler& sampler, int depth);

  const RunSettings* settings_;
  std::vector<Line> lines_;
  double shortest_ = HUGE_VAL;
  double reach_ = 0;                  // of the stretch being recorded
  std::optional<int> arrived_order_;  // the lowest at this instant
  std::vector<double> samples_;
  std::vector<Piece> fitted_;
};

}  // namespace wellposed
