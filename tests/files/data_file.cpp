#include "../../files/tables/data_file.hpp"

#include <fmt/core.h>

#include <array>
#include <random>

#include "../../core/numbers.hpp"
#include "../../files/output_file.hpp"
#include "../catch.hpp"
#include "scratch.hpp"

using namespace wellposed;

namespace {

using Numbers = std::vector<double>;
using Names = std::vector<std::string>;

Recording recorded(std::string_view text, const std::vector<ColumnChoice>& columns = {},
                   const std::optional<ColumnChoice>& time = {}) {
  return DataFile::from_memory("f.csv", text).read(time, columns);
}

}  // namespace

TEST_CASE("one recording, as many programs save it") {
  const char* const text = GENERATE(
      "t,flow\n0,0.5\n1,-1200.25\n", "t;flow\r\n0;0,5\r\n1;-1.200,25", "sep=;\nt;flow;\n0;0,5;\n1;-1 200,25;\n;;\n",
      "t\tflow\n0\t0,5\n1\t-1200,25\n", "  t   flow\n  0 \t0.5\n  1   -1.20025D+03\n", "t flow\n0 0,5\n1 -1200,25\n",
      "\"t\",\"flow\"\n\"0\",\"0.5\"\n\"1\",\"-1,200.25\"\n", "Pump test, rig 4\nTime , FLOW\n\n0, 0.5\n1, -1200.25\n",
      "Rate,100\n2026-03-01\nt,flow\ns,l/min\n0,0.5\n# paused\n1,-1200.25\n", "# t flow\n0 0.5\n1 -1200.25\n",
      "Time (s) Flow (l/s)\n0 0.5\n1 -1200.25\n", "t,\"flow\n[l/s]\"\n0,0.5\n1,-1200.25\n",
      "t,note,flow\n0,\"on, at 3\",0.5\n1,,-1200.25\n", ",t,flow\n7,0,0.5\n8,1,-1200.25\n",
      "flow,t\n0.5,0\n-1200.25,1\n", "Inputs,\nt,flow\n[s],[?]\n0,0.5\n1,-1200.25\n",
      "time,flow\n2026-02-28T23:59:59,0.5\n2026-03-01T00:00:00,-1200.25\n",
      "date time flow\n2026-03-01 10:00:00 0.5\n2026-03-01 10:00:01 -1200.25\n",
      "date;time;flow\n31.12.2026;23:59:59;0,5\n01.01.2027;00:00:00;-1200,25\n",
      "date,time,flow\n2026-03-01 00:00:00,23:59:59,0.5\n2026-03-02 00:00:00,00:00:00,-1200.25\n",
      "k,time,flow\n7,0,0.5\n8,1,-1200.25\n",
      "09:00:00.000 -> Sensor 1 ready\n09:00:01.000 -> Baud: 9600\n10:00:00.0 -> flow:0.5\n10:00:01.0 -> "
      "flow:-1200.25\n",
      "09:00:00.000 -> Baud: 9600\n09:00:01.000 -> flow\n10:00:00.0 -> 0.5\n10:00:01.0 -> -1200.25\n",
      "Scan,Logged,flow\n1,10:00:00,0.5\n2,10:00:01,-1200.25\n", "heat,t,flow\n5,0,0.5\n4,1,-1200.25\n",
      "TOA5,Mast,CR300\nTIMESTAMP,RECORD,flow\nTS,RN,l/s\n,,Avg\n2026-03-01 10:00:00,0,0.5\n2026-03-01 "
      "10:00:01,1,-1200.25\n",
      "Source,flow,,0,0.5,\n,,,1,-1200.25,\n",
      "09:59:58.000 -> Starting...\n09:59:58.000 -> \n09:59:58.000 -> n\tflow\n10:00:00.250 -> 3\t0.5\n10:00:01.250 -> "
      "2\t-1200.25\n",
      "10:00:00.250 -> Heat: 20.5 C Flow: 0.5 l/s\n10:00:01.250 -> Heat: 9 C Flow: -1200.25 l/s\n",
      "10:00:00.250 -> pump:on,flow:0.5\n10:00:01.250 -> pump:off,flow:-1200.25\n",
      "time,flow\n23:59:59.5,0.5\n00:00:00.5,-1200.25\n");
  INFO(text);
  const Recording recording = recorded(text, {{"flow"}});
  CHECK(recording.times == Numbers{0, 1});
  CHECK(recording.columns.at(0) == Numbers{0.5, -1200.25});
  CHECK(recording.warnings.empty());
}

TEST_CASE("dates and clock times count from the first row") {
  const auto [first, second, seconds] = GENERATE(table<std::string, std::string, double>({
      {"2024-02-28", "2024-03-01", 2 * 86400},
      {"2026-03-01 23:59:59.9", "2026-03-02 00:00:00.2", 0.3},
      {"2026-10-25T02:30:00+02:00", "2026-10-25T02:10:00+01:00", 2400},
      {"12/03/2026 10:00", "13/03/2026 10:00", 86400},
      {"3/12/2026 11:00:00 PM", "3/13/2026 12:30:00 AM", 5400},
      {"01/02/2026 10:00:00", "01/02/2026 10:00:07", 7},
      {"31 Jan 2026", "01-Feb-2026 00:01", 86460},
      {"\"Sun, March 1, 2026\"", "2026/03/02", 86400},
      {"20260301T100000Z", "20260301T100100Z", 60},
      {"59:59.5", "1:00:00.0", 0.5},
  }));
  INFO(first);
  CHECK(recorded("t,u\n" + first + ",1\n" + second + ",2\n").times == Numbers{0, seconds});
}

TEST_CASE("a fault in data is named at its line") {
  const auto [text, place, cause] = GENERATE(table<const char*, const char*, const char*>({
      {"\n", "f.csv", "empty"},
      {"t,u\n", ":1:", "no rows"},
      {"t,u\n0,n/a\n1,2\n2,3\n", ":2:3:", "gap"},
      {"t,u\nNaN,NaN\n1,2\n2,3\n", ":2:1:", "gap"},
      {"t,u\n0,1\n#N/A,2\n2,3\n", ":3:1:", "gap"},
      {"t,u\n,1\n1,2\n2,3\n", ":2:1:", "gap"},
      {"0s,1V\n1,2\n2,3\n", ":1:1:", "not a number"},
      {"t,u\n0,\nsensor on\n1,2\n2,3\n", ":2:3:", "gap"},
      {"t,u\n0,1\n1\n", ":3:2:", "gap"},
      {"t,u\n0,1\n1,2\nTotal,3\n", ":4:1:", "'Total'"},
      {"t,u\n0,1\n2,1\n1,1\n", ":4:1:", "backward"},
      {",t,u\n0,0,5\n1,2,6\n2,1,7\n", ":4:3:", "backward"},
      {"t,u\n10:00:00,1\n09:00:00,1\n", ":3:1:", "backward"},
      {"t,u\n0,0,5\n1,1,5\n", ":1:1:", "2 names"},
      {"t,u\n0,1\n1,2\n2,1,200.5\n", ":4:5:", "3 cells"},
      {"t a b\n0 1 2\n1 2\n2 3 4\n", ":3:", "2 cells"},
      {"t\tu\n0\t1,200\n", ":2:3:", "thousands"},
      {"t;u\n0;1.200\n1;0,5\n", ":2:3:", "thousands"},
      {"t,u\n0,\"1,200\"\n1,0.5\n", ":2:4:", "thousands"},
      {"t,u\n01/02/2026,1\n02/02/2026,1\n", ":3:1:", "ambiguous"},
      {"t,u\n2026-02-28,1\n2026-02-30,1\n", ":3:1:", "not a date"},
      {"t,\"two\nlines\"\n0,1\n1,x\n", ":4:3:", "'x'"},
      {"10:00:00.0 -> a:1,b:2\n10:00:01.0 -> b:1,a:2\n", ":2:", "labels"},
      {"10:00:00.0 -> u:1V\n10:00:01.0 -> u:900mV\n", ":2:", "units"},
      {"10:00:00.0 -> 1\n10:00:01.0 -> Error: 5\n", ":2:", "labels"},
      {"10:00:00.0 -> nan\n10:00:01.0 -> 5\n", ":1:", "gap"},
      {"10:00:00.0 -> u: ovf\n10:00:01.0 -> u: 5\n10:00:02.0 -> u: 6\n", ":1:", "gap"},
      {"10:00:00.0 -> u\n10:00:00.0 -> ovf\n10:00:01.0 -> 5\n", ":2:", "gap"},
      {"0\n1\n", ":1:", "besides the time"},
  }));
  INFO(text);
  CHECK_THROWS_WITH(recorded(text), Says(place) && Says(cause));
}

TEST_CASE("a doubtful reading gets a warning") {
  const auto [text, cause] = GENERATE(table<const char*, const char*>({
      {"t;u\n0;1,200\n", "thousands"},
      {"t (ms),u\n0,1\n", "not converted"},
      {"t,u\n45352.5,1\n", "count of days"},
      {"t,u\n12:30,1\n", "hours and minutes"},
      {"t,u\nzero,1\n1,2\n", "not taken as data"},
      {"k,time,u\n0,5,1\n", "first column"},
      {"k,uptime,u\n0,5,1\n1,7,1\n", "first column"},
  }));
  CHECK_THAT(recorded(text).warnings.at(0).message, Says(cause));
}

TEST_CASE("a guess at the time or at a row is told") {
  const auto [text, scale, times, cause] = GENERATE(table<const char*, double, Numbers, const char*>({
      {"Sample,dt (s),u\n0,0.1,5\n1,0.1,6\n", 1, {0, 1}, "from the first column"},
      {"Sample,time,u\n0,3,5\n1,3,6\n", 1, {0, 1}, "from the first column"},
      {"Sample,Date,u\n0,2026-01-01,5\n1,2026-01-01,6\n", 1, {0, 1}, "from the first column"},
      {"Month,Date,u\n0,2026-01-01,5\n1,2026-02-01,6\n", 1, {0, 1}, "from the first column"},
      {"No.,Time step,Relative time,u\n1,2,0,5\n2,2,2,6\n", 1, {0, 2}, "taken from 'Relative time'"},
      {"Reading,t,u\n1,0,5\n2,4,6\n", 1, {0, 4}, "taken from 't'"},
      {"10:00:00.0 -> t,u\n10:00:00.0 -> 0,5\n10:00:00.5 -> 1,6\n", 1, {0, 0.5}, "not from 't'"},
      {"10:00:00.0 -> millis,u\n10:00:00.0 -> 0,5\n10:00:00.5 -> 2000,6\n", 0.001, {0, 2}, "taken from 'millis'"},
      {"t,u\n10:00:00,5\n10:00:02,6\n", 0.001, {0, 0.002}, "time scale"},
      {"t,u,b\n0,5,9\n1,6\n", 1, {0, 1}, "wrong columns"},
      {"09:00:00.0 -> 23\n10:00:00.0 -> u:5,v:1\n10:00:01.0 -> u:6,v:1\n", 1, {0, 1}, "not like the readings"},
      {"09:00:00.0 -> u: error\n10:00:00.0 -> u: 5\n10:00:01.0 -> u: 6\n", 1, {0, 1}, "not like the readings"},
      {"c,t,u\na,0,5\n#2,1,60\nb,2,6\n", 1, {0, 2}, "as a comment"},
      {"c,t,u\n% full,0,60\na,1,5\nb,2,6\n", 1, {1, 2}, "as a comment"},
  }));
  INFO(text);
  const Recording recording = DataFile::from_memory("f", text).read({}, {{"u"}}, scale);
  CHECK(recording.times == times);
  CHECK(recording.columns.at(0) == Numbers{5, 6});
  REQUIRE(recording.warnings.size() == 1);
  CHECK_THAT(recording.warnings[0].message, Says(cause));
}

TEST_CASE("a counter that gives way to the time is no signal") {
  const char* const text = "n,t,u\n1,0,5\n2,0.5,6\n";
  CHECK(recorded(text).names == Names{"u"});
  CHECK(recorded(text, {}, ColumnChoice{"t"}).names == Names{"n", "u"});
}

TEST_CASE("columns are chosen by name or by number") {
  const char* const text = "Channel,CH 1,CH 2,x,y\nt,V (V),V (V),T,Höhe\n0,1,2,3,4\n";
  CHECK(recorded(text, {{" HÖHE"}, {"T"}, {"1"}, {"ch 2"}}).columns == std::vector<Numbers>{{4}, {3}, {1}, {2}});
  CHECK(recorded(text, {}, ColumnChoice{"T"}).names == Names{"t", "V (V)", "V (V)", "Höhe"});
  CHECK_THROWS_WITH(recorded(text, {{"V (V)"}}), Says("2 columns"));
  CHECK_THROWS_WITH(recorded(text, {{"Höhr"}}), Says("did you mean 'Höhe'?"));
  CHECK_THROWS_WITH(recorded(text, {{"5"}}), Says("0 to 4"));
  CHECK(DataFile::from_memory("f", "0,1,2\n").headings().names == Names{"", "", ""});
}

TEST_CASE("numbered samples take their clock from the header") {
  const Recording recording = recorded("X,CH1,Start,Increment,\nSequence,Volt,-3e-07,1e-07\n0,1.5,\n3,2.5,\n4,3,\n");
  CHECK(recording.names == Names{"CH1"});
  CHECK(recording.times == Numbers{-3e-7, 0, 1e-7});
}

TEST_CASE("a long result reads back exactly") {
  const Names names = {"y[0]", "max(r, 2)", "-r", "a \"b\""};
  std::string text = "t";
  for (const std::string& name : names) text += "," + csv_cell(name);
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  std::vector<Numbers> columns(names.size());
  for (int row = 0; row < 3000; ++row) {
    text += "\n" + format_number(row / 8.0);
    for (Numbers& column : columns) text += "," + format_number(column.emplace_back(normal(random)));
  }
  Scratch scratch;
  const Recording recording = DataFile(scratch.write("run.csv", text)).read({}, {});
  CHECK(recording.names == names);
  CHECK((recording.columns == columns));
  CHECK_THROWS_WITH(recorded(text + "\n0,0,0,0,0"), Says("f.csv:3002:1:"));
}

TEST_CASE("a time in another unit gets a warning with its scale, until one is given") {
  const auto [header, scale] = GENERATE(table<std::string, std::string>({
      {"millis()", "0.001"},
      {"ms", "0.001"},
      {"TimeMs", "0.001"},
      {"t/µs", "1e-06"},
      {"Zeit [Min.]", "60"},
      {"hours since start", "3600"},
      {"t (d)", "86400"},
      {"t,u\nh", "3600"},
  }));
  const std::string text = header + ",V\n0,1\n9,2\n";
  INFO(text);
  CHECK(recorded(text).times == Numbers{0, 9});
  CHECK_THAT(recorded(text).warnings.at(0).hint, Says("time_scale: " + scale + " "));
  const Recording scaled = DataFile::from_memory("f", text).read({}, {}, 0.001);
  CHECK(scaled.times == Numbers{0, 0.009});
  CHECK(scaled.warnings.empty());
}

TEST_CASE("the serial monitor gives what was printed, however it was parted") {
  std::mt19937 random(11);
  for (int trial = 0; trial < 60; ++trial) {
    const std::string between = std::array{",", ", ", " ", "\t", ";"}[trial % 5];
    const bool labelled = trial % 2 == 0;
    std::vector<Numbers> columns(1 + random() % 4);
    Numbers times;
    std::string text = trial % 3 == 0 ? "11:59:59.000 -> Sensor is ready.\n" : "";
    for (int row = 0; row < 4; ++row) {
      times.push_back(row * 0.25);
      text += fmt::format("12:00:00.{:03} -> ", 250 * row);
      for (std::size_t j = 0; j < columns.size(); ++j) {
        const double value = columns[j].emplace_back(static_cast<double>(random() % 1024) / (trial % 4 < 2 ? 1 : -4));
        text += fmt::format("{}{}{}", j > 0 ? between : "", labelled ? fmt::format("x{}:", j) : "", value);
      }
      text += "\r\n";
    }
    INFO(text);
    CHECK(recorded(text).times == times);
    CHECK(recorded(text).columns == columns);
  }
}
