#include <fstream>
#include <sstream>

#include "../../blocks/block_type.hpp"
#include "../../blocks/reference.hpp"
#include "../../diagrams/model.hpp"
#include "../catch.hpp"

using namespace wellposed;

TEST_CASE("the example of each block type lacks only its wires") {
  for (const BlockFamily& family : block_families()) {
    for (const BlockType& type : family.types) {
      const std::string block =
          "blocks: {b: {type: " + std::string(type.name) + ", " + std::string(type.example) + "}}\n";
      const std::string wires = type.name == "sum"        ? "[1 -> b.u1, 1 -> b.u2]"
                                : type.name == "observer" ? "[1 -> b.u, 1 -> b.y]"
                                : type.is_source() || type.name == "ode" || type.name == "recurrence" ? "[]"
                                                                                                      : "[1 -> b]";
      std::string yaml = block;
      CHECK_FALSE(compile(from_yaml(yaml.append("connections: ").append(wires))).output_names().empty());
    }
  }
}

TEST_CASE("the page of blocks is the one that the table gives") {
  std::stringstream page;
  page << std::ifstream(WELLPOSED_SOURCE_DIR "/docs/blocks.md").rdbuf();
  INFO("renew it with: build/wellposed blocks --markdown -o docs/blocks.md");
  CHECK((page.str() == block_reference_page()));
}
