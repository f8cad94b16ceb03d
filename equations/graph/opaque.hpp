// What the graph cannot see into: a user's callback, or a nonlinear loop with its Newton iteration.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>

namespace wellposed {

class Opaque {
 public:
  /// `scratch` has `scratch_size` entries. It starts as zeros and lasts for a run.
  using Body = std::function<void(std::span<const double> in, std::span<double> out, std::span<double> scratch)>;

  struct Definition {
    std::size_t inputs = 0;
    std::size_t outputs = 0;
    Body body = {};
    std::size_t scratch_size = 0;
    Body jacobian = {};    ///< as Opaque::jacobian; central differences where empty
    bool is_loop = false;  ///< made by `fixed_point`
  };

  explicit Opaque(Definition definition) : definition_(std::move(definition)) {}

  [[nodiscard]] std::size_t inputs() const { return definition_.inputs; }
  [[nodiscard]] std::size_t outputs() const { return definition_.outputs; }
  [[nodiscard]] std::size_t scratch_size() const { return definition_.scratch_size; }
  [[nodiscard]] bool is_loop() const { return definition_.is_loop; }

  void operator()(std::span<const double> in, std::span<double> out, std::span<double> scratch) const {
    definition_.body(in, out, scratch);
  }

  /// From the inputs followed by the outputs, to ∂outputs/∂inputs row by row.
  [[nodiscard]] const std::shared_ptr<const Opaque>& jacobian() const;

 private:
  Definition definition_;
  mutable std::once_flag differentiated_;
  mutable std::shared_ptr<const Opaque> jacobian_;
};

}  // namespace wellposed
