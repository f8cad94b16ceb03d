// All that the blocks of a diagram state. Its few kinds of equation are all that the solver knows of blocks.
#pragma once

#include <map>

#include "../core/instants.hpp"
#include "../equations/graph/graph.hpp"
#include "netlist.hpp"

namespace wellposed {

/// Who stated an equation.
struct Origin {
  std::string name;
  Location where = {};
  bool is_sampled = false;
  bool is_block = false;  ///< whether `name` is the path of a block, and no phrase
};

/// What a signal variable stands for.
struct Definition {
  Expr variable;
  Expr value;
  PortId port = 0;
  Index entry = 0;
};

/// A variable with its start, and the rule for its future. `initial` may use parameters only.
struct State {
  std::string name;
  Expr variable;
  Expr initial;
  Expr rule;
};

/// Instants known in advance: `times`, and again after each `period` if that is not 0.
struct Schedule {
  Numbers times;
  double period = 0;
  bool from_start = false;  ///< whether `times` count from the start of the run; needs a period
  Expr count = {};          ///< a variable: how many have passed
};

/// A schedule's instants in a run that begins at `start`.
class Instants {
 public:
  Instants(const Schedule& schedule, double start);

  /// Instant `k`, from 0; infinite past the last.
  [[nodiscard]] double operator[](std::int64_t k) const {
    if (grids_.size() == 1) return grids_[0][k];
    if (!grids_.empty()) return grids_[k % std::ssize(grids_)][k / std::ssize(grids_)];
    return k < std::ssize(*times_) ? (*times_)[k] : HUGE_VAL;
  }
  [[nodiscard]] std::int64_t count_before(double t) const;

 private:
  Numbers times_;
  std::vector<TimeGrid> grids_;  // one for each of the times, where they repeat
};

struct Clock {
  double period = 0;
  double offset = 0;
  std::size_t schedule = 0;
  Expr due = {};  ///< a variable: 1 where it ticks at this instant
};

/// As `condition` turns true, continuous states take new values, or the run ends.
struct Trigger {
  Expr condition;
  std::vector<std::pair<Expr, Expr>> assignments = {};
  bool stops = false;
  std::uint32_t origin = 0;
};

/// value(t) = input(t - time)
struct DelayLine {
  Expr input;
  double time = 0;
  Expr initial;
  Expr value;  ///< a variable
  Expr slope;  ///< a variable: the derivative of `value`
};

/// A port, under the name that the user knows it by.
struct NamedPort {
  std::string name;
  PortId port = 0;
};

struct Equations {
  Graph graph;
  Expr time = graph.variable(role_time);
  Expr tick_time = graph.variable(role_held);  ///< `t` as a sampled block sees it
  Netlist netlist;
  std::vector<Origin> origins{{"the diagram"}};  ///< by Operation::origin
  std::vector<Definition> definitions;           ///< in the order of their variables

  std::vector<State> continuous;  ///< `rule` is the derivative
  std::vector<State> sampled;     ///< `rule` is the value after a tick of any clock
  std::vector<State> holds;       ///< the same, for the outputs of sampled blocks
  std::vector<State> memories;    ///< `rule` is taken over just before and after each instant
  std::vector<State> inputs;      ///< each entry of the declared inputs; no `rule`
  std::vector<State> parameters;  ///< each entry of the open ones; `initial` is its value in the diagram
  std::vector<Schedule> schedules;
  std::vector<Clock> clocks;
  std::vector<Trigger> triggers;
  std::vector<DelayLine> delays;
  std::vector<std::pair<Expr, double>> at_rest;  ///< memories that an equilibrium has elsewhere than at the start
  Exprs watched;       ///< expressions whose switches are located though no derivative needs them
  Exprs turning;       ///< expressions whose every turn, from rising to falling or back, is an instant
  Exprs requirements;  ///< of open parameters: each must not be 0

  std::vector<NamedPort> declared_inputs;
  std::vector<NamedPort> sources;
  std::vector<NamedPort> outputs;
  std::size_t blocks = 0;

  /// Makes `name` the origin of the nodes that follow.
  void speak_as(std::string name, Location where);
  [[nodiscard]] const Origin& origin_of(const Expr& node) const { return origins[graph[node.id()].origin]; }
  [[nodiscard]] Definition& definition(NodeId signal);
  /// Continuous and sampled, in the order of their blocks.
  [[nodiscard]] std::vector<const State*> states_in_order() const;
  /// The count of a schedule; equal ones are shared.
  [[nodiscard]] Expr schedule(const Numbers& times, double period = 0, bool from_start = false);
  /// The index of a clock; those that differ only by rounding are one.
  [[nodiscard]] std::size_t clock(double period, double offset);

 private:
  std::size_t schedule_index(const Numbers& times, double period, bool from_start);

  std::map<std::tuple<double, double, double, bool>, std::size_t> short_schedules_;
};

}  // namespace wellposed
