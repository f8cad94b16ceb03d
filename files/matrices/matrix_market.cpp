// The Matrix Market exchange format: a banner, comments, a line of sizes, and then an entry on each line.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "../../core/limits.hpp"
#include "../../core/names.hpp"
#include "../../core/unicode.hpp"
#include "../tables/cell_number.hpp"
#include "../text/line_reader.hpp"
#include "matrix_formats.hpp"

namespace wellposed {
namespace {

class MarketReader {
 public:
  explicit MarketReader(InputFile file) : reader_(std::move(file), false) {}

  StoredMatrix read() {
    read_banner();
    read_sizes();
    read_entries();
    if (numbers_ == 2) return {assemble<ComplexMatrix>([](Complex value) { return value; })};
    if (!coordinate_) return {assemble<Matrix>([](Complex value) { return value.real(); })};
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(reals_.size());
    for_each_entry([&](int row, int column, Complex value) { triplets.emplace_back(row, column, value.real()); });
    SparseMatrix matrix(rows_, columns_);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    require_finite(matrix.coeffs().allFinite());
    return {std::move(matrix)};
  }

 private:
  enum class Symmetry { general, symmetric, skew, hermitian };

  [[noreturn]] void fail(std::size_t word, std::string message, std::string hint = {}) const {
    const std::string_view part = word < words_.size() ? words_[word] : line_.text.substr(line_.text.size());
    throw InvalidInput(std::move(message), reader_.locate(line_, part), std::move(hint));
  }

  bool next_line(bool comments_too = false) {
    while (reader_.next(line_)) {
      split_cells(line_.text, by_blanks, words_);
      if (!words_[0].starts_with("```") && (comments_too || !words_[0].starts_with('%'))) return true;
    }
    return false;
  }

  // Which of `known` the banner's word is.
  [[nodiscard]] std::size_t banner_word(std::size_t word, const std::vector<std::string>& known) const {
    const std::string text = word < words_.size() ? lower_case(words_[word]) : "";
    const auto found = std::ranges::find(known, text);
    if (found == known.end()) fail(word, fmt::format("the banner needs one of these here: {}", join(known)));
    return found - known.begin();
  }

  void read_banner() {
    if (!next_line(true)) {
      throw InvalidInput(fmt::format("'{}' is empty", reader_.file().name()), reader_.file().named_at());
    }
    if (!lower_case(words_[0]).ends_with("%matrixmarket") || words_.size() < 2 || !same_word(words_[1], "matrix")) {
      fail(0, "a Matrix Market file starts with a banner", "such as %%MatrixMarket matrix coordinate real general");
    }
    coordinate_ = banner_word(2, {"coordinate", "array"}) == 0;
    const std::size_t field = banner_word(3, {"pattern", "complex", "real", "double", "integer", "unsigned-integer"});
    numbers_ = field == 0 ? 0 : field == 1 ? 2 : 1;
    if (numbers_ == 0 && !coordinate_) fail(3, "a pattern needs the coordinate format");
    symmetry_ = static_cast<Symmetry>(banner_word(4, {"general", "symmetric", "skew-symmetric", "hermitian"}));
  }

  void require_words(std::size_t count, std::string_view what) const {
    if (words_.size() == count || (words_.size() > count && words_[count].starts_with('%'))) return;
    fail(count, fmt::format("{} needs {} numbers, but this line has {}", what, count, words_.size()));
  }

  [[nodiscard]] double number(std::size_t word) const {
    const std::optional<CellNumber> read = parse_cell_number(words_[word]);
    if (!read) fail(word, fmt::format("'{}' is not a finite number", abridged(words_[word])));
    if (read->mark == ',' && read->doubtful) {
      fail(word, "this comma could be a decimal comma or a thousands separator", "write numbers with a point");
    }
    return read->value;
  }

  [[nodiscard]] double whole_number(std::size_t word) const {
    const double value = number(word);
    if (value < 0 || value != std::floor(value)) fail(word, "this must be a whole number, and not negative");
    return value;
  }

  void read_sizes() {
    const Location banner = reader_.locate(line_, line_.text);
    if (!next_line()) throw InvalidInput("the file ends before the line with the matrix's size", banner);
    require_words(coordinate_ ? 3 : 2, "the size");
    sizes_at_ = reader_.locate(line_, line_.text);
    const double rows = whole_number(0);
    const double columns = whole_number(1);
    if (!coordinate_ || numbers_ == 2) {
      limits::require_dense(rows, columns, "this", sizes_at_);
    } else {
      limits::require_sparse(rows, columns, "this matrix", sizes_at_);
    }
    rows_ = static_cast<int>(rows);
    columns_ = static_cast<int>(columns);
    if (symmetry_ != Symmetry::general && rows != columns) {
      fail(0, fmt::format("a matrix with symmetry must be square, but this is {} by {}", rows_, columns_));
    }
    promised_ = coordinate_                      ? whole_number(2)
                : symmetry_ == Symmetry::general ? rows * columns
                                                 : rows * (symmetry_ == Symmetry::skew ? rows - 1 : rows + 1) / 2;
    if (promised_ > limits::dense_entries) {
      fail(2, fmt::format("{} entries are past the limit of {} million", promised_, limits::dense_entries / 1e6));
    }
  }

  [[nodiscard]] int index(std::size_t word, int size) const {
    const double value = whole_number(word);
    if (value < 1 || value > size) {
      fail(word,
           fmt::format("there is no {} {} in a {} by {} matrix", word == 0 ? "row" : "column", value, rows_, columns_),
           value == 0 ? "Matrix Market counts from 1" : "");
    }
    return static_cast<int>(value) - 1;
  }

  void read_place() {
    const int row = index(0, rows_);
    const int column = index(1, columns_);
    places_.emplace_back(row, column);
    if (symmetry_ == Symmetry::general) return;
    if (row == column && symmetry_ == Symmetry::skew && (numbers_ == 0 || number(2) != 0)) {
      fail(0, "a skew-symmetric matrix has only zeros on its diagonal");
    }
    has_upper_ = has_upper_ || row < column;
    has_lower_ = has_lower_ || row > column;
    if (has_upper_ && has_lower_) {
      fail(0, "a matrix with symmetry lists one triangle, but this has entries on both sides of the diagonal",
           "if the file lists all entries, write 'general' in the banner");
    }
  }

  // Memory grows with the entries that are there, not with those that the header promises.
  void read_entries() {
    const std::size_t first = coordinate_ ? 2 : 0;
    while (next_line()) {
      if (static_cast<double>(reals_.size()) == promised_) {
        fail(0, fmt::format("the size promises {} entries, and this is one more", promised_));
      }
      require_words(first + numbers_, "an entry");
      if (coordinate_) read_place();
      reals_.push_back(numbers_ == 0 ? 1 : number(first));
      if (numbers_ == 2) imaginaries_.push_back(number(first + 1));
    }
    if (static_cast<double>(reals_.size()) < promised_) {
      throw InvalidInput(fmt::format("the size promises {} entries, but the file has {}", promised_, reals_.size()),
                         sizes_at_, "was it cut short?");
    }
  }

  // With its mirror image, if it has one. An array runs down the columns, of the lower triangle where there is
  // symmetry.
  template <typename Visit>
  void for_each_entry(Visit visit) const {
    const auto top = [this](int column) {
      return symmetry_ == Symmetry::general ? 0 : symmetry_ == Symmetry::skew ? column + 1 : column;
    };
    int column = 0;
    int row = top(0);
    for (std::size_t k = 0; k < reals_.size(); ++k) {
      if (coordinate_) std::tie(row, column) = places_[k];
      const Complex value(reals_[k], numbers_ == 2 ? imaginaries_[k] : 0);
      visit(row, column, value);
      if (symmetry_ != Symmetry::general && row != column) {
        visit(column, row,
              symmetry_ == Symmetry::skew        ? -value
              : symmetry_ == Symmetry::hermitian ? std::conj(value)
                                                 : value);
      }
      if (++row == rows_) row = top(++column);
    }
  }

  template <typename Dense, typename Convert>
  [[nodiscard]] Dense assemble(Convert convert) const {
    Dense matrix = Dense::Zero(rows_, columns_);
    for_each_entry([&](int row, int column, Complex value) { matrix(row, column) += convert(value); });
    require_finite(matrix.size() == 0 || matrix.allFinite());
    return matrix;
  }

  void require_finite(bool finite) const {
    if (!finite) throw InvalidInput("the repeated entries of this matrix overflow when added", sizes_at_);
  }

  LineReader reader_;
  Line line_;
  std::vector<std::string_view> words_;
  bool coordinate_ = false;
  std::size_t numbers_ = 1;  // in each entry: 0 for a pattern, 2 if complex
  Symmetry symmetry_ = Symmetry::general;
  int rows_ = 0;
  int columns_ = 0;
  double promised_ = 0;
  Location sizes_at_;
  bool has_upper_ = false;
  bool has_lower_ = false;
  std::vector<std::pair<int, int>> places_;
  std::vector<double> reals_;
  std::vector<double> imaginaries_;
};

}  // namespace

StoredMatrix read_matrix_market(InputFile file) { return MarketReader(std::move(file)).read(); }

}  // namespace wellposed
