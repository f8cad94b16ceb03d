#include "history.hpp"

#include <numbers>
#include <utility>

namespace wellposed {
namespace {

// cos(k π/7), which gives the Chebyshev points of degree 7 and every polynomial's value at them.
double chebyshev_cosine(std::size_t k) {
  static const auto table = [] {
    std::array<double, 14> values{};
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::cos(static_cast<double>(i) * std::numbers::pi / 7);
    return values;
  }();
  return table[k % table.size()];
}

// A jump in a derivative above this order is left to the error control.
constexpr int highest_marked_order = 4;

// A ring grows until it holds all that is in reach, and allocates nothing from then on.
template <class T>
void append_to_ring(boost::circular_buffer<T>& ring, const T& item) {
  if (ring.full()) ring.set_capacity(2 * ring.capacity() + 16);
  ring.push_back(item);
}

}  // namespace

History::Piece History::Piece::through(double from, double to, const std::array<double, points>& values) {
  const auto end_weight = [](std::size_t j) { return j == 0 || j == points - 1 ? 0.5 : 1; };
  Piece piece{from, to};
  // Taken about the first value, so that a constant stays exact.
  for (std::size_t j = 0; j < points; ++j) {
    for (std::size_t k = 0; k < points; ++k) {
      piece.chebyshev[k] +=
          (values[j] - values[0]) * chebyshev_cosine(j * k) * end_weight(j) * end_weight(k) * 2 / (points - 1);
    }
  }
  piece.chebyshev[0] += values[0];
  return piece;
}

std::pair<double, double> History::Piece::at(double t) const {
  const double half = (to - from) / 2;
  const double inside = std::clamp(t, from, to);
  const double x = (inside - from) / half - 1;
  // Clenshaw's recurrence, and its derivative.
  double b1 = 0, b2 = 0, d1 = 0, d2 = 0;
  for (std::size_t k = points - 1; k > 0; --k) {
    d2 = std::exchange(d1, 2 * b1 + 2 * x * d1 - d2);
    b2 = std::exchange(b1, chebyshev[k] + 2 * x * b1 - b2);
  }
  const double slope = (b1 + x * d1 - d2) / half;
  return {chebyshev[0] + x * b1 - b2 + slope * (t - inside), slope};
}

const History::Piece& History::Line::piece_at(double t, bool past_marks) const {
  const auto after = past_marks || marks.empty() || t < marks.front().time
                         ? std::ranges::upper_bound(pieces, t, {}, &Piece::from)
                         : std::ranges::lower_bound(pieces, marks.front().time, {}, &Piece::from);
  return after == pieces.begin() ? *after : *(after - 1);
}

std::pair<double, double> History::Line::scales_at(double t) const {
  const Piece& piece = piece_at(t - delay, false);
  double swing = 0;
  for (std::size_t k = 1; k < points; ++k) swing += std::abs(piece.chebyshev[k]);
  const double size = std::abs(piece.chebyshev[0]) + swing;
  return {size, swing == 0 ? 0 : 2 * size / (piece.to - piece.from)};
}

History::History(const Program& program, const RunSettings& settings) : settings_(&settings) {
  for (const DelayLine& delay : program.equations->delays) {
    lines_.emplace_back(delay.time, program.layout[delay.value], program.layout[delay.slope]);
    shortest_ = std::min(shortest_, delay.time);
  }
  samples_.resize(points * lines_.size());
}

void History::begin(const double* slots) {
  for (Line& line : lines_) {
    append_to_ring(line.pieces, {settings_->start - line.delay, settings_->start, {slots[line.value]}});
  }
}

void History::read(double t, double* slots) const {
  for (const Line& line : lines_)
    std::tie(slots[line.value], slots[line.slope]) = line.piece_at(t - line.delay, false).at(t - line.delay);
}

// Appends one piece for each line to `fitted_`, or halves the stretch where the last coefficients show that one is not
// enough. Gives the change, as `record` does.
double History::fit(double from, double to, const Sampler& sampler, int depth) {
  const auto time = [&](std::size_t j) { return from + (to - from) * (1 + chebyshev_cosine(j)) / 2; };
  for (std::size_t j = 0; j < points; ++j) sampler(time(j), &samples_[j * lines_.size()]);
  const std::size_t first = fitted_.size();
  bool accurate = true;
  double change = 0;
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    std::array<double, points> values{};
    double size = 0;
    for (std::size_t j = 0; j < points; ++j) {
      values[j] = samples_[j * lines_.size() + i];
      size = std::max(size, std::abs(values[j]));
    }
    const Piece& piece = fitted_.emplace_back(Piece::through(from, to, values));
    const double rounding = std::abs(piece.chebyshev[1]) * 8 * settings_->resolution(to) / (to - from);
    const double allowed = tolerance(size) + rounding + (depth > 12 ? 1e-10 * (1 + size) : 0);
    accurate = accurate && std::abs(piece.chebyshev[points - 2]) + std::abs(piece.chebyshev[points - 1]) <= allowed;
    for (std::size_t j = 0; j < points && lines_[i].delay < reach_; ++j) {
      const double as_read = lines_[i].piece_at(time(j), true).at(time(j)).first;
      change = std::max(change, std::abs(values[j] - as_read) / (4 * allowed));
    }
  }
  if (accurate || depth == 40 || to - from < 64 * settings_->resolution(to)) return change;
  fitted_.resize(first);
  change = fit(from, (from + to) / 2, sampler, depth + 1);
  return std::max(change, fit((from + to) / 2, to, sampler, depth + 1));
}

double History::record(double from, double to, const Sampler& sampler) {
  if (to <= from) return 0;  // within the rounding of time
  fitted_.clear();
  reach_ = to - from - settings_->resolution(to);
  const double change = fit(from, to, sampler, 0);
  forget_from(from);
  for (std::size_t k = 0; k < fitted_.size(); ++k) append_to_ring(lines_[k % lines_.size()].pieces, fitted_[k]);
  for (Line& line : lines_) {
    const double needed = std::min(from - line.delay, line.marks.empty() ? HUGE_VAL : line.marks.front().time);
    while (line.pieces.size() > 1 && line.pieces[1].from < needed) line.pieces.pop_front();
  }
  return change;
}

void History::forget_from(double t) {
  for (Line& line : lines_) {
    while (line.pieces.size() > 1 && line.pieces.back().from >= t) line.pieces.pop_back();
  }
}

double History::step_limit(double t) const {
  constexpr std::ptrdiff_t most_pieces = 4;
  double limit = HUGE_VAL;
  for (const Line& line : lines_) {
    const auto next = std::ranges::upper_bound(line.pieces, t - line.delay, {}, &Piece::from);
    if (line.pieces.end() - next > most_pieces) limit = std::min(limit, next[most_pieces].from + line.delay);
  }
  return limit;
}

double History::next_arrival() const {
  double next = HUGE_VAL;
  for (const Line& line : lines_) {
    if (!line.marks.empty()) next = std::min(next, line.marks.front().arrival);
  }
  return next;
}

void History::arrive(double t, const std::function<void(Slot)>& arrived) {
  arrived_order_.reset();
  for (Line& line : lines_) {
    for (; !line.marks.empty() && line.marks.front().arrival <= t; line.marks.pop_front()) {
      const Mark& mark = line.marks.front();
      arrived(line.value);
      arrived_order_ = std::min(mark.order, arrived_order_.value_or(mark.order));
      while (line.pieces.size() > 1 && line.pieces.front().from < mark.time) line.pieces.pop_front();
    }
  }
}

void History::mark(double t, std::span<const double> before, std::span<const double> after) {
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const auto jumps = [&](std::size_t k, double room) {
      return std::abs(after[k] - before[k]) > room * tolerance(std::max(std::abs(after[k]), std::abs(before[k])));
    };
    // A slope read from a polynomial is less accurate than its value, hence the room.
    int order = std::max(2, arrived_order_.value_or(1) + 1);
    if (before.empty() || jumps(i, 4)) {
      order = 0;
    } else if (jumps(lines_.size() + i, 1e4)) {
      order = 1;
    }
    if (order <= highest_marked_order) append_to_ring(lines_[i].marks, {t, TimeGrid(t, lines_[i].delay)[1], order});
  }
}

}  // namespace wellposed
