// Gives a copy of a model's tapes machine code.
#include <fmt/core.h>

#include "../../diagrams/compile/closed_form.hpp"
#include "../native_code.hpp"
#include "library.hpp"
#include "routines.hpp"
#include "tick_loop.hpp"

namespace wellposed {
namespace {

constexpr std::size_t most_native_operations = 40'000;  // of a model; the compiler needs some 10 s for these

// Those that run again and again. The program gets a closed form of its own for that.
std::vector<Tape*> busy_tapes(Program& program) {
  constexpr std::size_t most_states_for_drivers = 300;  // beyond, the product with the exponential outweighs them
  std::vector<Tape*> tapes = program.tapes();
  if (program.equations->continuous.size() <= most_states_for_drivers) {
    const auto form = std::make_shared<ClosedForm>(*program.closed_form);
    program.closed_form = form;
    tapes.push_back(&form->drivers);
  }
  std::erase_if(tapes, [&](const Tape* tape) {
    return tape == &program.start.tape || tape == &program.requirements || tape->results.empty();
  });
  return tapes;
}

void build_tapes(Program& program, const NativeOptions& options, Warnings& warnings) {
  CText c(true);
  std::string routines = "\ntypedef void Interpreter(const void *tape, double *s, size_t begin, size_t end);\n";
  std::vector<Tape*> built;
  std::size_t wanted = 0;
  std::size_t taken = 0;
  for (Tape* tape : busy_tapes(program)) {
    const std::size_t size = native_operations(*tape);
    wanted += size;
    if (taken + size > most_native_operations) continue;
    taken += size;
    routines += native_routine(c, *tape, fmt::format("tape{}", built.size()));
    built.push_back(tape);
  }
  if (taken < wanted) {
    warnings.push_back({fmt::format("{} of the model's {} operations stay interpreted: native code is limited to {}",
                                    wanted - taken, wanted, most_native_operations)});
  }
  if (built.empty()) return;
  routines += tick_routine(c, program);
  const Library library = load_library(c.support() + routines, options, warnings);
  for (std::size_t k = 0; k < built.size(); ++k) {
    built[k]->library = library;
    built[k]->native = reinterpret_cast<Tape::Native*>(library_symbol(library, fmt::format("tape{}", k)));
  }
}

}  // namespace

Model with_native_code(const Model& model, const NativeOptions& options, Warnings* warnings) {
  Warnings unheard;
  Warnings& heard = warnings != nullptr ? *warnings : unheard;
  const auto program = std::make_shared<Program>(Program::of(model));
  try {
    build_tapes(*program, options, heard);
  } catch (const FileError& error) {
    heard.push_back({"running without native code: " + error.faults()[0].message, {}, error.faults()[0].hint});
    return model;
  }
  Instance native = Instance::of(model);
  if (native.open == native.program) native.open = program;
  native.program = program;
  return Instance::model(std::move(native));
}

}  // namespace wellposed
