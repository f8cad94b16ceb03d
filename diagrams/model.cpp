#include "compile/program.hpp"

namespace wellposed {
namespace {

template <class Owner>
auto tapes_of(Owner& p) {
  return std::vector{&p.requirements,
                     &p.start.tape,
                     &p.derivatives,
                     &p.output_values,
                     &p.guards,
                     &p.turns,
                     &p.tick.tape,
                     &p.memories.tape,
                     &p.conditions,
                     &p.trigger_values,
                     &p.delay_inputs,
                     &p.delay_slopes,
                     &p.loop_solutions,
                     &p.pulses_in_time.leaves,
                     &p.pulses_in_motion.leaves};
}

}  // namespace

std::vector<const Tape*> Program::tapes() const { return tapes_of(*this); }
std::vector<Tape*> Program::tapes() { return tapes_of(*this); }

bool Model::is_linear() const { return program_->is_linear; }
std::size_t Model::block_count() const { return program_->equations->blocks; }
const std::vector<std::string>& Model::state_names() const { return program_->state_names; }
const std::vector<std::string>& Model::input_names() const { return program_->input_names; }
const std::vector<std::string>& Model::output_names() const { return program_->output_names; }
bool Model::output_is_held(std::size_t output) const { return program_->held_outputs.at(output); }
const std::vector<AlgebraicLoop>& Model::algebraic_loops() const { return program_->loops; }
const Warnings& Model::warnings() const { return program_->warnings; }
const Diagram& Model::diagram() const { return program_->diagram; }

std::vector<std::filesystem::path> Model::files() const {
  std::vector<std::filesystem::path> paths = program_->files->paths();
  if (const auto& source = Description::of(diagram()).root.where.source) paths.emplace_back(source->name);
  return paths;
}

}  // namespace wellposed
