#include "../../files/output_file.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <random>

#include "../catch.hpp"
#include "scratch.hpp"

using namespace wellposed;

TEST_CASE("an earlier result lasts until the first write") {
  Scratch scratch;
  const auto path = scratch.write("out.csv", "earlier");
  OutputFile(path).close();
  CHECK(scratch.read("out.csv") == "earlier");
  const std::string large = repeated("row\n", 50000);
  {
    OutputFile never_closed(path);
    never_closed.write("a");
    never_closed.write(large);
    never_closed.write("b");
  }
  CHECK((scratch.read("out.csv") == "a" + large + "b"));
}

TEST_CASE("an input is not overwritten, by any name") {
  Scratch scratch;
  const auto input = scratch.write("plant.yaml", "kept");
  std::filesystem::create_symlink(input, scratch / "soft");
  std::filesystem::create_hard_link(input, scratch / "hard");
  for (const char* name : {"plant.yaml", "./plant.yaml", "soft", "hard"}) {
    CHECK_THROWS_AS(OutputFile(scratch / name, {input}), InvalidInput);
  }
}

TEST_CASE("a path that cannot be written is found at once") {
  const Scratch scratch;
  CHECK_THROWS_WITH(OutputFile(scratch / "missing/out.csv"), Says("folder does not exist"));
  CHECK_THROWS_AS(OutputFile(scratch / ""), FileError);
}

TEST_CASE("a full disk is an error") {
  OutputFile full("/dev/full");
  CHECK_THROWS_WITH(full.write("row\n"), Says("No space"));
}

TEST_CASE("a closed pipe has its own error") {
  const Scratch scratch;
  REQUIRE(mkfifo((scratch / "pipe").c_str(), 0600) == 0);
  const int reader = open((scratch / "pipe").c_str(), O_RDONLY | O_NONBLOCK);
  OutputFile pipe(scratch / "pipe");
  pipe.write("row\n");
  close(reader);
  const auto handler = std::signal(SIGPIPE, SIG_IGN);
  CHECK_THROWS_AS((pipe.write("row\n"), pipe.close()), PipeClosed);
  std::signal(SIGPIPE, handler);
}

TEST_CASE("a whole file is replaced only on success") {
  Scratch scratch;
  const auto path = scratch.write("out.json", "earlier");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{10, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  bool failed = false;
  try {
    write_file(path, "more than ten bytes");
  } catch (const FileError&) {
    failed = true;
  }
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK(failed);
  CHECK(scratch.read("out.json") == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch / ""), {}) == 1);

  std::filesystem::create_symlink(path, scratch / "link");
  write_file(scratch / "link", "later");
  CHECK(scratch.read("out.json") == "later");
}

TEST_CASE("a link is written through, even where it leads to no file yet") {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "runs");
  std::filesystem::create_symlink("../result", scratch / "runs/inner");
  std::filesystem::create_symlink("runs/inner", scratch / "outer");
  std::filesystem::create_symlink("missing/result", scratch / "astray");
  write_file(scratch / "outer", "text");
  CHECK(scratch.read("result") == "text");
  CHECK((std::filesystem::is_symlink(scratch / "outer") && std::filesystem::is_symlink(scratch / "runs/inner")));
  CHECK_THROWS_WITH(OutputFile(scratch / "astray"), Says("folder does not exist"));
}

TEST_CASE("two outputs are one file by any spelling, before or after it exists") {
  Scratch scratch;
  std::filesystem::create_directory(scratch / "runs");
  std::filesystem::create_directory_symlink(".", scratch / "here");
  std::filesystem::create_symlink("a.csv", scratch / "link");
  if (GENERATE(false, true)) scratch.write("a.csv", "");
  std::mt19937 random(2);
  const auto spelling = [&](const char* name) {
    std::string path;
    while (random() % 3 != 0) path += std::array{"./", "here/", "runs/../", "runs//../"}[random() % 4];
    return scratch / (path + name);
  };
  for (int trial = 0; trial < 20; ++trial) {
    CHECK_THROWS_WITH(refuse_sharing({spelling("a.csv"), "/dev/null", spelling(trial % 2 == 0 ? "link" : "a.csv")}),
                      Says("same place"));
    CHECK_NOTHROW(refuse_sharing({spelling("link"), spelling("runs/a.csv"), "/dev/null", "/dev/null"}));
  }
}

TEST_CASE("a name cannot split a column or become a formula") {
  CHECK(csv_cell("y[0]") == "y[0]");
  CHECK(csv_cell("-r") == "'-r");
  CHECK(csv_cell("=f(a, \"b\")") == "\"'=f(a, \"\"b\"\")\"");
}
