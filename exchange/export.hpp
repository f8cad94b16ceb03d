// A model as C, for use elsewhere.
#pragma once

#include "../diagrams/model.hpp"

namespace wellposed {

struct ExportOptions {
  /// Of the two files, and the prefix of all that they declare. By default that of the diagram's file, or "model".
  std::string name = {};
  /// By default the base tick of the sampled blocks. With continuous states it is cut into equal parts no longer than
  /// the `step` of the diagram's `simulation`, which also serves where nothing is sampled; and if the diagram gives
  /// no `step`, further until rk4 agrees with a run.
  std::optional<double> step = {};
  std::optional<double> start = {};  ///< by default that of the diagram's `simulation`
};

struct ExportedC {
  std::string name = {};  ///< as a C identifier
  double step = 0;
  std::string header = {};  ///< of NAME.h
  std::string source = {};  ///< of NAME.c
  Warnings warnings = {};   ///< where the fixed step costs accuracy
};

/// The model as C99, with NAME_init and a fixed-step NAME_step, which allocate nothing and need only libm.
/// Throws InvalidInput, naming the block, for a delay, a callback or a nonlinear algebraic loop, and for sample times
/// that are not whole numbers of steps.
[[nodiscard]] ExportedC export_c(const Model& model, const ExportOptions& options = {});

/// Writes NAME.h and NAME.c into `folder`, which is made if need be. Throws FileError, and InvalidInput rather than
/// replace a file that is not an earlier export.
void save(const ExportedC& code, const std::filesystem::path& folder);

}  // namespace wellposed
