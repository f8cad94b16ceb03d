#include "archive.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <new>
#include <utility>

#include "../core/limits.hpp"
#include "../core/unicode.hpp"

namespace wellposed {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

// pugixml neither parses nor walks by recursion, so the depth can be judged afterwards.
struct DepthLimit final : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& /*node*/) override { return depth() < limits::nesting; }
};

}  // namespace

Archive::Archive(InputFile& file) : file_(file), zip_(nullptr, zip_discard) {
  while (file.read(bytes_)) {
  }
  zip_source_t* const source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (zip_) return;
  zip_source_free(source);
  refuse("is a damaged or incomplete zip archive", "save it again");
}

void Archive::refuse(std::string_view fault, std::string hint) const {
  throw InvalidInput(fmt::format("'{}' {}", file_.name(), fault), file_.named_at(), std::move(hint));
}

void Archive::require_room(std::size_t bytes) const {
  const std::size_t room = std::min(most_bytes, free_bytes + most_growth * bytes_.size());
  if (bytes <= room) return;
  refuse(fmt::format("unpacks to more than the limit of {} MB for a file of its size", room >> 20U), "save it as CSV");
}

pugi::xml_document Archive::xml(const std::string& part) const {
  pugi::xml_document document;
  zip_stat_t entry{};
  if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &entry) != 0) return document;
  require_room(entry.size);
  const auto refuse_part = [&](std::string_view cause) {
    refuse(fmt::format("is damaged in its part {}: {}", abridged(part), cause), "save it again");
  };
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> packed(zip_fopen_index(zip_.get(), entry.index, 0),
                                                                 zip_fclose);
  if (!packed) refuse_part(zip_strerror(zip_.get()));

  // The size is only what the archive declares. Asking for one more byte tests it, and the checksum.
  std::unique_ptr<char, pugi::deallocation_function> text(
      static_cast<char*>(pugi::get_memory_allocation_function()(entry.size + 1)),
      pugi::get_memory_deallocation_function());
  if (!text) throw std::bad_alloc();
  if (std::cmp_not_equal(zip_fread(packed.get(), text.get(), entry.size + 1), entry.size) ||
      zip_fread(packed.get(), text.get() + entry.size, 1) != 0) {
    refuse_part("its size or its checksum is wrong");
  }
  const auto markup = std::count_if(text.get(), text.get() + entry.size, [](char c) { return c == '<' || c == '='; });
  if (std::cmp_greater(markup, most_markup)) {
    refuse(fmt::format("has more than the limit of {} million XML tags and attributes", most_markup / 1'000'000),
           "save it as CSV");
  }
  const pugi::xml_parse_result parsed = document.load_buffer_inplace_own(
      text.release(), entry.size, pugi::parse_default | pugi::parse_ws_pcdata_single | pugi::parse_embed_pcdata);
  if (parsed.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!parsed) refuse_part(parsed.description());
  if (DepthLimit limit; !document.traverse(limit)) {
    refuse(fmt::format("nests its XML deeper than the limit of {}", limits::nesting));
  }
  return document;
}

bool is_named(pugi::xml_node node, std::string_view name) { return without_prefix(node.name()) == name; }

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([name](pugi::xml_node child) { return is_named(child, name); });
}

std::string_view attribute_named(pugi::xml_node node, std::string_view name) {
  return node.find_attribute([name](pugi::xml_attribute each) { return without_prefix(each.name()) == name; }).value();
}

}  // namespace wellposed
