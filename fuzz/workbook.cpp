// Workbooks. Changes to a zip archive seldom pass its checksums, so an input is one only if it starts as one. Any other
// is up to five pieces of XML, parted by '|', which are packed here: those of `Workbook`, in their order.

#include "../files/tables/workbook.hpp"

#include "../tests/files/workbooks.hpp"
#include "tables.hpp"

void examine(std::string_view bytes) {
  if (bytes.starts_with("PK\3\4")) return examine_table(bytes, bytes.size());
  Workbook book;
  std::string_view rest = bytes;
  for (std::string* piece : {&book.rows, &book.strings, &book.styles, &book.settings, &book.links}) {
    *piece = rest.substr(0, rest.find('|'));
    rest.remove_prefix(std::min(rest.size(), piece->size() + 1));
  }
  examine_table(book.bytes(), bytes.size());
}
