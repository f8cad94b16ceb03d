#include "../../files/yaml/document.hpp"

#include <random>

#include "../../files/text/text.hpp"
#include "../catch.hpp"
#include "scratch.hpp"

using namespace wellposed;

namespace {

Node parsed(std::string_view text) { return parse_document(make_text("f.yaml", text)); }

std::string shape(const Node& node) {
  if (node.kind == Node::Kind::null) return "null";
  if (node.kind == Node::Kind::scalar) return "<" + node.text + ">";
  std::string text;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    text += (node.keys.empty() ? "" : node.keys[i].text + "=") + shape(node.items[i]);
  }
  return node.kind == Node::Kind::map ? "{" + text + "}" : "(" + text + ")";
}

Node random_tree(std::mt19937& random, int depth) {
  static const std::vector<std::string> pieces = {"a", "1",  " ",    "-",  ":", "#", "[",  "]", "(",
                                                  ")", ",",  "'",    "\"", "*", "&", "é",  "😀", "~",
                                                  "{", "\n", "null", "\\", "?", "<", "\t", "%"};
  const auto text = [&] {
    std::string result;
    for (auto n = random() % 5; n > 0; --n) result += pieces[random() % pieces.size()];
    return result;
  };
  const auto kind = depth == 0 ? 0 : random() % 3;
  if (kind == 0) return Node::scalar(text());
  Node node = kind == 1 ? Node::list() : Node::map();
  for (auto n = random() % 4; n > 0; --n) {
    if (kind == 1) node.items.push_back(random_tree(random, depth - 1));
    if (kind == 2) node.add(text() + std::string(n, '_') + "k" + text(), random_tree(random, depth - 1));
  }
  return node;
}

}  // namespace

TEST_CASE("a node knows where its content starts") {
  const Node root = parsed("a: 1\nb: &x 'two'\nc: |\n  three\nd:\nnull: Null\n");
  const auto place = [&](const char* key) {
    const Location& where = root.find(key)->where;
    return std::to_string(where.line()) + ":" + std::to_string(where.column());
  };
  CHECK(shape(root) == "{a=<1>b=<two>c=<three\n>d=nullnull=null}");
  CHECK(place("A") == "1:4");
  CHECK(place("b") == "2:8");
  CHECK(place("c") == "4:3");
  CHECK(place("d") == "5:1");
  CHECK(root.find("b")->quoted);
  CHECK(root.find("d")->text.empty());
  CHECK(root.items.back().text == "Null");
  CHECK(root.keys.back().kind == Node::Kind::scalar);
}

TEST_CASE("expressions need no quotes") {
  CHECK(shape(parsed("{y: x[0], k: abs(1), c: M[:, 0]}")) == "{y=<x[0]>k=<abs(1)>c=<M[:, 0]>}");
  CHECK_THROWS_WITH(parsed("{k: max(1, 2)}"), Says("quotes"));
  CHECK(shape(parsed("k: [1 2]*3\nb: [1, 2]' # c\ns: -")) == "{k=<[1 2]*3>b=<[1, 2]'>s=<->}");
  CHECK(shape(parsed("- [1, 0]*x -> p\n- [x[0], f(a, b)]")) == "(<[1, 0]*x -> p>(<x[0]><f(a, b)>))");
  CHECK(shape(parsed("{nu(: [0], den: [max(1, 2), 1]}")) == "{nu(=(<0>)den=(<max(1, 2)><1>)}");
  CHECK(shape(parsed("a: in [0, 1)\nb: or (0, 1]")) == "{a=<in [0, 1)>b=<or (0, 1]>}");
}

TEST_CASE("the rows of a matrix survive") {
  CHECK(parsed("A: [0 1 # x\n  -2 -3]").items[0].text == "[0 1    \n  -2 -3]");
  CHECK(parsed("A: 2*[0 1\n  2 3\n]").items[0].text == "2*[0 1\n2 3 ]");
  CHECK(parsed("A: '[0 1\n  2 3]'").items[0].text == "[0 1\n2 3]");
  CHECK(parsed("A: >-\n  [0 1\n  2 3]").items[0].text == "[0 1\n2 3]");
  const Node lists = parsed("- [[1, 2], [3]]\n- [[1, 2], 'x']");
  CHECK(lists.items[0].text == "[[1, 2], [3]]");
  CHECK(lists.items[0].items[0].text.empty());
  CHECK(lists.items[1].text.empty());
  CHECK(lists.items[1].items[0].text == "[1, 2]");
}

TEST_CASE("valid YAML means what the standard says") {
  const auto [text, expected] = GENERATE(table<const char*, const char*>({
      {"{? k : 3, ? j}", "{k=<3>j=null}"},
      {"? a\n  b\n: - c\n? d\n", "{a b=(<c>)d=null}"},
      {"a:\n- b\n-\n- - c\n  - d: e\nf: [g: 1, h]", "{a=(<b>null(<c>{d=<e>}))f=({g=<1>}<h>)}"},
      {R"(- "\ud83d\ude00 \U0001F600 \xE9\t\/")", "(<😀 😀 é\t/>)"},
      {R"(k: "1\_+\_2")", "{k=<1 + 2>}"},
      {"- \"a \\\n  \\ b\n\n  c  \n  d\"\n- 'it''s'", "(<a  b\nc d><it's>)"},
      {"- >\n  a\n  b\n\n   c\n- |+2\n   d\n\n- |-\n  e\n", "(<a b\n\n c\n>< d\n\n><e>)"},
      {"[!!null 'null', ! 'null', !!str null, !<tag:yaml.org,2002:int> '1']", "(nullnull<null><1>)"},
      {"!!omap\n- b: 1\n- a: 2", "{b=<1>a=<2>}"},
      {"{a: f(x, b: g)}", "{a=<f(x>b=<g)>}"},
      {"--- &m\n&k a: 1\nb: *k", "{a=<1>b=<a>}"},
  }));
  CHECK(shape(parsed(text)) == expected);
}

TEST_CASE("a pasted character is punctuation only where it can be nothing else") {
  for (const std::string text : {"“Slow” rig", "— old —", "“a” or “b”", "“all”", "× 2", "≥ 5 V", "≠ 0", "‘tis"}) {
    CHECK(parsed("description: " + text + "\nB: A'").items[0].text == text);
  }
  CHECK(parsed("name: 'the boys’\n  rig'").items[0].text == "the boys’ rig");
  CHECK(shape(parsed("a: {k: “max(1, 2)”}\nb: \"x”\nc:\n  – − u → v")) == "{a={k=<max(1, 2)>}b=<x>c=(<- u -> v>)}");
}

TEST_CASE("aliases and merge keys are expanded") {
  const Node root = parsed("a: &a {x: 1, y: 2}\nb: &b {<<: *a, y: 3}\nc: {z: 0, <<: [*b, {y: 4, w: 5}]}\nd: *a");
  CHECK(shape(*root.find("b")) == "{x=<1>y=<3>}");
  CHECK(shape(*root.find("c")) == "{z=<0>x=<1>y=<3>w=<5>}");
  CHECK(shape(*root.find("d")) == "{x=<1>y=<2>}");
}

TEST_CASE("markers around the one document are harmless") {
  CHECK(shape(parsed("```yaml\n%YAML 1.2\n---\na:\t1\n\t# c\n---\n```\n")) == "{a=<1>}");
  CHECK(shape(parsed(R"({"a":1,"b":["c"]})")) == "{a=<1>b=(<c>)}");
}

TEST_CASE("a fault in YAML is named at its place") {
  const auto [text, place, cause] = GENERATE(table<const char*, const char*, const char*>({
      {"# nothing\n", "f.yaml", "empty"},
      {"a: 1\nb: 2\na: 3", ":3:1:", "line 1"},
      {"{a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1, h: 1, i: 1,\ni: 2}", ":2:1:", "repeated"},
      {"a: 1\n---\nb: 2", ":2:1:", "second YAML document"},
      {"a:\n\tb: 1", ":2:1:", "tab"},
      {", a", ":1:1:", "comma"},
      {"a: [1,, 2]", ":1:7:", "comma"},
      {"a: {b: 1},\nc: 2", ":1:10:", "comma"},
      {"{k: 1,5}", ":1:6:", "1.5"},
      {"a: {k:1}", ":1:6:", "space"},
      {"a: [1, 2\nb: 3", ":1:4:", "never closed"},
      {"a: 'x\n", ":1:4:", "never closed"},
      {"a: &a [*a]", ":1:8:", "inside"},
      {"- *x", ":1:3:", "quotes"},
      {"a: !b", ":1:4:", "'not'"},
      {"a: {<<: 1}", ":1:5:", "merge"},
      {"  a: 1\nb: 2", ":2:1:", "line up"},
      {"a: 1\n  b: 2", ":2:3:", "indented"},
      {"a: type: gain", ":1:8:", "braces"},
      {R"(a: "C:\data")", ":1:", "single quotes"},
      {"[a]: 1", ":1:1:", "key"},
      {"a: {b: 1\n  c: 2}", ":2:4:", "','"},
      {"a: 1\nb\nc: 2", ":2:1:", "key: value"},
      {"a: ! b", ":1:4:", "'not'"},
      {R"(a: "\ud83d")", ":1:5:", "no character"},
      {"a: !!python/object/apply:numpy.dtype [f8]", ":1:4:", "tolist"},
      {"!!omap [a: 1, b]", ":1:15:", "one key"},
      {"a: 1\4b", ":1:5:", "control"},
  }));
  INFO(text);
  CHECK_THROWS_WITH(parsed(text), Says(place) && Says(cause));
}

TEST_CASE("YAML past a limit is refused") {
  CHECK(parsed(repeated("[", 200) + repeated("]", 200)).items.size() == 1);
  CHECK_THROWS_WITH(parsed(repeated("[", 100000)), Says("200 levels"));
  CHECK_THROWS_WITH(parsed(repeated("(", 100000)), Says("200 levels"));
  CHECK_THROWS_WITH(parsed(repeated("- ", 100000)), Says("200 levels"));
  const auto chain = [](const std::string& first, int links, std::size_t uses) {
    std::string text = "- &a0 " + first;
    for (int i = 1; i <= links; ++i) {
      text += "\n- &a" + std::to_string(i) + " [" + repeated("*a" + std::to_string(i - 1) + ",", uses) + "]";
    }
    return text;
  };
  CHECK_THROWS_WITH(parsed(chain("x", 60, 2)), Says("limit") && Says("aliases"));
  CHECK_THROWS_WITH(parsed(chain(std::string(10000, 'x'), 5, 10)), Says("limit"));
  CHECK_THROWS_WITH(parsed(chain("x", 300, 1)), Says("200 levels"));
}

TEST_CASE("a tidy document is written as it was read") {
  const std::string text =
      "parameters:\n  A: [0 1\n    -2 -3]\nblocks:\n  g: {type: gain, k: \"x[0]\"}\nconnections:\n  - r -> g\n";
  CHECK(write_document(parsed(text)) == text);
}

TEST_CASE("a key that leaves a bracket open does not swallow its value") {
  const Node tree = parsed("\"a], [b\": c]\nd: {e: f}");
  Node unquoted = tree;
  unquoted.keys[0].quoted = false;
  CHECK(shape(parsed(write_document(unquoted))) == shape(tree));
}

TEST_CASE("any tree reads back from what is written") {
  std::mt19937 random(2);
  for (int i = 0; i < 1000; ++i) {
    const Node tree = random_tree(random, 3);
    const std::string text = write_document(tree);
    INFO(text);
    REQUIRE(shape(parsed(text)) == shape(tree));
  }
}
