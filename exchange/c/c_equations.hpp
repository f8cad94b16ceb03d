// A model's equations as readable C statements.
#pragma once

#include "../../diagrams/compile/program.hpp"
#include "../../equations/machine/c_text.hpp"

namespace wellposed {

class CEquations {
 public:
  /// `switching_time` is the C for the time as switches see it.
  CEquations(const Program& program, std::string switching_time);

  /// Says how C spells a variable.
  void name(const Expr& variable, std::string text) { names_[layout_.place(variable)] = std::move(text); }
  [[nodiscard]] const std::string& name_of(const Expr& variable) const { return names_.at(layout_[variable]); }

  /// Lines that compute `values` and give them to `targets`. No target changes before all is computed. Each switch
  /// takes the side that its argument is on.
  [[nodiscard]] std::string assignments(const std::vector<std::string>& targets, const Exprs& values,
                                        std::string_view indent = "  ");

  CText text;

 private:
  const Equations& equations_;
  Graph graph_;  // an extension of theirs
  Layout layout_;
  std::map<Slot, std::string> names_;
  std::map<NodeId, Expr> modes_;
  Rewrite without_modes_;
};

}  // namespace wellposed
