#include "../../core/numbers.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <random>

#include "../catch.hpp"

using namespace wellposed;

TEST_CASE("numbers are decimal and whole") {
  CHECK(parse_number("010") == 10);
  CHECK(parse_number("+.5e1") == 5);
  CHECK(parse_number("-5.") == -5);
  CHECK(parse_number("1e-999") == 0);
  for (const char* text : {"", ".", "-", "+-1", "1,5", "0x10", "1e", " 1", "1 ", "nan", "-inf", "1e999", "0.1e+400"}) {
    INFO(text);
    CHECK_FALSE(parse_number(text));
  }
}

TEST_CASE("numbers are written short, and read back exactly") {
  CHECK(format_number(-0.0) == "0");
  CHECK(format_number(0.3) == "0.3");
  CHECK(format_number(1e5) == "100000");
  CHECK(format_number(-0.0005) == "-0.0005");
  CHECK(format_number(1e-7) == "1e-07");
  CHECK(format_number(-HUGE_VAL) == "-inf");
  std::mt19937_64 random(1);
  for (int i = 0; i < 5000; ++i) {
    const auto any = std::bit_cast<double>(static_cast<std::uint64_t>(random()));
    int exponent = 0;
    const double value = i % 2 == 0 ? any : std::ldexp(std::frexp(any, &exponent), i % 80 - 20);
    if (std::isfinite(value)) REQUIRE(parse_number(format_number(value)) == value);
  }
}
