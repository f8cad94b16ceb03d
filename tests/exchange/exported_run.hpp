// Builds a model's C export and runs it.
#pragma once

#include <fmt/core.h>

#include <sstream>

#include "../../exchange/export.hpp"
#include "../catch.hpp"
#include "../files/scratch.hpp"

namespace wellposed::test {

// It prints the time and all outputs for each step, until the status is not OK, and then that status.
inline constexpr std::string_view c_driver = R"(#include <math.h>
#include <stdio.h>
#include <string.h>
#include "m.h"
int main(void) {{
  m_state s;
  m_inputs in;
  m_outputs out;
  m_status status = M_OK;
  double values[sizeof out / sizeof(double)];
  m_init(&s, &in);
  for (int k = 0; k <= {} && status == M_OK; ++k) {{
    printf("%.17g", s.t);
    {}
    status = m_step(&s, &in, &out);
    memcpy(values, &out, sizeof values);
    for (size_t i = 0; i < sizeof out / sizeof(double); ++i) printf(" %.17g", isfinite(values[i]) ? values[i] : 0);
    printf("\n");
  }}
  printf("%d\n", (int)status);
  return 0;
}}
)";

struct ExportedRun {
  Matrix rows;  ///< the time, then the outputs
  int status = 0;
  ExportedC code;
};

inline ExportedRun run_exported(const Model& model, int steps, std::optional<double> step = {},
                                std::string_view feed = "") {
  Scratch scratch;
  ExportedRun run;
  run.code = export_c(model, {.name = "m", .step = step});
  save(run.code, scratch / "");
  scratch.write("main.c", fmt::format(c_driver, steps, feed));
  const std::string command =
      fmt::format("cd '{}' && cc -std=c99 -Wall -Wextra -Wpedantic -Wshadow -Werror m.c main.c -lm -o m && ./m > rows",
                  (scratch / "").string());
  INFO(run.code.source);
  REQUIRE(std::system(command.c_str()) == 0);
  std::istringstream text(scratch.read("rows"));
  std::vector<double> numbers{std::istream_iterator<double>(text), {}};
  run.status = static_cast<int>(numbers.back());
  const Index width = std::ssize(model.output_names()) + 1;
  run.rows = Eigen::Map<Matrix>(numbers.data(), width, (std::ssize(numbers) - 1) / width).transpose();
  return run;
}

}  // namespace wellposed::test
