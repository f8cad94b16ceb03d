// Series, parallel and feedback: two ports, and wires to their members.
#include <fmt/core.h>

#include "../../blocks/settings.hpp"
#include "hierarchy.hpp"
#include "wiring.hpp"

namespace wellposed {
namespace {

class Composite {
 public:
  Composite(Scope& scope, Entity& block, Scope& siblings)
      : block_(&block),
        siblings_(&siblings),
        netlist_(&scope.assembly.equations.netlist),
        path_(scope.prefix + block.name) {
    block.inner = &scope.assembly.add_scope(path_ + ".", &scope);
    u_ = netlist_->add_port(path_ + ".u", block.where);
    y_ = netlist_->add_port(path_ + ".y", block.where);
    netlist_->ports[u_].is_input = true;
    block.inputs = {{"u", u_}};
    block.outputs = {{"y", y_}};
  }

  // One written in place is reached by path, as `name`.
  void add_member(const Node& node, const std::string& name) {
    Member member{&node};
    if (node.kind == Node::Kind::map) {
      Node key = Node::scalar(name);
      key.where = node.where;
      member.own = &block_->inner->declare(key, Entity::Kind::block, &node);
      member.own->is_used = true;
      block_->inner->assembly.faults.attempt(
          [&] { member.wire_members = declare_block(*block_->inner, *member.own, *siblings_); });
    }
    members_.push_back(std::move(member));
  }

  [[nodiscard]] std::size_t size() const { return members_.size(); }

  void wire_series() const {
    wire_inside_members();
    PortId last = u_;
    for (const Member& member : members_) last = feed(member, port_expression(last, member.node->where));
    add_wire(*netlist_, port_expression(last, block_->where), y_, block_->where);
  }

  void wire_parallel(const std::vector<double>& signs) const {
    wire_inside_members();
    Expression total{Expression::Kind::sum, block_->where};
    for (std::size_t i = 0; i < size(); ++i) {
      total.operands.push_back(port_expression(feed(members_[i], port_expression(u_, block_->where)), block_->where));
      total.operands.back().sign = signs[i];
    }
    add_strict_sum(std::move(total), y_);
  }

  void wire_feedback(double sign) const {
    wire_inside_members();
    const PortId returned = size() == 1 ? y_ : feed(members_[1], port_expression(y_, block_->where));
    const PortId error = netlist_->add_port(path_ + ".error", block_->where);
    Expression total{Expression::Kind::sum, block_->where};
    total.operands = {port_expression(u_, block_->where), port_expression(returned, block_->where)};
    total.operands[1].sign = sign;
    add_strict_sum(std::move(total), error);
    add_wire(*netlist_, port_expression(feed(members_[0], port_expression(error, block_->where)), block_->where), y_,
             block_->where);
  }

 private:
  struct Member {
    const Node* node = nullptr;
    Entity* own = nullptr;
    std::function<void()> wire_members = {};
  };

  // Wires the members of members, and throws the faults of all.
  void wire_inside_members() const {
    Faults faults;
    for (const Member& member : members_) {
      faults.attempt([&] { (void)entity_of(member); });
      if (member.wire_members) faults.attempt(member.wire_members);
    }
    faults.raise();
  }

  [[nodiscard]] Entity& entity_of(const Member& member) const {
    const Location& where = member.node->where;
    Entity& entity =
        member.own != nullptr ? *member.own : siblings_->block(scalar_text(*member.node, "a block or its name"), where);
    if (entity.progress == Entity::Progress::broken) throw ConsequentFault();
    if (&entity == block_) throw InvalidInput(fmt::format("'{}' is a member of itself", entity.name), where);
    if (entity.inputs.size() != 1 || entity.outputs.size() != 1) {
      throw InvalidInput(fmt::format("a member of '{}' needs one input and one output port, but '{}' has {} and {}",
                                     path_, entity.name, entity.inputs.size(), entity.outputs.size()),
                         where, "wire it under 'connections'");
    }
    return entity;
  }

  // Wires `input` to a member, and gives its output.
  [[nodiscard]] PortId feed(const Member& member, Expression input) const {
    Entity& entity = entity_of(member);
    entity.is_used = true;
    add_wire(*netlist_, std::move(input), entity.inputs[0].port, member.node->where);
    return entity.outputs[0].port;
  }

  // In an expression a scalar would spread over the other terms. Here each must have the width of the sum.
  void add_strict_sum(Expression total, PortId to) const {
    for (Expression& term : total.operands) {
      const PortId checked = netlist_->add_port(netlist_->ports[to].name, block_->where, to);
      netlist_->ports[checked].is_input = true;
      add_wire(*netlist_, port_expression(term.port, term.where), checked, block_->where);
      term.port = checked;
    }
    add_wire(*netlist_, std::move(total), to, block_->where);
  }

  Entity* block_;
  Scope* siblings_;
  Netlist* netlist_;
  std::string path_;
  PortId u_ = 0;
  PortId y_ = 0;
  std::vector<Member> members_;
};

}  // namespace

std::function<void()> declare_composite(Scope& scope, Entity& block, const BlockType& type, Scope& siblings) {
  Composite composite(scope, block, siblings);
  Block settings(type, scope.prefix + block.name, *block.node, block.where, scope.around);
  if (type.name == "feedback") {
    const double sign = settings.number("sign");
    if (std::abs(sign) != 1) settings.refuse("sign", "must be -1 or 1");
    composite.add_member(settings.node("forward"), "forward");
    if (settings.has("back")) composite.add_member(settings.node("back"), "back");
    return [composite, sign] { composite.wire_feedback(sign); };
  }
  for (const Node& member : list_items(settings.node("blocks"), "a list of blocks or their names")) {
    composite.add_member(member, fmt::format("block{}", composite.size()));
  }
  if (composite.size() == 0) settings.refuse("blocks", "is empty");
  if (type.name == "series") return [composite] { composite.wire_series(); };
  const auto signs =
      settings.has("signs") ? read_signs(settings.node("signs")) : std::vector<double>(composite.size(), 1);
  if (signs.size() != composite.size()) {
    settings.refuse("signs", fmt::format("has {} signs for {} blocks", signs.size(), composite.size()));
  }
  return [composite, signs] { composite.wire_parallel(signs); };
}

}  // namespace wellposed
