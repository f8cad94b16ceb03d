// What a diagram expands to, found without expanding it.
#include <fmt/core.h>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "hierarchy.hpp"

namespace wellposed {
namespace {

struct Extent {
  double blocks = 0;
  int depth = 0;
};

class Census {
 public:
  explicit Census(Files& files) : files_(files) {}

  Extent of_file(const Node& root, const std::filesystem::path& path, const Location& named_at, int depth) {
    std::error_code ignored;
    const auto [entry, fresh] = known_.try_emplace(std::filesystem::weakly_canonical(path, ignored));
    if (fresh) entry->second = of_members(root, depth);
    if (entry->second) return *entry->second;
    throw InvalidInput(fmt::format("the subsystem file '{}' includes itself", path.filename().string()), named_at);
  }

 private:
  Extent of_members(const Node& owner, int depth) {
    Extent total;
    const auto count = [&](const Node& block) {
      const Extent inner = depth <= limits::nesting ? of_block(block, depth + 1) : Extent{1, 1};
      total = {total.blocks + inner.blocks, std::max(total.depth, inner.depth)};
      if (total.blocks > limits::blocks) {
        throw InvalidInput(fmt::format("flattened, this is past the limit of {} blocks", limits::blocks), block.where);
      }
      if (depth + total.depth > limits::nesting + 1) {
        throw InvalidInput(fmt::format("subsystems are nested past the limit of {}", limits::nesting), block.where);
      }
    };
    if (const Node* blocks = owner.find("blocks")) std::ranges::for_each(blocks->items, count);
    for (const char* key : {"forward", "back"}) {
      if (const Node* member = owner.find(key)) count(*member);
    }
    return total;
  }

  Extent of_block(const Node& block, int depth) {
    if (block.kind != Node::Kind::map) return {};
    const Node* type = block.find("type");
    const Node* file = block.find("file");
    const bool included = type != nullptr && file != nullptr && same_word(type->text, "subsystem");
    const Extent inner = included ? of_included(*file, depth) : of_members(block, depth);
    return {inner.blocks + 1, inner.depth + 1};
  }

  Extent of_included(const Node& file, int depth) {
    std::shared_ptr<const Node> root;
    try {
      root = files_.document(named_path(file), file.where);
    } catch (const Error&) {
      return {};  // it is reported with the other faults, when its block is declared
    }
    return of_file(*root, named_path(file), file.where, depth);
  }

  Files& files_;
  std::map<std::filesystem::path, std::optional<Extent>> known_;  // empty while it is being counted
};

}  // namespace

void check_expansion(const Node& root, Files& files) { Census(files).of_file(root, root.where.file(), root.where, 0); }

}  // namespace wellposed
