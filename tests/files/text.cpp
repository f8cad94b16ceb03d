#include "../../files/text/text.hpp"

#include "../catch.hpp"
#include "scratch.hpp"

using namespace wellposed;

namespace {

std::string decoded(std::string_view bytes) { return make_text("f", bytes)->text; }

template <typename Unit>
std::string encoded(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
    }
  }
  return bytes;
}

}  // namespace

TEST_CASE("every encoding gives the same text") {
  const bool big_endian = GENERATE(false, true);
  const std::string plain = "kühler: 20 €\n𝜔: 1\n";
  CHECK(decoded("\xEF\xBB\xBF" + plain) == plain);
  CHECK(decoded(encoded<char16_t>(u"\uFEFFkühler: 20 €\r\n𝜔: 1\r", big_endian)) == plain);
  CHECK(decoded(encoded<char16_t>(u"kühler: 20 €\n𝜔: 1\n", big_endian)) == plain);
  CHECK(decoded(encoded<char32_t>(U"\uFEFFkühler: 20 €\n𝜔: 1\n", big_endian)) == plain);
  CHECK(decoded("k\xFChler: 20 \x80\n𝜔: 1\n") == plain);
}

TEST_CASE("characters and line ends survive wherever a file is cut into pieces") {
  const std::size_t shift = GENERATE(range(0U, 8U));
  const std::string start(shift, 'x');
  CHECK((decoded(start + repeated("𝜔é\r", 20000)) == start + repeated("𝜔é\n", 20000)));
  CHECK((decoded(start + repeated("é\r\n", 40000)) == start + repeated("é\n", 40000)));
  CHECK((decoded("\xFF\xFE" + repeated(encoded<char16_t>(u"x", false), shift) +
                 repeated(encoded<char16_t>(u"𝜔", false), 40000)) == start + repeated("𝜔", 40000)));
}

TEST_CASE("pasted characters read as their plain twins") {
  CHECK(decoded("−1\u00A0×\u200B2 → “a” A’ １") == "-1 *2 -> \"a\" A' 1");
  CHECK(decoded("name: \"the “big” one\"") == "name: \"the “big” one\"");
  CHECK(decoded("name: 'Ann’s'") == "name: 'Ann’s'");
  CHECK(decoded("k: A' * B’ * C'") == "k: A' * B' * C'");
}

TEST_CASE("what is not text is refused") {
  CHECK_THROWS_WITH(decoded("PK\3\4 sheet"), Says("workbook"));
  CHECK_THROWS_WITH(decoded(std::string("some text \0 and more", 20)), Says("not a text file"));
  CHECK_THROWS_WITH(decoded("\xFF\xFEx"), Says("middle of a character"));
}

TEST_CASE("a file that cannot be read says why") {
  Scratch scratch;
  const auto path = scratch.write("Ann’s run – 1.yaml", "0123456789");
  CHECK(read_text(path, 10)->text == "0123456789");
  CHECK(read_text(scratch / "Ann's run - 1.yaml", 10)->text == "0123456789");
  CHECK_THROWS_WITH(read_text(path, 9), Says("limit"));
  CHECK_THROWS_AS(read_text(scratch / "", 10), FileError);
  scratch.write("plant.yaml", "");
  CHECK_THROWS_WITH(read_text(scratch / "plnat.yaml", 10), Says("did you mean 'plant.yaml'?"));
}
