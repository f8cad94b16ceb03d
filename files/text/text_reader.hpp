// The one decoder behind every text file. It holds only a piece of the file at a time.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "../../core/source_text.hpp"
#include "input_file.hpp"

namespace wellposed {

/// As UTF-8 with "\n" line ends and plain twins. A byte that is not UTF-8 is taken as Windows-1252.
[[nodiscard]] std::string plain_text(std::string_view bytes);

class TextReader {
 public:
  /// Throws InvalidInput, here or in `read`, if the file is not text.
  explicit TextReader(InputFile file);

  /// Appends the next piece to `text`, as `plain_text` gives it, and notes its `twins`. False at the end.
  bool read(std::string& text, std::vector<SourceText::Twin>* twins = nullptr);

  [[nodiscard]] const InputFile& file() const { return file_; }

 private:
  void convert_units();

  InputFile file_;
  std::size_t unit_bytes_ = 1;  // 2 for UTF-16, 4 for UTF-32
  bool big_endian_ = false;
  std::string units_;    // of UTF-16 or UTF-32, not yet converted
  std::string pending_;  // not yet made plain
};

}  // namespace wellposed
