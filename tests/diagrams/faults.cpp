#include <fstream>
#include <random>
#include <set>

#include "../../diagrams/model.hpp"
#include "../catch.hpp"

using namespace wellposed;

namespace {

// The line of each fault.
std::vector<std::size_t> faulty_lines(const std::string& yaml) {
  std::vector<std::size_t> lines;
  try {
    (void)compile(from_yaml(yaml));
  } catch (const Error& error) {
    UNSCOPED_INFO(error.what());
    for (const Diagnostic& fault : error.faults()) lines.push_back(fault.where.line());
  }
  return lines;
}

// A line of a diagram, and the same with one fault.
struct Slip {
  std::string sound;
  std::string faulty = {};
};

const std::vector<Slip> slips{
    {"parameters:"},
    {"  a: 1", "  a: 1 +"},
    {"  b: 2*a"},
    {"  K: lqr(plant.A, plant.B, eye(2), 1)"},
    {"  M: 1", "  M: {file: absent.csv}"},
    {"blocks:"},
    {"  p: {type: gain, k: b*M}"},
    {"  q: {type: integrator}", "  q: {type: integraotr}"},
    {"  r: {type: pulse,"},
    {"      width: 1,", "      widht: 1,"},
    {"      amplitude: 1}", "      amplitude: high}"},
    {"  c: {type: pid,"},
    {"      min: -1, max: 1,", "      min: 2, max: 1,"},
    {"      tracking_time: 1, ki: 1,", "      tracking_time: 0, ki: 1,"},
    {"      kd: 1, filter_time: 1}", "      kd: 1, filter_time: 0}"},
    {"  plant: {type: state_space, A: [[0, 1], [-2, -3]],"},
    {"      B: [0, 1],", "      B: [0, 1, 2],"},
    {"      initial: 0}", "      initial: [1, 2, 3]}"},
    {"  o: {type: ode, inputs: [u], states: {x: 0, v: 0}, outputs: {y: x}, derivatives: {"},
    {"      x: v,", "      x: w,"},
    {"      v: u}}", "      v: u +}}"},
    {"  chain: {type: series, blocks: ["},
    {"      {type: gain, k: 1},", "      {type: gain},"},
    {"      {type: delay, time: 1},", "      {type: delay, time: soon},"},
    {"      member]}"},
    {"  member: {type: gain, k: 1}"},
    {"  part: {type: subsystem, blocks: {s: {type: step}}}", "  part: {type: subsystem, file: absent.yaml}"},
    {"  pair: {type: gain, k: [1, 2]}"},
    {"  spread: {type: step}"},
    {"  triple: {type: integrator, initial: [1, 2, 3]}"},
    {"connections:"},
    {"  - r + part -> p -> q -> c -> o -> chain"},
    {"  - -K*plant -> plant"},
    {"  - mux(1, t) -> pair", "  - mux(1, t, t) -> pair"},
    {"  - spread -> triple", "  - spread*nothing -> triple"},
    {"outputs:"},
    {"  third: spread[2]"},
    {"  y: sin(chain)", "  y: sine(chain)"},
    {"simulation: {stop: 1}", "simulation: {stop: never}"},
};

}  // namespace

TEST_CASE("one pass reports all independent faults, and none that follows from another") {
  std::vector<std::size_t> choices{0};
  for (std::size_t i = 0; i < slips.size(); ++i) {
    if (!slips[i].faulty.empty()) choices.push_back(i + 1);
  }
  const auto check = [](const std::set<std::size_t>& chosen) {
    std::string yaml;
    std::vector<std::size_t> expected;
    for (std::size_t line = 1; line <= slips.size(); ++line) {
      if (chosen.contains(line)) expected.push_back(line);
      yaml += (chosen.contains(line) ? slips[line - 1].faulty : slips[line - 1].sound) + "\n";
    }
    CHECK(faulty_lines(yaml) == expected);
  };
  for (const std::size_t first : choices) {
    for (const std::size_t second : choices) {
      if (first <= second) check({first, second});
    }
  }
  check({choices.begin(), choices.end()});
}

TEST_CASE("faults come together where they can be told apart") {
  using Lines = std::vector<std::size_t>;
  CHECK(faulty_lines("outputs: [one + two]") == Lines{1, 1});
  CHECK(faulty_lines("blocks: {a: {type: gian},\n b: {type: gain, k: 1}}\nconnections: [1 -> a]") == Lines{1, 2});
  CHECK(faulty_lines("blocks: {a: {type: gian}}\nsimulaton: {}") == Lines{1, 2});
  CHECK(faulty_lines("blocks: {a: {type: gain, k: 1}}\nconections: [1 -> a]") == Lines{2});
  CHECK(faulty_lines("blocks: {a: {type: gain, k: 1},\n b: {type: serie, blocks: [a]}}\nconnections: [1 -> b]") ==
        Lines{2});
  CHECK(faulty_lines("parameters: {a: 1}\nblocks: {a: {type: gain, k: 1}}\nconnections: [1 -> a]") == Lines{2});
  CHECK(faulty_lines("blocks: {a: {type: rate_limiter, rise: -1}}\nconnections: [1 -> a]") == Lines{1});
  CHECK(faulty_lines("blocks: {a: {type: integrator, min: 2, max: 1, initial: 2}}\nconnections: [1 -> a]") == Lines{1});
}

TEST_CASE("a width that grows round a loop is named at the wire that widens it") {
  const std::string head = GENERATE("mux(1, y)", "mux(y, y, y)", "[1; y]");
  const std::string yaml =
      "blocks: {x: {type: integrator}, y: {type: gain, k: 2}, z: {type: gain, k: 2}}\nconnections:\n"
      "- mux(x, y) -> z\n- x -> y\n- '" +
      head + " -> x'";
  CHECK(faulty_lines(yaml) == std::vector<std::size_t>{5});
  CHECK_THROWS_WITH(compile(from_yaml(yaml)), Says("no width fits x.u"));
}

TEST_CASE("widths do not depend on the order of the wires") {
  // Each gain is one wider than the last, and none is a loop.
  std::string blocks = "blocks:\n  g0: {type: step}\n";
  std::string wires;
  for (int i = 1; i <= 40; ++i) {
    blocks += "  g" + std::to_string(i) + ": {type: gain, k: 1}\n";
    wires.insert(0, "- mux(g" + std::to_string(i - 1) + ", 1) -> g" + std::to_string(i) + "\n");
  }
  CHECK(compile(from_yaml(blocks + "connections:\n" + wires + "outputs: [g40]")).output_names().size() == 41);
  CHECK(compile(from_yaml("blocks: {x: {type: gain, k: 1}, y: {type: transfer_function, tf: 1/s}}\n"
                          "connections: [x'*x -> y, 'mux(1, t) -> x']"))
            .output_names()
            .size() == 3);
  CHECK(compile(from_yaml("blocks: {o: {type: ode, inputs: [u], states: {x: [0, 0]}, derivatives: {x: u}}}\n"
                          "connections: [t -> o]"))
            .output_names()
            .size() == 2);
}

TEST_CASE("widths that double are refused at the limit") {
  std::string blocks = "blocks:\n  g0: {type: constant, value: [1, 2]}\n";
  std::string wires = "connections:\n";
  for (int i = 1; i <= 70; ++i) {
    const std::string before = "g" + std::to_string(i - 1);
    blocks += "  g" + std::to_string(i) + ": {type: gain, k: 1}\n";
    wires.append("- mux(").append(before).append(", ").append(before).append(") -> g" + std::to_string(i) + "\n");
  }
  CHECK_THROWS_WITH(compile(from_yaml(blocks + wires)), Says("limit of 30 million"));
}

TEST_CASE("a block cannot be set from its own matrices") {
  const char* const yaml = GENERATE("blocks: {b: {type: backlash, width: 1, initial: b.B}}",
                                    "blocks: {a: {type: series, blocks: [b]}, b: {type: gain, k: a.D}}");
  CHECK_THROWS_WITH(compile(from_yaml(yaml)), Says("depend on themselves"));
}

TEST_CASE("matrix work that would take very long is refused") {
  const char* const expression = GENERATE("eig(eye(2000))", "roots(ones(10000, 1))", "poly(ones(100000, 1))",
                                          "(t*ones(600))*ones(600)", "polyvalm(ones(100000, 1), eye(300))");
  CHECK_THROWS_WITH(eval(expression), Says("billion multiplications"));
}

TEST_CASE("likely mistakes get a warning") {
  const Model model =
      compile(from_yaml("parameters: {spare: 1}\nblocks: {a: {type: step}, b: {type: step}}\noutputs: [a]"));
  REQUIRE(model.warnings().size() == 2);
  CHECK_THAT(model.warnings()[0].message, Says("spare"));
  CHECK_THAT(model.warnings()[1].message, Says("'b' feeds nothing"));
}

TEST_CASE("subsystems that multiply are refused before they are expanded") {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("wellposed-doubling-" + std::to_string(std::random_device()()));
  std::filesystem::create_directories(folder);
  for (int i = 0; i < 60; ++i) {
    const std::string next = i == 59 ? "{type: step}" : "{type: subsystem, file: " + std::to_string(i + 1) + ".yaml}";
    std::ofstream(folder / (std::to_string(i) + ".yaml")) << "blocks: {a: " << next << ", b: " << next << "}";
  }
  CHECK_THROWS_WITH(compile(load(folder / "0.yaml")), Says("limit of 2000000 blocks"));
  std::filesystem::remove_all(folder);
}

TEST_CASE("a newer format is refused as such") {
  CHECK_THROWS_WITH(compile(from_yaml("version: 2\nnovelty: 1")), Says("version 2"));
}
