// MAT files of version 7.3, which are HDF5. Attributes give each variable's class, and sizes come last one first.

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>

#include "../../core/limits.hpp"
#include "mat_entry.hpp"

namespace wellposed {
namespace {

// HDF5 may be built unsafe between threads, and prints its faults unless it is told not to.
class Hdf5Turn {
 public:
  Hdf5Turn() : lock_(mutex) {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Hdf5Turn(const Hdf5Turn&) = delete;
  Hdf5Turn& operator=(const Hdf5Turn&) = delete;
  ~Hdf5Turn() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

 private:
  static inline std::mutex mutex;
  std::lock_guard<std::mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

template <class Result>
Result succeeded(Result result) {
  if (result < 0) throw DamagedMat();
  return result;
}

// Anything that HDF5 has opened.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(succeeded(id)) {}
  Hdf5Id(const Hdf5Id&) = delete;
  Hdf5Id& operator=(const Hdf5Id&) = delete;
  ~Hdf5Id() { H5Idec_ref(id_); }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

struct Hdf5File {
  Hdf5Turn turn;
  Hdf5Id id;

  explicit Hdf5File(const std::filesystem::path& path) : id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)) {}
};

// Its type is for `read` to choose. It holds one value.
template <class Read>
void read_attribute(hid_t object, const char* name, Read read) {
  if (succeeded(H5Aexists(object, name)) == 0) return;
  const Hdf5Id attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(attribute))) != 1) throw DamagedMat();
  succeeded(read(attribute));
}

// -1 if there is none.
double number_attribute(hid_t object, const char* name) {
  double number = -1;
  read_attribute(object, name, [&](hid_t attribute) { return H5Aread(attribute, H5T_NATIVE_DOUBLE, &number); });
  return number;
}

// Writers differ in whether its length is fixed, and in whether a zero ends it.
std::string class_of(hid_t object) {
  std::string text;
  read_attribute(object, "MATLAB_class", [&](hid_t attribute) {
    const Hdf5Id type(H5Aget_type(attribute));
    if (H5Tget_class(type) != H5T_STRING) return -1;
    if (H5Tis_variable_str(type) <= 0) {
      text.resize(H5Tget_size(type));
      return H5Aread(attribute, type, text.data());
    }
    char* held = nullptr;
    const herr_t result = H5Aread(attribute, type, static_cast<void*>(&held));
    const std::unique_ptr<char, herr_t (*)(void*)> cleanup(held, H5free_memory);
    if (held != nullptr) text = held;
    return result;
  });
  return text.substr(0, text.find_first_of(std::string_view("\0 ", 2)));
}

bool is_compound(hid_t dataset) { return H5Tget_class(Hdf5Id(H5Dget_type(dataset))) == H5T_COMPOUND; }

// As one column. Of complex numbers, `part` 0 is the real and 1 the imaginary.
Matrix dataset_numbers(hid_t dataset, unsigned part = 0) {
  const auto count = static_cast<double>(succeeded(H5Sget_simple_extent_npoints(Hdf5Id(H5Dget_space(dataset)))));
  limits::require_dense(count, 1, "a part of a MAT file");
  if (!is_compound(dataset) && part > 0) return {};
  // Its numbers could otherwise come from any other file.
  const Hdf5Id storage(H5Dget_create_plist(dataset));
  if (H5Pget_external_count(storage) != 0 || H5Pget_layout(storage) == H5D_VIRTUAL) throw DamagedMat();
  const Hdf5Id wanted(is_compound(dataset) ? H5Tcreate(H5T_COMPOUND, sizeof(double)) : H5Tcopy(H5T_NATIVE_DOUBLE));
  if (is_compound(dataset)) {
    const Hdf5Id type(H5Dget_type(dataset));
    const std::array<const char*, 2> names = part == 0 ? std::array{"real", "r"} : std::array{"imag", "i"};
    const char* const name = H5Tget_member_index(type, names[0]) >= 0 ? names[0] : names[1];
    succeeded(H5Tget_member_index(type, name));
    succeeded(H5Tinsert(wanted, name, 0, H5T_NATIVE_DOUBLE));
  }
  Matrix numbers = Matrix::Zero(static_cast<Index>(count), 1);
  if (count > 0) succeeded(H5Dread(dataset, wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data()));
  return numbers;
}

std::vector<double> dataset_sizes(hid_t dataset) {
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const int rank = succeeded(H5Sget_simple_extent_dims(Hdf5Id(H5Dget_space(dataset)), sizes.data(), nullptr));
  std::vector<double> reversed(sizes.rend() - rank, sizes.rend());
  reversed.resize(std::max(rank, 2), 1);
  return reversed;
}

// Not links to other files, nor MATLAB's own "#refs#".
std::vector<std::string> members_of(hid_t group) {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* found) {
    if (link->type == H5L_TYPE_HARD && name[0] != '#')
      static_cast<std::vector<std::string>*>(found)->emplace_back(name);
    return 0;
  };
  succeeded(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

// An object by its path in a file, which it keeps open.
struct Hdf5Place {
  std::shared_ptr<const Hdf5File> file;
  std::string path;

  [[nodiscard]] Hdf5Place operator/(const std::string& name) const { return {file, path + "/" + name}; }
  [[nodiscard]] Hdf5Id open() const { return Hdf5Id(H5Oopen(file->id, path.c_str(), H5P_DEFAULT)); }
};

// One without entries has only "jc".
MatEntry sparse_entry(const Hdf5Place& group, double rows) {
  const std::vector<std::string> members = members_of(group.open());
  const auto has = [&members](const char* name) { return std::ranges::count(members, name) > 0; };
  if (!has("jc")) throw DamagedMat();
  const bool has_entries = has("data") && has("ir");
  const std::vector<double> starts = dataset_sizes((group / "jc").open());
  return {.sizes = {rows, starts[0] * starts[1] - 1},
          .is_sparse = true,
          .is_complex = has_entries && is_compound((group / "data").open()),
          .numbers = [=] {
            MatNumbers numbers;
            if (has_entries) {
              const Hdf5Id data = (group / "data").open();
              numbers = {dataset_numbers(data), dataset_numbers(data, 1), dataset_numbers((group / "ir").open())};
            }
            numbers.set_column_starts(dataset_numbers((group / "jc").open()));
            return numbers;
          }};
}

std::vector<MatEntry> group_entries(const Hdf5Place& group);

MatEntry object_entry(const Hdf5Place& place) {
  const Hdf5Id object = place.open();
  const std::string kind = class_of(object);
  const bool of_numbers =
      kind == "double" || kind == "single" || kind == "logical" || kind.starts_with("int") || kind.starts_with("uint");
  if (H5Iget_type(object) == H5I_GROUP) {
    if (const double rows = number_attribute(object, "MATLAB_sparse"); rows >= 0) return sparse_entry(place, rows);
    if (kind != "struct") return {};
    return {.sizes = {1, 1}, .fields = [place] { return group_entries(place); }};
  }
  if (!of_numbers || H5Iget_type(object) != H5I_DATASET || number_attribute(object, "MATLAB_object_decode") >= 0)
    return {};
  if (number_attribute(object, "MATLAB_empty") > 0) {
    const Matrix sizes = dataset_numbers(object);
    return {.sizes = {sizes.data(), sizes.data() + sizes.size()}, .numbers = [] { return MatNumbers(); }};
  }
  return {.sizes = dataset_sizes(object), .is_complex = is_compound(object), .numbers = [place] {
            const Hdf5Id dataset = place.open();
            return MatNumbers{dataset_numbers(dataset), dataset_numbers(dataset, 1)};
          }};
}

std::vector<MatEntry> group_entries(const Hdf5Place& group) {
  std::vector<MatEntry> entries;
  for (const std::string& name : members_of(group.open())) entries.emplace_back(object_entry(group / name)).name = name;
  return entries;
}

}  // namespace

std::vector<MatEntry> mat_entries_73(const std::filesystem::path& path) {
  return group_entries({std::make_shared<const Hdf5File>(path), "."});
}

}  // namespace wellposed
