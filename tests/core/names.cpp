#include "../../core/names.hpp"

#include "../catch.hpp"

using namespace wellposed;

TEST_CASE("names are letters of any script") {
  for (const char* name : {"x", "_1", "kühler", "ω_0", "скорость", "温度", "µ", "x₁"}) CHECK(is_name(name));
  for (const char* other : {"", "1x", "a b", "a.b", "x²", "°C", "a·b", "a→b", "\xFF"}) CHECK_FALSE(is_name(other));
  CHECK(name_length("ω2*t") == 3);
  CHECK(same_word("TransferFunction", "transfer_function"));
  CHECK_FALSE(same_word("gain", "gains"));
}

TEST_CASE("a misspelling finds its word") {
  const std::vector<std::string> words = {"gain", "integrator", "num", "frequency", "kp", "ki"};
  CHECK(did_you_mean("gian", words) == "did you mean 'gain'?");
  CHECK(did_you_mean("intergator", words) == "did you mean 'integrator'?");
  CHECK(did_you_mean("KI", words) == "did you mean 'ki'?");
  CHECK(did_you_mean("numerator", words) == "did you mean 'num'?");
  CHECK(did_you_mean("x", words).empty());
  CHECK(did_you_mean(std::string(500, 'q'), words).empty());
  CHECK(join({"", "a", "b"}, "/") == "/a/b");
}
