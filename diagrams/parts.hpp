// The blocks, for Diagram::add. Each struct has the settings of the block of that name in docs/blocks.md, in that
// order and with the same defaults. Nothing is checked before `compile`.
#pragma once

#include "../blocks/callback.hpp"
#include "../linear/state_space.hpp"
#include "signal.hpp"

namespace wellposed {

class Diagram;
class Part;
struct Realization;

// clang-format off
struct Constant { Quantity value{}; };
struct Step { Quantity time{}, initial{}, final{}; };
struct Ramp { Quantity time{}, slope{}, initial{}; };
struct Sine { Quantity frequency{}, omega{}, amplitude{}, phase{}, offset{}; };
struct Pulse { Quantity width{}, time{}, amplitude{}, period{}; };
struct Chirp { Quantity from{}, to{}, duration{}, amplitude{}; };
struct Noise { Quantity sample_time{}, std{}, mean{}, seed{}, sample_offset{}; };
struct Table { Quantity times{}, values{}, file{}, columns{}, time_column{}, interpolation{}, time_scale{}, sheet{}; };
struct Gain { Quantity k{}; };
struct Sum { Quantity signs{}; };
struct Integrator { Quantity initial{}, min{}, max{}, reset{}, sample_time{}, sample_offset{}; };
struct Pid {
  Quantity kp{}, ki{}, kd{}, filter_time{}, initial{}, min{}, max{}, tracking_time{}, sample_time{}, sample_offset{};
};
/// These two say what a StateSpace or a TransferFunction cannot: parameters, time, an initial state, an offset.
struct StateSpaceBlock {
  Quantity A{}, B{}, C{}, D{}, initial{}, sample_time{}, sample_offset{}, discretize{}, prewarp{};
};
struct TransferFunctionBlock {
  Quantity num{}, den{}, zeros{}, poles{}, gain{}, tf{}, variable{}, sample_time{}, sample_offset{}, discretize{},
      prewarp{};
};
struct Observer { Quantity A{}, B{}, C{}, L{}, D{}, initial{}, sample_time{}, sample_offset{}; };
struct Delay { Quantity time{}, initial{}; };
struct Saturation { Quantity min{}, max{}; };
struct DeadZone { Quantity min{}, max{}; };
struct Quantizer { Quantity interval{}; };
struct Lookup { Quantity x{}, y{}, x1{}, x2{}; };
struct Relay { Quantity on_above{}, off_below{}, high{}, low{}, initial{}; };
struct RateLimiter { Quantity rise{}, fall{}, initial{}; };
struct Backlash { Quantity width{}, initial{}; };
struct SampleHold { Quantity sample_time{}, initial{}, sample_offset{}; };
struct UnitDelay { Quantity sample_time{}, initial{}, sample_offset{}; };
// clang-format on

/// Names, each with its value or expression.
using Named = std::vector<std::pair<std::string, Quantity>>;

struct Function {
  std::vector<std::string> inputs = {"u"};
  Named outputs = {};
};

struct Event {
  Quantity when = {};
  Named set = {};
  bool stop = false;
};

/// `Ode{.inputs = {"u"}, .states = {{"x", 1}}, .derivatives = {{"x", "u - x^3"}}}`
struct Ode {
  std::vector<std::string> inputs = {};
  Named states = {};
  Named derivatives = {};
  Named outputs = {};
  std::vector<Event> events = {};
};

struct Recurrence {
  Quantity sample_time = {};
  std::vector<std::string> inputs = {};
  Named states = {};
  Named updates = {};
  Named outputs = {};
  Quantity sample_offset = {};
};

/// One block of any type. It is made implicitly from each of the structs above, and from a linear system or a diagram.
class Part {
 public:
  /// As a file would write it: `Part("subsystem", {{"file", "motor.yaml"}})`.
  Part(const std::string& type, const Named& settings);
  Part(const TransferFunction& g);
  Part(const StateSpace& system);
  /// With its initial state.
  Part(const Realization& system);
  /// As a subsystem written in place, so it also sees the parameters around it.
  Part(const Diagram& subsystem);
  Part(const Constant& block);
  Part(const Step& block);
  Part(const Ramp& block);
  Part(const Sine& block);
  Part(const Pulse& block);
  Part(const Chirp& block);
  Part(const Noise& block);
  Part(const Table& block);
  Part(const Gain& block);
  Part(const Sum& block);
  Part(const Integrator& block);
  Part(const Pid& block);
  Part(const StateSpaceBlock& block);
  Part(const TransferFunctionBlock& block);
  Part(const Observer& block);
  Part(const Delay& block);
  Part(const Saturation& block);
  Part(const DeadZone& block);
  Part(const Quantizer& block);
  Part(const Lookup& block);
  Part(const Relay& block);
  Part(const RateLimiter& block);
  Part(const Backlash& block);
  Part(const SampleHold& block);
  Part(const UnitDelay& block);
  Part(const Function& block);
  Part(const Ode& block);
  Part(const Recurrence& block);
  Part(const Callback& block);

  [[nodiscard]] static Part series(const std::vector<Part>& members);
  /// `signs` as in "+-"; by default all are added.
  [[nodiscard]] static Part parallel(const std::vector<Part>& members, const Quantity& signs = {});
  /// y = forward(u + sign·back(y))
  [[nodiscard]] static Part feedback(const Part& forward, const Part& back = Gain{1}, double sign = -1);

 private:
  friend class Diagram;
  Part(const std::string& type, const Named& settings, const std::vector<Part>& members);
  static Quantity settings_of(const std::vector<Part>& members);

  Quantity settings_;
  std::vector<std::shared_ptr<const Callback>> callbacks_;
};

}  // namespace wellposed
