// What the inputs do not move and the outputs do not show.
#pragma once

#include "modes.hpp"

namespace wellposed {

/// In the coordinates of one mode.
struct HiddenPart {
  ComplexMatrix unmoved;       ///< columns w with w' x = 0 whatever the input
  ComplexMatrix unseen;        ///< a basis of the states that no output shows
  ComplexMatrix moved_unseen;  ///< a basis of those of them that the inputs reach

  [[nodiscard]] Index size() const { return unmoved.cols() + moved_unseen.cols(); }
};

struct SplitSystem : ModalSystem {
  std::vector<HiddenPart> hidden = {};  ///< one for each mode

  [[nodiscard]] Index hidden_states() const;
  /// A real basis of one kind of vector over all the modes, in the scaled states.
  [[nodiscard]] Matrix basis(ComplexMatrix HiddenPart::*kind) const;
};

/// The test of Popov, Belevitch and Hautus: whether [A - value I, B] clearly has full rank. Behind a steep slope a fast
/// mode is moved so faintly that modal coordinates lose it, but elimination on the matrices themselves does not.
[[nodiscard]] bool clearly_moved(const Matrix& A, const Matrix& B, const Mode& mode, Tolerance tolerance);

[[nodiscard]] SplitSystem split_hidden(ModalSystem system, Warnings* warnings);

struct Reduced {
  StateSpace system;
  SystemError error;
};
/// Some of the user's states, with the hidden ones expressed by them.
[[nodiscard]] Reduced without_hidden(const SplitSystem& system, Warnings* warnings);

}  // namespace wellposed
