// Expressions compiled into a flat list of instructions over an array of numbers, the slots.
#pragma once

#include <array>
#include <optional>
#include <unordered_map>

#include "../graph/graph.hpp"

namespace wellposed {

using Slot = std::uint32_t;

/// Hands out slots. Tapes that share a layout share their variables, and one array serves them all.
class Layout {
 public:
  /// The slot of a variable: the next free one, where it has none yet.
  Slot place(const Expr& variable);
  [[nodiscard]] Slot operator[](const Expr& variable) const { return variables_.at(variable.id()); }
  Slot reserve(std::size_t count);
  /// One for each function, so that a loop follows the same solution on every tape.
  Slot scratch(const std::shared_ptr<const Opaque>& function);
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::unordered_map<NodeId, Slot> variables_;
  std::unordered_map<std::shared_ptr<const Opaque>, Slot> scratch_;
  Slot size_ = 0;
};

/// slots[out] = op(slots[a], slots[b], slots[c]), except:
///   dot               slots[c] + the b entries of Tape::terms from a on
///   segment, element  slots[a] in Tape::tables[b]
///   call              Tape::calls[a], with its outputs from `out` on
/// No slot is written by two instructions.
struct Instruction {
  Op op = Op::multiply;
  Slot out = 0;
  Slot a = 0;
  Slot b = 0;
  Slot c = 0;
};

/// What has changed since a tape last ran. Instructions are sorted by this, so that the earlier ones can be skipped.
enum class Changed { parameters, held, continuous };

struct Tape {
  struct Call {
    std::shared_ptr<const Opaque> function;
    std::vector<Slot> arguments;
    Slot gathered = 0;  ///< room for the arguments side by side
    Slot scratch = 0;
  };

  /// `run` as machine code, which leaves the same values in the same slots. It hands instructions that C cannot say
  /// back to `interpret`.
  using Interpreter = void(const Tape*, double* slots, std::size_t begin, std::size_t end);
  using Native = void(double* slots, int first, int last, const Tape*, Interpreter*);

  std::vector<Instruction> code;
  std::array<std::size_t, 4> starts{};  ///< in `code`, for each Changed, and then its end
  std::vector<Term> terms;              ///< with a slot for the node
  std::vector<Numbers> tables;
  std::vector<Call> calls;
  std::vector<std::pair<Slot, double>> constants;
  std::vector<std::uint32_t> origins;  ///< of each instruction
  std::vector<Slot> results;           ///< of each root
  std::size_t size = 0;                ///< slots needed
  Native* native = nullptr;
  std::shared_ptr<void> library;  ///< keeps `native` loaded

  /// Makes room in `slots` and writes the constants.
  void load(std::vector<double>& slots) const;
  /// Where the instructions of a stage begin in `code`, and where they end.
  [[nodiscard]] std::size_t begin_of(Changed stage) const { return starts[static_cast<std::size_t>(stage)]; }
  [[nodiscard]] std::size_t end_of(Changed stage) const { return starts[static_cast<std::size_t>(stage) + 1]; }
  /// Runs the stages from `first` to `last`.
  void run(double* slots, Changed first = Changed::held, Changed last = Changed::continuous) const {
    if (native != nullptr) return native(slots, static_cast<int>(first), static_cast<int>(last), this, interpret);
    interpret(this, slots, begin_of(first), end_of(last));
  }
  /// Runs the instructions from `begin` to before `end`.
  static void interpret(const Tape* tape, double* slots, std::size_t begin, std::size_t end);
  /// Copies the results out.
  void gather(const double* slots, double* out) const {
    for (const Slot slot : results) *out++ = slots[slot];
  }
  /// The slots that an instruction reads.
  [[nodiscard]] std::vector<Slot> reads(const Instruction& instruction) const;
  /// After a run: the instruction that first gave the value which left slot `bad` not finite. None where a
  /// variable or a constant is to blame.
  [[nodiscard]] std::optional<std::size_t> culprit(const double* slots, Slot bad) const;
};

/// Only what the roots need is computed, and nested sums are fused into one sparse row each.
[[nodiscard]] Tape record(Graph& graph, std::span<const Expr> roots, Layout& layout);

}  // namespace wellposed
