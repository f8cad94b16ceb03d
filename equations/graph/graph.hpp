// Scalar equations as a graph of operations. Equal operations are one node, and constants are folded as it is built.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "op.hpp"

namespace wellposed {

class Opaque;
class Graph;

using NodeId = std::uint32_t;
using Numbers = std::shared_ptr<const std::vector<double>>;

/// What a variable stands for, as a bit of Operation::uses.
enum Role : std::uint8_t {
  role_parameter = 1,  ///< fixed during a run
  role_held = 2,       ///< changes only at instants
  role_mode = 4,       ///< the side of a switching surface, fixed during a step
  role_time = 8,
  role_state = 16,
  role_delayed = 32,  ///< read from the history of a delay
  role_signal = 64,   ///< a port, until the wiring is resolved
};
constexpr unsigned roles_continuous = role_time | role_state | role_delayed;

/// A number, or a node of a graph.
class Expr {
 public:
  Expr(double number = 0) : number_(number) {}
  Expr(Graph& graph, NodeId id) : graph_(&graph), id_(id) {}

  [[nodiscard]] bool is_number() const { return graph_ == nullptr; }
  [[nodiscard]] bool is(double number) const { return is_number() && number_ == number; }
  [[nodiscard]] double number() const { return number_; }
  [[nodiscard]] Graph* graph() const { return graph_; }
  [[nodiscard]] NodeId id() const { return id_; }
  /// Whether it depends on a variable of any of these roles.
  [[nodiscard]] bool uses(unsigned roles) const;
  friend bool operator==(const Expr&, const Expr&) = default;

 private:
  Graph* graph_ = nullptr;
  double number_ = 0;
  NodeId id_ = 0;
};

using Exprs = std::vector<Expr>;

struct Term {
  NodeId node = 0;
  double weight = 1;
  friend bool operator==(const Term&, const Term&) = default;
};

/// Sorts by node, merges the terms of one node and drops those that vanish.
void tidy(std::vector<Term>& terms);

/// A node. Its operands were made before it, so rising ids are an order of evaluation.
struct Operation {
  Op op = Op::constant;
  std::uint8_t uses = 0;     ///< the roles of all variables below
  std::uint32_t index = 0;   ///< of the variable, table, function or result
  std::uint32_t origin = 0;  ///< Graph::origin when it was made
  double value = 0;
  std::span<const Term> operands = {};

  /// The constant term of a linear operation.
  [[nodiscard]] double offset() const { return op == Op::sum ? value : 0; }
};

/// References to operations stay valid as the graph grows. It cannot move, because expressions point to it.
class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;
  /// An extension of `base`, which must outlive it: the same nodes under the same ids, and room for more. What takes a
  /// graph and roots takes expressions of the base too; arithmetic needs them `adopted`.
  explicit Graph(const Graph* base);

  /// From now on nothing may be added, so threads can share it.
  void freeze() { is_frozen_ = true; }
  [[nodiscard]] Expr adopted(const Expr& of_base) { return of_base.is_number() ? of_base : Expr(*this, of_base.id()); }

  [[nodiscard]] std::size_t size() const { return operations_.size(); }
  [[nodiscard]] const Operation& operator[](NodeId id) const { return operations_[id]; }
  [[nodiscard]] const Numbers& table(const Operation& user) const { return tables_[user.index]; }
  [[nodiscard]] const std::shared_ptr<const Opaque>& function(const Operation& call) const {
    return functions_[call.index];
  }

  [[nodiscard]] Expr expr(NodeId id);
  [[nodiscard]] NodeId node(const Expr& expr);
  [[nodiscard]] Exprs operands(NodeId id);

  [[nodiscard]] Expr variable(Role role);
  [[nodiscard]] Expr sum(double offset, std::vector<Term> terms);
  /// The outputs of `function`.
  [[nodiscard]] Exprs call(const std::shared_ptr<const Opaque>& function, const Exprs& arguments);
  /// The operation `id` of `source`, made in this graph on other operands.
  [[nodiscard]] Expr rebuild(const Graph& source, NodeId id, std::span<const Expr> operands);
  /// A node as it is given, without simplifying.
  [[nodiscard]] Expr make(Op op, std::span<const Expr> operands, std::uint32_t index = 0);
  [[nodiscard]] Expr divide_by(const Expr& a, double divisor);
  [[nodiscard]] std::uint32_t index_of(const Numbers& table);

  /// Who is stating equations now; new nodes remember it, so that a failure can name its block.
  std::uint32_t origin = 0;

 private:
  NodeId intern(Operation operation);
  NodeId* bucket(const Operation& operation);
  std::uint32_t index_of(const std::shared_ptr<const Opaque>& function);

  std::deque<Operation> operations_;
  std::pmr::monotonic_buffer_resource terms_;
  std::vector<NodeId> buckets_;  // open addressing; id + 1, or 0 where free
  std::size_t interned_ = 0;
  std::uint32_t variables_ = 0;
  bool is_frozen_ = false;
  std::vector<Numbers> tables_;
  std::vector<std::shared_ptr<const Opaque>> functions_;
};

inline bool Expr::uses(unsigned roles) const { return graph_ != nullptr && ((*graph_)[id_].uses & roles) != 0; }

/// Whether one of the terms can stand for another on a whole stretch, as in u - clamp(u, -1, 1). Such a sum is never
/// regrouped, so that it is exactly 0 there.
[[nodiscard]] bool may_cancel(const Graph& graph, std::span<const Term> terms);

/// The nodes that `roots` need, each after its operands.
[[nodiscard]] std::vector<NodeId> reachable(const Graph& graph, std::span<const Expr> roots);

}  // namespace wellposed
