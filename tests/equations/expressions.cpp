#include "../../equations/language/evaluate.hpp"
#include "../../equations/language/rational.hpp"
#include "../catch.hpp"

using namespace wellposed;

namespace {

Expression bound(const std::string& text) {
  Warnings warnings;
  const NameLookup lookup = [](const std::string& name, const Location& where) -> Meaning {
    if (name == "s") return std::size_t{0};
    if (name == "a" || name == "b") return Value(name == "a" ? 2.0 : 3.0);
    throw InvalidInput("unknown " + name, where);
  };
  return bind_names(parse_expression(text), lookup, warnings);
}

double scalar(const std::string& text) { return bound(text).value.number(); }

bool gives(const std::string& text, const Matrix& expected) {
  const Matrix got = bound(text).value.matrix();
  return got.rows() == expected.rows() && got.cols() == expected.cols() && got == expected;
}

}  // namespace

TEST_CASE("operators bind as in mathematics") {
  CHECK(scalar("-a^2") == -4);
  CHECK(scalar("a^b^a") == 512);
  CHECK(scalar("a**-1") == 0.5);
  CHECK(scalar("1 - a - b") == -4);
  CHECK(scalar("12/a/b") == 2);
  CHECK(scalar("not 1 > a and b == 3 or 0") == 1);
  CHECK(scalar("010 + 1.e1 + .5") == 20.5);
}

TEST_CASE("mod, round and sign follow the format") {
  CHECK(scalar("mod(-1, 3)") == 2);
  CHECK(scalar("mod(1, -3)") == -2);
  CHECK(scalar("round(-2.5)") == -3);
  CHECK(scalar("sign(0)") == 0);
  CHECK(std::isnan(scalar("if(sqrt(-1) > 0, 1, 2)")));
}

TEST_CASE("brackets read as lists and as MATLAB types them") {
  const Matrix square{{0, 1}, {-2, -3}};
  for (const char* text : {"[[0, 1], [-2, -3]]", "[0 1; -2 -3]", "[0 1\n -a -b]", "[0, 1; -2, -3;]",
                           "[[0; -2] [1; -3]]", "[0 -2; 1 -3]'"}) {
    CHECK(gives(text, square));
  }
  CHECK(gives("[1 -2]", Vector{{1, -2}}));
  CHECK(gives("[1,\n -2]", Vector{{1, -2}}));
  CHECK(scalar("[1 - 2]") == -1);
  CHECK(gives("[eye(2) [5, 6]; 0 0 1]", Matrix{{1, 0, 5}, {0, 1, 6}, {0, 0, 1}}));
  CHECK(gives("[1 2; 3 4][1, :]", Matrix{{3, 4}}));
  CHECK(gives("[1, 2, 3][1:]", Vector{{2, 3}}));
  CHECK(bound("[-1+2i, -1-2j]").value.complex_matrix() == ComplexVector{{{-1, 2}, {-1, -2}}});
}

TEST_CASE("a vector typed with spaces is a row wherever its direction matters") {
  CHECK(gives("[1 2]'", Matrix{{1.0}, {2.0}}));
  CHECK(gives("[1, 2]'", Matrix{{1, 2}}));
  CHECK(gives("(-2*[a b])'*[1 0]", Matrix{{-4, 0}, {-6, 0}}));
  CHECK(gives("[([1 2]); 3*[1 1]]", Matrix{{1, 2}, {3, 3}}));
  CHECK(scalar("[1 2]*[3, 4]") == 11);
  CHECK(scalar("[1 2]*[1 0; 0 3]*[1 2]'") == 13);
  CHECK_THROWS_WITH(bound("[1 2]*[3 4]"), Says("vector times a vector"));
}

TEST_CASE("what could mean two things is refused") {
  CHECK_THROWS_WITH(bound("[a -b, 1]"), Says("spaces and by commas"));
  CHECK_THROWS_WITH(bound("[1, 2]*[3, 4]"), Says("dot(a, b)"));
  CHECK_THROWS_WITH(bound("1,5"), Says("decimal point"));
  CHECK_THROWS_WITH(bound("a(1)"), Says("a[0]"));
  CHECK_THROWS_WITH(bound("1 < a < 3"), Says("do not chain"));
  CHECK_THROWS_WITH(bound("[[1, 2], [3]]"), Says("do not fit"));
  CHECK_THROWS_WITH(bound("[1, 2][2]"), Says("from 0"));
  CHECK_THROWS_WITH(bound("sine(1)"), Says("'sin'"));
  CHECK_THROWS_WITH(bound(std::string(300, '(') + "1" + std::string(300, ')')), Says("limit"));
  CHECK_THROWS_WITH(rationals(bound("1/(s + 1)^100000")), Says("limit"));
}

TEST_CASE("a transfer function keeps its common factors") {
  const Rational r = rationals(bound("(s + 1)/((s + 1)*(s + a))"))[0][0];
  CHECK(multiplied_out(r.above, r.gain) == Exprs{1, 1});
  CHECK(multiplied_out(r.below) == Exprs{1, 3, 2});
}
