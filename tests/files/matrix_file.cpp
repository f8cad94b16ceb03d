#include "../../files/matrices/matrix_file.hpp"

#include <matio.h>

#include <array>
#include <cstdint>

#include "../catch.hpp"
#include "scratch.hpp"

using namespace wellposed;

namespace {

using Rows = std::vector<std::vector<double>>;

Rows rows_of(const StoredMatrix& stored) {
  const auto* const sparse = std::get_if<SparseMatrix>(&stored.value);
  const Matrix matrix = sparse != nullptr ? Matrix(*sparse) : std::get<Matrix>(stored.value);
  Rows rows(matrix.rows());
  for (Index k = 0; k < matrix.size(); ++k) rows[k % matrix.rows()].push_back(matrix(k));
  return rows;
}

StoredMatrix matrix_in(std::string_view text) { return read_matrix(Scratch().write("m", text), ""); }

StoredMatrix market(const std::string& text) { return matrix_in("%%MatrixMarket matrix " + text); }

// The matrix [1 -2 0; 0 5 6] as `dense`, `small` and `sparse`, written by matio.
void save_with_matio(const std::filesystem::path& path, mat_ft version, matio_compression compression) {
  std::array<std::size_t, 2> size = {2, 3};
  std::array<double, 6> dense = {1, 0, -2, 5, 0, 6};
  std::array<std::int16_t, 6> small = {1, 0, -2, 5, 0, 6};
  std::array<double, 4> entries = {1, -2, 5, 6};
  std::array<mat_uint32_t, 4> rows = {0, 0, 1, 1};
  std::array<mat_uint32_t, 4> starts = {0, 1, 3, 4};
  mat_sparse_t sparse{4, rows.data(), 4, starts.data(), 4, 4, entries.data()};
  mat_t* const file = Mat_CreateVer(path.c_str(), nullptr, version);
  REQUIRE(file != nullptr);
  for (matvar_t* variable : {Mat_VarCreate("small", MAT_C_INT16, MAT_T_INT16, 2, size.data(), small.data(), 0),
                             Mat_VarCreate("sparse", MAT_C_SPARSE, MAT_T_DOUBLE, 2, size.data(), &sparse, 0),
                             Mat_VarCreate("dense", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), dense.data(), 0)}) {
    CHECK(Mat_VarWrite(file, variable, compression) == 0);
    Mat_VarFree(variable);
  }
  Mat_Close(file);
}

}  // namespace

TEST_CASE("Matrix Market storage is unfolded") {
  CHECK(rows_of(market("array real general\n2 2\n1\n2\n3\n4\n")) == Rows{{1, 3}, {2, 4}});
  CHECK(rows_of(market("array real symmetric\n2 2\n1\n2\n3\n")) == Rows{{1, 2}, {2, 3}});
  CHECK(rows_of(market("array integer skew-symmetric\n3 3\n1\n2\n3\n")) == Rows{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}});
  CHECK(rows_of(market("Coordinate Real Symmetric\n% c\n2 2 2\n1 1 -2\n2 1 1\n")) == Rows{{-2, 1}, {1, 0}});
  CHECK(rows_of(market("coordinate pattern general\n1 2 2\n1 2\n1 2\n")) == Rows{{0, 2}});
  CHECK(std::get<ComplexMatrix>(market("coordinate complex hermitian\n2 2 1\n2 1 3 4\n").value)(0, 1) ==
        Complex(3, -4));
}

TEST_CASE("a fault in a Matrix Market file is named") {
  const auto [text, cause] = GENERATE(table<const char*, const char*>({
      {"array real\n1 1\n1\n", "general, symmetric"},
      {"array real general\n", "size"},
      {"array real general\n1000000 1000000\n", "limit"},
      {"coordinate real general\n9999999999 1 0\n", "limit"},
      {"coordinate real general\n9 9 1e18\n", "limit"},
      {"array real general\n10000 10000\n1\n", "the file has 1"},
      {"array real general\n1 1\n1\n2\n", "one more"},
      {"array real symmetric\n2 1\n", "square"},
      {"coordinate real general\n2 2 1\n0 1 1\n", "counts from 1"},
      {"coordinate real general\n2 2 1\n1 3 1\n", "no column 3"},
      {"coordinate real general\n2 2 1\n1 1 nan\n", "finite"},
      {"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both sides"},
  }));
  INFO(text);
  CHECK_THROWS_WITH(market(text), Says(cause));
}

TEST_CASE("a CSV matrix may have a header and labels") {
  const char* const text =
      GENERATE("1,2.5\n3,4", "# mass, in kg, of rig 4\n1,2.5\n3,4", "1;2,5\n3;4\n", "1 2.5\n3 4\n", "a,b\n1,2.5\n3,4\n",
               ",0,1\n0,1,2.5\n1,3,4\n", "A,x,v\nx,1,2.5\nv,3,4\n", "sep=,\n1,2.5,\n3,4,\n");
  INFO(text);
  CHECK(rows_of(matrix_in(text)) == Rows{{1, 2.5}, {3, 4}});
}

TEST_CASE("a CSV matrix loses no row in silence") {
  CHECK(rows_of(matrix_in("1\n2\n")) == Rows{{1}, {2}});
  const char* const text = GENERATE("1\n2,3\n4,5\n", "1,2,3\n4,5\n6,7\n", "x,2\n3,4\n", "1+2i,3i\n4,5\n", "1,2\n3,\n");
  INFO(text);
  CHECK_THROWS_AS(matrix_in(text), InvalidInput);
}

TEST_CASE("MAT files of every version and storage") {
  const mat_ft version = GENERATE(MAT_FT_MAT4, MAT_FT_MAT5, MAT_FT_MAT73);
  Scratch scratch;
  save_with_matio(scratch / "m.mat", version, GENERATE(MAT_COMPRESSION_NONE, MAT_COMPRESSION_ZLIB));
  for (const char* name : {"dense", "small", "sparse"}) {
    CHECK(rows_of(read_matrix(scratch / "m.mat", name)) == Rows{{1, -2, 0}, {0, 5, 6}});
  }
  CHECK_THROWS_WITH(read_matrix(scratch / "m.mat", "Dense"), Says("did you mean 'dense'?"));
  CHECK_THROWS_WITH(read_matrix(scratch / "m.mat", ""), Says("several"));

  const std::string bytes = scratch.read("m.mat");
  for (const std::size_t lost : {1, 9, 30}) {
    CHECK_THROWS_WITH(read_matrix(scratch.write("cut.mat", bytes.substr(0, bytes.size() - lost)), "dense"),
                      Says("damaged"));
  }
}

TEST_CASE("a MAT file that is written reads back through matio") {
  Scratch scratch;
  SparseMatrix sparse(2, 2);
  sparse.insert(1, 0) = 7;
  write_mat(scratch / "m.mat", {{"A", Matrix{{1, 2, 3}, {4, 5, 6}}},
                                {"S", sparse},
                                {"Z", SparseMatrix(1, 2)},
                                {"E", Matrix(2, 0)},
                                {"states", std::vector<std::string>{"x", "kühler"}}});
  CHECK(rows_of(read_matrix(scratch / "m.mat", "A")) == Rows{{1, 2, 3}, {4, 5, 6}});
  CHECK(rows_of(read_matrix(scratch / "m.mat", "S")) == Rows{{0, 0}, {7, 0}});
  CHECK(rows_of(read_matrix(scratch / "m.mat", "Z")) == Rows{{0, 0}});
  CHECK(rows_of(read_matrix(scratch / "m.mat", "E")) == Rows{{}, {}});
  CHECK_THROWS_WITH(read_matrix(scratch / "m.mat", "states"), Says("not a matrix"));

  mat_t* const file = Mat_Open((scratch / "m.mat").c_str(), MAT_ACC_RDONLY);
  matvar_t* const states = Mat_VarRead(file, "states");
  const matvar_t* const second = Mat_VarGetCell(states, 1);
  REQUIRE(second != nullptr);
  CHECK((std::u16string_view(static_cast<const char16_t*>(second->data), second->dims[1]) == u"kühler"));
  Mat_VarFree(states);
  Mat_Close(file);
}
