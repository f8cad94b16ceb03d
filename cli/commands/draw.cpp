#include "../../report/pictures.hpp"
#include "../picture_file.hpp"

namespace wellposed::cli {
namespace {

class DrawCommand final : public Command {
 public:
  DrawCommand()
      : Command("draw", "Draw the block diagram, as SVG or for Graphviz (.dot)", "draw cruise.yaml -o cruise.svg") {
    takes_diagram();
  }

  void act() override {
    const bool svg = picture_format(output_, {".svg", ".dot", ".gv"}) == ".svg";
    Warnings warnings;
    const std::string picture = svg ? draw(diagram(), &warnings) : to_dot(diagram(), &warnings);
    warn(warnings);
    print(picture);
  }
};

}  // namespace

std::unique_ptr<Command> draw_command() { return std::make_unique<DrawCommand>(); }

}  // namespace wellposed::cli
