// What the code relies on is checked in every build, since a wrong number is worse than a stop.
#pragma once

#include <stdexcept>
#include <string>

namespace wellposed {

[[noreturn, gnu::cold, gnu::noinline]] inline void broken_invariant(const char* what) {
  throw std::logic_error(std::string("a fault in wellposed itself, which relies on this: ") + what);
}

/// `what` says what is relied on.
inline void invariant(bool holds, const char* what) {
  if (!holds) broken_invariant(what);
}

}  // namespace wellposed
