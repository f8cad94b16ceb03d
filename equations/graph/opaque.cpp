#include "opaque.hpp"

#include <algorithm>
#include <cmath>

namespace wellposed {
namespace {

// Its scratch holds the point, the outputs on either side, and then the function's own.
Opaque::Body central_differences(const Opaque::Definition& f) {
  return [f](std::span<const double> in, std::span<double> out, std::span<double> scratch) {
    constexpr double cube_root_of_epsilon = 6e-6;
    const auto point = scratch.first(f.inputs);
    const auto above = scratch.subspan(f.inputs, f.outputs);
    const auto below = scratch.subspan(f.inputs + f.outputs, f.outputs);
    const auto own = scratch.last(f.scratch_size);
    std::ranges::copy(in.first(f.inputs), point.begin());
    for (std::size_t j = 0; j < f.inputs; ++j) {
      const double step = cube_root_of_epsilon * std::max(std::abs(in[j]), 1e-2);
      const double high = point[j] = in[j] + step;
      f.body(point, above, own);
      const double low = point[j] = in[j] - step;
      f.body(point, below, own);
      point[j] = in[j];
      for (std::size_t i = 0; i < f.outputs; ++i) out[i * f.inputs + j] = (above[i] - below[i]) / (high - low);
    }
  };
}

}  // namespace

const std::shared_ptr<const Opaque>& Opaque::jacobian() const {
  std::call_once(differentiated_, [this] {
    const Definition& f = definition_;
    jacobian_ = std::make_shared<const Opaque>(
        Definition{.inputs = f.inputs + f.outputs,
                   .outputs = f.outputs * f.inputs,
                   .body = f.jacobian ? f.jacobian : central_differences(f),
                   .scratch_size = f.scratch_size + (f.jacobian ? 0 : f.inputs + 2 * f.outputs)});
  });
  return jacobian_;
}

}  // namespace wellposed
