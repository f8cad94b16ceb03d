#include <future>

#include "../../diagrams/compile/program.hpp"
#include "../../solver/native_code.hpp"
#include "../../solver/simulate.hpp"
#include "../catch.hpp"
#include "../files/scratch.hpp"

using namespace wellposed;

namespace {

namespace fs = std::filesystem;

Model swinging() { return compile(load(WELLPOSED_SOURCE_DIR "/examples/pendulum.yaml")); }
bool is_native(const Model& model) { return Program::of(model).output_values.native != nullptr; }

Model built_quietly(const Model& model, const fs::path& cache) {
  Warnings warnings;
  Model native = with_native_code(model, {.cache = cache}, &warnings);
  REQUIRE(warnings.empty());
  REQUIRE(is_native(native));
  return native;
}

// The rows, and then the message if the run fails.
std::pair<std::vector<double>, std::string> outcome_of(const Model& model) {
  std::vector<double> numbers;
  try {
    simulate(model, {}, [&](const Rows& rows) {
      numbers.insert(numbers.end(), rows.times.begin(), rows.times.end());
      numbers.insert(numbers.end(), rows.values.begin(), rows.values.end());
    });
  } catch (const ComputationFailed& error) {
    return {numbers, error.what()};
  }
  return {numbers, ""};
}

void check_same_natively(const Diagram& diagram, bool fails = false) {
  const Scratch scratch;
  const Model model = compile(diagram);
  const auto [rows, failure] = outcome_of(model);
  const auto [native_rows, native_failure] = outcome_of(built_quietly(model, scratch / "cache"));
  CHECK(failure.empty() != fails);
  CHECK(native_failure == failure);
  CHECK((native_rows == rows));
  CHECK(!is_native(model));
}

std::ptrdiff_t entries_in(const fs::path& folder) { return std::distance(fs::directory_iterator(folder), {}); }

}  // namespace

TEST_CASE("native code gives the tape's results to the last bit") {
  for (const char* name : {"bouncing_ball", "cart_pendulum", "digital_motor", "smith_predictor", "thermostat"}) {
    INFO(name);
    check_same_natively(load(fs::path(WELLPOSED_SOURCE_DIR) / "examples" / (std::string(name) + ".yaml")));
  }
  check_same_natively(from_yaml(R"yaml(
blocks:
  loop: {type: gain, k: 1}
  hiss: {type: noise, sample_time: 0.1}
  map: {type: lookup, x: [-1, 0, 1], y: [1, 0, 2]}
connections: [sin(t) - loop^3 -> loop, hiss -> map]
outputs:
  loop: loop
  map: map
  row: 2*sin(t) - cos(t) + 3*tan(t/9) - 0.1*atan(t) + sinh(t/3)/7 - 1.1*cosh(t/4) + tanh(t) + 9*exp(-t) - log(1 + t)
  inverse: asin(t/11) * acos(t/12) / log10(2 + t) + sqrt(t) + t^2.5 + atan2(-loop, -1)
  corners: abs(hiss) + sign(hiss) + floor(hiss) + ceil(hiss) + round(hiss) + mod(hiss, -0.3)
  choices: min(hiss, t) + max(hiss, 0) + (hiss < 0) + (hiss <= 1) + (hiss == 0)
)yaml"));
}

TEST_CASE("native ticks give the tape's results, whatever falls between them") {
  for (const char* interval : {"0.1", "0.01", "0.037", "0.004"}) {
    INFO(interval);
    check_same_natively(from_yaml(std::string(R"(
blocks:
  pid: {type: pid, kp: 100, ki: 200, min: -12, max: 12, sample_time: 0.01, sample_offset: 0.02}
  load: {type: pulse, time: 0.5, width: 0.333, period: 1}
  hiss: {type: noise, sample_time: 0.01, sample_offset: 0.02, std: 0.01}
  motor: {type: state_space, A: [[-10, 1], [-0.02, -2]], B: [0, 2], C: [1, 0]}
connections: [sin(t) + hiss - motor -> pid, pid + load + cos(2*t) -> motor]
outputs: {y: motor, u: pid}
simulation: {start: 0.1, stop: 3.1, interval: )") +
                                  interval + "}"));
  }
}

TEST_CASE("native code explains a failure as the tape does") {
  check_same_natively(from_yaml(R"(
blocks: {x: {type: integrator, initial: 1}, root: {type: sample_hold, sample_time: 0.01}}
connections: [-1 -> x, 2*sqrt(x + 0.005) + 1 -> root]
outputs: {y: root}
simulation: {interval: 0.1}
)"),
                      true);
}

TEST_CASE("the cache of native code") {
  Scratch scratch;
  const fs::path cache = scratch / "cache";
  const Model model = swinging();
  Warnings warnings;

  SECTION("is shared by builds at the same time, and holds no name") {
    auto other = std::async(std::launch::async, [&] { return with_native_code(swinging(), {.cache = cache}); });
    built_quietly(model, cache);
    CHECK(is_native(other.get()));
    REQUIRE(entries_in(cache) == 1);
    const fs::path source = fs::directory_iterator(cache)->path() / "model.c";
    CHECK(scratch.read(source).find(model.state_names()[0]) == std::string::npos);
    const auto written = fs::last_write_time(source);
    built_quietly(model, cache);
    CHECK(fs::last_write_time(source) == written);
  }
  SECTION("mends a damaged entry") {
    built_quietly(model, cache);
    fs::resize_file(fs::directory_iterator(cache)->path() / "model.so", 5000);
    CHECK((outcome_of(built_quietly(model, cache)) == outcome_of(model)));
  }
  SECTION("is left alone where others can write to it") {
    fs::create_directory(cache);
    fs::permissions(cache, fs::perms::all);
    CHECK(is_native(with_native_code(model, {.cache = cache}, &warnings)));
    CHECK(warnings.size() == 1);
    CHECK(entries_in(cache) == 0);
  }
  SECTION("stays empty without a compiler, and the tape runs") {
    for (const std::string& compiler : {(scratch / "missing").string(), std::string("false")}) {
      const Model plain = with_native_code(model, {.compiler = compiler, .cache = cache}, &warnings);
      CHECK(!is_native(plain));
      CHECK(warnings.back().message.find(compiler) != std::string::npos);
      CHECK((outcome_of(plain) == outcome_of(model)));
    }
    CHECK(entries_in(cache) == 0);
  }
}
