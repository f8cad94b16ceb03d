#include "../../blocks/block_type.hpp"
#include "../../blocks/reference.hpp"
#include "../command.hpp"
#include "../schema.hpp"

namespace wellposed::cli {
namespace {

class BlocksCommand final : public Command {
 public:
  BlocksCommand() : Command("blocks", "List the block types, or describe one", "blocks pid") {
    options.push_back({"TYPE", "A block type", &type_, "", false, block_type_names()});
    options.push_back({"--markdown", "Write the whole reference as a page", &markdown_});
    options.push_back({"--schema", "Write the JSON Schema of diagram files, for editors", &schema_});
  }

  void act() override {
    if (schema_ && (markdown_ || !type_.empty()))
      throw InvalidInput("--schema goes with neither a TYPE nor --markdown");
    if (schema_) return print(json_text(diagram_schema()));
    print(markdown_ ? block_reference_page() : (type_.empty() ? block_list() : block_reference(type_)));
  }

 private:
  std::string type_;
  bool markdown_ = false;
  bool schema_ = false;
};

}  // namespace

std::unique_ptr<Command> blocks_command() { return std::make_unique<BlocksCommand>(); }

}  // namespace wellposed::cli
