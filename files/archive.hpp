// A zip archive of XML parts, such as a workbook.
#pragma once

#include <cstddef>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <string_view>

#include "text/input_file.hpp"

struct zip;

namespace wellposed {

/// Every member throws InvalidInput if the archive is damaged or past a limit.
class Archive {
 public:
  /// A part may unpack to `free_bytes` and `most_growth` times the archive's size, but never past `most_bytes`.
  static constexpr std::size_t free_bytes = std::size_t{16} << 20U;
  static constexpr std::size_t most_growth = 200;
  static constexpr std::size_t most_bytes = std::size_t{1} << 30U;
  /// Tags and attributes of one part, each of which takes up to 64 bytes of memory.
  static constexpr std::size_t most_markup = 80'000'000;

  [[nodiscard]] static bool is_archive(InputFile& file) { return file.peek(4) == "PK\3\4"; }

  /// Reads all of `file`, which must outlive this.
  explicit Archive(InputFile& file);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive() = default;

  /// Empty if there is no such part. Entities that a part declares are not expanded.
  [[nodiscard]] pugi::xml_document xml(const std::string& part) const;

  /// Refuses if so many bytes, made from the archive, are past what a part may unpack to.
  void require_room(std::size_t bytes) const;
  /// Throws "'FILE' FAULT".
  [[noreturn]] void refuse(std::string_view fault, std::string hint = {}) const;

 private:
  const InputFile& file_;
  std::string bytes_;
  std::unique_ptr<zip, void (*)(zip*)> zip_;
};

/// Programs differ in the prefixes that they give to namespaces, so these go by the name after any prefix.
[[nodiscard]] bool is_named(pugi::xml_node node, std::string_view name);
[[nodiscard]] pugi::xml_node child_named(pugi::xml_node parent, std::string_view name);
[[nodiscard]] std::string_view attribute_named(pugi::xml_node node, std::string_view name);

}  // namespace wellposed
