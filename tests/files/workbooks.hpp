// Workbooks for the tests and the fuzzer, packed without the library that reads them.
#pragma once

#include <zlib.h>

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

inline std::string little_endian(std::size_t number, unsigned bytes) {
  std::string text;
  for (unsigned i = 0; i < bytes; ++i) text += static_cast<char>(number >> (8 * i) & 0xFFU);
  return text;
}

/// With zlib's header and checksum.
inline std::string deflated(const std::string& bytes) {
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  return packed.substr(0, size);
}

/// A zip archive of names and contents.
inline std::string zipped(const std::vector<std::pair<std::string, std::string>>& parts, bool compressed) {
  std::string archive;
  std::string directory;
  for (const auto& [name, content] : parts) {
    std::string stored = compressed ? deflated(content) : content;
    if (compressed) stored = stored.substr(2, stored.size() - 6);
    std::string head = little_endian(20, 4) + little_endian(compressed ? 8 : 0, 6);
    head += little_endian(crc32(0, reinterpret_cast<const Bytef*>(content.data()), content.size()), 4);
    head += little_endian(stored.size(), 4) + little_endian(content.size(), 4) + little_endian(name.size(), 4);
    directory.append("PK\1\2\24").append(1, '\0').append(head).append(10, '\0');
    directory.append(little_endian(archive.size(), 4)).append(name);
    archive.append("PK\3\4").append(head).append(name).append(stored);
  }
  return archive + directory + "PK\5\6" + little_endian(0, 4) + little_endian(parts.size(), 2) +
         little_endian(parts.size(), 2) + little_endian(directory.size(), 4) + little_endian(archive.size(), 6);
}

/// Each is the XML within the root of its part. The sheets are "Old", which is hidden, "Run" and "Gains".
struct Workbook {
  std::string rows = {};  ///< of "Run"
  std::string strings = {};
  std::string styles = {};
  std::string settings = {};  ///< before the list of sheets
  std::string links = {};     ///< after the usual ones

  [[nodiscard]] std::string bytes(bool compressed = false) const {
    const auto link = [](const std::string& id, const std::string& type, const std::string& target) {
      return "<Relationship Id='" + id + "' Type='relationships/" + type + "' Target='" + target + "'/>";
    };
    const auto sheet = [](const std::string& data) {
      return "<worksheet><sheetData>" + data + "</sheetData></worksheet>";
    };
    return zipped(
        {{"_rels/.rels", "<Relationships>" + link("a", "officeDocument", "xl/workbook.xml") + "</Relationships>"},
         {"xl/workbook.xml", "<workbook>" + settings +
                                 "<sheets><sheet name='Old' state='hidden' r:id='g'/><sheet name='Run' r:id='r'/>"
                                 "<sheet name='Gains' r:id='g'/></sheets></workbook>"},
         {"xl/_rels/workbook.xml.rels",
          "<Relationships>" + link("r", "worksheet", "/xl/b.xml") + link("g", "worksheet", "../xl/a.xml") +
              link("t", "sharedStrings", "texts.xml") + link("s", "styles", "styles.xml") + links + "</Relationships>"},
         {"xl/a.xml", sheet("<row><c><v>0</v></c><c><v>1</v></c></row><row><c><v>-2</v></c><c><v>-3E-3</v></c></row>")},
         {"xl/b.xml", sheet(rows)},
         {"xl/texts.xml", "<sst>" + strings + "</sst>"},
         {"xl/styles.xml", "<styleSheet>" + styles + "</styleSheet>"}},
        compressed);
  }
};
