// Gives a model's tapes machine code.
#pragma once

#include "../../diagrams/compile/program.hpp"
#include "../native_code.hpp"

namespace wellposed {

/// The same model, compiled afresh, so that its graph and tapes are the caller's alone.
[[nodiscard]] Model recompiled(const Model& model);

/// `with_native_code` in place, for a model that has just been compiled and that nobody else holds yet.
void make_native(const Model& fresh, const NativeOptions& options, Warnings* warnings);

}  // namespace wellposed
