#include "tape.hpp"

#include <utility>

#include "../graph/algebra.hpp"
#include "../graph/opaque.hpp"

namespace wellposed {
namespace {

// Four partial sums keep a long row from waiting on each addition.
[[gnu::noinline]] double long_dot(const Term* term, std::size_t count, const double* slots) {
  std::array<double, 4> sums{};
  for (; count >= 4; count -= 4, term += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += term[k].weight * slots[term[k].node];
  }
  for (; count > 0; --count, ++term) sums[0] += term->weight * slots[term->node];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

inline double sparse_dot(const Term* term, std::size_t count, const double* slots) {
  const auto at = [&](int k) { return term[k].weight * slots[term[k].node]; };
  if (count == 2) return at(0) + at(1);
  if (count == 3) return at(0) + at(1) + at(2);
  if (count == 4) return (at(0) + at(1)) + (at(2) + at(3));
  return long_dot(term, count, slots);
}

[[gnu::noinline]] void run_call(const Tape::Call& call, double* slots, Slot out) {
  const Opaque& function = *call.function;
  for (std::size_t i = 0; i < call.arguments.size(); ++i) slots[call.gathered + i] = slots[call.arguments[i]];
  function({slots + call.gathered, call.arguments.size()}, {slots + out, function.outputs()},
           {slots + call.scratch, function.scratch_size()});
}

}  // namespace

Slot Layout::place(const Expr& variable) {
  const auto [entry, fresh] = variables_.try_emplace(variable.id(), size_);
  if (fresh) ++size_;
  return entry->second;
}

Slot Layout::reserve(std::size_t count) { return std::exchange(size_, size_ + count); }

Slot Layout::scratch(const std::shared_ptr<const Opaque>& function) {
  const auto [entry, fresh] = scratch_.try_emplace(function, size_);
  if (fresh) size_ += function->scratch_size();
  return entry->second;
}

void Tape::load(std::vector<double>& slots) const {
  if (slots.size() < size) slots.resize(size);
  for (const auto& [slot, value] : constants) slots[slot] = value;
}

void Tape::interpret(const Tape* tape, double* slots, std::size_t begin, std::size_t end) {
  const Term* const pool = tape->terms.data();
  for (const Instruction& i : std::span(tape->code).subspan(begin, end - begin)) {
    // The commonest come first: a well-predicted branch is cheaper than a call through the table.
    if (i.op == Op::dot) {
      slots[i.out] = slots[i.c] + sparse_dot(pool + i.a, i.b, slots);
    } else if (i.op == Op::multiply_add) {
      slots[i.out] = slots[i.a] * slots[i.b] + slots[i.c];
    } else if (i.op == Op::multiply) {
      slots[i.out] = slots[i.a] * slots[i.b];
    } else if (i.op == Op::min || i.op == Op::max) {
      slots[i.out] = i.op == Op::min ? smaller(slots[i.a], slots[i.b]) : larger(slots[i.a], slots[i.b]);
    } else if (i.op == Op::select) {
      slots[i.out] = chosen(slots[i.a], slots[i.b], slots[i.c]);
    } else if (i.op == Op::divide) {
      slots[i.out] = slots[i.a] / slots[i.b];
    } else if (i.op == Op::call) {
      run_call(tape->calls[i.a], slots, i.out);
    } else if (i.op == Op::segment || i.op == Op::element) {
      slots[i.out] = look_up(i.op, *tape->tables[i.b], slots[i.a]);
    } else {
      slots[i.out] = compute(i.op, slots[i.a], slots[i.b], slots[i.c]);
    }
  }
}

std::vector<Slot> Tape::reads(const Instruction& instruction) const {
  if (instruction.op == Op::call) return calls[instruction.a].arguments;
  if (instruction.op == Op::segment || instruction.op == Op::element) return {instruction.a};
  if (instruction.op != Op::dot) return {instruction.a, instruction.b, instruction.c};
  std::vector<Slot> read{instruction.c};
  for (const Term& term : std::span(terms).subspan(instruction.a, instruction.b)) read.push_back(term.node);
  return read;
}

std::optional<std::size_t> Tape::culprit(const double* slots, Slot bad) const {
  std::optional<std::size_t> found;
  for (std::size_t k = code.size(); k-- > 0;) {
    const Instruction& i = code[k];
    const std::size_t written = i.op == Op::call ? calls[i.a].function->outputs() : 1;
    if (bad < i.out || bad >= i.out + written) continue;
    found = k;
    std::vector<Slot> read = reads(i);
    if (i.op == Op::select) read = {i.a, slots[i.a] != 0 ? i.b : i.c};
    const auto earlier = std::ranges::find_if(read, [&](Slot slot) { return !std::isfinite(slots[slot]); });
    if (earlier == read.end()) return found;
    bad = *earlier;
  }
  return std::nullopt;
}

}  // namespace wellposed
