#include <fmt/core.h>

#include "../core/limits.hpp"
#include "../core/names.hpp"
#include "run.hpp"

namespace wellposed {

Vector Trajectory::operator[](std::string_view name) const { return values.col(index_of_name(names, name, "output")); }

double Trajectory::final(std::string_view name) const {
  if (values.rows() == 0) throw InvalidInput("the run has no rows");
  return values(values.rows() - 1, index_of_name(names, name, "output"));
}

Statistics simulate(const Model& model, const SimulationOptions& options, const RowSink& sink) {
  return simulate(Program::of(model), options, sink, Instance::of(model).values);
}

Trajectory simulate(const Model& model, const SimulationOptions& options) {
  const Index most = RunSettings(Program::of(model), options).rows_before_stop() + 1;
  const Index width = std::ssize(model.output_names());
  limits::require_dense(most, width + 1, "without a sink, the rows of this run");
  Trajectory run{model.output_names(), Vector(most), Matrix(most, width)};
  Index count = 0;
  run.statistics = simulate(model, options, [&](const Rows& rows) {
    const Index added = std::ssize(rows.times);
    run.times.segment(count, added) = Vector::Map(rows.times.data(), added);
    run.values.middleRows(count, added) = Matrix::Map(rows.values.data(), width, added).transpose();
    count += added;
  });
  run.times.conservativeResize(count);
  run.values.conservativeResize(count, width);
  return run;
}

Stepper::Stepper(const Model& model, const SimulationOptions& options)
    : model_(model),
      run_(std::make_unique<Run>(Program::of(model),
                                 initial_state(Program::of(model), options, Instance::of(model).values), nullptr)) {}
Stepper::Stepper(const Stepper& other)
    : model_(other.model_), run_(std::make_unique<Run>(Program::of(model_), other.run_->state(), nullptr)) {}
Stepper& Stepper::operator=(const Stepper& other) { return *this = Stepper(other); }
Stepper::Stepper(Stepper&& other) noexcept = default;
Stepper& Stepper::operator=(Stepper&& other) noexcept = default;
Stepper::~Stepper() = default;

double Stepper::time() const { return run_->workspace().time(); }
bool Stepper::stopped() const { return run_->state().stopped; }

void Stepper::advance_to(double time) {
  if (!std::isfinite(time) || (time < this->time() && !same_instant(time, this->time()))) {
    throw InvalidInput(fmt::format("cannot advance to t = {} from t = {}", time, this->time()));
  }
  run_->advance_to(time);
}

void Stepper::set_input(std::string_view name, double value) {
  const Program& program = Program::of(model_);
  const std::string& known = program.input_names[index_of_name(program.input_names, name, "input")];
  const auto input = std::ranges::find(program.equations->inputs, known, &State::name);
  if (input == program.equations->inputs.end())
    throw InvalidInput(fmt::format("the input '{}' is driven by data", name));
  if (!std::isfinite(value)) throw InvalidInput(fmt::format("the value for the input '{}' is not finite", name));
  run_->set(program.layout[input->variable], value);
}

void Stepper::set_inputs(const RealList& values) {
  const std::vector<std::string>& names = model_.input_names();
  if (values.size() != std::ssize(names)) {
    throw InvalidInput(fmt::format("{} values are given for {} inputs", values.size(), names.size()));
  }
  for (Index i = 0; i < values.size(); ++i) set_input(names[i], values(i));
}

double Stepper::output(std::string_view name) {
  return outputs()(index_of_name(model_.output_names(), name, "output"));
}

Vector Stepper::outputs() {
  run_->happen();
  Vector values(model_.output_names().size());
  run_->workspace().evaluate_finite(Program::of(model_).output_values, values.data());
  return values;
}

Vector Stepper::states() {
  run_->happen();
  const Program& program = Program::of(model_);
  Vector values(program.state_names.size());
  Index i = 0;
  for (const State* state : program.equations->states_in_order())
    values(i++) = run_->workspace().slots[program.layout[state->variable]];
  return values;
}

}  // namespace wellposed
