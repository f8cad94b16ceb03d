#include "../../files/matrices/matrix_file.hpp"

#include <fmt/core.h>
#include <hdf5.h>
#include <matio.h>

#include <array>
#include <cstdint>
#include <random>

#include "../catch.hpp"
#include "scratch.hpp"
#include "workbooks.hpp"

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

template <class T>
std::string raw(const std::vector<T>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

// An element of a MAT file of version 5.
std::string element(unsigned type, const std::string& bytes) {
  return little_endian(type, 4) + little_endian(bytes.size(), 4) + bytes +
         std::string((8 - bytes.size() % 8) % 8, '\0');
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
  const char* const text = GENERATE("1,2.5\n3,4", "# mass, in kg, of rig 4\n1,2.5\n3,4", "1;2,5\n3;4\n", "1 2.5\n3 4\n",
                                    "a,b\n1,2.5\n3,4\n", ",0,1\n0,1,2.5\n1,3,4\n", "A,x,v\nx,1,2.5\nv,3,4\n",
                                    ",0,1,\n0,1,2.5,\n1,3,4,\n", "sep=,\n1,2.5,\n3,4,\n");
  INFO(text);
  CHECK(rows_of(matrix_in(text)) == Rows{{1, 2.5}, {3, 4}});
}

TEST_CASE("a CSV matrix loses no row in silence") {
  CHECK(rows_of(matrix_in("1\n2\n")) == Rows{{1}, {2}});
  const char* const text = GENERATE("1\n2,3\n4,5\n", "1,2,3\n4,5\n6,7\n", "x,2\n3,4\n", "1+2i,3i\n4,5\n", "1,2\n3,\n",
                                    "-pi,pi\n1,2\n", "low,high\nsqrt(2),2*PI\n1,2\n");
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

TEST_CASE("pandas' numbers of the columns are told from a first row") {
  const auto [text, rows, warns] = GENERATE(table<const char*, Rows, bool>({
      {"0,1,2\n0.0,1.0,0.0\n", {{0, 1, 0}}, true},
      {"0\n0.5\n0.0\n", {{0}, {0.5}, {0}}, true},
      {"0;1\n2,5;1e-05\n0,5;3,5\n", {{2.5, 1e-5}, {0.5, 3.5}}, true},
      {"0,1\n0.5,0.61\n1.5,0.22\n", {{0, 1}, {0.5, 0.61}, {1.5, 0.22}}, true},
      {"0,1\n0.5,0.6\n1.0,0.4\n1.5,0.2\n", {{0, 1}, {0.5, 0.6}, {1, 0.4}, {1.5, 0.2}}, true},
      {"0,1\n-2.0,-3.5\n", {{0, 1}, {-2, -3.5}}, true},
      {"0,1\n-2,-3.5\n", {{0, 1}, {-2, -3.5}}, false},
      {"Unnamed: 0,a,b\n0,1.5,2\n1,3.0,4\n", {{1.5, 2}, {3, 4}}, false},
      {"0,1,2\n3,4,5\n6,7,8\n", {{0, 1, 2}, {3, 4, 5}, {6, 7, 8}}, false},
      {"0\n0\n0.5\n", {{0}, {0}, {0.5}}, false},
      {"a,b\n0,1\n1.0,2.0\n3.0,4.0\n", {{0, 1}, {1, 2}, {3, 4}}, false},
      {"0,1\n2,3\n4,5\n", {{0, 1}, {2, 3}, {4, 5}}, true},
      {"0,1\n1.0,0.0\n", {{0, 1}, {1, 0}}, true},
      {"0,1\n4,0.5\n2,1.5\n", {{4, 0.5}, {2, 1.5}}, true},
  }));
  INFO(text);
  CHECK(rows_of(matrix_in(text)) == rows);
  CHECK(matrix_in(text).warnings.empty() != warns);
}

TEST_CASE("a frame of any shape is read right, or with a warning") {
  std::mt19937 random(5);
  for (int trial = 0; trial < 100; ++trial) {
    Rows rows(2 + random() % 4, std::vector<double>(1 + random() % 4));
    std::string text;
    for (std::size_t j = 0; j < rows[0].size(); ++j) text += fmt::format("{}{}", j > 0 ? "," : "", j);
    for (std::vector<double>& row : rows) {
      for (std::size_t j = 0; j < row.size(); ++j) {
        row[j] = static_cast<double>(random() % 7) / 2;
        text += fmt::format("{}{:.1f}", j > 0 ? ',' : '\n', row[j]);
      }
    }
    INFO(text);
    const StoredMatrix read = matrix_in(text);
    CHECK((rows_of(read) == rows || !read.warnings.empty()));
  }
}

TEST_CASE("each part of a sparse matrix has its own type") {
  const auto head = [](unsigned flags, int side, const std::string& name) {
    return element(6, raw<unsigned>({flags, 2})) + element(5, raw<int>({side, side})) + element(1, name);
  };
  const std::string entries = element(5, raw<int>({0, 1})) + element(5, raw<int>({0, 1, 2})) + element(2, "\1\2") +
                              element(9, raw<double>({2.5, -2.5}));
  const std::string start = fmt::format("{:124}", "MATLAB 5.0 MAT-file") + std::string("\0\1IM", 4);
  const std::string packed =
      deflated(element(14, head(2, 1, "s") + element(5, raw<int>({2})) + element(1, std::string("A\0", 2)) +
                               element(14, head(0x805, 2, "") + entries)));
  std::string bytes = start + element(14, head(0x805, 2, "A") + entries) + little_endian(15, 4) +
                      little_endian(packed.size(), 4) + packed;
  Scratch scratch;
  for (const char* name : {"A", "s.A"}) {
    CHECK(std::get<ComplexMatrix>(read_matrix(scratch.write("m", bytes), name).value) ==
          ComplexMatrix{{Complex(1, 2.5), 0}, {0, Complex(2, -2.5)}});
  }
  ++bytes.back();
  CHECK_THROWS_WITH(read_matrix(scratch.write("m", bytes), "s.A"), Says("damaged"));
}

TEST_CASE("version 4 may be sparse without entries, or big-endian") {
  using namespace std::string_literals;
  CHECK(rows_of(matrix_in(raw<int>({2, 1, 3, 0, 2}) + "A\0"s + raw<double>({2, 3, 0}))) == Rows{{0, 0, 0}, {0, 0, 0}});
  // The form 1030 is big-endian 16-bit integers.
  CHECK(rows_of(matrix_in("\0\0\4\6\0\0\0\1\0\0\0\2\0\0\0\0\0\0\0\2A\0\1\0\xFF\xFE"s)) == Rows{{256, -2}});
}

TEST_CASE("version 7.3 as Python writes it, where no zero ends the name of a class") {
  Scratch scratch;
  const hid_t layout = H5Pcreate(H5P_FILE_CREATE);
  H5Pset_userblock(layout, 512);
  const hid_t file = H5Fcreate((scratch / "m.mat").c_str(), H5F_ACC_TRUNC, layout, H5P_DEFAULT);
  const std::array<hsize_t, 2> sizes = {2, 2};
  const std::array<double, 4> by_columns = {0, -2, 1, -3.5};
  const hid_t space = H5Screate_simple(2, sizes.data(), nullptr);
  const hid_t matrix = H5Dcreate2(file, "A", H5T_IEEE_F64BE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  H5Dwrite(matrix, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, by_columns.data());
  const hid_t word = H5Tcopy(H5T_C_S1);
  H5Tset_size(word, 6);
  H5Tset_strpad(word, H5T_STR_NULLPAD);
  const hid_t scalar = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(matrix, "MATLAB_class", word, scalar, H5P_DEFAULT, H5P_DEFAULT);
  H5Awrite(attribute, word, "double");
  for (const hid_t id : {attribute, scalar, word, matrix, space, file, layout}) H5Idec_ref(id);
  const std::string header =
      fmt::format("{:124}", GENERATE("MATLAB 7.3 MAT-file", "MATLAB 7.0 MAT-file")) + std::string("\0\2IM", 4);
  CHECK(rows_of(matrix_in(scratch.read("m.mat").replace(0, header.size(), header))) == Rows{{0, 1}, {-2, -3.5}});
}

TEST_CASE("any complex matrix that matio writes is read exactly") {
  std::mt19937 random(9);
  const mat_ft version = GENERATE(MAT_FT_MAT4, MAT_FT_MAT5, MAT_FT_MAT73);
  Scratch scratch;
  for (int trial = 0; trial < 10; ++trial) {
    std::array<std::size_t, 2> size = {1 + random() % 40, 1 + random() % 40};
    const auto draw = [&] { return std::normal_distribution<double>()(random); };
    Matrix real = Matrix::NullaryExpr(size[0], size[1], draw);
    Matrix imaginary = Matrix::NullaryExpr(size[0], size[1], draw);
    mat_complex_split_t parts{real.data(), imaginary.data()};
    mat_t* const file = Mat_CreateVer((scratch / "m.mat").c_str(), nullptr, version);
    matvar_t* const variable = Mat_VarCreate("A", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, size.data(), &parts, MAT_F_COMPLEX);
    CHECK(Mat_VarWrite(file, variable, trial % 2 == 0 ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE) == 0);
    Mat_VarFree(variable);
    Mat_Close(file);
    const auto read = std::get<ComplexMatrix>(read_matrix(scratch / "m.mat", "").value);
    CHECK((read.real() == real && read.imag() == imaginary));
  }
}
