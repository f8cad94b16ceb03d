#include <fmt/core.h>

#include <random>

#include "../../files/matrices/matrix_file.hpp"
#include "../../files/tables/data_file.hpp"
#include "../catch.hpp"
#include "scratch.hpp"
#include "workbooks.hpp"

using namespace wellposed;

namespace {

using Column = std::vector<double>;

std::string number_cell(double value, int style = 0) {
  return fmt::format("<c s='{}'><v>{:.17g}</v></c>", style, value);
}
std::string word_cell(const std::string& text) { return "<c t='inlineStr'><is><t>" + text + "</t></is></c>"; }
std::string sheet_row(const std::string& cells) { return "<row>" + cells + "</row>"; }
std::string time_and_flow() { return sheet_row(word_cell("Time") + word_cell("Flow")); }

// Style 1 has that format: a built-in one by its number, or a code.
std::string styles_with(const std::string& format) {
  const bool is_number = format.find_first_not_of("0123456789") == std::string::npos;
  return fmt::format(
      "<numFmts><numFmt numFmtId='164' formatCode='{}'/></numFmts><cellXfs><xf/><xf numFmtId='{}'/></cellXfs>", format,
      is_number ? format : "164");
}

Recording flow_in(const std::string& bytes, const std::string& sheet = {}) {
  return DataFile::from_memory("f.xlsx", bytes, sheet).read({}, {{"flow"}});
}

}  // namespace

TEST_CASE("one recording, as many programs put it in a workbook") {
  const std::string first = sheet_row(number_cell(0) + number_cell(1.234));
  const std::string second = sheet_row(number_cell(1) + number_cell(3));
  const Workbook book = GENERATE_COPY(
      Workbook{time_and_flow() + first + second},
      Workbook{"<row r='1'><c r='A1' t='s'><v>0</v></c></row><row r='3'><c r='B3' t='s'><v>1</v></c><c r='D3' "
               "t='s'><v>2</v></c></row>"
               "<row r='4'><c r='A4' s='1'/><c r='B4' t='n'><v>0</v></c><c r='D4'><v>1.234</v></c></row>"
               "<row r='9'><c r='B9'><f>B4+1</f><v>1</v></c><c r='D9'><f/><v>3</v></c><c r='AA9'><v>7</v></c></row>",
               "<si><t>Pump, \"rig\" 4</t></si><si><t>t</t><rPh><t>x</t></rPh></si>"
               "<si><r><t>Flow</t></r><r><t> </t></r><r><t>_x000D_\n(l/s)</t></r></si>"},
      Workbook{time_and_flow() + "<x:row><x:c><x:v>0</x:v></x:c><x:c><x:v>1.234</x:v></x:c></x:row>" + second},
      Workbook{time_and_flow() + first + sheet_row(word_cell("# paused, twice")) +
               sheet_row(word_cell("1") + word_cell("3,0"))},
      Workbook{time_and_flow() + sheet_row("<c t='d'><v>2026-03-01T23:59:59</v></c>" + number_cell(1.234)) +
               sheet_row("<c t='d'><v>2026-03-02T00:00:00</v></c>" + number_cell(3))});
  INFO(book.rows);
  const Recording recording = flow_in(book.bytes(GENERATE(false, true)));
  CHECK(recording.times == Column{0, 1});
  CHECK(recording.columns.at(0) == Column{1.234, 3});
  CHECK(recording.warnings.empty());
}

TEST_CASE("a row of a sheet that can be read in two ways gets a warning") {
  const auto labelled = [](const std::string& label, double time) {
    return sheet_row(word_cell(label) + number_cell(time) + number_cell(5));
  };
  const Workbook log{sheet_row(word_cell("run") + word_cell("t") + word_cell("flow")) + labelled("a", 0) +
                     labelled("#2, again", 1) + labelled("b", 2)};
  CHECK_THAT(flow_in(log.bytes()).warnings.at(0).message, Says("as a comment"));
  Scratch scratch;
  const Workbook frame{sheet_row(number_cell(0)) + sheet_row(number_cell(1.5)) + sheet_row(number_cell(2))};
  CHECK_THAT(read_matrix(scratch.write("f.xlsx", frame.bytes()), "").warnings.at(0).message, Says("pandas"));
}

TEST_CASE("a cell's format tells a date from a number") {
  const auto [format, from, to, times] = GENERATE(table<std::string, double, double, Column>({
      {"22", 46082.9993055556, 46083.0006944444, {0, 120}},
      {"14", 46082, 46083.5, {0, 129600}},
      {"21", 86399.0 / 86400, 1.0 / 86400, {0, 2}},
      {"20", 46082.75, 46084, {0, 108000}},
      {"[h]:mm:ss", 0.5, 2, {0, 129600}},
      {"[$-409]mm:ss.000;@", 0, 0.125 / 86400, {0, 0.125}},
      {"yyyy\\-mm\\-dd", 60, 61, {0, 86400}},
      {"General", 1, 2, {1, 2}},
      {"0.0 \"days\"", 1, 2, {1, 2}},
      {"[Red]0.00E+00\\s", 1, 2, {1, 2}},
  }));
  INFO(format);
  const Workbook book{time_and_flow() + sheet_row(number_cell(from, 1) + number_cell(1)) +
                          sheet_row(number_cell(to, 1) + number_cell(2)),
                      "", styles_with(format), GENERATE("", "<workbookPr date1904='1'/>")};
  CHECK(flow_in(book.bytes()).times == times);
}

TEST_CASE("any numbers and times come back from a workbook exactly") {
  std::mt19937 random(7);
  Workbook book{time_and_flow(), "", styles_with("22")};
  Column times;
  Column flows;
  for (long milliseconds = 0; times.size() < 1200; milliseconds += static_cast<long>(random() % 500'000)) {
    times.push_back(static_cast<double>(milliseconds) / 1000);
    flows.push_back(random() % 2 == 0 ? static_cast<double>(random() % 9999) / 1000
                                      : std::lognormal_distribution(0.0, 30.0)(random));
    book.rows += sheet_row(fmt::format("<c s='1'><v>{:.15g}</v></c>", 46082.25 + times.back() / 86400) +
                           number_cell(flows.back()));
  }
  const Recording recording = flow_in(book.bytes(true));
  CHECK((recording.times == times));
  CHECK((recording.columns.at(0) == flows));
}

TEST_CASE("a sheet is chosen by its name") {
  Scratch scratch;
  const auto path = scratch.write("m.xlsx", Workbook().bytes());
  CHECK(std::get<Matrix>(read_matrix(path, "", {}, "gains").value) == Matrix{{0, 1}, {-2, -0.003}});
  CHECK_THROWS_WITH(read_matrix(path, "", {}, "Night"), Says("no sheet 'Night'") && Says("Run, Gains"));
  CHECK_THROWS_WITH(read_matrix(path, ""), Says("nothing in its sheet 'Run'"));
  CHECK_THROWS_WITH(flow_in("t,flow\n0,1\n", "Run"), Says("not an .xlsx workbook"));
}

TEST_CASE("a fault in a workbook is named") {
  const auto [cell, settings, cause] = GENERATE(table<std::string, const char*, const char*>({
      {"", "", "f.xlsx:3:"},
      {"<c t='e'><v>#DIV/0!</v></c>", "", "gap"},
      {"<c><f>B2*2</f><v/></c>", "", "without the value"},
      {"<c><f>B2*2</f><v>0</v></c>", "<calcPr fullCalcOnLoad='1'/>", "without the value"},
      {"<c t='s'><v>0</v></c>", "", "damaged"},
      {"<c r='A3'><v>0</v></c>", "", "out of order"},
      {"<c r='ZZZZ3'><v>0</v></c>", "", "out of range"},
      {"<c>", "", "damaged"},
      {repeated("<a>", 100'000) + repeated("</a>", 100'000), "", "deeper than the limit"},
      {std::string(40U << 20U, ' '), "", "more than the limit"},
  }));
  const Workbook book{
      .rows = time_and_flow() + sheet_row(number_cell(0) + number_cell(1)) + sheet_row(number_cell(1) + cell),
      .settings = settings};
  CHECK_THROWS_WITH(flow_in(book.bytes(true)), Says(cause));
}

TEST_CASE("an archive is not trusted") {
  const std::string whole = Workbook{time_and_flow() + sheet_row(number_cell(0) + number_cell(777))}.bytes();
  std::string changed = whole;
  changed[changed.find("777")] = '8';
  CHECK_THROWS_WITH(flow_in(changed), Says("checksum"));
  CHECK_THROWS_WITH(flow_in(whole.substr(0, whole.size() - 30)), Says("incomplete"));
  CHECK_THROWS_WITH(flow_in(zipped({{"content.xml", "<a/>"}}, true)), Says("not an .xlsx workbook"));
  const Workbook echo{repeated(sheet_row("<c t='s'><v>0</v></c>"), 1000),
                      "<si><t>" + std::string(30'000, 'a') + "</t></si>"};
  CHECK_THROWS_WITH(flow_in(echo.bytes(true)), Says("more than the limit"));
}
