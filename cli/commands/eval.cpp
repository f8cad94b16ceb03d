#include "../../linear/support/number_text.hpp"
#include "../command.hpp"
#include "../json.hpp"
#include "../layout.hpp"

namespace wellposed::cli {
namespace {

class EvalCommand final : public Command {
 public:
  EvalCommand()
      : Command("eval", "Print a constant: a matrix function, a gain, a parameter",
                "eval \"lqr([0 1; 0 0], [0; 1], eye(2), 1)\"") {
    options.push_back({"EXPRESSION", "As a parameter would be written", &expression_, "", true});
    options.push_back({"--in", "A diagram whose parameters it may use", &file_, "FILE"});
    takes_settings();
    takes_json();
  }

  void act() override {
    Warnings warnings;
    const ComplexMatrix value = eval(expression_, diagram(), &warnings);
    warn(warnings);
    Json json{{"value", json_of(Matrix(value.real()))}};
    if ((value.imag().array() != 0).any()) json["imag"] = json_of(Matrix(value.imag()));
    Cells cells(value.rows());
    for (Index k = 0; k < value.size() && !json_; ++k) cells[k % value.rows()].push_back(complex_text(value(k), 10));
    print(json_ ? json_text(json) : lined_up(cells, 0, ""));
  }

 private:
  std::string expression_;
};

}  // namespace

std::unique_ptr<Command> eval_command() { return std::make_unique<EvalCommand>(); }

}  // namespace wellposed::cli
