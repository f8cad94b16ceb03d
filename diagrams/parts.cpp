#include "parts.hpp"

#include "../core/names.hpp"
#include "description.hpp"
#include "realization.hpp"

namespace wellposed {
namespace {

Quantity list_of_names(const std::vector<std::string>& names) { return Quantity::list({names.begin(), names.end()}); }

Quantity map_if_any(const Named& entries) { return entries.empty() ? Quantity() : Quantity::map(entries); }

Quantity if_given(std::optional<double> number) { return number ? Quantity(*number) : Quantity(); }

Quantity list_of_events(const std::vector<Event>& events) {
  std::vector<Quantity> items;
  items.reserve(events.size());
  for (const Event& e : events) {
    items.push_back(
        Quantity::map({{"when", e.when}, {"set", map_if_any(e.set)}, {"stop", e.stop ? "true" : Quantity()}}));
  }
  return items.empty() ? Quantity() : Quantity::list(items);
}

}  // namespace

Part::Part(const std::string& type, const Named& settings) {
  Named all{{"type", type}};
  all.insert(all.end(), settings.begin(), settings.end());
  settings_ = Quantity::map(all);
}

Part::Part(const std::string& type, const Named& settings, const std::vector<Part>& members) : Part(type, settings) {
  for (const Part& member : members)
    callbacks_.insert(callbacks_.end(), member.callbacks_.begin(), member.callbacks_.end());
}

Part::Part(const TransferFunction& g)
    : Part("transfer_function", {{"num", g.num()}, {"den", g.den()}, {"sample_time", if_given(g.sample_time())}}) {}

Part::Part(const StateSpace& system)
    : Part(StateSpaceBlock{system.A(), system.B(), system.C(), system.D(), {}, if_given(system.sample_time())}) {}

Part::Part(const Realization& system)
    : Part(StateSpaceBlock{system.A(), system.B(), system.C(), system.D(),
                           system.initial.isZero(0) ? Quantity() : system.initial, if_given(system.sample_time())}) {}

Part::Part(const Diagram& subsystem) {
  const Description& inner = Description::of(subsystem);
  Node block = Node::map();
  block.add("type", Node::scalar("subsystem"));
  for (const char* key : {"parameters", "inputs", "blocks", "connections", "outputs"}) {
    if (const Node* part = inner.root.find(key)) block.add(key, *part);
  }
  settings_ = Description::quantity(std::move(block));
  for (const auto& entry : inner.callbacks) callbacks_.push_back(entry.second);
}

Part::Part(const Constant& block) : Part("constant", {{"value", block.value}}) {}

Part::Part(const Step& block)
    : Part("step", {{"time", block.time}, {"initial", block.initial}, {"final", block.final}}) {}

Part::Part(const Ramp& block)
    : Part("ramp", {{"time", block.time}, {"slope", block.slope}, {"initial", block.initial}}) {}

Part::Part(const Sine& block)
    : Part("sine", {{"frequency", block.frequency},
                    {"omega", block.omega},
                    {"amplitude", block.amplitude},
                    {"phase", block.phase},
                    {"offset", block.offset}}) {}

Part::Part(const Pulse& block)
    : Part("pulse",
           {{"width", block.width}, {"time", block.time}, {"amplitude", block.amplitude}, {"period", block.period}}) {}

Part::Part(const Chirp& block)
    : Part("chirp",
           {{"from", block.from}, {"to", block.to}, {"duration", block.duration}, {"amplitude", block.amplitude}}) {}

Part::Part(const Noise& block)
    : Part("noise", {{"sample_time", block.sample_time},
                     {"std", block.std},
                     {"mean", block.mean},
                     {"seed", block.seed},
                     {"sample_offset", block.sample_offset}}) {}

Part::Part(const Table& block)
    : Part("table", {{"times", block.times},
                     {"values", block.values},
                     {"file", block.file},
                     {"columns", block.columns},
                     {"time_column", block.time_column},
                     {"interpolation", block.interpolation},
                     {"time_scale", block.time_scale},
                     {"sheet", block.sheet}}) {}

Part::Part(const Gain& block) : Part("gain", {{"k", block.k}}) {}

Part::Part(const Sum& block) : Part("sum", {{"signs", block.signs}}) {}

Part::Part(const Integrator& block)
    : Part("integrator", {{"initial", block.initial},
                          {"min", block.min},
                          {"max", block.max},
                          {"reset", block.reset},
                          {"sample_time", block.sample_time},
                          {"sample_offset", block.sample_offset}}) {}

Part::Part(const Pid& block)
    : Part("pid", {{"kp", block.kp},
                   {"ki", block.ki},
                   {"kd", block.kd},
                   {"filter_time", block.filter_time},
                   {"initial", block.initial},
                   {"min", block.min},
                   {"max", block.max},
                   {"tracking_time", block.tracking_time},
                   {"sample_time", block.sample_time},
                   {"sample_offset", block.sample_offset}}) {}

Part::Part(const StateSpaceBlock& block)
    : Part("state_space", {{"A", block.A},
                           {"B", block.B},
                           {"C", block.C},
                           {"D", block.D},
                           {"initial", block.initial},
                           {"sample_time", block.sample_time},
                           {"sample_offset", block.sample_offset},
                           {"discretize", block.discretize},
                           {"prewarp", block.prewarp}}) {}

Part::Part(const TransferFunctionBlock& block)
    : Part("transfer_function", {{"num", block.num},
                                 {"den", block.den},
                                 {"zeros", block.zeros},
                                 {"poles", block.poles},
                                 {"gain", block.gain},
                                 {"tf", block.tf},
                                 {"variable", block.variable},
                                 {"sample_time", block.sample_time},
                                 {"sample_offset", block.sample_offset},
                                 {"discretize", block.discretize},
                                 {"prewarp", block.prewarp}}) {}

Part::Part(const Observer& block)
    : Part("observer", {{"A", block.A},
                        {"B", block.B},
                        {"C", block.C},
                        {"L", block.L},
                        {"D", block.D},
                        {"initial", block.initial},
                        {"sample_time", block.sample_time},
                        {"sample_offset", block.sample_offset}}) {}

Part::Part(const Delay& block) : Part("delay", {{"time", block.time}, {"initial", block.initial}}) {}

Part::Part(const Saturation& block) : Part("saturation", {{"min", block.min}, {"max", block.max}}) {}

Part::Part(const DeadZone& block) : Part("dead_zone", {{"min", block.min}, {"max", block.max}}) {}

Part::Part(const Quantizer& block) : Part("quantizer", {{"interval", block.interval}}) {}

Part::Part(const Lookup& block)
    : Part("lookup", {{"x", block.x}, {"y", block.y}, {"x1", block.x1}, {"x2", block.x2}}) {}

Part::Part(const Relay& block)
    : Part("relay", {{"on_above", block.on_above},
                     {"off_below", block.off_below},
                     {"high", block.high},
                     {"low", block.low},
                     {"initial", block.initial}}) {}

Part::Part(const RateLimiter& block)
    : Part("rate_limiter", {{"rise", block.rise}, {"fall", block.fall}, {"initial", block.initial}}) {}

Part::Part(const Backlash& block) : Part("backlash", {{"width", block.width}, {"initial", block.initial}}) {}

Part::Part(const SampleHold& block)
    : Part("sample_hold",
           {{"sample_time", block.sample_time}, {"initial", block.initial}, {"sample_offset", block.sample_offset}}) {}

Part::Part(const UnitDelay& block)
    : Part("unit_delay",
           {{"sample_time", block.sample_time}, {"initial", block.initial}, {"sample_offset", block.sample_offset}}) {}

Part::Part(const Function& block)
    : Part("function", {{"inputs", list_of_names(block.inputs)}, {"outputs", map_if_any(block.outputs)}}) {}

Part::Part(const Ode& block)
    : Part("ode", {{"inputs", list_of_names(block.inputs)},
                   {"states", map_if_any(block.states)},
                   {"derivatives", map_if_any(block.derivatives)},
                   {"outputs", map_if_any(block.outputs)},
                   {"events", list_of_events(block.events)}}) {}

Part::Part(const Recurrence& block)
    : Part("recurrence", {{"sample_time", block.sample_time},
                          {"sample_offset", block.sample_offset},
                          {"inputs", list_of_names(block.inputs)},
                          {"states", map_if_any(block.states)},
                          {"updates", map_if_any(block.updates)},
                          {"outputs", map_if_any(block.outputs)}}) {}

Part::Part(const Callback& block) : callbacks_{std::make_shared<const Callback>(block)} {
  settings_ = Quantity::map(
      {{"type", "callback"}, {"function", callback_key(*callbacks_[0])}, {"sample_time", if_given(block.sample_time)}});
}

Quantity Part::settings_of(const std::vector<Part>& members) {
  std::vector<Quantity> items;
  items.reserve(members.size());
  for (const Part& member : members) items.push_back(member.settings_);
  return Quantity::list(items);
}

Part Part::series(const std::vector<Part>& members) { return {"series", {{"blocks", settings_of(members)}}, members}; }

Part Part::parallel(const std::vector<Part>& members, const Quantity& signs) {
  return {"parallel", {{"blocks", settings_of(members)}, {"signs", signs}}, members};
}

Part Part::feedback(const Part& forward, const Part& back, double sign) {
  return {"feedback", {{"forward", forward.settings_}, {"back", back.settings_}, {"sign", sign}}, {forward, back}};
}

}  // namespace wellposed
